//! `autmin --engine mcrl2`. What must succeed runs the real tools; scripts stand in only for tools
//! that are broken.

use crate::graphs::{SIX_POINT_FORMULA, through_the_chain};
#[cfg(unix)]
use crate::outputs::interrupt;
use crate::sandbox::{Sandbox, assert_has, graph, size_in_header};

const REDUCE: &str = "autmin pm_1b3w.aut m.aut --info m.info --engine mcrl2";

/// Puts three tools in `broken/` that report `release`, and otherwise run `body`.
fn with_broken_tools(release: &str, body: &str) -> Sandbox {
    let here = Sandbox::new();
    for tool in ["mcrl22lps", "ltsconvert", "ltsinfo"] {
        here.write_script(
            &format!("broken/{tool}"),
            &format!("[ \"$1\" = --version ] && echo '{tool} mCRL2 toolset {release}.0 (Release)' && exit\n{body}"),
        );
    }
    here
}

#[test]
fn real_tools_reproduce_the_running_example_byte_for_byte() {
    let Some(here) = Sandbox::with_mcrl2() else {
        return;
    };
    for frame in ["", "--framefile pm_1b3w.mcrl"] {
        here.ok(&format!("{REDUCE} {frame}; rmdir tmp; mkdir tmp"));
        assert_eq!(here.text("m.aut"), here.text("pm_1b3w.min.aut"));
        assert_eq!(here.text("m.info"), here.text("pm_1b3w.min.info"));
    }
}

#[test]
#[cfg_attr(windows, ignore = "it needs Unix")]
fn real_tools_get_stack_enough_for_a_long_tau_path() {
    let Some(here) = Sandbox::with_mcrl2() else {
        return;
    };
    let steps: String = (0..400_000)
        .map(|state| format!("({state},tau,{})\n", state + 1))
        .collect();
    here.write("path.aut", format!("des (0,400000,400001)\n{steps}"));
    assert_eq!(
        size_in_header(
            &here
                .ok("ulimit -Ss 8192; autmin path.aut - --engine mcrl2")
                .out
        ),
        ["1", "0"]
    );
}

#[test]
fn real_tools_put_the_classes_of_a_disconnected_graph_on_the_right_points() {
    let Some(here) = Sandbox::with_mcrl2() else {
        return;
    };
    let renamed = |text: &str| {
        text.replace("\"r\"", "\"#FF0000\"")
            .replace("\"g\"", "\"grey matter\"")
            .replace("\"b\"", "\"init\"")
    };
    here.write("odd.json", renamed(&here.text("six-directed.json")));
    for (model, formula) in [
        ("six-directed.json", SIX_POINT_FORMULA.to_owned()),
        ("odd.json", renamed(SIX_POINT_FORMULA)),
    ] {
        here.write("s.grql", formula);
        through_the_chain(&here, model, "mcrl2");
        assert_eq!(here.classes("g.min.info")[..6], [0, 0, 1, 2, 3, 4]);
        assert_eq!(here.result_ids("back.json"), ["0", "1", "2", "3"]);
    }
    let printed = here.ok("json2aut odd.json - | autmin - - --engine mcrl2 --info m.info");
    assert_has(
        &printed.out,
        &["\"#FF0000\"", "\"grey matter\"", "\"init\""],
    );
    assert_eq!(here.classes("m.info")[..6], [0, 0, 1, 2, 3, 4]);
}

#[test]
fn real_tools_keep_the_states_and_classes_that_no_transition_names() {
    let Some(here) = Sandbox::with_mcrl2() else {
        return;
    };
    for (text, classes) in [
        ("des (2,1,3)\n(0,a,1)", &[0, 1, 1][..]),
        ("des (0,1,4)\n(1,a,0)", &[0, 1, 0, 0]),
        ("des (0,0,1)", &[0]),
        ("des (0,2,3)\n(0,a,0)\n(1,tau,2)", &[0, 1, 1]),
        ("des (0,2,3)\n(0,tau,1)\n(2,a,2)", &[0, 0, 1]),
    ] {
        here.write("x.aut", text);
        let theirs = here.ok("autmin x.aut - --info x.info --engine mcrl2").out;
        assert_eq!(size_in_header(&theirs), here.minimal_size("x.aut"));
        assert_eq!(here.classes("x.info"), classes);
    }
}

#[test]
fn real_tools_take_any_file_name_and_the_shown_commands_run_as_typed() {
    let Some(here) = Sandbox::with_mcrl2() else {
        return;
    };
    for stem in ["-x", "a b;$(touch run)'é"] {
        here.write(
            &format!("{stem}.aut"),
            format!("\u{FEFF}{}", here.text("pm_1b3w.aut").trim_end()),
        );
        let name = shlex::try_quote(&format!("{stem}.aut"))
            .unwrap()
            .into_owned();
        let commands = here
            .ok(&format!(
                "autmin --engine mcrl2 --keep kept --verbose -- {name} m.aut"
            ))
            .err;
        here.ok(&format!(
            "rm kept/*.lps kept/*.lts kept/*.min.aut kept/*.info\n{commands}\ntest ! -e run"
        ));
        assert_eq!(
            here.text(&format!("kept/{stem}.min.info")),
            here.text("pm_1b3w.min.info")
        );
        assert_eq!(here.text("m.aut"), here.text("pm_1b3w.min.aut"));
    }
}

