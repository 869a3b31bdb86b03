//! VoxLogicA's operators on numbers and distances, its saving, and cohorts.

use crate::sandbox::{Sandbox, assert_has};

/// Greys 0, 10, 20, 30 and 255 in a row, 2 mm apart.
const ROW: &str = "NRRD0004\ntype: uchar\ndimension: 2\nsizes: 5 1\nspacings: 2 1\nencoding: ascii\n\n0 10 20 30 255";

fn with_row(specification: &str) -> Sandbox {
    let here = Sandbox::new();
    here.write("row.nrrd", ROW);
    here.write(
        "s.imgql",
        format!("load m = \"row.nrrd\" let i = intensity(m)\n{specification}"),
    );
    here
}

#[test]
fn the_standard_definitions_have_the_documented_values() {
    let cases = [
        ("max(dt(i =. 0))", "8"),
        ("min(dt(i <. 25))", "-4"),
        (
            "volume(distleq(4, i =. 0)) .+. 10 .*. volume(distgeq(4, i =. 0))",
            "33",
        ),
        (
            "volume(erode(i >. 0, 2)) .+. 10 .*. volume(imclose((i =. 0) | (i =. 20), 2))",
            "33",
        ),
        (
            "volume(imopen(i =. 10, 2)) .+. 10 .*. volume(smoothen(i <. 25, 4))",
            "40",
        ),
        (
            "max(lcc((i =. 0) | (i >. 15))) .+. 10 .*. volume(maxvol((i =. 0) | (i >. 15)))",
            "32",
        ),
        ("avg((1 .- x) /. 2, tt)", "-0.5"),
        ("min(divZ(constant(6), x, constant(-7)))", "-7"),
        (
            "max(norm(2, i)) .+. max(booleanToNumber(5, ff)) .+. max(ifN(true, y, i))",
            "2",
        ),
        (
            "avg(alpha(rgb(i, i, i)) + green(overlayColor(i >. 0, m, 1, 5, 3)), tt)",
            "259",
        ),
        ("volume(between(1, 2, x))", "2"),
    ];
    let here = with_row(
        &cases
            .map(|(expression, _)| format!("print \"n\" {expression}\n"))
            .concat(),
    );
    assert_eq!(
        here.ok("copamin check s.imgql").out,
        cases.map(|(_, value)| format!("n={value}\n")).concat()
    );
}

#[test]
fn a_users_own_names_win() {
    let here = with_row(
        "load x = \"row.nrrd\" let min = 3 let dilate(z, dt) = z | dt let +(a, b) = a .*. b
                         print \"n\" min + volume(dilate(red(x) =. 0, smoothen(ff, 1)))",
    );
    assert_eq!(here.ok("copamin check s.imgql").out, "n=3\n");
}

#[test]
fn pictures_state_their_spacing() {
    let here = Sandbox::new();
    let mut png = Vec::new();
    let mut writer = png::Encoder::new(&mut png, 3, 1).write_header().unwrap();
    writer
        .write_chunk(png::chunk::ChunkType(*b"sCAL"), b"\x010.25\x004")
        .unwrap();
    writer.write_image_data(&[0; 3]).unwrap();
    drop(writer);
    here.write("p.png", png);
    let mut jpeg = Vec::new();
    let mut encoder = image::codecs::jpeg::JpegEncoder::new(&mut jpeg);
    encoder.set_pixel_density(image::codecs::jpeg::PixelDensity::dpi(127));
    encoder
        .encode(&[0; 6], 6, 1, image::ExtendedColorType::L8)
        .unwrap();
    here.write("p.jpg", jpeg);
    here.write("s.imgql", "print \"n\" max(dt(x =. 0))");
    assert_eq!(
        here.ok("copamin check s.imgql --model p.png; copamin check s.imgql --model p.jpg")
            .out,
        "n=0.5\nn=1\n"
    );
}

