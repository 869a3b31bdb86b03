//! Small seeded models of every kind, as files.

use fastrand::Rng;
use image::codecs::gif::GifEncoder;

use crate::sandbox::{PROJECT, Sandbox, graph};

pub const WIDTH: usize = 5;
pub const HEIGHT: usize = 3;

/// Few different values, so that points merge.
fn levels(random: &mut Rng, count: usize) -> Vec<u8> {
    (0..count).map(|_| [0, 4, 9][random.usize(..3)]).collect()
}

/// An uncompressed TIFF file with 16 bits a sample, and a resolution of 50 pixels a centimetre.
pub fn tiff(width: usize, samples: usize, values: &[u16]) -> Vec<u8> {
    const SHORT: u16 = 3;
    const RATIONAL: u16 = 5;
    let (resolution_at, data_at) = (8, 16);
    let mut tags = vec![
        (256, SHORT, width),
        (257, SHORT, values.len() / samples / width),
        (258, SHORT, 16),
        (262, SHORT, if samples < 3 { 1 } else { 2 }),
        (273, SHORT, data_at),
        (277, SHORT, samples),
        (279, SHORT, 2 * values.len()),
        (282, RATIONAL, resolution_at),
        (283, RATIONAL, resolution_at),
        (296, SHORT, 3),
    ];
    tags.extend([2, 4].contains(&samples).then_some((338, SHORT, 2)));
    let mut file = b"II*\0".to_vec();
    for number in [data_at + 2 * values.len(), 50, 1] {
        file.extend((number as u32).to_le_bytes());
    }
    file.extend(values.iter().flat_map(|value| value.to_le_bytes()));
    file.extend((tags.len() as u16).to_le_bytes());
    for (tag, kind, value) in tags {
        file.extend([tag, kind].map(u16::to_le_bytes).concat());
        file.extend([1, value as u32].map(u32::to_le_bytes).concat());
    }
    file.extend([0; 4]);
    file
}

/// With two pictures it is animated, and the first is the still one that is no frame.
fn png(samples: usize, pictures: &[Vec<u8>]) -> Vec<u8> {
    use png::ColorType::{Grayscale, GrayscaleAlpha, Rgb, Rgba};
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, WIDTH as u32, HEIGHT as u32);
    encoder.set_color([Grayscale, GrayscaleAlpha, Rgb, Rgba][samples - 1]);
    if pictures.len() > 1 {
        encoder.set_animated(pictures.len() as u32 - 1, 0).unwrap();
        encoder.set_sep_def_img(true).unwrap();
    }
    let mut writer = encoder.write_header().unwrap();
    for picture in pictures {
        writer.write_image_data(picture).unwrap();
    }
    writer.finish().unwrap();
    file
}

fn gif(random: &mut Rng) -> Vec<u8> {
    let mut file = Vec::new();
    let frames = [(); 2].map(|()| {
        let greys = levels(random, WIDTH * HEIGHT).into_iter();
        let pixels = greys.flat_map(|grey| [grey, 4, grey, 255]).collect();
        image::Frame::new(image::RgbaImage::from_raw(WIDTH as u32, HEIGHT as u32, pixels).unwrap())
    });
    GifEncoder::new(&mut file).encode_frames(frames).unwrap();
    file
}

/// `axes` has the kind and the length of each. Wide types get values that float32 cannot hold.
fn nrrd(random: &mut Rng, kind: &str, axes: &[(&str, usize)]) -> (String, String) {
    let count = axes.iter().map(|(_, length)| length).product();
    let spell = |level: u8| match (kind, level) {
        ("double", 4) => "4.0000000001".to_owned(),
        ("int", 9) => "16777217".to_owned(),
        _ => level.to_string(),
    };
    let values = Vec::from_iter(levels(random, count).into_iter().map(spell));
    let kinds = Vec::from_iter(axes.iter().map(|(kind, _)| *kind));
    let sizes = Vec::from_iter(axes.iter().map(|(_, length)| length.to_string()));
    let header = format!(
        "NRRD0004\ntype: {kind}\ndimension: {}\nsizes: {}\nkinds: {}\nencoding: ascii\n",
        axes.len(),
        sizes.join(" "),
        kinds.join(" ")
    );
    (header, values.join(" "))
}

fn random_graph(random: &mut Rng, is_symmetric: bool) -> String {
    let ids = ["0", "1", "2", "3", "4", "5"];
    let atoms: [&[&str]; 2] = [&["red"], &["blue"]];
    let nodes = Vec::from_iter((0..6).map(|node| (ids[node], atoms[node % 2])));
    let mut arcs = Vec::from_iter((0..5).map(|_| (ids[random.usize(..6)], ids[random.usize(..6)])));
    if is_symmetric {
        arcs.extend(arcs.clone().into_iter().map(|(one, other)| (other, one)));
    }
    graph(&nodes, &arcs)
}

/// Writes them, and gives their names. Those of images come first.
pub fn write_all(here: &Sandbox, seed: u64) -> [Vec<String>; 2] {
    let random = &mut Rng::with_seed(seed);
    let mut names = Vec::new();
    let mut add = |name: &str, content: Vec<u8>| {
        here.write(name, content);
        names.push(name.to_owned());
    };
    let plane = [("space", WIDTH), ("space", HEIGHT)];
    let attached = |(header, values): (String, String)| format!("{header}\n{values}").into_bytes();
    for samples in 1..=4 {
        let count = samples * WIDTH * HEIGHT;
        add(
            &format!("{samples}.png"),
            png(samples, &[levels(random, count)]),
        );
        let wide = Vec::from_iter(levels(random, count).into_iter().map(u16::from));
        add(&format!("{samples}.tif"), tiff(WIDTH, samples, &wide));
        for kind in ["uchar", "short", "int", "float", "double"] {
            let axes = [&[("vector", samples)], &plane[..]].concat();
            add(
                &format!("{samples}{kind}.nrrd"),
                attached(nrrd(random, kind, &axes)),
            );
        }
    }
    let layers = [&plane[..], &[("list", 3)]].concat();
    add("channels.nrrd", attached(nrrd(random, "uchar", &layers)));
    let times = [&plane[..], &[("space", 2), ("time", 2)]].concat();
    add("times.nrrd", attached(nrrd(random, "float", &times)));
    add("film.gif", gif(random));
    add(
        "film.png",
        png(3, &[(); 3].map(|()| levels(random, 3 * WIDTH * HEIGHT))),
    );
    let (header, values) = nrrd(random, "short", &[&plane[..], &[("space", 2)]].concat());
    here.write("detached.txt", values);
    add(
        "detached.nhdr",
        format!("{header}spacings: 2 1 3\ndata file: detached.txt\n").into(),
    );

    here.write("directed.json", random_graph(random, false));
    here.write("symmetric.json", random_graph(random, true));
    here.ok(&format!("cp '{PROJECT}/tests/data/square.obj' ."));
    let others = ["directed.json", "symmetric.json", "square.obj"];
    [names, others.map(str::to_owned).into()]
}
