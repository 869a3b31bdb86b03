//! NIfTI and TIFF volumes, and minimising for a specification.

use std::io::Cursor;

use tiff::encoder::{TiffEncoder, colortype};
use tiff::tags::Tag;

use crate::sandbox::{Sandbox, assert_has, size_in_header};

/// 3x2x2, where the two 9s share only a corner.
const VOXELS: [u8; 12] = [9, 0, 0, 0, 0, 5, 0, 0, 0, 0, 9, 0];

#[derive(Clone, Copy)]
struct Nifti {
    datatype: i16,
    big_endian: bool,
    scaling: [f32; 2],
    times: i16,
}

const PLAIN: Nifti = Nifti {
    datatype: 2,
    big_endian: false,
    scaling: [0.0, 7.0],
    times: 1,
};

impl Nifti {
    fn bytes(self, voxels: &[u8]) -> Vec<u8> {
        let ordered = |bytes: &[u8]| {
            if self.big_endian {
                bytes.iter().rev().copied().collect()
            } else {
                bytes.to_vec()
            }
        };
        let mut file = vec![0; 352];
        let mut set =
            |at: usize, bytes: &[u8]| file[at..at + bytes.len()].copy_from_slice(&ordered(bytes));
        set(0, &348_i32.to_le_bytes());
        for (at, value) in [
            (40, 4),
            (42, 3),
            (44, 2),
            (46, 2),
            (48, self.times),
            (70, self.datatype),
            (254, 1),
        ] {
            set(at, &i16::to_le_bytes(value));
        }
        for (at, value) in [
            (80, 2.5),
            (108, 352.0),
            (112, self.scaling[0]),
            (116, self.scaling[1]),
            (280, -2.5),
            (292, 90.0),
        ] {
            set(at, &f32::to_le_bytes(value));
        }
        file[344..348].copy_from_slice(b"n+1\0");
        for &voxel in voxels {
            file.extend(ordered(&match self.datatype {
                2 | 256 => vec![voxel],
                4 | 512 => i16::from(voxel).to_le_bytes().to_vec(),
                8 | 768 => i32::from(voxel).to_le_bytes().to_vec(),
                16 => f32::from(voxel).to_le_bytes().to_vec(),
                64 => f64::from(voxel).to_le_bytes().to_vec(),
                _ => i64::from(voxel).to_le_bytes().to_vec(),
            }));
        }
        file
    }
}

fn tiff_pages(pages: &[(u32, &[u8])]) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut file).unwrap();
    for (width, pixels) in pages {
        encoder
            .write_image::<colortype::Gray8>(*width, pixels.len() as u32 / width, pixels)
            .unwrap();
    }
    file.into_inner()
}

#[test]
fn every_type_and_byte_order_gives_the_same_voxels() {
    let here = Sandbox::new();
    here.write("v.nii", PLAIN.bytes(&VOXELS));
    let expected = here.ok("img2aut v.nii -").out;
    assert_has(
        &expected,
        &["des (0,112,12)\n(0, v9,0)\n", "(5, v5,5)", "(0,tau,10)"],
    );
    for datatype in [2, 256, 4, 512, 8, 768, 16, 64, 1024, 1280] {
        for (big_endian, slope) in [(false, f32::NAN), (true, 0.0)] {
            here.write(
                "v.nii",
                Nifti {
                    datatype,
                    big_endian,
                    scaling: [slope, 7.0],
                    ..PLAIN
                }
                .bytes(&VOXELS),
            );
            assert_eq!(here.ok("img2aut v.nii -").out, expected, "type {datatype}");
        }
    }
    assert_eq!(here.ok("gzip v.nii; img2aut v.nii.gz -").out, expected);
}

#[test]
fn scaling_is_applied() {
    let here = Sandbox::new();
    here.write(
        "v.nii",
        Nifti {
            scaling: [0.5, -1.0],
            ..PLAIN
        }
        .bytes(&VOXELS),
    );
    assert_has(
        &here.ok("img2aut v.nii -").out,
        &["(0, v3p5,0)", "(1, vm1,1)"],
    );
}