#[test]
fn images_are_saved_as_floats_or_as_bytes() {
    let here = with_row("");
    for (extension, formula, probe, expected) in [
        ("nii.gz", "i -. 0.5", "min(red(m))", "-0.5"),
        ("nrrd", "rgb(i, x /. 2, i)", "avg(green(m), x =. 1)", "0.5"),
        ("nii", "rgba(i, i, x -. 9, i)", "min(blue(m))", "-9"),
        ("mha", "m", "max(dt(x =. 0))", "8"),
        ("tif", "i *. 1000", "max(red(m))", "255000"),
        ("png", "i +. 0.9", "avg(red(m), tt)", "63"),
        (
            "bmp",
            "rgb(x, i, y)",
            "max(red(m)) .+. max(green(m))",
            "259",
        ),
        ("png", "rgba(i, i, i, x)", "max(alpha(m))", "4"),
    ] {
        here.write(
            "a.imgql",
            format!(
                "load m = \"row.nrrd\" let i = intensity(m) save \"o/r.{extension}\" {formula}"
            ),
        );
        here.write(
            "b.imgql",
            format!("load m = \"o/r.{extension}\" print \"n\" {probe}"),
        );
        assert_eq!(
            here.ok("copamin check a.imgql >&2; copamin check b.imgql")
                .out,
            format!("n={expected}\n"),
            "{formula}"
        );
    }
    here.write(
        "a.imgql",
        "load m = \"maze.png\" save \"copy.png\" m save \"big.png\" x *. 9",
    );
    assert_has(
        &here.ok("copamin check a.imgql").err,
        &["big.png", "clipped"],
    );
    assert!(here.picture("copy.png") == here.picture("maze.png"));
}

#[test]
fn a_computed_set_is_an_atom_of_the_minimal_model() {
    let here = with_row(
        "let far = dt(i =. 0) >. 3 let r = touch(far, i >=. max(i)) | (x <. 0) save \"r.nii\" r",
    );
    here.ok("copamin check s.imgql --out one --report r.html; img2aut row.nrrd - --spec s.imgql | autmin - - --info q.info | aut2json - q.json
             glcheck s.imgql --model q.json --minimal; resultaut2rts r.json r.rts; glresults row.nrrd q.info r.rts r.nii; cmp r.nii one/r.nii");
    assert_eq!(here.bytes("r.nii")[352..], [0, 0, 1, 1, 1]);
    assert_has(
        &here.text("r.html"),
        &[
            "\"formula\":\"touch(far, i >=. max(i))",
            "5 pixels in 3 classes",
        ],
    );
    for formula in ["volume(dilate(tt, 1))", "max(x)", "avg(i, tt)"] {
        with_row(&format!("print \"n\" {formula}")).refuses(
            "copamin check s.imgql --model six-directed.json",
            &["s.imgql:2:", "needs the grid"],
        );
    }
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "it needs a cap on memory")]
fn an_image_is_freed_once_it_is_used() {
    let here = Sandbox::new();
    let steps: String = (0..40)
        .map(|n| {
            format!(
                "let a = touch(mask(x +. {n}, a) >. 0, a) save \"{n}.nrrd\" mask(y, ff) -. {n}\n"
            )
        })
        .collect();
    here.write(
        "s.imgql",
        format!("let a = tt {steps} print \"n\" volume(a)"),
    );
    let line = "ulimit -v 260000; MALLOC_ARENA_MAX=1 RAYON_NUM_THREADS=2 copamin check s.imgql --model m.png";
    assert_has(
        &here
            .ok(&format!(
                "copamin generate maze --size 1500 -o m.png; {line}"
            ))
            .out,
        &["n=2248500\n"],
    );
}

