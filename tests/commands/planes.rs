//! Which page is which time, channel and slice, and what each frame of an animation shows.

use std::io::{Cursor, Write};

use copamin::{Check, Model, Value};
use fastrand::Rng;
use tiff::encoder::{TiffEncoder, colortype::Gray16};
use tiff::tags::Tag;

use crate::placed::{answer, asking};
use crate::sandbox::{Sandbox, assert_has};

fn with_planes() -> Sandbox {
    let here = Sandbox::new();
    here.ok(r#"cp -R "$PROJECT"/tests/data/planes/* ."#);
    here
}

/// The cells of one column in the table of a set's objects.
fn column(here: &Sandbox, model: &str, set: &str, name: &str) -> Vec<String> {
    here.write(
        "o.imgql",
        format!("load m = \"{model}\" save \"o.csv\" {set}"),
    );
    here.ok("copamin check o.imgql");
    let text = here.text("o.csv");
    let header = text.lines().next().unwrap();
    let place = header.split(',').position(|cell| cell == name).unwrap();
    here.rows("o.csv")
        .into_iter()
        .map(|row| row[place].clone())
        .collect()
}

/// A page of two pixels for each value.
fn tiff(description: &str, values: &[u16]) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut file).unwrap();
    for (place, &value) in values.iter().enumerate() {
        let mut page = encoder.new_image::<Gray16>(2, 1).unwrap();
        if place == 0 {
            page.encoder()
                .write_tag(Tag::ImageDescription, description)
                .unwrap();
        }
        page.write_data(&[value; 2]).unwrap();
    }
    file.into_inner()
}

fn ome(uuid: &str, pixels: &[(&str, &str)]) -> String {
    let image = |(sizes, runs): &(&str, &str)| {
        format!("<Image><Pixels DimensionOrder='XYZCT' {sizes}>{runs}</Pixels></Image>")
    };
    format!(
        "<OME UUID='urn:uuid:{uuid}'>{}</OME>",
        String::from_iter(pixels.iter().map(image))
    )
}

fn run_in(file: &str, first: &str) -> String {
    format!("<TiffData {first}><UUID FileName='{file}.tif'>urn:uuid:{file}</UUID></TiffData>")
}

#[test]
fn every_row_of_the_table_of_expectations_is_right() {
    let here = with_planes();
    let rows = here.rows("expected.csv");
    assert_eq!(rows.len(), 16);
    for row in rows {
        let (file, question, right) = (row[0].as_str(), row[2].as_str(), row[3].as_str());
        let noted = |number: f64| {
            let (found, remarks) = answer(&here, file, question);
            assert_eq!(found, number);
            assert_has(&remarks, &["note: ", "is followed by"]);
        };
        match file {
            "poster2.png" => {
                assert_eq!(answer(&here, file, question).0, 200.0);
                here.ok("copamin minimise poster2.png -o poster.copa");
                here.refuses(&asking(&here, "poster.copa", question), &["no other frame"]);
            }
            "cut.gif" => assert_has(
                &here.ok("copamin info cut.gif").err,
                &["warning: ", "cut short after 3 frames"],
            ),
            "two.gif" => assert_eq!(
                column(&here, file, "intensity(frame(m, 1)) >. 100", "mean"),
                ["200"]
            ),
            "halves" => noted(1.0),
            "two_channels" => noted(120.0),
            "leftover.ply" => here.refuses("copamin info leftover.ply", &["left over"]),
            "axial.nii" => assert_eq!(column(&here, file, "intensity(m) >. 0", "size"), [right]),
            _ => assert_eq!(
                answer(&here, file, question),
                (right.parse().unwrap(), String::new()),
                "{file}"
            ),
        }
    }
}

