//! Our commands in the places of ltsconvert, GraphLogicA and VoxLogicA.

use fastrand::Rng;

use crate::sandbox::{Sandbox, assert_has, size_in_header};

/// State 3 is unreachable, and state 1 can stay silent for ever.
const SYSTEM: &str = "des (0,6,5)\n(0,tau,4)\n(4,a,1)\n(4,a,2)\n(1,tau,1)\n(3,b,0)\n(3,i,2)\n";

#[test]
fn with_an_equivalence_autmin_drops_what_is_unreachable() {
    let here = Sandbox::new();
    here.write("s.aut", SYSTEM);
    for (options, size) in [
        ("-ebranching-bisim", ["2", "1"]),
        ("-e branching-bisim-jgkw --no-reach", ["3", "3"]),
        ("--equivalence=dpbranching-bisim-gj -n", ["3", "3"]),
        ("-ebisim-sig --in=aut --out=aut", ["4", "4"]),
        ("-enone", ["4", "4"]),
        ("-ebranching-bisim --tau=a,b", ["1", "0"]),
    ] {
        assert_eq!(
            size_in_header(&here.ok(&format!("autmin {options} < s.aut")).out),
            size,
            "{options}"
        );
    }
    here.ok("autmin -ebranching-bisim s.aut m.aut --info m.info");
    assert!(
        here.text("m.info")
            .ends_with("system:\n0: (0).\n1: (1).\n1: (2).\n0: (4).\n")
    );
    here.refuses(
        "autmin -eweak-trace s.aut m.aut",
        &["weak-trace needs `--engine mcrl2`"],
    );
    here.refuses(
        "autmin -ebisim s.aut m.lts --mcrl2-dir tmp",
        &["real ltsconvert", "not in tmp"],
    );
}

#[test]
fn timings_are_bare_seconds_above_zero() {
    let here = Sandbox::new();
    let printed = here
        .ok("autmin --timings -ebranching-bisim pm_1b3w.aut m.aut")
        .err;
    let phases = printed
        .lines()
        .filter_map(|line| line.trim().split_once(": "))
        .filter(|(_, time)| time.parse::<f64>().is_ok_and(|time| time > 0.0));
    assert_eq!(
        phases.map(|(name, _)| name).collect::<Vec<_>>(),
        ["reachability check", "reduction", "total"]
    );
    here.ok("for run in 1 2; do autmin --timings=t.yaml -ebisim pm_1b3w.aut m.aut; done");
    assert_eq!(here.text("t.yaml").matches("total: ").count(), 2);
}

#[test]
#[cfg_attr(windows, ignore = "it needs Unix")]
fn autmin_is_never_taken_for_mcrl2() {
    let here = Sandbox::new();
    for make in ["ln -sf", "rm ours/*; cp"] {
        here.ok(&format!(
            "mkdir -p ours; {make} \"$(command -v autmin)\" ours/ltsconvert"
        ));
        here.refuses(
            "MCRL2_DIR= PATH=ours:$PATH copamin crosscheck pm_1b3w.aut",
            &["our own autmin"],
        );
    }
}

#[test]
#[cfg_attr(windows, ignore = "it needs Unix")]
fn under_their_names_glcheck_speaks_their_log() {
    let here = Sandbox::new();
    here.ok("for name in VoxLogicA GraphLogicA; do ln -s \"$(command -v glcheck)\" $name; done");
    let cases = [
        ("volume(ap(\"ffffff\"))", "3.0"),
        ("2 ./. 3", "0.6666666667"),
        ("1e10", "1e+10"),
        ("-0.000012", "-1.2e-05"),
        ("0 ./. 0", "nan"),
        ("-1 ./. 0", "-infinity"),
        ("1 .<. 2", "true"),
        ("\"x\"", "\"x\""),
    ];
    let prints = cases
        .map(|(expression, _)| format!("print \"v\" {expression}\n"))
        .concat();
    here.write(
        "s.imgql",
        format!("load m = \"pm_1b3w.png\" {prints} save \"o/r.nii.gz\" ap(\"ffffff\")"),
    );
    let printed = here.ok("./VoxLogicA s.imgql");
    let shown: Vec<&str> = printed
        .out
        .lines()
        .filter(|line| line[11..22] == *"ms] [user] ")
        .map(|line| &line[24..])
        .collect();
    assert_eq!(
        (shown, printed.err.as_str()),
        (cases.map(|(_, text)| text).to_vec(), "")
    );
    let reply: serde_json::Value =
        serde_json::from_str(&here.ok("./VoxLogicA --json s.imgql").out).unwrap();
    assert_eq!(
        reply["print"][1],
        serde_json::json!({"name": "v", "vltype": "number", "value": "0.6666666666666666"})
    );
    assert_eq!(
        reply["layers"][0],
        serde_json::json!({"name": "r", "extension": ".nii.gz", "vltype": "valuation(bool)", "min": 0.0, "max": 1.0})
    );
    assert_has(
        &here.exits(1, "./GraphLogicA absent.grql").out,
        &["[fail] cannot read absent.grql"],
    );
    assert_has(
        &here.exits(1, "./GraphLogicA absent.grql --json").out,
        &["\"error\": \"cannot read"],
    );
    here.exits(1, "./GraphLogicA --no-such-flag");
    here.exits(2, "glcheck --json s.imgql");
}