#[test]
fn a_bad_case_is_reported_in_its_row_and_the_others_go_on() {
    let here = with_row(
        "load t = \"x\" print \"=low\" min(i -. 1) print \"n\" volume(red(t) >. 0) save \
         \"r.png\" tt",
    );
    here.write("lists/own.nrrd", ROW.replace("0 10", "7 10"));
    let rows = [
        "Study 4",
        "T;case;m",
        "row.nrrd;a;row.nrrd",
        "row.nrrd;b;absent",
        ";;",
        "own.nrrd;-c;own.nrrd",
        "row.nrrd;../d;row.nrrd",
        "row.nrrd;a;row.nrrd",
    ];
    here.write("lists/cases.csv", format!("\u{FEFF}{}", rows.join("\r\n")));
    assert_has(
        &here
            .exits(
                2,
                "copamin check s.imgql --cases lists/cases.csv --csv scores.csv --out o",
            )
            .err,
        &["3 of 5 cases failed"],
    );
    assert!(
        here.text("scores.csv")
            .starts_with("case,'=low,n,error\na,-1,4,\nb,,,")
    );
    let rows = here.rows("scores.csv");
    assert_eq!(rows[2], ["'-c", "6", "5", ""]);
    for (row, cause) in [
        (1, "cannot read absent"),
        (3, "no folder within --out"),
        (4, "repeated"),
    ] {
        assert_has(&rows[row][3], &["lists/cases.csv: line", cause]);
    }
    assert_eq!(
        here.ok("find . -name r.png | sort -r")
            .out
            .lines()
            .collect::<std::collections::BTreeSet<_>>(),
        ["./o/-c/r.png", "./o/a/r.png"].into()
    );
    here.refuses(
        "copamin check s.imgql --cases lists/cases.csv --csv lists/own.nrrd",
        &["never overwritten"],
    );
    here.refuses(
        "copamin check s.imgql --cases maze.imgql",
        &["maze.imgql", "`case,m,t`"],
    );
}

#[test]
fn a_real_scan_gives_the_values_of_a_separate_implementation() {
    let Some(here) = Sandbox::with_data() else {
        return;
    };
    let rows = here.rows("data/voxlogica/expected.csv");
    assert_eq!(rows.len(), 14);
    for row in rows {
        here.write(
            "s.imgql",
            format!(
                "load m = \"data/nifti/anatomical.nii\" let i = intensity(m) print \"n\" {}",
                row[0]
            ),
        );
        let [found, expected]: [f64; 2] = [&here.ok("copamin check s.imgql").out[2..], &row[1]]
            .map(|text| text.trim().parse().unwrap());
        assert!((found / expected - 1.0).abs() < 1e-6, "{}: {found}", row[0]);
    }
}

#[test]
fn each_row_of_the_region_calculus_picture_has_its_one_relation() {
    let Some(here) = Sandbox::with_data() else {
        return;
    };
    let relations = ["dc", "ec", "tpp", "ntpp", "po", "eq"];
    for (row, own) in relations.into_iter().enumerate() {
        let prints = relations
            .map(|name| format!("print \"{name}\" {name}(a, b) print \"none\" {name}(ff, b) "))
            .concat();
        let sets = format!(
            "let row = blue(m) =. {} let a = row & (green(m) =. 255) let b = row & (red(m) =. 255)",
            40 * row
        );
        here.write(
            "s.imgql",
            format!("import \"RegionCalculus\" load m = \"data/voxlogica/example-rcc8d.png\" {sets} {prints}"),
        );
        let printed = here.ok("copamin check s.imgql").out;
        assert_eq!(
            printed
                .lines()
                .filter_map(|line| line.strip_suffix("=true"))
                .collect::<Vec<_>>(),
            [own]
        );
    }
}

