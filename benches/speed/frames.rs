//! Ten times the frames of a film must cost about ten times as much.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;

use anyhow::{Result, ensure};
use flate2::write::GzEncoder;

use crate::runner::{Bench, Target, report};

const SIDE: u16 = 128;

pub fn run(bench: &Bench) -> Result<()> {
    if !bench.wants("frames") {
        return Ok(());
    }
    let writers: [(&str, Writer); 3] = [
        ("nii.gz", write_nifti),
        ("gif", write_gif),
        ("png", write_apng),
    ];
    for (ending, write) in writers {
        let films = [1000, 100].map(|count| (count, format!("film{count}.{ending}")));
        for (count, name) in &films {
            write(BufWriter::new(File::create(bench.path(name))?), *count)?;
            write_texts(&bench.path(name), *count)?;
        }
        let sweeps = films.each_ref().map(|(count, name)| {
            format!("copamin check {name}.one.imgql --sweep k=0:{}:1", count - 1)
        });
        let prints = films
            .each_ref()
            .map(|(_, name)| format!("copamin check {name}.all.imgql"));
        let bright = |frame| pixels(frame).iter().filter(|&&grey| grey > 200).count();
        let rows =
            String::from_iter((0..1000).map(|frame| format!("{frame},{},\n", bright(frame))));
        ensure!(
            bench.run(&sweeps[0])?.ends_with(&rows),
            "the sweep of a .{ending} is wrong"
        );
        let lines = String::from_iter((0..1000).map(|frame| format!("n={}\n", bright(frame))));
        ensure!(
            bench.run(&prints[0])? == lines,
            "the prints of a .{ending} are wrong"
        );
        for (job, [long, short]) in [("A sweep over", sweeps), ("A print for each of", prints)] {
            let costs = bench.race(&[&long, &short])?;
            let job = format!("{job} 1,000 frames of a `.{ending}`");
            report(
                &job,
                costs[0],
                ("100 frames", costs[1]),
                Target::Within(12.0),
                None,
            );
        }
    }
    Ok(())
}

fn write_texts(film: &Path, count: u16) -> Result<()> {
    let load = format!("load m = \"{}\"\n", film.display());
    let print = |frame: &str| format!("print \"n\" volume(red(frame(m, {frame})) >. 200)\n");
    let all = String::from_iter((0..count).map(|frame| print(&frame.to_string())));
    fs::write(
        format!("{}.one.imgql", film.display()),
        load.clone() + &print("k"),
    )?;
    Ok(fs::write(
        format!("{}.all.imgql", film.display()),
        load + &all,
    )?)
}

/// A bright bar, whose length changes with time, on dark noise.
fn pixels(frame: u16) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(frame.into());
    let grey = |point: u16| {
        if point < 7 * frame {
            250
        } else {
            random.u8(..8)
        }
    };
    (0..SIDE * SIDE).map(grey).collect()
}

type Writer = fn(BufWriter<File>, u16) -> Result<()>;

fn write_nifti(file: BufWriter<File>, count: u16) -> Result<()> {
    let mut header = [0; 352];
    let mut put = |at: usize, bytes: &[u8]| header[at..][..bytes.len()].copy_from_slice(bytes);
    put(0, &348_u32.to_le_bytes());
    put(
        40,
        [4, SIDE, SIDE, 1, count]
            .map(u16::to_le_bytes)
            .as_flattened(),
    );
    // The type of a voxel is a byte, of 8 bits.
    put(70, &[2, 0, 8, 0]);
    put(108, &352_f32.to_le_bytes());
    put(344, b"n+1");
    let mut packer = GzEncoder::new(file, flate2::Compression::default());
    packer.write_all(&header)?;
    (0..count).try_for_each(|frame| packer.write_all(&pixels(frame)))?;
    Ok(packer.finish()?.flush()?)
}

fn write_gif(file: BufWriter<File>, count: u16) -> Result<()> {
    let greys = Vec::from_iter((0..=u8::MAX).flat_map(|grey| [grey; 3]));
    let mut encoder = gif::Encoder::new(file, SIDE, SIDE, &greys)?;
    for frame in 0..count {
        encoder.write_frame(&gif::Frame::from_indexed_pixels(
            SIDE,
            SIDE,
            pixels(frame),
            None,
        ))?;
    }
    Ok(encoder.into_inner()?.flush()?)
}

fn write_apng(file: BufWriter<File>, count: u16) -> Result<()> {
    let mut encoder = png::Encoder::new(file, SIDE.into(), SIDE.into());
    encoder.set_animated(count.into(), 0)?;
    let mut writer = encoder.write_header()?;
    (0..count).try_for_each(|frame| writer.write_image_data(&pixels(frame)))?;
    Ok(writer.finish()?)
}
