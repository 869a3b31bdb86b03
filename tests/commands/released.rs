//! What earlier releases wrote into users' files, and what must therefore never change.

use crate::sandbox::{Sandbox, assert_has};
use crate::specimens;

/// Between them, the formulas have every operator that can lie under a computed set.
#[rustfmt::skip]
const COMPUTED: &[(&str, &str)] = &[
    ("maxvol(a)", "6aeb1bee4324d954"),
    (r#"maxvol(ap("c090909") | border)"#, "b3da8ed9c7b7d299"),
    ("maxvol(near(a) & bnear(a))", "47479b097aeb569f"),
    ("maxvol(interior(a) | binterior(a))", "bac53304a7b60c99"),
    ("maxvol(through(a, tt) | bthrough(a, !ff))", "77cfa4b56a82c190"),
    ("maxvol(bconstant((1 .<. 2) .&. (1 .>=. 0) .|. !. (1 .=. 2)))", "07a1eabd3ee14a21"),
    ("maxvol(between(1, 9, red(n)) | (green(m) =. 9) | (blue(m) <. 4) | (alpha(m) <=. 3))", "a21e5e05a0064e20"),
    ("i >=. max(i)", "48ac01d0289beab6"),
    ("i >. min(i) .+. (1 .-. (2 .*. (1 ./. 4)))", "742825f6b30a7d2e"),
    ("i >. avg(i, a)", "13a05d2073216b02"),
    ("x <. volume(a)", "d74b6ed870fdd738"),
    ("(y + z) =. 0", "53e6cc2ce1356984"),
    ("((i - x) * (i / x)) >=. 0", "2fcee993c8271bd6"),
    ("((i +. 1) - ((i -. 1) *. 2)) <=. 9", "6c1d881701053ef5"),
    ("((1 .- i) + (1 ./ i)) <. 9", "bd26a6e01b642d11"),
    ("abs(constant(-1)) >. 0", "f33d4b9c49d72efd"),
    ("mask(i, a) >. 0", "b0e10e79f739e4d5"),
    ("intensity(rgb(i, x, i)) >. 0", "1a683becea7d063b"),
    ("alpha(rgb(i, x, i)) >. 0", "ba64f22037512f94"),
    ("dt(a) <. 1", "2bd42aa49f28e4f1"),
    ("dt(a) =. 0", "6b02afe33e1c1658"),
    ("distleq(1, a)", "d77f5f3a974888ee"),
    ("pdt(a) =. 0", "683bec0a90eb9fa8"),
    ("lcc(a) =. 1", "cb8e846e39ee76c5"),
    ("percentiles(i, a, 0.5) >. 0", "c1a134d6aca5ba7c"),
    ("otsu(i, tt, 4)", "10d7f4923ad4bb75"),
    ("crossCorrelation(1, i, i, a, 0, 10, 4) >. -2", "d61a2b12c33d1706"),
    ("x <. parts(a)", "50562a29ea55927f"),
    ("partVolume(a) >=. 2", "31c5f6691e143a08"),
    ("partVolume(a) =. 2", "82cc5fbcafd851c0"),
    ("(partMean(i, a) + (partMin(i, a) - partMax(i, a))) >. 0", "e8b47c621edf1e7d"),
    ("fillHoles(a)", "04cf9a6254369d89"),
    (r##"colour(m, "#090909", 2)"##, "daaa10c97fa1198a"),
];

#[test]
fn computed_atoms_keep_their_names() {
    let here = Sandbox::new();
    here.write("p.pgm", "P2 4 1 255 0 9 9 3");
    let start = r#"load m = "p.pgm" load n = "p.pgm" let i = intensity(m) let a = i >. 5"#;
    for (formula, digits) in COMPUTED {
        here.write("s.imgql", format!("{start} save \"a.png\" {formula}"));
        let written = here.ok("copamin minimise p.pgm --spec s.imgql -o -").out;
        assert_has(&written, &[&format!("computed_{digits}\"")]);
    }
}

#[test]
fn a_stored_model_keeps_the_words_of_its_manifest() {
    let here = Sandbox::new();
    specimens::write_all(&here, 1);
    here.write(
        "s.imgql",
        r#"load m = "" load n = "1.png" save "a" red(n) >. 4"#,
    );
    for (arguments, words) in [
        (
            "1.png",
            r#""atoms_are":{"pixels":{"is_16_bit":false}},"topology":"symmetric""#,
        ),
        (
            "1.png",
            r#"{"adjacency":"full","loads":[{"pixels":"8-bit colours","grey":true,"nan":false}]}"#,
        ),
        (
            "3.tif --adjacency face",
            r#""face","loads":[{"pixels":"16-bit colours""#,
        ),
        ("3.tif", r#""source":"tiff_resolution""#),
        ("3float.nrrd", r#""pixels":"float32 colours""#),
        ("1float.nrrd", r#""pixels":"float32""#),
        ("1double.nrrd", r#""pixels":"float64""#),
        ("detached.nhdr", r#""source":"header""#),
        ("3.png --spec s.imgql", r#""file":{"name":"1.png","crc32":"#),
        (
            "3.png --spec s.imgql",
            r#""tests":[{"atom":"load2_red_gt_4","name":"red(n) >. 4","formula":"#,
        ),
        ("3.png --spec s.imgql", r#""atoms_are":"tests""#),
        (
            "directed.json",
            r#""atoms_are":"names","topology":"directed""#,
        ),
        ("square.obj", r#""topology":"cells""#),
    ] {
        here.ok(&format!("copamin minimise {arguments} -o m.copa"));
        let mut archive = zip::ZipArchive::new(std::io::Cursor::new(here.bytes("m.copa"))).unwrap();
        let manifest = std::io::read_to_string(archive.by_name("copamin.json").unwrap()).unwrap();
        let compact = String::from_iter(manifest.lines().map(str::trim)).replace("\": ", "\":");
        assert_has(&compact, &[words]);
    }
}
