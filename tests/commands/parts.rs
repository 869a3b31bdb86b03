//! The channels and frames of a file, and a folder of slices.

use copamin::{Check, Model, Value};
use fastrand::Rng;

use crate::placed::{answer, asking, with_placed};
use crate::sandbox::{Sandbox, assert_has};

#[test]
fn each_part_has_its_own_samples_whatever_the_order_of_the_axes() {
    for seed in 0..200 {
        let mut random = Rng::with_seed(seed);
        let mut kinds = [
            "space",
            "space",
            "space",
            "time",
            ["list", "vector"][random.usize(..2)],
        ];
        random.shuffle(&mut kinds);
        let sizes = kinds.map(|_| random.usize(1..5));
        let time = kinds.iter().position(|&kind| kind == "time").unwrap();
        let layer = kinds
            .iter()
            .position(|kind| ["list", "vector"].contains(kind))
            .unwrap();
        let (frame, channel) = (random.usize(..sizes[time]), random.usize(..sizes[layer]));
        let samples = 0..sizes.iter().product::<usize>() as u16;
        let along = |sample: u16, axis: usize| {
            usize::from(sample) / sizes[..axis].iter().product::<usize>() % sizes[axis]
        };
        let expected: Vec<f32> = samples
            .clone()
            .filter(|&sample| along(sample, time) == frame && along(sample, layer) == channel)
            .map(f32::from)
            .collect();

        let mut file = format!("NRRD0005\ntype: ushort\nendian: big\nencoding: raw\ndimension: 5\nkinds: {}\nsizes: {}\n\n", kinds.join(" "), sizes.map(|size| size.to_string()).join(" ")).into_bytes();
        file.extend(samples.flat_map(u16::to_be_bytes));
        let model = Model::from_bytes("m.nrrd", file).unwrap();
        let text = format!("channel(frame(model, {frame}), {channel})");
        let outcome = Check::expression(&text).model(&model).run().unwrap();
        assert_eq!(
            outcome.answers[0].value(),
            Value::Image(&expected),
            "{kinds:?} {sizes:?}"
        );
    }
}

#[test]
fn a_file_with_parts_names_the_operators_and_refuses_what_it_lacks() {
    let here = with_placed();
    for (file, number, cause) in [
        ("times.nii", "max(intensity(m))", "`frame(m, k)`"),
        ("layers.seg.nrrd", "max(intensity(m))", "`channel(m, k)`"),
        (
            "times.nii",
            "max(red(frame(m, 2)))",
            "no frame 2; it has 2 frames",
        ),
        ("maze.png", "max(channel(m, 3))", "no channel 3"),
        ("maze.png", "max(channel(m, 0.5))", "whole number"),
        (
            "maze.png",
            "max(channel(m, volume(tt)))",
            "does not depend on an image",
        ),
    ] {
        here.refuses(&asking(&here, file, number), &[cause]);
    }
    let green = answer(&here, "maze.png", "volume(green(m) >. 9)").0;
    here.ok("copamin minimise maze.png -o maze.copa");
    for file in ["maze.png", "maze.copa"] {
        assert_eq!(
            answer(&here, file, "volume(channel(frame(m, 0), 2 .-. 1) >. 9)").0,
            green
        );
    }

    // The same test on two frames is two tests, in a mask's header and in a stored model too.
    let both = "volume(red(frame(m, 1)) >. 20) .-. volume(red(frame(m, 0)) >. 20)";
    assert_eq!(answer(&here, "times.nii", both).0, 10.0);
    here.ok("copamin minimise times.nii --spec s.imgql -o times.copa");
    assert_eq!(answer(&here, "times.copa", both).0, 10.0);
    here.write(
        "m.imgql",
        r#"load m = "times.nii" save "mask.nii" red(frame(m, 1)) >. 20"#,
    );
    here.ok("copamin check m.imgql --report r.html");
    assert_eq!(answer(&here, "mask.nii", "volume(red(m) >. 0)").0, 13.0);
}

#[test]
fn an_animation_has_frames() {
    let here = Sandbox::new();
    let mut gif = Vec::new();
    let frames = [10, 20, 30]
        .map(|red| image::Frame::new(image::RgbaImage::from_pixel(2, 2, [red, 0, 0, 255].into())));
    image::codecs::gif::GifEncoder::new(&mut gif)
        .encode_frames(frames)
        .unwrap();
    here.write("a.gif", gif);
    assert_eq!(
        answer(&here, "a.gif", "max(channel(frame(m, 2), 0))"),
        (30.0, String::new())
    );
    assert_has(
        &answer(&here, "a.gif", "max(red(m))").1,
        &["first frame", "`frame(m, k)`"],
    );
}

#[test]
fn a_folder_of_pictures_is_a_volume_in_natural_order() {
    let here = with_placed();
    here.write("in/z10.pgm", "P2 2 1 255 30 31");
    here.write("in/Z2.ppm", "P3 2 1 255 20 0 0 21 0 0");
    here.write("in/z1.pgm", "P2 2 1 255 10 11");
    here.write("in/notes.txt", "three slices");
    here.write("in/.z0.pgm", "P2 1 1 255 0");
    let slices = (0..3).map(|z| answer(&here, "in", &format!("avg(red(m), z =. {z})")).0);
    assert_eq!(Vec::from_iter(slices), [10.5, 20.5, 30.5]);
    here.write("t.imgql", r#"load m = "in" save "in/z1.pgm" tt"#);
    here.exits(2, "copamin check t.imgql");

    here.ok("mkdir odd; cp in/z1.pgm odd/z0.25.pgm; cp in/z1.pgm odd/z0.5.pgm");
    assert_has(
        &here.ok("copamin info odd").err,
        &["z0.5.pgm is followed by z0.25.pgm"],
    );

    here.write("in/z3.pgm", "P2 1 1 255 0");
    here.refuses("copamin info in", &["z3.pgm is 1x1", "z1.pgm is 2x1"]);
    here.write("in/z3.pgm", "");
    here.refuses("copamin info in", &["z3.pgm", "empty"]);
    here.ok("mkdir dicom; cp ct.dcm dicom");
    here.refuses("copamin info dicom", &["dicom", "DICOM"]);
}
