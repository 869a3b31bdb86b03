//! Polyhedral models.

use crate::sandbox::{Sandbox, assert_has};

const EDGE: &str = include_str!("../../fuzz/seeds/graph/complex.json");
const SQUARE: &str = include_str!("../data/square.obj");

fn holding(here: &Sandbox, file: &str, key: &str) -> Vec<usize> {
    here.json(file)[key]
        .as_array()
        .unwrap()
        .iter()
        .enumerate()
        .filter(|(_, holds)| **holds == true)
        .map(|(cell, _)| cell)
        .collect()
}

#[test]
fn polylogicas_models_have_their_right_answers() {
    let Some(here) = Sandbox::with_data() else {
        return;
    };
    here.ok("cp data/polyhedra/* .");
    here.write(
        "t.imgql",
        r#"save "gamma" gamma(ap("red"), ap("blue")) save "near" near(ap("red"))"#,
    );
    for model in ["triangleRBModel.json", "triangleRBModel_Poset.json"] {
        here.ok(&format!(
            "copamin check t.imgql --model {model}; copamin minimise {model} --classes c.json"
        ));
        assert_eq!(
            [
                holding(&here, "result.json", "gamma"),
                holding(&here, "result.json", "near")
            ],
            [vec![0, 1, 3], vec![0, 1, 2, 3]]
        );
        assert_eq!(
            ["class0", "class1", "class2"].map(|key| holding(&here, "c.json", key)),
            [vec![0, 1, 4, 5, 6], vec![2], vec![3]]
        );
    }
    assert_has(
        &here.ok("copamin check grow3D.imgql").out,
        &[
            "p: 11 cells",
            "q: 20 cells",
            "grow p with q: 31 cells -> result.json",
        ],
    );
    assert_has(
        &here.ok("copamin check testTwoTethra.imgql").out,
        &[
            "near p: 15 cells",
            "p reach q: 0 cells",
            "p reach not q: 15 cells",
        ],
    );
    for (model, size) in [
        ("grow3D", "47 cells -> 3 "),
        ("testTwoTethra", "23 cells -> 3 "),
        ("mazeModel_Poset", "4515 cells -> 21 "),
    ] {
        assert_has(
            &here.ok(&format!("copamin minimise {model}.json")).out,
            &[size],
        );
    }
    here.write(
        "m.imgql",
        r#"import "testMaze" print "near" volume(near(corridor)) print "gamma" volume(gamma(corridor, white))"#,
    );
    let printed = here
        .ok("copamin check m.imgql --model mazeModel_Poset.json --out o")
        .out;
    assert_has(
        &printed,
        &[
            "near=3824\ngamma=668\n",
            "phi1: 1058 cells",
            "phi2: 3198 cells",
        ],
    );
    assert!(here.text("o/result.json").trim_end() == here.text("testMaze.result.json").trim_end());
}

#[test]
fn a_minimal_model_answers_as_its_original_or_refuses() {
    let here = Sandbox::new();
    here.write(
        "s.imgql",
        r#"save "r.json" ap("green") & touch(ap("green"), tt) & eta(ap("green") | ap("corridor"), ap("white"))"#,
    );
    here.write("near.imgql", r#"save "r" gamma(ap("green"), ap("white"))"#);
    here.ok("copamin generate maze3d --size 4 -o m.json; copamin check s.imgql --model m.json --out one
             copamin minimise m.json -o q.json -o q.aut -o q.svg -o q.dot --info q.info
             json2aut m.json - --framefile m.mcrl | autmin - chain.aut --info chain.info; cmp q.info chain.info");
    assert!(!here.result_ids("one/r.json").is_empty());
    for model in ["q.json", "q.aut", "chain.aut"] {
        here.ok(&format!("copamin check s.imgql --model {model}; json2aut r.json - | resultaut2rts - r.rts; glresults m.json q.info r.rts back.json"));
        assert_eq!(here.result_ids("back.json"), here.result_ids("one/r.json"));
        here.refuses(
            &format!("copamin check near.imgql --model {model}"),
            &["does not preserve"],
        );
    }
    assert_has(&here.ok("copamin explain m.json s0").out, &["eta("]);
}

#[test]
fn a_mesh_is_read_as_programs_save_it_and_painted() {
    let here = Sandbox::new();
    here.write("s.imgql", r#"save "red" ap("r3") save "mixed" ap("r2") & ap("b2") save "face" ap("r2") & ap("b1") save "red.ply" ap("r3") | ap("b1")"#);
    let in_bytes = SQUARE
        .replace("0 1 0 0\n", "0 255 0 0\n")
        .replace("0 0 0 1\n", "0 0 0 255\n");
    for text in [
        SQUARE.to_owned(),
        in_bytes.replace('\n', " # é\r\n"),
        format!("{SQUARE}f 3 2 \\\n 5\n"),
    ] {
        here.write("mesh", text);
        here.ok("copamin check s.imgql --model mesh");
        assert_eq!(
            ["red", "mixed", "face"].map(|key| holding(&here, "result.json", key)),
            [vec![0, 1, 4, 5, 9], vec![6, 8, 10, 11], vec![12]]
        );
        assert_has(
            &here.text("red.ply"),
            &[
                "element vertex 5\n",
                "\n0 0 0 255 20 70\n",
                "\n4 0 1 2 3 127 0 127\n3 1 4 2 212 20 112\n",
            ],
        );
    }
}

#[test]
fn a_broken_model_gets_an_error_with_the_place() {
    let here = Sandbox::new();
    for (text, cause) in [
        (
            EDGE.replace("[0, 1]", "[0, 2]"),
            "simplex 3 (\"ab\"): its corner 2 does not exist",
        ),
        (
            EDGE.replace("{\"id\": \"b\", \"points\": [1], \"atoms\": []},", ""),
            "simplex 2 (\"ab\"): its face with the corners [1] is missing",
        ),
        (
            EDGE.replace("[1], \"atoms\": []", "[1, 0], \"atoms\": [\"other\"]"),
            "the cell is given twice",
        ),
        (
            EDGE.replace("\"ab\"", "\"a\""),
            "simplex 3: the id \"a\" is repeated",
        ),
        (EDGE.replace("[0, 1]", "[0, -1]"), "at line 2"),
        (
            r#"{"points": [{"id": 0, "atoms": [], "up": [7]}]}"#.to_owned(),
            "point 1 (\"0\"): no point has the id \"7\"",
        ),
        (
            SQUARE.replace("4//1", "9//1"),
            "line 9: the corner 9 does not exist",
        ),
        (
            SQUARE.replace("-4/", "-6/"),
            "line 11: the corner `-6/1/1` does not exist",
        ),
    ] {
        here.write("bad", text);
        here.refuses("copamin minimise bad", &["bad: ", cause]);
    }
}

#[test]
fn real_tools_agree_on_the_classes_and_answers_of_complexes() {
    let Some(here) = Sandbox::with_mcrl2() else {
        return;
    };
    here.write("square.obj", SQUARE);
    assert_has(
        &here
            .ok("copamin crosscheck square.obj --random-complexes 20")
            .out,
        &["21 models checked one by one with mCRL2", ": 0 differences"],
    );
    here.write(
        "s.imgql",
        r#"save "a" gamma(ap("b2"), ap("b3")) save "b" grow(ap("r3"), ap("b1")) save "c" interior(ap("r2"))"#,
    );
    assert_has(
        &here.ok("copamin crosscheck --spec s.imgql square.obj").out,
        &["c: confirmed at 13 cells", ": 0 differences"],
    );
}
