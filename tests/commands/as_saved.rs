//! Files as other programs write them.

use crate::needs::skip;
use crate::sandbox::{Sandbox, assert_has, size_in_header};

fn with_samples() -> Sandbox {
    let here = Sandbox::new();
    here.ok("cp \"$PROJECT\"/tests/data/as-saved/* .");
    here
}

fn volume(here: &Sandbox, model: &str, formula: &str) -> String {
    here.write(
        "s.imgql",
        format!("load m = \"{model}\" print \"n\" volume({formula})"),
    );
    here.ok("copamin check s.imgql")
        .out
        .trim()
        .trim_start_matches("n=")
        .to_owned()
}

#[test]
fn each_sample_has_its_right_value() {
    let here = with_samples();
    let rows = here.rows("expected.csv");
    assert_eq!(rows.len(), 14);
    for row in rows {
        match row[0].as_str() {
            "times.tif" => here.refuses(
                "copamin minimise times.tif",
                &["times.tif", "5 time frames"],
            ),
            file => assert_eq!(volume(&here, file, &row[2]), row[3], "{file}"),
        }
    }
    assert_eq!(volume(&here, "pair.img", "intensity(m) >. 1"), "20");
    here.ok("gzip pair.hdr pair.img");
    assert_eq!(volume(&here, "pair.img.gz", "intensity(m) >. 1"), "20");
    assert_eq!(size_in_header(&here.ok("autmin spaced.aut -").out)[0], "2");
}

#[test]
fn a_sample_that_is_cut_anywhere_gets_one_error() {
    let here = with_samples();
    for name in [
        "labels.nrrd",
        "labels.mha",
        "two.nii",
        "pair.img",
        "pair.hdr",
        "tiles.tif",
        "ycbcr.tif",
    ] {
        let whole = here.bytes(name);
        for kept in (9..whole.len() - 9).step_by(whole.len() / 7) {
            here.write(name, &whole[..kept]);
            here.refuses(&format!("copamin minimise {name} # {kept}"), &[&name[..4]]);
        }
        here.write(name, whole);
    }
}

#[test]
fn a_mask_keeps_its_voxels_and_its_geometry_through_every_format() {
    let here = Sandbox::new();
    let header = "NDims = 3\nDimSize = 3 1 2\nElementSpacing = 0.5 2 4\nOffset = 1 2 3\nTransformMatrix = 0 1 0 -1 0 0 0 0 1";
    here.write(
        "0.mhd",
        format!("{header}\nElementType = MET_UCHAR\nElementDataFile = data.nii\n"),
    );
    here.write("data.nii", [0, 7, 0, 0, 0, 7]);
    for pair in ["0.mhd", "1.nrrd", "2.nii.gz", "3.mha"].windows(2) {
        here.write(
            "s.imgql",
            format!(
                "load m = \"{}\" save \"{}\" intensity(m) >. 0",
                pair[0], pair[1]
            ),
        );
        assert_has(&here.ok("copamin check s.imgql").out, &["2 voxels"]);
    }
    let text = String::from_utf8_lossy(&here.bytes("3.mha")).into_owned();
    assert_has(&text, &header.lines().collect::<Vec<_>>());
    here.refuses("img2aut 0.mhd data.nii", &["an input is never overwritten"]);
}

#[test]
fn networkx_links_tuples_and_missing_atoms_are_read() {
    let here = Sandbox::new();
    here.write(
        "g.json",
        r#"{"directed": false, "nodes": [{"id": [0, 0], "atoms": ["a"]}, {"id": [0, 1]}],
                             "links": [{"source": [0, 0], "target": [0, 1]}]}"#,
    );
    assert_eq!(volume(&here, "g.json", "zeta(ap(\"a\"), tt)"), "2");
    here.write(
        "g.json",
        "{\"nodes\": [{\"id\": 0}],\n\"edges\": [\n{\"source\": 0}]}",
    );
    here.refuses(
        "copamin minimise g.json",
        &["missing field `target` at line 3"],
    );
}

#[test]
fn a_specification_from_windows_runs() {
    let here = Sandbox::new();
    here.write("data/white.pgm", "P2 2 1 9 9 10");
    here.write(
        "s.imgql",
        b"// caf\xE9 \x93x\x94\r\nload m = \"data\\white.pgm\" // \"\xE9\r\nprint \"n\" volume(ap(\"cFFFFFF\"))",
    );
    let printed = here.ok("copamin check s.imgql");
    assert_eq!(printed.out, "n=2\n");
    assert_has(&printed.err, &["above the file's maximum of 9"]);
}

#[test]
fn an_error_in_pasted_text_points_at_the_character() {
    let here = Sandbox::new();
    for (text, place, cause) in [
        ("save “r.png” tt", "2:6", "curly quote"),
        ("save \"r.png” tt\nsave \"s.png\" ff", "2:12", "curly quote"),
        ("save \"r.png\" ap(\"a”) | ap(\"b\")", "2:19", "curly quote"),
        (
            "save \"r.png\" to\u{AD}uch(tt, tt)",
            "2:16",
            "U+00AD is invisible",
        ),
        ("print \"n\" 1 .−. 2", "2:14", "a dash"),
        ("save \"r.png\" tt & ﬀ", "2:19", "a ligature"),
        ("load n = \"maze\u{200B}.png\"", "2:15", "U+200B"),
    ] {
        here.write(
            "s.imgql",
            format!("load m = \"maze.png\" // “é” – fine\n{text}"),
        );
        here.refuses(
            "copamin check s.imgql",
            &[&format!("s.imgql:{place}:"), cause],
        );
    }
}

#[test]
#[cfg_attr(windows, ignore = "it needs Unix")]
fn an_ignored_interrupt_stays_ignored() {
    let here = Sandbox::new();
    here.ok("mkfifo pipe; trap '' INT; img2aut maze.png pipe --framefile m.mcrl & child=$!
             until ls .copamin-*; do sleep 0.01; done; kill -INT $child; sleep 0.1; cat pipe > m.aut; wait $child");
    assert_has(&here.text("m.mcrl"), &["init delta"]);
}

#[test]
#[cfg_attr(windows, ignore = "it needs Unix")]
fn a_replaced_output_keeps_its_owner() {
    let here = Sandbox::new();
    if !here
        .run("touch m.aut; chown 1234:4321 m.aut")
        .status
        .success()
    {
        return skip("only root can give a file away").unwrap_or(());
    }
    assert_has(
        &here.ok("img2aut pm_1b3w.png m.aut; ls -ln m.aut").out,
        &["1234 4321"],
    );
}
