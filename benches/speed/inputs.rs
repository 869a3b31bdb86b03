//! Writes the inputs that `copamin generate` does not.

use std::fs::File;
use std::io::{BufReader, BufWriter, Write};
use std::path::Path;

use anyhow::{Context, Result};
use fastrand::Rng;
use png::ColorType;

fn write_png(
    path: &Path,
    [width, height]: [u32; 2],
    palette: Option<&[u8]>,
    mut row: impl FnMut(u32) -> Result<Vec<u8>>,
) -> Result<()> {
    let mut encoder = png::Encoder::new(BufWriter::new(File::create(path)?), width, height);
    encoder.set_color(if palette.is_some() {
        ColorType::Indexed
    } else {
        ColorType::Rgb
    });
    if let Some(palette) = palette {
        encoder.set_palette(palette);
        encoder.set_filter(png::Filter::NoFilter);
    }
    let mut stream = encoder.write_header()?.into_stream_writer()?;
    (0..height).try_for_each(|y| anyhow::Ok(stream.write_all(&row(y)?)?))?;
    Ok(stream.finish()?)
}

/// Saves an image again, as RGB or with a palette. With `is_sheared`, row y is rotated by y pixels.
pub fn resave(from: &Path, to: &Path, is_rgb: bool, is_sheared: bool) -> Result<()> {
    let mut reader = png::Decoder::new(BufReader::new(File::open(from)?)).read_info()?;
    let ((width, height), bits) = (reader.info().size(), reader.info().bit_depth as usize);
    let palette = reader
        .info()
        .palette
        .clone()
        .context("the image has no palette")?;
    write_png(
        to,
        [width, height],
        (!is_rgb).then_some(&palette[..]),
        |y| {
            let row = reader.next_row()?.context("too few rows")?;
            let mut indices: Vec<u8> = (0..width as usize)
                .map(|x| row.data()[x * bits / 8] << (x * bits % 8) >> (8 - bits))
                .collect();
            indices.rotate_right(if is_sheared { (y % width) as usize } else { 0 });
            Ok(if is_rgb {
                indices
                    .iter()
                    .flat_map(|&index| &palette[3 * usize::from(index)..][..3])
                    .copied()
                    .collect()
            } else {
                indices
            })
        },
    )
}

const FOUR_COLOURS: [u8; 12] = [0, 0, 0, 255, 255, 255, 0, 0, 255, 0, 255, 0];

pub fn noise(path: &Path, side: u32) -> Result<()> {
    let mut random = Rng::with_seed(1);
    write_png(path, [side; 2], Some(&FOUR_COLOURS), |_| {
        Ok((0..side).map(|_| random.u8(..4)).collect())
    })
}

/// Random greys, each the mean of a square of `blur` by `blur` others, with the contrast restored.
pub fn grey_noise(path: &Path, side: u32, blur: usize) -> Result<()> {
    let (mut random, width) = (Rng::with_seed(1), side as usize + blur);
    let source: Vec<f32> = (0..width * width)
        .map(|_| f32::from(random.u8(..)) - 127.5)
        .collect();
    let greys: Vec<u8> = (0..=255).flat_map(|grey| [grey; 3]).collect();
    write_png(path, [side; 2], Some(&greys), |y| {
        let sum = |x: usize| {
            (0..blur)
                .flat_map(|row| &source[(y as usize + row) * width + x..][..blur])
                .sum::<f32>()
        };
        Ok((0..side as usize)
            .map(|x| (127.5 + sum(x) / blur as f32) as u8)
            .collect())
    })
}

/// The mark at one end tells every stripe from every other, one after another.
pub fn stripes(path: &Path, count: u32) -> Result<()> {
    write_png(path, [count, 1], Some(&FOUR_COLOURS), |_| {
        Ok((0..count)
            .map(|x| if x == 0 { 2 } else { x as u8 % 2 })
            .collect())
    })
}