#[test]
fn each_plane_comes_from_its_page_in_any_order_of_the_axes() {
    for seed in 0..120 {
        let mut random = Rng::with_seed(seed);
        // The slowest axis comes first. A page's value has a digit for its place along each.
        let mut axes = [('T', 100), ('C', 10), ('Z', 1)]
            .map(|(letter, digit)| (letter, digit, random.u16(1..4)));
        let [times, channels, slices] = axes.map(|axis| axis.2);
        random.shuffle(&mut axes);
        let mut values = axes.iter().fold(vec![0], |values, &(_, digit, length)| {
            Vec::from_iter(
                values
                    .iter()
                    .flat_map(|value| (0..length).map(move |at| value + at * digit)),
            )
        });
        let slow_first = String::from_iter(axes.map(|axis| axis.0));
        let order = String::from_iter(slow_first.chars().rev());
        let pixels = format!(
            "<OME><Image><Pixels DimensionOrder='XY{order}' SizeT='{times}' SizeC='{channels}' SizeZ='{slices}'>"
        );
        let description = match seed % 4 {
            0 => format!(
                "ImageJ=1\nframes={times}\nchannels={channels}\nslices={slices}\norder={}",
                order.to_lowercase()
            ),
            1 => format!(
                r#"{{"shape": [{}, {}, {}, 1, 2], "axes": "{slow_first}YX", "own": NaN}}"#,
                axes[0].2, axes[1].2, axes[2].2
            ),
            2 => format!("{pixels}<TiffData/></Pixels></Image></OME>"),
            _ => {
                random.shuffle(&mut values);
                let run = |(page, value): (usize, &u16)| {
                    format!(
                        "<TiffData IFD='{page}' FirstT='{}' FirstC='{}' FirstZ='{}'/>",
                        value / 100,
                        value / 10 % 10,
                        value % 10
                    )
                };
                format!(
                    "{pixels}{}</Pixels></Image></OME>",
                    String::from_iter(values.iter().enumerate().map(run))
                )
            }
        };
        let model = Model::from_bytes("m.tif", tiff(&description, &values)).unwrap();
        let (time, channel) = (random.u16(..times), random.u16(..channels));
        let text = format!("channel(frame(model, {time}), {channel})");
        let outcome = Check::expression(&text).model(&model).run().unwrap();
        let expected = Vec::from_iter(
            (0..slices).flat_map(|slice| [f32::from(100 * time + 10 * channel + slice); 2]),
        );
        assert_eq!(
            outcome.answers[0].value(),
            Value::Image(&expected),
            "{description}"
        );
    }
}

#[test]
fn a_layout_that_is_not_followed_is_refused_by_name() {
    let here = Sandbox::new();
    let (two, four) = ("SizeZ='2'", "SizeZ='4'");
    for (description, cause) in [
        (
            "ImageJ=1\nchannels=2\nslices=2\norder=zca".to_owned(),
            "`zca`",
        ),
        (
            "ImageJ=1\nimages=4\nchannels=2\nslices=4".to_owned(),
            "says 8 images",
        ),
        (
            r#"{"shape": [4, 1, 2], "axes": "HYX"}"#.to_owned(),
            "axis H",
        ),
        (
            r#"{"shape": [4, 1, 2], "axes": "YXC"}"#.to_owned(),
            "axis C",
        ),
        ("shape=(2, 2, 1, 2)".to_owned(), "name its axes"),
        ("state.acq.numberOfChannelsSave=2".to_owned(), "ScanImage"),
        (
            ome("a", &[(two, "<TiffData/>")]),
            "places 2 planes, but it has 4 pages",
        ),
        (
            ome(
                "a",
                &[
                    (two, "<TiffData PlaneCount='2'/>"),
                    (two, "<TiffData IFD='2' PlaneCount='2'/>"),
                ],
            ),
            "2 separate images",
        ),
        (
            ome("a", &[(four, "<TiffData/><TiffData IFD='1'/>")]),
            "twice",
        ),
        (
            ome("a", &[(four, "<TiffData FirstZ='4'/>")]),
            "outside the image",
        ),
        (
            ome("a", &[("SizeZ='5'", "<TiffData FirstZ='1'/>")]),
            "no file holds it",
        ),
        (
            ome("a", &[(four, "<ModuloAlongZ Start='0' End='1'/>")]),
            "`ModuloAlongZ`",
        ),
        (ome("a", &[(four, "")]).replace("</OME>", ""), "damaged"),
    ] {
        here.write("m.tif", tiff(&description, &[1, 2, 3, 4]));
        assert_has(&here.exits(2, "copamin info m.tif").err, &["m.tif", cause]);
    }
    for (start, tool) in [
        (&b"ZISRAWFILE\0\0"[..], "bfconvert"),
        (b"\xDA\xCE\xBE\x0A\x20\0\0\0", "bfconvert"),
        (b"p\0\0\0\x40\0\0\0*\x1D\0\0\0", "bfconvert"),
        (b"\0\0\0\x20ftypisom", "ffmpeg"),
        (b"RIFF\0\0\0\0AVI LIST", "ffmpeg"),
    ] {
        here.write("foreign", start);
        here.refuses("copamin info foreign", &[tool]);
    }
}

