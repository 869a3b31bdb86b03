//! Drawings, `explain` and the report.

use std::collections::HashSet;

use crate::sandbox::{Sandbox, assert_has, graph};

#[test]
fn a_symmetric_pair_of_arcs_is_one_edge_and_a_class_has_its_colour() {
    let here = Sandbox::new();
    here.ok("copamin minimise maze.png -o m.svg -o m.dot; copamin minimise six-directed.json -o d.svg -o d.dot");
    let count = |name: &str, part: &str| here.text(name).matches(part).count();
    assert_eq!(
        [
            count("m.svg", "data-node"),
            count("m.svg", "<line"),
            count("m.svg", "marker-end"),
            count("m.dot", "dir=none")
        ],
        [7, 7, 0, 7]
    );
    assert_eq!(
        [
            count("d.svg", "data-node"),
            count("d.svg", "marker-end"),
            count("d.dot", " -> "),
            count("d.dot", "dir=none")
        ],
        [5, 3, 3, 0]
    );
    assert_has(
        &here.text("m.dot"),
        &[
            "fillcolor=\"#000000\", fontcolor=\"#FFFFFF\"",
            "fillcolor=\"#00FF00\", fontcolor=\"#000000\"",
        ],
    );
}

#[test]
fn each_class_is_painted_in_a_colour_of_its_own() {
    let here = Sandbox::new();
    here.ok("copamin generate testcard --size 130 -o t.png; copamin minimise t.png --classes c.png --info t.info");
    let (picture, classes) = (here.picture("c.png"), here.classes("t.info"));
    let pairs: HashSet<_> = picture.pixels().zip(&classes).collect();
    let count = classes.iter().max().unwrap() + 1;
    assert_eq!(
        [pairs.len(), picture.pixels().collect::<HashSet<_>>().len()],
        [count, count]
    );
}

#[test]
fn atoms_and_names_stay_text_in_dot_svg_and_html() {
    let here = Sandbox::new();
    here.write(
        "g.json",
        graph(
            &[("0", &["</script><b>"]), ("1", &["\"];x\\N&{{data}}"])],
            &[("0", "1")],
        ),
    );
    here.write("<i>.grql", "save \"<u>.json\" ap(\"</script><b>\")");
    here.ok("copamin minimise g.json -o m.dot -o m.svg; copamin check '<i>.grql' --model g.json --report r.html");
    assert_has(&here.text("m.dot"), &[r#"tooltip="\"];x\\N&amp;{{data}}""#]);
    assert_has(&here.text("m.svg"), &["&#60;/script&#62;&#60;b&#62;"]);
    let page = here.text("r.html");
    assert!(
        ["<b>", "<i>", "<u>", "src=\"http", "href="]
            .iter()
            .all(|markup| !page.contains(markup))
    );
    assert_eq!(page.matches("</script>").count(), 2);
}

#[test]
fn an_explanation_can_be_pasted_into_a_specification() {
    let here = Sandbox::new();
    let reply: serde_json::Value =
        serde_json::from_str(&here.ok("copamin explain maze.png 3,3 27,93 --json").out).unwrap();
    let [lets, formula] = ["lets", "formula"].map(|key| reply[key].as_str().unwrap());
    assert_eq!(reply["equivalent"], false);
    assert!(
        here.ok("copamin explain maze.png 3,3 27,93")
            .out
            .ends_with(&format!("{lets}{formula}\n"))
    );
    here.write("s.imgql", format!("{lets} save \"r.png\" {formula}"));
    here.ok("copamin check s.imgql --model maze.png");
    assert_eq!(
        [
            here.picture("r.png").get_pixel(3, 3)[0],
            here.picture("r.png").get_pixel(27, 93)[0]
        ],
        [255, 0]
    );
}

#[test]
fn explain_says_when_points_are_equivalent_or_absent() {
    let here = Sandbox::new();
    assert_has(
        &here.ok("copamin explain six-directed.json 0 1").out,
        &["0 and 1 are equivalent"],
    );
    assert_eq!(
        here.ok("copamin explain six-directed.json 0 1 --json").out,
        "{\"equivalent\":true}\n"
    );
    assert_has(
        &here.ok("copamin explain pm_1b3w.png 1,0").out,
        &["exactly the class of 1,0 (1 pixel)", "ap(\""],
    );
    here.refuses(
        "copamin explain pm_1b3w.png 2,0 0,0",
        &["pm_1b3w.png", "\"2,0\" is no pixel x,y within 2x2"],
    );
    here.refuses(
        "copamin explain six-directed.json 0 6",
        &["no node has the id \"6\""],
    );
}