#[test]
fn real_tools_keep_no_file_in_place_of_the_input() {
    let Some(here) = Sandbox::with_mcrl2() else {
        return;
    };
    here.ok("cp pm_1b3w.aut model.min.aut; autmin - m.aut --engine mcrl2 --keep . < model.min.aut; test -f model.lts");
    assert_eq!(here.text("model.min.aut"), here.text("pm_1b3w.aut"));
}

#[test]
fn real_tools_report_their_timings_under_every_algorithm() {
    let Some(here) = Sandbox::with_mcrl2() else {
        return;
    };
    let is_older = here
        .ok("copamin crosscheck pm_1b3w.aut")
        .out
        .contains("mCRL2 202507");
    let papers = if is_older {
        "branching-bisim"
    } else {
        "branching-bisim-jgkw"
    };
    for algorithm in [
        "branching-bisim",
        "branching-bisim-jgkw",
        "branching-bisim-gv",
        "branching-bisim-gjkw",
        "branching-bisim-gj",
    ] {
        let name = if algorithm.ends_with("bisim") || algorithm.ends_with("jgkw") {
            papers
        } else {
            algorithm
        };
        let printed = here.ok(&format!(
            "{REDUCE} --timings --verbose --algorithm {algorithm}"
        ));
        assert_has(
            &printed.err,
            &["- tool: ltsconvert", "reduction: ", &format!("-e{name} ")],
        );
        assert_eq!(here.classes("m.info"), [0, 1, 0, 0], "{algorithm}");
    }
}

#[test]
fn real_tools_explain_a_frame_that_does_not_fit() {
    let Some(here) = Sandbox::with_mcrl2() else {
        return;
    };
    here.write("other.mcrl", "act other; init delta;");
    let printed = here.exits(2, &format!("{REDUCE} --framefile other.mcrl"));
    assert_has(
        &printed.err,
        &["ltsconvert failed", "check the frame", "cFFFFFF"],
    );
}

#[test]
fn a_recorded_listing_of_a_general_encoding_brings_results_back() {
    let here = Sandbox::new();
    here.write("s.grql", SIX_POINT_FORMULA);
    here.ok("recorded=$PROJECT/tests/data/mcrl2-202507/six-directed
             aut2json \"$recorded.min.aut\" m.json; glcheck s.grql --model m.json; json2aut r.json - | resultaut2rts - r.rts
             glresults six-directed.json \"$recorded.min.info\" r.rts back.json");
    assert_eq!(here.result_ids("back.json"), ["0", "1", "2", "3"]);
}

#[test]
fn a_missing_or_old_tool_is_an_error_with_a_remedy() {
    let here = with_broken_tools("202407", "exit 1");
    here.refuses(
        &format!("MCRL2_DIR=broken {REDUCE} --mcrl2-dir tmp"),
        &["not in tmp (from --mcrl2-dir)", "install mCRL2"],
    );
    here.refuses(
        &format!("MCRL2_DIR=tmp PATH=broken:$PATH {REDUCE}"),
        &["not in tmp (from MCRL2_DIR)"],
    );
    here.refuses(
        &format!("MCRL2_DIR= PATH=${{PATH%%:*}} {REDUCE}"),
        &["not on PATH", "--mcrl2-dir"],
    );
    here.refuses(
        &format!("MCRL2_DIR= PATH=broken:$PATH {REDUCE}"),
        &["202407 is too old", "202507 or later"],
    );
}

#[test]
#[cfg_attr(windows, ignore = "it needs Unix")]
fn a_tool_that_fails_or_is_killed_is_quoted_and_leaves_nothing() {
    for (ending, cause) in [
        ("exit 3", "exit status: 3"),
        ("kill -KILL $$", "memory"),
        ("ulimit -c 0; kill -SEGV $$", "stack"),
    ] {
        let here = with_broken_tools("202507", &format!("echo its last words >&2; {ending}"));
        here.refuses(
            &format!("{REDUCE} --mcrl2-dir broken"),
            &["mcrl22lps", cause, "its last words"],
        );
    }
    with_broken_tools("202507", "true").refuses(
        &format!("{REDUCE} --mcrl2-dir broken"),
        &["mCRL2's output cannot be used"],
    );
}

#[test]
#[cfg(unix)]
fn ctrl_c_stops_the_child_and_removes_its_folder() {
    let here = with_broken_tools("202507", "echo $$ > \"$TMPDIR/../child\"; exec sleep 600");
    interrupt(
        &here,
        &format!("{REDUCE} --mcrl2-dir broken"),
        "test -s child",
    );
    here.ok("rmdir tmp; test ! -e m.aut");
    here.exits(1, "kill -0 \"$(cat child)\"");
}

#[test]
fn a_frame_escapes_the_atoms_that_it_cannot_declare() {
    let here = Sandbox::new();
    here.write("g.json", graph(&[("0", &["init", "x; init a"])], &[]));
    here.ok("json2aut g.json g.aut --framefile g.mcrl");
    assert_eq!(
        here.text("g.mcrl"),
        "act \natom'init,\natom'x'3B'20init'20a;\ninit delta;\n"
    );
}
