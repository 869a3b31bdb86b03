//! One picture gives the same atoms however it was saved.

use image::{DynamicImage, ImageFormat, RgbImage};
use png::{BitDepth, ColorType};
use tiff::encoder::{TiffEncoder, colortype};

use crate::sandbox::{Sandbox, assert_has};

fn png(width: u32, (colour, depth): (ColorType, BitDepth), palette: &[u8], data: &[u8]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width, 1);
    encoder.set_color(colour);
    encoder.set_depth(depth);
    if !palette.is_empty() {
        encoder.set_palette(palette);
    }
    encoder
        .write_header()
        .unwrap()
        .write_image_data(data)
        .unwrap();
    file
}

fn saved(picture: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut file = std::io::Cursor::new(Vec::new());
    let picture: DynamicImage = picture.into();
    if format == ImageFormat::Tiff {
        let mut encoder = TiffEncoder::new(&mut file).unwrap();
        encoder
            .write_image::<colortype::RGB16>(picture.width(), picture.height(), &picture.to_rgb16())
            .unwrap();
    } else {
        picture.write_to(&mut file, format).unwrap();
    }
    file.into_inner()
}

const LOSSLESS: [ImageFormat; 6] = [
    ImageFormat::Png,
    ImageFormat::Bmp,
    ImageFormat::Tiff,
    ImageFormat::Gif,
    ImageFormat::WebP,
    ImageFormat::Pnm,
];

#[test]
fn every_format_is_told_from_its_content_and_gives_the_same_file() {
    let here = Sandbox::new();
    let expected = here.ok("img2aut arcade.png -").out;
    for format in LOSSLESS {
        here.write("misnamed.JPG", saved(here.picture("arcade.png"), format));
        assert!(
            here.ok("img2aut misnamed.JPG -").out == expected,
            "{format:?}"
        );
    }
}

#[test]
fn every_png_type_and_depth_gives_the_same_atoms() {
    use {BitDepth::*, ColorType::*};
    let here = Sandbox::new();
    let twice_white = [255, 255, 255, 0, 0, 0, 255, 255, 255];
    let wide = |bytes: &[u8]| bytes.iter().flat_map(|&byte| [byte; 2]).collect::<Vec<_>>();
    let rgb = [0, 0, 0, 255, 255, 255, 255, 255, 255];
    for (kind, palette, data) in [
        ((Grayscale, One), &[][..], vec![0b0110_0000]),
        ((Grayscale, Two), &[], vec![0b0011_1100]),
        ((Grayscale, Four), &[], vec![0x0F, 0xF0]),
        ((Grayscale, Eight), &[], vec![0, 255, 255]),
        ((Grayscale, Sixteen), &[], wide(&[0, 255, 255])),
        ((GrayscaleAlpha, Eight), &[], vec![0, 9, 255, 9, 255, 9]),
        ((Rgb, Eight), &[], rgb.to_vec()),
        ((Rgb, Sixteen), &[], wide(&rgb)),
        (
            (Rgba, Sixteen),
            &[],
            wide(&[0, 0, 0, 1, 255, 255, 255, 2, 255, 255, 255, 3]),
        ),
        ((Indexed, Two), &twice_white, vec![0b0100_1000]),
        ((Indexed, Eight), &twice_white, vec![1, 0, 2]),
    ] {
        here.write("p.png", png(3, kind, palette, &data));
        let printed = here.ok("img2aut p.png -");
        let expected = "des (0,7,3)\n(0, c000000,0)\n(0,change,1)\n(1, cFFFFFF,1)\n(1,change,0)\n(1,tau,2)\n(2, cFFFFFF,2)\n(2,tau,1)\n";
        assert_eq!(printed.out, expected, "{kind:?}");
        assert_eq!(
            printed.err.matches("alpha varies").count(),
            usize::from(kind.0 == Rgba),
            "{kind:?}"
        );
    }
}

#[test]
fn sixteen_bit_values_256_and_257_are_two_colours() {
    let here = Sandbox::new();
    here.write(
        "p.png",
        png(
            2,
            (ColorType::Grayscale, BitDepth::Sixteen),
            &[],
            &[1, 0, 1, 1],
        ),
    );
    here.write("p.pgm", "P2 2 1 65535 256 257");
    for image in ["p.png", "p.pgm"] {
        assert_has(
            &here.ok(&format!("img2aut {image} -")).out,
            &["(0, c010001000100,0)", "(0,change,1)", "(1, c010101,1)"],
        );
    }
}

#[test]
fn a_jpeg_or_a_noisy_image_points_to_spec() {
    let here = Sandbox::new();
    let mut random = fastrand::Rng::with_seed(1);
    here.write(
        "photo.jpg",
        saved(here.picture("arcade.png"), ImageFormat::Jpeg),
    );
    here.write(
        "noise.png",
        saved(
            RgbImage::from_fn(40, 40, |_, _| [random.u8(..); 3].into()),
            ImageFormat::Png,
        ),
    );
    for line in ["copamin minimise photo.jpg", "img2aut noise.png n.aut"] {
        assert_has(&here.ok(line).err, &["note:", "--spec"]);
    }
    assert_eq!(here.ok("copamin minimise arcade.png").err, "");
}

#[test]
fn a_truncated_or_damaged_image_is_refused() {
    let here = Sandbox::new();
    for format in LOSSLESS.into_iter().chain([ImageFormat::Jpeg]) {
        let whole = saved(here.picture("arcade.png"), format);
        for kept in [20, whole.len() / 2, whole.len() * 9 / 10] {
            here.write("cut.img", &whole[..kept]);
            here.refuses(
                &format!("copamin minimise cut.img -o m.json # {format:?} {kept}"),
                &["cut.img"],
            );
        }
    }
    let mut flipped = here.bytes("maze.png");
    let middle = flipped.len() / 2;
    flipped[middle] ^= 1;
    here.write("flipped.png", flipped);
    here.refuses("img2aut flipped.png m.aut", &["flipped.png", "damaged"]);
    here.write(
        "index.png",
        png(
            2,
            (ColorType::Indexed, BitDepth::Eight),
            &[0, 0, 0],
            &[0, 1],
        ),
    );
    here.refuses(
        "img2aut index.png m.aut",
        &["index.png: pixel 1,0", "not in the palette"],
    );
    here.refuses("img2aut maze.imgql m.aut", &["maze.imgql", "no image"]);
}

#[test]
fn masks_are_saved_in_every_lossless_format() {
    let here = Sandbox::new();
    let extensions = ["PNG", "bmp", "tif", "gif", "webp", "ppm", "nii", "nii.gz"];
    here.write(
        "s.imgql",
        extensions
            .map(|extension| format!("save \"r.{extension}\" ap(\"cFFFFFF\")\n"))
            .concat(),
    );
    here.ok("copamin check s.imgql --model maze.png");
    for extension in extensions {
        here.ok(&format!("copamin experiment same r.PNG r.{extension}"));
    }
    assert_has(
        &here.exits(1, "copamin experiment same r.PNG maze.png").out,
        &["differ at"],
    );
}

#[test]
fn the_chain_sees_sixteen_bit_channels_under_eight_bit_names() {
    let here = Sandbox::new();
    here.write("p.pgm", "P2 3 1 65535 256 257 65535");
    here.write(
        "s.imgql",
        "load m = \"p.pgm\" save \"r.png\" intensity(m) >. 256",
    );
    assert_eq!(
        here.ok("copamin check s.imgql").out,
        "r: 2 pixels -> r.png\n"
    );
    here.ok("chain.sh p.pgm s.imgql chain; copamin experiment same r.png chain/r.png");
}
