//! `copamin crosscheck`.

use crate::sandbox::{Sandbox, assert_has};

#[test]
fn the_real_mcrl2_agrees_on_the_examples_and_on_random_models() {
    let Some(here) = Sandbox::with_mcrl2() else {
        return;
    };
    let printed =
        here.ok("copamin crosscheck maze.png six-directed.json pm_1b3w.aut --random 20 --seed 5");
    assert_has(
        &printed.out,
        &[
            "63 models checked one by one with mCRL2 20",
            "0 differences",
        ],
    );
}

#[test]
fn a_listing_with_two_pixels_swapped_is_a_difference_though_the_sizes_match() {
    let here = Sandbox::new();
    let line = "copamin crosscheck pm_1b3w.png --no-mcrl2 --against";
    assert_has(
        &here.ok(&format!("{line} pm_1b3w.min.info")).out,
        &["agree", "without mCRL2"],
    );
    here.write(
        "swapped.info",
        here.text("pm_1b3w.min.info")
            .replace("0: (1)", "0: (3)")
            .replace("1: (3)", "1: (1)"),
    );
    here.exits(1, &format!("{line} swapped.info | true"));
    let printed = here.exits(1, &format!("{line} swapped.info"));
    assert_has(
        &printed.out,
        &[
            "DIFFER",
            "pixel 0,0 and pixel 1,0 are merged by swapped.info and separated by the native",
        ],
    );
}

#[test]
fn leaving_out_mcrl2_is_an_error_unless_asked_for() {
    let here = Sandbox::new();
    here.refuses(
        "copamin crosscheck maze.png --mcrl2-dir tmp",
        &["--no-mcrl2", "not in tmp"],
    );
    assert_has(
        &here.ok("copamin crosscheck --random 50 --no-mcrl2").out,
        &["150 models checked one by one without mCRL2: 0 differences"],
    );
}

#[test]
#[cfg_attr(windows, ignore = "it needs Unix")]
fn a_random_model_that_fails_is_saved() {
    let here = Sandbox::new();
    for tool in ["mcrl22lps", "ltsconvert", "ltsinfo"] {
        here.write_script(
            &format!("broken/{tool}"),
            "echo 'mCRL2 toolset 202507.0'; exit 1",
        );
    }
    let printed = here.exits(
        2,
        "copamin crosscheck --random 3 --seed 9 --mcrl2-dir broken --out failed",
    );
    assert_has(&printed.out, &["saved as failed/random-9-0.png"]);
    here.ok("copamin crosscheck failed/random-9-0.png --no-mcrl2");
}

#[test]
fn file_names_stay_text_in_csv() {
    let here = Sandbox::new();
    here.write("=a,\"b\".png", here.bytes("pm_1b3w.png"));
    here.ok("copamin crosscheck =a*.png --no-mcrl2 --csv rows.csv");
    assert_eq!(
        here.rows("rows.csv")[0][..5],
        ["'=a,\"b\".png", "4", "16", "2", "4"]
    );
    here.refuses(
        "copamin crosscheck --no-mcrl2 --csv maze.png arcade.png",
        &["would overwrite the model maze.png"],
    );
}