#[test]
fn real_tools_reduce_random_systems_to_the_same() {
    let Some(here) = Sandbox::with_mcrl2() else {
        return;
    };
    for seed in 0..std::env::var("RANDOM_SYSTEMS").map_or(60, |count| count.parse().unwrap()) {
        let mut random = Rng::with_seed(seed);
        let (states, count) = (random.u32(1..25), random.u32(..50));
        let line = |_| {
            format!(
                "({},\"{}\",{})\n",
                random.u32(..states),
                ["tau", "tau", "a", "i", "b(1)", "a|i(2)"][random.usize(..6)],
                random.u32(..states)
            )
        };
        here.write(
            "s.aut",
            format!(
                "des ({},{count},{states})\n{}",
                seed as u32 % states,
                (0..count).map(line).collect::<String>()
            ),
        );
        let name = [
            "bisim",
            "branching-bisim",
            "dpbranching-bisim",
            "weak-bisim",
            "dpweak-bisim",
        ][seed as usize % 5];
        let options = format!(
            "-e{name} {}",
            ["", "--no-reach", "--tau=i", "--tau=i,b --no-reach"][seed as usize / 5 % 4]
        );
        let verdict = here.ok(&format!(
            "PATH=${{MCRL2_DIR:+$MCRL2_DIR:$MCRL2_DIR/bin:}}$PATH; autmin {options} s.aut \
             ours.aut; ltsconvert {options} s.aut theirs.aut; ltscompare -ebisim ours.aut \
             theirs.aut"
        ));
        let [ours, theirs] = ["ours.aut", "theirs.aut"]
            .map(|name| size_in_header(&here.text(name).replace(' ', "")));
        assert_eq!(
            (ours, verdict.out.lines().last()),
            (theirs, Some("true")),
            "seed {seed}: {options}"
        );
    }
}

#[test]
fn real_tools_carry_lts_and_fsm_files_in_and_out() {
    let Some(here) = Sandbox::with_mcrl2() else {
        return;
    };
    here.write("s.aut", SYSTEM);
    here.write(
        "data.aut",
        "des (0,3,3)\n(0,\"a(1)\",1)\n(0,\"a(1)\",2)\n(2,tau,1)\n",
    );
    here.write("data.mcrl", "act a: Nat; init delta;");
    here.ok("autmin -enone s.aut s.lts; autmin s.lts s.fsm; autmin -enone data.aut data.lts --framefile data.mcrl");
    for file in ["s.lts", "s.fsm", "- < s.lts"] {
        assert_eq!(here.minimal_size(file), ["2", "1"]);
    }
    assert_eq!(
        here.ok("autmin -ebranching-bisim data.lts m.lts; autmin m.lts -")
            .out,
        "des (0,1,2)\n(0,\"a(1)\",1)\n"
    );
    here.refuses("autmin data.aut m.lts", &["--lps"]);
    assert_eq!(
        size_in_header(&here.ok("autmin -etrace --engine mcrl2 s.aut").out)[0],
        "3"
    );
    here.ok(
        "autmin -ebisim s.aut m.aut --engine mcrl2 --info theirs.info; autmin -ebisim s.aut \
         m.aut --info ours.info",
    );
    assert_eq!(here.classes("theirs.info"), here.classes("ours.info"));
}

