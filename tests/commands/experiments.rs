//! Our own images, and the Makefile that drives the chain over them.

use crate::needs::skip;
use crate::sandbox::{Sandbox, assert_has};

const MAKE: &str = "make -f \"$PROJECT/experiments/chain.mk\" ENGINE=native REPEAT=1 SIZES=128";

fn with_make() -> Option<Sandbox> {
    let here = Sandbox::new();
    let features = here
        .ok("make -f <(echo '$(info $(.FEATURES))') 2>&1 || true")
        .out;
    if features.contains("grouped-target") {
        Some(here)
    } else {
        skip("GNU make 4.3 is not on PATH")
    }
}

#[test]
fn the_examples_are_what_generate_draws() {
    let here = Sandbox::new();
    here.ok(
        "copamin generate maze --size 128 -o m.png; copamin generate arcade --size 200 -o a.png",
    );
    assert!(
        here.picture("m.png") == here.picture("maze.png")
            && here.picture("a.png") == here.picture("arcade.png")
    );
    here.refuses("copamin generate maze --size 50 -o m.png", &["too small"]);
}

#[test]
fn each_family_keeps_its_structure_at_every_size() {
    let here = Sandbox::new();
    for (family, sizes) in [
        ("maze", [128, 301, 1024]),
        ("testcard", [130, 540, 1080]),
        ("arcade", [200, 333, 1000]),
    ] {
        let minimal = sizes.map(|size| {
            here.ok(&format!(
                "copamin generate {family} --size {size} -o picture.png"
            ));
            let printed = here.ok(&format!(
                "copamin check \"$PROJECT/experiments/{family}.imgql\""
            ));
            assert!(
                printed.out.contains(" pixels") && !printed.out.contains(": 0 pixels"),
                "{family} {size}: {}",
                printed.out
            );
            here.minimal_size("picture.png")
        });
        assert!(
            minimal.iter().all(|size| *size == minimal[0]),
            "{minimal:?}"
        );
        match family {
            "maze" => assert_eq!(minimal[0], ["7", "21"]),
            "testcard" => assert!((200..1000).contains(&minimal[0][0].parse().unwrap())),
            _ => assert!((20..100).contains(&minimal[0][0].parse().unwrap())),
        }
    }
}

#[test]
fn the_table_has_the_papers_columns_and_a_finished_run_is_not_repeated() {
    let Some(here) = with_make() else { return };
    here.ok(&format!("{MAKE} -j4"));
    let published = here
        .ok("head -n 1 \"$PROJECT/experiments/published.csv\"")
        .out;
    assert_eq!(
        here.text("results/synth-maze/results-table.csv")
            .lines()
            .next(),
        published.lines().next()
    );
    let row = here.rows("results/synth-maze/results-table.csv").remove(0);
    assert_eq!(
        [0, 3, 4, 8, 9].map(|column| &row[column]),
        ["synth-maze-128", "16.00 K", "142.50 K", "7", "21"]
    );
    here.ok("sed /maze-128/d \"$PROJECT/experiments/published.csv\" > fewer.csv");
    let tables = "copamin experiment tables results/synth-maze/synth-maze-128 --out results --engine native --full-checker x";
    here.refuses(
        &format!("{tables} --published fewer.csv"),
        &["fewer.csv: there is no row maze-128"],
    );
    assert!(!here.ok(MAKE).out.contains("experiment time"));
    let again = here
        .ok(&format!(
            "rm results/synth-maze/synth-maze-128/paths.rts; {MAKE}"
        ))
        .out;
    assert!(
        again.contains("resultaut2rts") && !again.contains("autmin"),
        "{again}"
    );
}

#[test]
#[cfg_attr(windows, ignore = "it needs Unix")]
fn a_size_or_a_result_that_differs_fails_the_run() {
    let Some(here) = with_make() else { return };
    here.ok("mkdir images; copamin generate maze --size 256 -o images/maze-128.png");
    assert_has(
        &here.exits(2, &format!("{MAKE} IMAGES=images")).out,
        &["maze-128: pixels is 64.00 K, but the paper has 16.00 K"],
    );
    here.write_script(
        "wrong-checker",
        "copamin check \"$1\" && cp paths.png trapped.png",
    );
    assert_has(
        &here
            .exits(2, &format!("{MAKE} VOXLOGICA=./wrong-checker"))
            .out,
        &["trapped.png differ at"],
    );
}

#[test]
fn a_run_that_cannot_fit_on_the_disk_does_not_start() {
    let here = Sandbox::new();
    here.write("sizes.csv", "maze-1,,,,,1.00 MB\nmaze-2,,,,,900000.00 GB\n");
    here.ok("check-room.sh sizes.csv . native maze-1");
    here.refuses(
        "check-room.sh sizes.csv . native maze-1 maze-2",
        &["MB free"],
    );
}