#[test]
#[cfg_attr(windows, ignore = "it needs Unix")]
fn an_ome_set_opens_by_any_of_its_names_and_is_never_overwritten() {
    let here = Sandbox::new();
    let runs = run_in("b", "FirstC='0'") + &run_in("a", "FirstC='1'");
    let whole = |uuid| ome(uuid, &[("SizeZ='2' SizeC='2'", &runs)]);
    here.write("set/a.tif", tiff(&whole("a"), &[10, 11]));
    here.write(
        "set/b.tif",
        tiff(
            "<OME UUID='urn:uuid:b'><BinaryOnly MetadataFile='all.companion.ome'/></OME>",
            &[0, 1],
        ),
    );
    here.write("set/all.companion.ome", whole("c"));
    for name in ["set", "set/a.tif", "set/b.tif", "set/all.companion.ome"] {
        let found = answer(
            &here,
            name,
            "avg(channel(m, 1), z =. 1) .+. avg(channel(m, 0), z =. 1)",
        );
        assert_eq!(found, (12.0, String::new()), "{name}");
    }
    here.write("w.imgql", r#"load m = "set/a.tif" save "set/b.tif" tt"#);
    here.exits(2, "copamin check w.imgql");
    here.ok("mv set/a.tif set/renamed.tif");
    assert_eq!(
        answer(&here, "set/renamed.tif", "max(channel(m, 1))").0,
        11.0
    );
    assert_eq!(
        answer(&here, "set/b.tif", "max(channel(m, 1))"),
        (11.0, String::new())
    );
    here.ok("mv set/renamed.tif away.tif");
    let (present, remarks) = answer(&here, "set/b.tif", "max(channel(m, 0))");
    assert_eq!(present, 1.0);
    assert_has(&remarks, &["only 2 are there; a.tif is missing"]);
    here.ok("mv away.tif set/a.tif");
    here.write("set/other.tif", tiff("", &[5]));
    here.refuses("copamin info set", &["other.tif is no part of the OME set"]);
    here.ok("rm set/b.tif; mkfifo set/b.tif");
    here.refuses("copamin info set/a.tif", &["regular file"]);
}

#[test]
fn an_acquisition_that_was_stopped_has_the_slices_that_are_there() {
    let here = Sandbox::new();
    here.write(
        "m.tif",
        tiff(
            &ome("a", &[("SizeZ='5' SizeX='9'", "<TiffData/>")]),
            &[1, 2, 3],
        ),
    );
    let (volume, remarks) = answer(&here, "m.tif", "volume(tt)");
    assert_eq!(volume, 6.0);
    assert_has(&remarks, &["only 3 are there", "a SizeX of 9"]);
}

#[test]
fn arrays_of_different_shapes_are_no_slices() {
    let here = Sandbox::new();
    let mut file = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut file).unwrap();
    for description in [
        r#"{"shape": [1, 2]}"#,
        r#"{"shape": [2, 1, 2], "axes": "TYX"}"#,
        "none",
    ] {
        let mut page = encoder.new_image::<Gray16>(2, 1).unwrap();
        page.encoder()
            .write_tag(Tag::ImageDescription, description)
            .unwrap();
        page.write_data(&[0; 2]).unwrap();
    }
    here.write("m.tif", file.into_inner());
    here.refuses("copamin info m.tif", &["page 2 starts an array"]);
}

#[test]
fn a_file_of_one_position_is_that_position_alone() {
    let here = Sandbox::new();
    let (first, second) = (run_in("a", ""), run_in("b", ""));
    let description = ome("b", &[("SizeZ='2'", &first), ("SizeT='2'", &second)]);
    here.write("b.tif", tiff(&description, &[3, 4]));
    assert_eq!(
        answer(&here, "b.tif", "max(red(frame(m, 1)))"),
        (4.0, String::new())
    );
}