#[test]
fn numbers_that_are_read_off_an_image_agree_with_tests_on_it() {
    let here = Sandbox::new();
    let counts = [
        ("i >=. max(i)", 1),
        ("i =. min(i)", 3),
        ("i =. max(mask(i, x <. 4))", 1),
        ("i =. max(abs(i))", 1),
        ("mask(i, tt) >. min(i)", 2),
        ("i =. avg(i, x <. 3)", 3),
        ("percentiles(i, tt, 0) =. 0.8", 1),
        ("otsu(i, x >. 2, 8)", 1),
    ];
    let prints = counts
        .map(|(set, _)| format!("print \"n\" volume({set})\n"))
        .concat();
    here.write(
        "s.imgql",
        format!("load m = \"v.nrrd\" let i = intensity(m) {prints}"),
    );
    for (kind, values) in [
        ("double", "0.1 0.1 0.1 0.2 0.3"),
        ("float", "0.1 0.1 0.1 0.2 0.3"),
        ("double", "1e-60 1e-60 1e-60 1e200 1e300"),
        (
            "int",
            "1000000001 1000000001 1000000001 1000000002 1000000003",
        ),
    ] {
        let header = format!("NRRD0004\ntype: {kind}\ndimension: 1\nsizes: 5\nencoding: ascii");
        here.write("v.nrrd", format!("{header}\n\n{values}"));
        let expected = counts.map(|(_, count)| format!("n={count}\n")).concat();
        assert_eq!(
            here.ok("copamin check s.imgql").out,
            expected,
            "{kind}: {values}"
        );
    }
}

#[test]
#[cfg_attr(windows, ignore = "it needs Unix")]
fn a_cell_that_would_wait_for_a_pipe_is_an_error_in_its_row() {
    let here = with_row("print \"n\" max(i)");
    here.write("cases.csv", "case,m\na,-\nb,row.nrrd\nc,pipe\n");
    // Standard input stays open, so reading it would never end.
    here.exits(
        2,
        "mkfifo pipe input; copamin check s.imgql --cases cases.csv --csv o.csv <> input",
    );
    let rows = here.rows("o.csv");
    assert_eq!(rows[1], ["b", "255", ""]);
    assert_has(&rows[0][2], &["line 2", "holds `-`"]);
    assert_has(&rows[2][2], &["line 4", "holds `pipe`"]);
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "it needs a cap on memory")]
fn memory_does_not_grow_with_the_number_of_prints_and_saves() {
    let here = Sandbox::new();
    // Each set takes half a megabyte.
    let set = |number: u32| format!("(x >. {number}) & (y >. 1)");
    let prints: String = (0..600)
        .map(|n| format!("print \"n\" volume({})\n", set(n)))
        .collect();
    let saves: String = (0..600)
        .map(|n| format!("save \"{n}.png\" {}\n", set(n)))
        .collect();
    let union: String = (0..600).map(|n| format!("({}) | ", set(n))).collect();
    here.ok("copamin generate maze --size 2048 -o m.png");
    for text in [prints, saves, format!("print \"n\" volume({union} ff)")] {
        here.write("s.imgql", text);
        here.ok("ulimit -v 260000; MALLOC_ARENA_MAX=1 RAYON_NUM_THREADS=2 copamin check s.imgql --model m.png");
    }
}

#[test]
fn a_table_of_objects_is_in_the_unit_of_the_spacing() {
    let here = Sandbox::new();
    here.write("p.pgm", "P2 4 2 255  2 4 0 0  0 0 0 9");
    here.write(
        "s.imgql",
        r#"load m = "p.pgm" save "o.csv" intensity(m) >. 0"#,
    );
    here.ok("copamin check s.imgql --spacing 0.5,3");
    assert_eq!(
        here.text("o.csv"),
        "part,volume,x,y,z,xmin,ymin,zmin,xmax,ymax,zmax,width,height,depth,size,mean,min,max\n\
         1,2,0.5,0,0,0,0,0,1,0,0,1,3,1,3,3,2,4\n\
         2,1,3,1,0,3,1,0,3,1,0,0.5,3,1,1.5,9,9,9\n"
    );
    let stored = here.ok(
        "copamin minimise p.pgm --spec s.imgql -o p.copa; copamin check s.imgql --model p.copa",
    );
    assert_has(&stored.err, &["no mean"]);
    assert!(here.text("o.csv").ends_with(",1,,,\n"));
}