#[test]
fn what_is_no_single_volume_is_refused() {
    let here = Sandbox::new();
    here.write(
        "times.nii",
        Nifti { times: 2, ..PLAIN }.bytes(&VOXELS.repeat(2)),
    );
    here.write("short.nii", PLAIN.bytes(&VOXELS[..11]));
    here.write(
        "pages.tif",
        tiff_pages(&[(3, &VOXELS[..6]), (2, &VOXELS[6..])]),
    );
    here.refuses(
        "copamin minimise times.nii",
        &["times.nii", "fourth dimension (time) has length 2"],
    );
    here.refuses("copamin minimise short.nii", &["short.nii", "cut short"]);
    here.refuses(
        "copamin minimise pages.tif",
        &["pages.tif", "page 2 differs"],
    );
}

#[test]
#[cfg_attr(windows, ignore = "it needs Unix")]
fn tiff_pages_that_are_not_plain_slices_are_refused() {
    let here = Sandbox::new();
    let write = |description: &str, (tag, value): (u16, u16)| {
        let mut file = Cursor::new(Vec::new());
        let mut encoder = TiffEncoder::new(&mut file).unwrap();
        for _ in 0..10 {
            let mut page = encoder.new_image::<colortype::Gray8>(6, 2).unwrap();
            page.encoder()
                .write_tag(Tag::ImageDescription, description)
                .unwrap();
            page.encoder()
                .write_tag(Tag::from_u16_exhaustive(tag), value)
                .unwrap();
            page.write_data(&VOXELS).unwrap();
        }
        here.write("v.tif", file.into_inner());
    };
    let (upright, flipped, deep) = ((274, 1), (274, 4), (32997, 5));
    for (description, tag, cause) in [
        (
            r#"{"shape": [2, 5, 2, 6]}"#,
            upright,
            "an array of [2, 5, 2, 6]",
        ),
        (r#"{"shape": [50, 2, 6]}"#, upright, "pages make 6x2x10"),
        (
            "ImageJ=1\nimages=10\nchannels=2\nslices=5",
            upright,
            "2 channels",
        ),
        ("", deep, "slices within one page"),
    ] {
        write(description, tag);
        here.refuses("copamin minimise v.tif", &["v.tif", cause]);
    }
    write(r#"{"shape": [1, 10, 2, 6]}"#, flipped);
    assert_has(&here.ok("copamin minimise v.tif").err, &["read as stored"]);
}

#[test]
fn face_adjacency_leaves_out_corners_in_nifti_and_tiff_alike() {
    let here = Sandbox::new();
    here.write("v.nii", PLAIN.bytes(&VOXELS));
    here.write("v.tif", tiff_pages(&[(3, &VOXELS[..6]), (3, &VOXELS[6..])]));
    here.write(
        "s.imgql",
        "load v = \"v.nii\" print \"n\" volume(touch(intensity(v) =. 9, intensity(v) =. 5))",
    );
    for model in ["v.nii", "v.tif"] {
        assert_eq!(
            here.ok(&format!("copamin check s.imgql --model {model}"))
                .out,
            "n=2\n"
        );
        assert_eq!(
            here.ok(&format!(
                "copamin check s.imgql --model {model} --adjacency face"
            ))
            .out,
            "n=0\n"
        );
        assert_eq!(
            size_in_header(&here.ok(&format!("img2aut {model} - --adjacency face")).out),
            ["12", "52"]
        );
    }
}

#[test]
fn a_saved_mask_keeps_the_geometry_in_one_step_and_through_the_chain() {
    let here = Sandbox::new();
    let scan = Nifti {
        datatype: 16,
        big_endian: true,
        scaling: [2.0, 1.0],
        ..PLAIN
    }
    .bytes(&VOXELS);
    here.write("v.nii", &scan);
    here.write(
        "s.imgql",
        "load v = \"v.nii\" save \"r.nii.gz\" (intensity(v) >. 15) & border",
    );
    here.ok("copamin check s.imgql; gunzip r.nii.gz
             img2aut v.nii - --spec s.imgql | autmin - - --info m.info | aut2json - m.json
             glcheck s.imgql --model m.json --minimal; resultaut2rts r.json r.rts; glresults v.nii m.info r.rts chain.nii");
    let mask = here.bytes("r.nii");
    assert_eq!(mask[352..], VOXELS.map(|voxel| u8::from(voxel == 9)));
    for field in [40..56, 76..108, 252..328] {
        assert_eq!(mask[field.clone()], scan[field]);
    }
    assert_eq!(here.bytes("chain.nii"), mask);
    here.write("flat.imgql", "load v = \"v.nii\" save \"r.png\" x");
    here.refuses(
        "copamin check flat.imgql",
        &["flat.imgql:1:", "a volume is saved as"],
    );
}

#[test]
fn a_scan_and_its_ground_truth_give_a_dice_score() {
    let here = Sandbox::new();
    here.write("scan.nii", PLAIN.bytes(&VOXELS));
    here.write(
        "truth.nii",
        PLAIN.bytes(&[1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]),
    );
    here.write(
        "s.imgql",
        r#"load scan = "scan.nii" load truth = "truth.nii"
           let found = intensity(scan) >. 1
           let real = intensity(truth) >. 0
           print "dice" (2 .*. volume(found & real)) ./. (volume(found) .+. volume(real))"#,
    );
    assert_eq!(
        here.ok("copamin check s.imgql; copamin check s.imgql --no-minimise")
            .out,
        "dice=0.5\n".repeat(2)
    );
    here.refuses(
        "copamin check s.imgql --model truth=maze.png",
        &["maze.png is 128x128, but scan.nii is 3x2x2"],
    );
}

#[test]
fn a_gradient_minimises_for_a_specification_but_not_by_colour() {
    let here = Sandbox::new();
    image::GrayImage::from_fn(200, 3, |x, _| [x as u8].into())
        .save(here.path("ramp.png"))
        .unwrap();
    here.write(
        "s.imgql",
        "load m = \"x\" save \"r.png\" between(50, 99, intensity(m))",
    );
    assert_eq!(here.minimal_size("ramp.png")[0], "200");
    assert_eq!(here.minimal_size("ramp.png --spec s.imgql")[0], "3");
    assert_eq!(
        size_in_header(
            &here
                .ok("img2aut ramp.png - --spec s.imgql | autmin - -")
                .out
        )[0],
        "3"
    );
    assert_eq!(
        here.ok("copamin check s.imgql --model ramp.png").out,
        "r: 150 pixels -> r.png\n"
    );
}

#[test]
fn a_set_in_a_flat_format_is_three_slices_through_its_middle() {
    let here = Sandbox::new();
    let header = "NRRD0004\ntype: uint8\ndimension: 3\nsizes: 5 4 3\nencoding: raw\nspace: RAS\n\
                  space directions: (1,0,0) (0,1,0) (0,0,2)\n\n";
    // The voxel at 4,1,0 is far right, a little to the back, and at the bottom.
    let voxels = (0..60).map(|voxel| if voxel == 9 { 200 } else { 0 });
    here.write("v.nrrd", Vec::from_iter(header.bytes().chain(voxels)));
    here.write(
        "s.imgql",
        r#"load v = "v.nrrd" save "r.png" intensity(v) >. 0"#,
    );
    for (style, colour) in [("mask", [255; 3]), ("overlay", [255, 147, 197])] {
        let printed = here
            .ok(&format!("copamin check s.imgql --style {style}"))
            .out;
        assert_eq!(printed, "r: 1 voxel -> r.png (three slices)\n");
        let picture = here.picture("r.png");
        assert_eq!(picture.dimensions(), (5 + 4 + 5 + 4 + 4, 6));
        let marked = picture
            .enumerate_pixels()
            .filter(|(.., pixel)| pixel.0 == colour);
        let marked = Vec::from_iter(marked.map(|(x, y, _)| (x, y)));
        assert_eq!(marked, [(0, 2), (9, 4), (20, 4), (9, 5), (20, 5)]);
    }
}