#[test]
fn a_header_reads_the_files_that_its_size_needs() {
    let here = Sandbox::new();
    (1..=3_u8).for_each(|number| here.write(&format!("s{number}.raw"), [number; 2]));
    here.write("m.mhd", "# a comment\nNDims = 3\n# another\nDimSize = 2 1 2\nElementType = MET_UCHAR\nElementDataFile = s%d.raw 1 3 1\n");
    let (last, remarks) = answer(&here, "m.mhd", "avg(intensity(m), z =. 1)");
    assert_eq!(last, 2.0);
    assert_has(&remarks, &["only the first 2"]);
    here.write("my s01.raw", [7, 8]);
    here.write("p.mhd", "// a comment\nNDims = 3\nDimSize = 2 1 1\nElementType = MET_UCHAR\nElementDataFile = my s%.2d.raw 1 1 1\n");
    assert_eq!(answer(&here, "p.mhd", "max(intensity(m))").0, 8.0);
    here.write("m.nhdr", "NRRD0005\ntype: uchar\nencoding: raw\ndimension: 3\nsizes: 2 3 2\ndata file: s%d.raw 1 3 1\n");
    here.refuses("copamin info m.nhdr", &["names 3 files"]);
}

#[test]
fn a_sequence_still_gives_a_time_to_channel() {
    let here = with_planes();
    assert_eq!(answer(&here, "times.seq.nrrd", "max(channel(m, 1))").0, 1.0);
}

#[test]
fn objects_of_several_frames_have_no_intensity() {
    let here = with_planes();
    let set = "(red(frame(m, 1)) >. 100) | (red(frame(m, 0)) >. 100)";
    assert_eq!(column(&here, "two.gif", set, "mean"), [""]);
}

#[test]
fn an_animation_that_is_cut_anywhere_is_never_read_in_silence() {
    let here = with_planes();
    for name in ["two.gif", "dispose.png", "anim.webp"] {
        let whole = here.bytes(name);
        for length in (20..whole.len() - 1).step_by(whole.len() / 30) {
            here.write("part", &whole[..length]);
            let said = String::from_utf8(here.run("copamin info part").stderr).unwrap();
            assert!(
                said.contains("error: ") || said.contains("cut short"),
                "{name} at {length}: {said}"
            );
        }
    }
}

#[test]
fn an_animation_that_is_cut_in_its_last_frame_keeps_the_others() {
    let here = with_planes();
    for (name, mark) in [("dispose.png", b"fcTL"), ("anim.webp", b"ANMF")] {
        let whole = here.bytes(name);
        let last = whole.windows(4).rposition(|bytes| bytes == mark).unwrap();
        for length in (last + 6..whole.len() - 1).step_by(7) {
            here.write("part", &whole[..length]);
            assert_has(&here.ok("copamin info part").err, &["cut short after"]);
        }
    }
}

#[test]
fn frames_of_a_compressed_scan_are_right_in_any_order_and_damage_is_found() {
    const TIMES: usize = 40;
    let here = Sandbox::new();
    for (kinds, sizes, time_stride) in [
        ("space list time", "3 2 40", 6),
        ("time space list", "40 3 2", 1),
    ] {
        let header = format!(
            "NRRD0005\ntype: uchar\nencoding: gzip\ndimension: 3\nkinds: {kinds}\nsizes: {sizes}\n\n"
        );
        let mut packer =
            flate2::write::GzEncoder::new(header.into_bytes(), flate2::Compression::none());
        packer
            .write_all(&Vec::from_iter(
                (0..6 * TIMES).map(|at| (at / time_stride % TIMES) as u8),
            ))
            .unwrap();
        let mut file = packer.finish().unwrap();
        here.write("m.nrrd", &file);
        let mut times = Vec::from_iter((0..TIMES).map(|time| time.to_string()));
        Rng::with_seed(1).shuffle(&mut times);
        let line = asking(&here, "m.nrrd", "avg(channel(frame(m, k), 1), tt)");
        let table = here
            .ok(&format!("{line} --sweep k={}", times.join(",")))
            .out;
        let expected = String::from_iter(times.iter().map(|time| format!("{time},{time},\n")));
        assert_eq!(table, format!("k,n,error\n{expected}"));

        let last_voxel = file.len() - 9;
        file[last_voxel] ^= 1;
        here.write("m.nrrd", file);
        here.refuses(&format!("{line} --sweep k=0:9:1"), &["damaged"]);
    }
}