#[test]
#[cfg_attr(windows, ignore = "it needs Unix")]
fn under_the_link_it_only_converts_unless_told_to_reduce() {
    let here = Sandbox::new();
    here.write("s.aut", SYSTEM);
    here.ok("ln -s \"$(command -v autmin)\" ltsconvert; ./ltsconvert s.aut o.aut; ./ltsconvert --help-all");
    assert_eq!(size_in_header(&here.text("o.aut")), ["4", "4"]);
    assert_eq!(
        here.ok("./ltsconvert --add-state-as-state-label < s.aut")
            .out,
        here.text("o.aut")
    );
    assert_eq!(
        size_in_header(
            &here
                .ok("./ltsconvert -ebranching-bisim-gj-lazy-BLC s.aut")
                .out
        ),
        ["2", "1"]
    );
    assert_has(
        &here.ok("./ltsconvert -l s.lps --log-level=loud s.aut").err,
        &["--lps has no effect", "--log-level has no effect"],
    );
    here.refuses("autmin s.aut", &["OUT.aut"]);
    here.refuses(
        "autmin -D -ebisim --engine mcrl2 s.aut",
        &["takes no equivalence"],
    );
}

#[test]
fn drawings_of_a_system_show_its_actions() {
    let here = Sandbox::new();
    here.write("s.aut", "des (0,3,2)\n(0,\"a<b\",1)\n(0,c,1)\n(1,d,1)\n");
    here.ok("MCRL2_DIR=tmp autmin s.aut o.dot");
    assert_has(&here.text("o.dot"), &["digraph", "S0 -> S1[label=\"c\"];"]);
    assert_eq!(here.ok("copamin minimise s.aut -o m.svg -o m.dot").err, "");
    assert_has(&here.text("m.svg"), &[">a&#60;b, c</text>", ">d</text>"]);
    assert!(!here.text("m.svg").contains("NaN"));
    assert_has(&here.text("m.dot"), &["1 -> 1 [label=\"d\"];"]);
}

#[test]
fn real_tools_determinise_label_states_and_write_the_same_dot() {
    let Some(here) = Sandbox::with_mcrl2() else {
        return;
    };
    here.write("s.aut", SYSTEM);
    here.write("s.mcrl2", "act a, b, i; init delta;");
    let printed = here.ok("PATH=${MCRL2_DIR:+$MCRL2_DIR:$MCRL2_DIR/bin:}$PATH
         autmin -D --engine mcrl2 s.aut ours.aut; ltsconvert -D s.aut theirs.aut
         autmin -enone --no-reach s.aut ours.dot; ltsconvert --no-reach s.aut theirs.dot
         mcrl22lps s.mcrl2 s.lps; ltsconvert --no-reach -l s.lps s.aut s.lts
         for tool in autmin ltsconvert; do
             $tool --add-state-as-state-label --no-reach -ebranching-bisim s.lts m.lts
             ltsinfo -l m.lts 2> $tool.info
         done");
    let [ours, theirs] =
        ["ours.aut", "theirs.aut"].map(|name| size_in_header(&here.text(name).replace(' ', "")));
    assert_eq!(ours, theirs, "{}", printed.err);
    assert_eq!(here.text("ours.dot"), here.text("theirs.dot"));
    assert_eq!(here.classes("autmin.info"), [0, 1, 1, 2, 0]);
    assert_eq!(here.classes("ltsconvert.info"), [0, 1, 1, 2, 0]);
}

/// The systems are large enough for threads to share their refinement.
#[test]
fn any_number_of_threads_gives_the_same_files() {
    const STATES: u32 = 60_000;
    let here = Sandbox::new();
    for (seed, labels) in [(0, 2), (1, 3), (2, 4)] {
        let mut random = Rng::with_seed(seed);
        let mut text = format!("des (0,{},{STATES})\n", 2 * STATES);
        for line in 0..2 * STATES {
            let label = ["a", "tau", "b", "tau"][random.usize(..labels)];
            text += &format!("({},{label},{})\n", line / 2, random.u32(..STATES));
        }
        here.write("s.aut", text);
        here.ok("for n in 1 2 5; do RAYON_NUM_THREADS=$n autmin s.aut $n.aut --info $n.info; done");
        for name in ["2.aut", "5.aut", "2.info", "5.info"] {
            let of_one_thread = here.bytes(&format!("1{}", &name[1..]));
            assert!(here.bytes(name) == of_one_thread, "seed {seed}: {name}");
        }
    }
}

#[test]
fn an_adjacency_for_a_system_is_not_passed_over() {
    let here = Sandbox::new();
    here.write("s.aut", SYSTEM);
    let said = here.ok("copamin minimise s.aut --adjacency face").err;
    assert_has(&said, &["--adjacency has no effect"]);
}
