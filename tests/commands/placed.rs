//! Units and places: the files of `tests/data/placed`, and results that must lie on their input.

use crate::sandbox::{Sandbox, assert_has};

const FAR: &str = "max(pdt((x =. 0) & ((y =. 0) & (z =. 0))))";

pub fn with_placed() -> Sandbox {
    let here = Sandbox::new();
    here.ok(r#"cp "$PROJECT"/tests/data/placed/* ."#);
    here
}

/// A line that prints one number about a model `m`.
pub fn asking(here: &Sandbox, model: &str, number: &str) -> String {
    here.write("s.imgql", format!("load m = \"none\" print \"n\" {number}"));
    format!("copamin check s.imgql --model {model}")
}

/// The number, and what was remarked.
pub fn answer(here: &Sandbox, model: &str, number: &str) -> (f64, String) {
    let printed = here.ok(&asking(here, model, number));
    (
        printed.out.trim()["n=".len()..].parse().unwrap(),
        printed.err,
    )
}

#[track_caller]
fn assert_close(found: f64, expected: f64, what: &str) {
    assert!(
        (found / expected - 1.0).abs() < 1e-3,
        "{what}: {found}, not {expected}"
    );
}

/// The text header of a mask that is saved from the file.
fn header_of_mask(here: &Sandbox, file: &str, ending: &str) -> String {
    here.write(
        "save.imgql",
        format!("load m = \"{file}\" save \"mask.{ending}\" border"),
    );
    here.ok("copamin check save.imgql");
    String::from_utf8_lossy(&here.bytes(&format!("mask.{ending}"))).into_owned()
}

#[test]
fn every_number_in_the_table_of_expectations_is_right() {
    let here = with_placed();
    let mut checked = 0;
    for row in here.rows("expected.csv") {
        let (file, question, right) = (&row[0], &row[2], &row[3]);
        if !["max(", "volume("]
            .iter()
            .any(|start| question.starts_with(start))
            || file.ends_with(".csv")
        {
            continue;
        }
        for expectation in right.split("; ") {
            let (number, rest) = expectation.split_once(' ').unwrap_or((expectation, ""));
            let flags = rest.strip_prefix("with ").unwrap_or_default();
            let (found, remarks) = answer(&here, &format!("{file} {flags}"), question);
            assert_close(found, number.parse().unwrap(), file);
            let has_note = rest == "and a note" || file == "part.obj";
            assert_eq!(remarks.starts_with("note: "), has_note, "{file}: {remarks}");
            checked += 1;
        }
    }
    assert_eq!(checked, 17);
}

#[test]
fn the_rest_of_that_table_holds() {
    let here = with_placed();
    here.write("r.imgql", r#"load m = "repeated.json" save "r" ap("r3")"#);
    here.ok("copamin check r.imgql");
    assert_eq!(
        here.json("result.json")["r"],
        serde_json::json!(vec![true; 12])
    );
    asking(&here, "", "max(intensity(m))");
    assert_eq!(
        here.ok("copamin check s.imgql --cases excel.csv").out,
        "case,n,error\np1,23,\n"
    );
    here.refuses(&asking(&here, "ct.dcm", "volume(tt)"), &["DICOM"]);

    assert_has(
        &header_of_mask(&here, "microns.nrrd", "nrrd"),
        &[
            "(4,0,0) (0,4,0) (0,0,40)",
            "(10,20,30)",
            r#""microns" "microns" "microns""#,
        ],
    );
    for (file, directions, origin) in [
        ("forms.nii", "(-1,0,0) (0,-1,0) (0,0,1)", "(0,0,0)"),
        ("mins.nrrd", "(0.5,0,0) (0,0.7,0) (0,0,2)", "(10,20,30)"),
        ("coronal.nrrd", "(0.5,0,0) (0,0,-0.7) (0,1,0)", "(10,20,30)"),
    ] {
        for ending in ["nrrd", "mha", "nii"] {
            header_of_mask(&here, file, ending);
            here.ok(&format!("mv mask.{ending} saved.{ending}"));
            let header = header_of_mask(&here, &format!("saved.{ending}"), "nrrd");
            // NIfTI holds 0.7 as float32.
            let header = header
                .replace("0.699999988079071", "0.7")
                .replace("-0,", "0,")
                .replace("-0)", "0)");
            assert_has(&header, &[directions, &format!("space origin: {origin}")]);
        }
    }
}

#[test]
fn a_mask_that_is_read_again_gives_the_distances_of_its_input() {
    let here = with_placed();
    for file in [
        "nm.nrrd",
        "mixed.nrrd",
        "microns.nrrd",
        "coronal.nrrd",
        "dpi.jpg",
        "flat.mhd",
        "imagej.tif",
    ] {
        let expected = answer(&here, file, FAR).0;
        here.ok(&format!("copamin minimise {file} -o stored.copa"));
        for ending in ["nrrd", "mha", "nii", "tif"] {
            let direct = header_of_mask(&here, file, ending);
            assert_close(
                answer(&here, &format!("mask.{ending}"), FAR).0,
                expected,
                &format!("{file} as {ending}"),
            );
            assert!(
                header_of_mask(&here, "stored.copa", ending) == direct,
                "{file} as {ending}"
            );
        }
    }
    header_of_mask(&here, "dpi.jpg", "png");
    assert_close(answer(&here, "mask.png", FAR).0, 0.5, "png");
    for ending in ["nrrd", "mha", "nii", "tif"] {
        header_of_mask(&here, "imagej.tif", ending);
        assert_close(
            answer(&here, &format!("mask.{ending} --spacing um"), FAR).0,
            1432.0,
            ending,
        );
        here.ok("copamin check save.imgql --spacing mm");
        assert_close(
            answer(&here, &format!("mask.{ending}"), FAR).0,
            1.432,
            ending,
        );
    }
}

#[test]
fn a_spacing_is_used_or_refused_and_never_passed_over() {
    let here = with_placed();
    assert_close(
        answer(&here, "mins.nrrd --spacing 1,2,2", FAR).0,
        29_f64.sqrt(),
        "numbers",
    );
    assert_eq!(answer(&here, "imagej.tif", "volume(tt)").1, "");
    here.refuses(
        &asking(&here, "maze.png --spacing mm", FAR),
        &["maze.png", "states no spacing"],
    );
    here.refuses(&asking(&here, "mins.nrrd --spacing 1,2", FAR), &["3 axes"]);
    here.refuses(
        &asking(&here, "six-directed.json --spacing 1", "volume(tt)"),
        &["no spacing"],
    );
    for line in [
        "copamin minimise mins.nrrd",
        "img2aut mins.nrrd m.aut",
        "copamin explain mins.nrrd 0,0,0",
    ] {
        here.refuses(&format!("{line} --spacing mm"), &["no effect"]);
    }
    here.ok("sed s/nm/furlongs/g nm.nrrd > odd.nrrd");
    assert_has(
        &answer(&here, "odd.nrrd", FAR).1,
        &["warning", "`furlongs`"],
    );
}

#[test]
fn a_file_that_may_not_be_the_one_that_was_meant_is_named() {
    let here = with_placed();
    here.ok("mkdir in; sed s,order.raw,../order.raw, order.mhd > in/order.mhd; cp list.nrrd excel.csv in");
    assert_has(
        &answer(&here, "in/order.mhd", "volume(tt)").1,
        &["outside its own folder"],
    );
    assert_has(
        &here.ok("copamin check s.imgql --cases in/excel.csv").err,
        &["both list.nrrd and in/list.nrrd"],
    );
    here.write("names.csv", b"case;m\nM\xFCller;list.nrrd\n");
    assert_has(
        &here.ok("copamin check s.imgql --cases names.csv").out,
        &["Müller,24"],
    );
    here.write("names.csv", b"case;m\n\xC8\xE2\xE0\xED;list.nrrd\n");
    here.refuses(
        "copamin check s.imgql --cases names.csv",
        &["line 2", "CSV UTF-8"],
    );
}

#[test]
fn a_ply_mesh_is_read_as_text_and_in_either_byte_order() {
    let here = with_placed();
    here.write("p.imgql", r#"load m = "over.obj" save "text.ply" ff"#);
    here.ok("copamin check p.imgql");
    for (order, bytes_of) in [
        ("little", u32::to_le_bytes as fn(u32) -> [u8; 4]),
        ("big", u32::to_be_bytes),
    ] {
        let mut file = format!("ply\r\nformat binary_{order}_endian 1.0\r\nelement vertex 4\nproperty float x\nproperty float y\nproperty uchar red\nproperty uchar green\nproperty uchar blue\nelement face 2\nproperty list uchar int vertex_indices\nend_header\n").into_bytes();
        (0..4).for_each(|_| file.extend([0, 0, 0, 0, 0, 0, 0, 0, 255, 0, 0]));
        for face in [[0, 1, 2], [1, 3, 2]] {
            file.push(3);
            file.extend(face.into_iter().flat_map(bytes_of));
        }
        here.write(&format!("{order}.ply"), &file);
        here.write("cut.ply", &file[..file.len() - 1]);
    }
    for file in ["text.ply", "little.ply", "big.ply"] {
        assert_eq!(
            answer(&here, file, r#"volume(ap("r3") & ap("g0"))"#).0,
            11.0,
            "{file}"
        );
    }
    here.refuses("copamin info cut.ply", &["face 2", "cut short"]);
}

#[test]
fn info_says_what_a_first_formula_needs() {
    let here = with_placed();
    let info = |file: &str| {
        here.ok(&format!("copamin info {file} --json > info.json"));
        here.json("info.json")
    };
    let maze = info("maze.png");
    assert_eq!(maze["size"], serde_json::json!([128, 128]));
    let commonest = &maze["atoms"][0];
    assert_eq!(
        commonest["count"].as_f64(),
        Some(
            answer(
                &here,
                "maze.png",
                &format!("volume(ap({}))", commonest["name"])
            )
            .0
        )
    );
    assert_eq!(info("times.nii")["frames"], 2);
    assert_has(
        &here.ok("copamin info imagej.tif").out,
        &[
            "7x6x5",
            "in pixels",
            "ImageJ description gives 0.1, 0.1, 0.3 mm",
        ],
    );
    assert_has(
        &here.ok("copamin info layers.seg.nrrd").out,
        &["channel(m, 1) from 0 to"],
    );
    here.ok("copamin minimise maze.png --spec maze.imgql -o m.copa -o m.json -o m.aut");
    for file in ["m.copa", "m.json"] {
        assert_eq!(
            (&info(file)["minimal"]["classes"], &info(file)["atoms"][0]),
            (&7.into(), commonest)
        );
    }
    assert_eq!(info("m.aut")["kind"], "transition system");
    assert_eq!(info("over.obj")["kind"], "polyhedral model");
}
