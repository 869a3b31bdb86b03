//! Files that are broken, or that do not belong together.

use crate::sandbox::{Sandbox, graph};

#[test]
fn a_listing_must_have_each_pixel_once() {
    let here = Sandbox::new();
    let good = here.text("pm_1b3w.min.info");
    for (listing, cause) in [
        (good.replace("1: (2).\n", ""), "state 2 is missing"),
        (good.replace("1: (3).\n", ""), "state 3 is missing"),
        (
            good.replace("(2)", "(3)"),
            "line 10: state 3 is listed twice",
        ),
        (
            format!("{good}1: (4).\n"),
            "line 12: state 4 is out of range for pm_1b3w.png (2x2",
        ),
        (
            good.replace("1: (2)", "7: (2)"),
            "line 10: class 7 is out of range",
        ),
        (
            good[..good.len() - 4].to_owned(),
            "line 11: expected `class: (state).`",
        ),
        (String::new(), "standard error"),
    ] {
        here.write("bad.info", listing);
        here.refuses(
            "glresults pm_1b3w.png bad.info wtchb.rts r.png",
            &["bad.info", cause],
        );
    }
    here.refuses(
        "glresults maze.png pm_1b3w.min.info wtchb.rts r.png",
        &["pm_1b3w.min.info", "does not fit maze.png (128x128"],
    );
}

#[test]
fn a_result_must_name_classes_that_exist() {
    let here = Sandbox::new();
    for (list, cause) in [
        ("[2]", "class 2 does not exist"),
        ("[0, -1]", "item 2"),
        ("[1", "line 1"),
        ("{}", "JSON list"),
    ] {
        here.write("bad.rts", list);
        here.refuses(
            "glresults pm_1b3w.png pm_1b3w.min.info bad.rts r.png",
            &["bad.rts", cause],
        );
    }
}

#[test]
fn a_graph_must_have_distinct_ids_and_known_ends() {
    let here = Sandbox::new();
    for (text, cause) in [
        (
            graph(&[("a", &[])], &[("a", "a"), ("a", "b")]),
            "arc 2: no node has the id \"b\"",
        ),
        (
            graph(&[("a", &[]), ("a", &["p"])], &[]),
            "node 2: the id \"a\" is repeated",
        ),
        (graph(&[], &[]), "no nodes"),
        (
            here.text("six-directed.json")[..200].to_owned(),
            "cut short",
        ),
        (
            r#"{"nodes": [{"id": 1, "atoms": []}], "lines": []}"#.to_owned(),
            "missing field `arcs`",
        ),
    ] {
        here.write("bad.json", text);
        here.refuses("json2aut bad.json g.aut", &["bad.json", cause]);
        here.refuses("copamin minimise bad.json", &["bad.json", cause]);
    }
}

#[test]
fn an_aut_file_must_fit_its_header() {
    let here = Sandbox::new();
    for (text, cause) in [
        (
            "des (0,2,2)\n(0,a,1)\n",
            "says 2 transitions, but there are 1",
        ),
        (
            "des (0,1,2)\n(0,a,1)\n(1,a,0)\n",
            "says 1 transitions, but there are 2",
        ),
        ("des (0,1,2)\n(0,a,2)\n", "line 2: state 2 is out of range"),
        ("des (2,1,2)\n(0,a,1)\n", "line 1: state 2 is out of range"),
        (
            "des (0,2,2)\n(0,a,1)\n(1,\"a",
            "line 3: expected a transition",
        ),
        ("des (0,1,2)\n(0,\"a\",0 1/2 1)\n", "probabilistic"),
        ("des (0 1/2 1,0,2)\n", "probabilistic"),
        ("(0,a,1)\n", "line 1: expected `des"),
        ("", "empty"),
    ] {
        here.write("bad.aut", text);
        here.refuses("autmin bad.aut m.aut --info m.info", &["bad.aut", cause]);
        here.refuses("aut2json bad.aut m.json", &["bad.aut", cause]);
    }
}
