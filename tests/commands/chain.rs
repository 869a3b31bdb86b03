//! The paper's chain, file for file, and the same in one step.

use crate::sandbox::{Sandbox, assert_has};

#[test]
fn each_file_of_the_running_example_follows_from_the_ones_before() {
    let here = Sandbox::new();
    here.ok(
        "img2aut pm_1b3w.png new/pm_1b3w.aut --framefile new/pm_1b3w.mcrl
             aut2json pm_1b3w.min.aut new/pm_1b3w.min.json
             glcheck wtchb.grql --out new
             json2aut wtchb.json new/wtchb.aut
             resultaut2rts wtchb.aut new/wtchb.rts
             resultaut2rts wtchb.json new/direct.rts
             glresults pm_1b3w.png pm_1b3w.min.info wtchb.rts new/wtchb.png",
    );
    for name in ["pm_1b3w.aut", "pm_1b3w.mcrl", "wtchb.aut"] {
        assert_eq!(here.text(&format!("new/{name}")), here.text(name), "{name}");
    }
    for name in ["pm_1b3w.min.json", "wtchb.json", "wtchb.rts"] {
        assert_eq!(
            here.text(&format!("new/{name}")).trim_end(),
            here.text(name).trim_end(),
            "{name}"
        );
    }
    assert_eq!(here.text("new/direct.rts"), here.text("new/wtchb.rts"));
    assert_eq!(here.picture("new/wtchb.png"), here.picture("wtchb.png"));
}

#[test]
fn autmin_numbers_classes_by_their_first_state() {
    let here = Sandbox::new();
    here.ok("autmin pm_1b3w.aut m.aut --info m.info");
    assert_eq!(
        here.text("m.aut"),
        "des (0,4,2)\n(0,\"cFFFFFF\",0)\n(0,\"change\",1)\n(1,\"change\",0)\n(1,\"c3F51B5\",1)\n"
    );
    assert!(
        here.text("m.info")
            .ends_with("system:\n0: (0).\n1: (1).\n0: (2).\n0: (3).\n")
    );
    assert_eq!(here.classes("m.info"), here.classes("pm_1b3w.min.info"));
}

#[test]
fn the_chain_the_one_step_and_the_pixels_give_the_same_pictures() {
    let here = Sandbox::new();
    for (example, names) in [
        ("maze", &["paths", "trapped", "escapes"][..]),
        ("arcade", &["eyes", "cherries", "pellets", "ghosts"]),
    ] {
        here.ok(&format!("chain.sh {example}.png {example}.imgql chain"));
        let printed = here.ok(&format!(
            "copamin check {example}.imgql --out one --minimise"
        ));
        here.ok(&format!(
            "copamin check {example}.imgql --out full --no-minimise"
        ));
        assert_eq!(
            (printed.err.as_str(), printed.out.lines().count()),
            ("", names.len())
        );
        for name in names {
            let [chain, one, full] = ["chain", "one", "full"]
                .map(|folder| here.picture(&format!("{folder}/{name}.png")));
            let count = one.pixels().filter(|pixel| pixel.0 == [255; 3]).count();
            assert!(count > 0 && chain == one && one == full, "{name}");
            assert_has(
                &printed.out,
                &[&format!("{name}: {count} pixels -> one/{name}.png\n")],
            );
        }
    }
}

#[test]
fn minimise_writes_the_listing_that_the_chain_does() {
    let here = Sandbox::new();
    here.ok("img2aut arcade.png - | autmin - chain.aut --info chain.info; copamin minimise arcade.png --info one.info");
    assert_eq!(here.text("one.info"), here.text("chain.info"));
}

#[test]
fn glcheck_converts_as_graphlogica_does() {
    let here = Sandbox::new();
    here.ok("glcheck --convert pm_1b3w.png a.aut --framefile a.mcrl
             glcheck --convert pm_1b3w.min.aut a.json
             glcheck --convert wtchb.json b.aut
             glcheck --convert pm_1b3w.png pixels.json
             glcheck --convert pixels.json back.png");
    for (ours, theirs) in [
        ("a.aut", "pm_1b3w.aut"),
        ("a.mcrl", "pm_1b3w.mcrl"),
        ("a.json", "pm_1b3w.min.json"),
        ("b.aut", "wtchb.aut"),
    ] {
        assert_eq!(here.text(ours).trim_end(), here.text(theirs).trim_end());
    }
    assert_eq!(here.picture("back.png"), here.picture("pm_1b3w.png"));
    assert_has(
        &here.ok("glcheck --ops").out,
        &["through(set, set): set", "let touch(a, b)"],
    );
}

#[test]
#[cfg_attr(windows, ignore = "it needs Unix")]
fn a_fake_conversion_writes_nothing() {
    let here = Sandbox::new();
    let before = here.files();
    here.ok(
        "img2aut maze.png m.aut --framefile m.mcrl --fakeconversion; glcheck --convert maze.png \
         m.aut --fakeconversion",
    );
    assert_eq!(here.files(), before);
}

#[test]
fn styles_shade_the_rest_or_tint_the_result() {
    let here = Sandbox::new();
    let pixels = |style: &str| {
        here.ok(&format!(
            "glresults pm_1b3w.png pm_1b3w.min.info wtchb.rts r.png --style {style}"
        ));
        [0, 1].map(|x| here.picture("r.png").get_pixel(x, 0).0)
    };
    assert_eq!(pixels("mask"), [[255; 3], [0; 3]]);
    assert_eq!(pixels("highlight"), [[255; 3], [79, 84, 109]]);
    assert_eq!(pixels("overlay"), [[255, 147, 197], [0x3F, 0x51, 0xB5]]);
}

#[test]
fn a_bare_near_is_evaluated_on_the_pixels_and_says_so() {
    let here = Sandbox::new();
    here.write("row.pgm", "P2 5 1 255 0 255 255 255 255");
    here.write(
        "near.imgql",
        "load m = \"row.pgm\" save \"near.png\" N ap(\"c000000\")",
    );
    let printed = here.ok("copamin check near.imgql");
    assert_eq!(printed.out, "near: 2 pixels -> near.png\n");
    assert_has(&printed.err, &["near.png", "evaluated on the pixels"]);
    here.ok("copamin minimise row.pgm -o row.min.json");
    here.refuses(
        "glcheck near.imgql --model row.min.json --minimal",
        &["near.imgql:1:", "does not preserve"],
    );
    here.refuses(
        "glcheck near.imgql --model row.min.json",
        &["does not preserve"],
    );
}

#[test]
fn a_result_on_an_image_is_saved_as_a_graph_by_its_extension() {
    let here = Sandbox::new();
    here.write("s.imgql", "load m = \"pm_1b3w.png\" save \"classes.json\" ap(\"cFFFFFF\") save \"pixels.json\" I ap(\"cFFFFFF\") | border");
    here.ok("copamin check s.imgql");
    assert_eq!(here.result_ids("classes.json"), ["0"]);
    assert_eq!(here.result_ids("pixels.json"), ["0", "1", "2", "3"]);
}

#[test]
fn output_is_the_same_for_any_number_of_threads() {
    let here = Sandbox::new();
    for threads in [1, 2, 7] {
        here.ok(&format!(
            "export RAYON_NUM_THREADS={threads}; mkdir {threads}; cd {threads}
             img2aut ../arcade.png a.aut; autmin a.aut m.aut --info m.info; copamin check ../arcade.imgql"
        ));
    }
    here.ok("diff -r 1 2; diff -r 1 7");
}