/// A head of 256x256x181 noisy 32-bit voxels: skull, brain and a bright lesion.
pub fn scan(path: &Path) -> Result<()> {
    let mut header = [0; 352];
    for (at, value) in [
        (0, 348_u16),
        (40, 3),
        (42, 256),
        (44, 256),
        (46, 181),
        (70, 16),
        (72, 32),
    ] {
        header[at..at + 2].copy_from_slice(&value.to_le_bytes());
    }
    header[108..112].copy_from_slice(&352_f32.to_le_bytes());
    header[344..348].copy_from_slice(b"n+1\0");
    let mut out = BufWriter::new(flate2::write::GzEncoder::new(
        File::create(path)?,
        flate2::Compression::fast(),
    ));
    out.write_all(&header)?;
    let mut random = Rng::with_seed(1);
    for voxel in 0..256 * 256 * 181 {
        let [x, y, z] = [
            voxel % 256 - 128,
            voxel / 256 % 256 - 128,
            voxel / 65536 - 90,
        ]
        .map(|at: i32| at as f32);
        let (head, lesion) = (
            (x / 100.0).hypot(y / 120.0).hypot(z / 85.0),
            (x - 30.0).hypot(y).hypot(z - 10.0),
        );
        let tissue = match head {
            1.0.. => 40.0,
            0.92.. => 700.0,
            _ => 400.0 + 500.0 * (1.5 - lesion / 25.0).clamp(0.0, 1.0),
        };
        out.write_all(&(tissue + 150.0 * (random.f32() + random.f32() - 1.0)).to_le_bytes())?;
    }
    out.into_inner()?.finish()?;
    Ok(())
}

fn write_aut(
    path: &Path,
    states: u32,
    steps: impl Fn(u32, &mut dyn FnMut(&str, u32)),
) -> Result<()> {
    let mut transitions = 0;
    (0..states).for_each(|state| steps(state, &mut |_, _| transitions += 1));
    let mut out = BufWriter::new(File::create(path)?);
    let mut outcome = writeln!(out, "des (0,{transitions},{states})");
    for state in 0..states {
        steps(state, &mut |label, target| {
            if outcome.is_ok() {
                outcome = writeln!(out, "({state},\"{label}\",{target})");
            }
        });
    }
    Ok(outcome.and_then(|()| out.flush())?)
}

pub fn tau_chain(path: &Path, states: u32) -> Result<()> {
    write_aut(path, states, |state, step| {
        if state + 1 < states {
            step("tau", state + 1)
        } else {
            step("done", state)
        }
    })
}

/// Four steps from each state to anywhere, of which a fifth are silent.
pub fn random_system(path: &Path, states: u32) -> Result<()> {
    write_aut(path, states, |state, step| {
        let mut random = Rng::with_seed(u64::from(state) << 32);
        for _ in 0..4 {
            step(
                ["tau", "a", "b", "c", "d"][random.usize(..5)],
                random.u32(..states),
            );
        }
    })
}

/// A `tau` path with an exit at each state into a countdown: the kind that defeats signatures.
pub fn comb(path: &Path, states: u32) -> Result<()> {
    let teeth = states / 2;
    write_aut(path, states, |state, step| {
        if state < teeth {
            step("leave", teeth + state);
        }
        if (state + 1) % teeth != 0 {
            step(if state < teeth { "tau" } else { "count" }, state + 1);
        }
    })
}

/// Five workers that share nothing, beside a clock of `ticks` states. Most of their steps are
/// hidden.
pub fn workers(path: &Path, ticks: u32) -> Result<()> {
    // A worker takes a job, prepares, and silently either does it or gives it up.
    const STEPS: [&[(&str, u32)]; 7] = [
        &[("take", 1)],
        &[("tau", 2)],
        &[("tau", 3), ("tau", 5)],
        &[("tau", 4)],
        &[("done", 6)],
        &[("fail", 6)],
        &[("tau", 0)],
    ];
    let clock = 7_u32.pow(5);
    write_aut(path, clock * ticks, |state, step| {
        for (worker, weight) in (0..5).map(|worker| (worker, 7_u32.pow(worker))) {
            let own = state / weight % 7;
            for &(action, next) in STEPS[own as usize] {
                step(
                    &if action == "tau" {
                        action.to_owned()
                    } else {
                        format!("{action}{worker}")
                    },
                    state - own * weight + next * weight,
                );
            }
        }
        let tick = state / clock;
        step(
            if tick == 0 {
                "chime"
            } else {
                ["tick", "tau"][tick as usize % 2]
            },
            (state + clock) % (clock * ticks),
        );
    })
}

/// One-place buffers for a bit, in a row, with the handovers hidden. Together they are a queue.
pub fn buffers(path: &Path, cells: u32) -> Result<()> {
    write_aut(path, 3_u32.pow(cells), |state, step| {
        let content = |cell: u32| state / 3_u32.pow(cell) % 3;
        if content(0) == 0 {
            step("put(0)", state + 1);
            step("put(1)", state + 2);
        }
        for cell in (0..cells).filter(|&cell| content(cell) != 0) {
            let moved = content(cell) * 3_u32.pow(cell);
            if cell + 1 == cells {
                step(
                    ["get(0)", "get(1)"][content(cell) as usize - 1],
                    state - moved,
                );
            } else if content(cell + 1) == 0 {
                step("tau", state + 2 * moved);
            }
        }
    })
}
