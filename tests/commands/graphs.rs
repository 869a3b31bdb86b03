//! Directed graphs, with any ids and any atoms.

use crate::sandbox::{Sandbox, assert_has, graph, size_in_header};

/// `chain.sh` for a graph and a specification that saves `r.json`. The result is `back.json`.
pub fn through_the_chain(here: &Sandbox, model: &str, engine: &str) {
    here.ok(&format!(
        "json2aut {model} g.aut --framefile g.mcrl
         autmin g.aut g.min.aut --info g.min.info --engine {engine} --framefile g.mcrl
         aut2json g.min.aut g.min.json
         glcheck s.grql --model g.min.json --minimal
         json2aut r.json r.aut
         resultaut2rts r.aut r.rts
         glresults {model} g.min.info r.rts back.json"
    ));
}

pub const SIX_POINT_FORMULA: &str = r#"save "r.json" zeta(bzeta(ap("b"), ap("g")), ap("r"))"#;

#[test]
fn both_six_point_models_have_five_classes() {
    let here = Sandbox::new();
    for (model, states) in [("six-directed.json", "10"), ("six-symmetric.json", "5")] {
        here.ok(&format!("copamin minimise {model} -o m.json --members --info one.info; json2aut {model} - | autmin - m.aut --info m.info"));
        assert_eq!(here.classes("m.info")[..6], [0, 0, 1, 2, 3, 4]);
        assert_eq!(here.classes("m.info"), here.classes("one.info"));
        assert_eq!(size_in_header(&here.text("m.aut"))[0], states);
        assert_eq!(
            here.json("m.json")["nodes"][0]["members"],
            serde_json::json!(["0", "1"])
        );
    }
}

#[test]
fn results_come_back_under_the_original_ids() {
    let here = Sandbox::new();
    here.write("s.grql", SIX_POINT_FORMULA);
    let numbered = here.text("six-directed.json");
    for ids in [
        ["0", "1", "2", "3", "4", "5"],
        ["x 1", "é", "10", "2", "", "\\\""],
        ["50", "7", "-3", "100", "9", "8"],
    ] {
        let marked = (0..6).fold(numbered.clone(), |text, point| {
            text.replace(&format!("\"{point}\""), &format!("<{point}>"))
        });
        here.write(
            "g.json",
            (0..6).fold(marked, |text, point| {
                text.replace(&format!("<{point}>"), &format!("\"{}\"", ids[point]))
            }),
        );
        through_the_chain(&here, "g.json", "native");
        here.ok("copamin check s.grql --model g.json --out one");
        assert_eq!(here.result_ids("back.json"), ids[..4]);
        assert_eq!(here.text("back.json"), here.text("one/r.json"));
    }
}

#[test]
fn the_general_encoding_of_a_maze_has_the_same_classes_twice() {
    let here = Sandbox::new();
    here.ok("img2aut maze.png m.aut; aut2json m.aut m.json; autmin m.aut s.aut --info s.info
             json2aut m.json - --encoding general | autmin - g.aut --info g.info; aut2json g.aut g.json");
    assert_eq!(
        [
            &size_in_header(&here.text("s.aut"))[0],
            &size_in_header(&here.text("g.aut"))[0]
        ],
        ["7", "14"]
    );
    assert_eq!(here.classes("g.info")[..128 * 128], here.classes("s.info"));
    assert_eq!(here.json("g.json")["nodes"].as_array().unwrap().len(), 7);
}

#[test]
fn the_symmetric_encoding_of_a_directed_graph_is_refused_or_warned_of() {
    let here = Sandbox::new();
    here.refuses(
        "json2aut six-directed.json g.aut --encoding symmetric",
        &["six-directed.json", "from \"0\" to \"1\" has no twin"],
    );
    let printed = here.ok("glcheck --convert six-directed.json g.aut");
    assert_has(&printed.err, &["warning", "no twin"]);
    assert_eq!(size_in_header(&here.text("g.aut")), ["6", "10"]);
}

#[test]
fn atoms_named_like_the_encodings_labels_stay_atoms() {
    let here = Sandbox::new();
    let atoms = [
        "tau",
        "change",
        "cv",
        "dr",
        "l1",
        "atom'tau",
        "a|b",
        "b|a",
        "f(1, 2)",
        "say \"x\"",
        "two\nlines",
        "",
        " é ",
    ];
    let mut nodes: Vec<(&str, &[&str])> = atoms
        .iter()
        .map(|atom| (*atom, std::slice::from_ref(atom)))
        .collect();
    nodes.extend([("none", &[][..]), ("both", &["tau", "cv"])]);
    here.write(
        "g.json",
        graph(
            &nodes,
            &[("tau", "change"), ("tau", "change"), ("cv", "cv")],
        ),
    );
    for frame in ["", "--framefile g.mcrl"] {
        here.ok(&format!(
            "json2aut g.json - {frame} | autmin - - | aut2json - m.json"
        ));
        let minimal = here.json("m.json");
        let mut found: Vec<String> = minimal["nodes"]
            .as_array()
            .unwrap()
            .iter()
            .map(|node| node["atoms"].to_string())
            .collect();
        let mut expected: Vec<String> = nodes
            .iter()
            .map(|(_, atoms)| serde_json::json!(atoms).to_string())
            .collect();
        found.sort();
        expected.sort();
        assert_eq!(found, expected);
    }
}
