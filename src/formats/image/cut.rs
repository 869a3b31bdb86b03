//! Cuts decoded rows into runs. One thread decodes, drops each row that repeats the last, and finds
//! where pixels change, 64 bytes at a time, while the row is in its cache. The other labels the
//! runs.

use anyhow::{Result, anyhow};
use wide::u8x16;

use super::layout::Layout;
use super::{Rows, whole_buffer};
use crate::model::{NONE, Pixel, Runs, Shape};
use crate::monitor::Progress;
use crate::system::pipeline;

const BATCH_RUNS: usize = 1 << 14;
const BATCH_ROWS: usize = 1 << 10;

#[derive(Default)]
struct RunBatch {
    /// For each row, the number of its runs; 0 if it repeats the row above.
    lengths: Vec<usize>,
    /// For each run, the x just past it, and the bytes of its pixel.
    ends: Vec<u32>,
    stored: Vec<u64>,
}

pub fn into_runs(
    rows: Rows,
    mut progress: Progress,
    label: impl FnMut(Pixel) -> u32,
) -> Result<Runs> {
    if matches!(rows.layout, Layout::Vector { .. }) {
        return wide_runs(rows, label);
    }
    let Rows {
        shape,
        layout,
        mut next,
    } = rows;
    let bits = layout.bits_per_pixel();
    let row_bytes = (shape.width as usize * bits).div_ceil(8);
    let (mut row, mut above, mut unpacked, mut decoded) = (
        whole_buffer(row_bytes as u64)?,
        whole_buffer(row_bytes as u64)?,
        Vec::new(),
        0,
    );
    let decode = |batch: &mut RunBatch| {
        while decoded < shape.rows()
            && batch.ends.len() < BATCH_RUNS
            && batch.lengths.len() < BATCH_ROWS
        {
            next(&mut row)?;
            let earlier = batch.ends.len();
            if decoded % shape.height == 0 || row != above {
                if bits < 8 {
                    unpack(&row, bits, &mut unpacked);
                }
                batch.cut(
                    if bits < 8 {
                        &unpacked[..shape.width as usize]
                    } else {
                        &row
                    },
                    bits.div_ceil(8),
                );
                std::mem::swap(&mut row, &mut above);
            }
            batch.lengths.push(batch.ends.len() - earlier);
            decoded += 1;
        }
        Ok(!batch.lengths.is_empty())
    };

    let mut labeller = Labeller::new(&layout, label, shape.points());
    let mut runs = Runs::new(shape);

    let (mut labels, mut row) = (Vec::new(), 0);
    pipeline::run(decode, |batch| {
        progress.advance(batch.lengths.len() as u64);
        let mut start = 0;
        for length in batch.lengths.drain(..) {
            if length == 0 {
                runs.repeat_row();
            } else {
                let ends = &batch.ends[start..][..length];
                labeller
                    .label_all(&batch.stored[start..][..length], &mut labels)
                    .map_err(|(run, fault)| unreadable(shape, row, ends[run] - 1, fault))?;
                runs.push_row(ends.iter().copied().zip(labels.iter().copied()));
            }
            (start, row) = (start + length, row + 1);
        }
        batch.ends.clear();
        batch.stored.clear();
        Ok(())
    })?;
    Ok(runs)
}

pub fn unreadable(shape: Shape, row: u32, x: u32, fault: &str) -> anyhow::Error {
    anyhow!("pixel {}: {fault}", shape.point_name(row * shape.width + x))
}

/// Pixels that no word can hold are labelled one by one.
fn wide_runs(mut rows: Rows, mut label: impl FnMut(Pixel) -> u32) -> Result<Runs> {
    let (shape, layout) = (rows.shape, &rows.layout);
    let pixel_bytes = layout.bits_per_pixel() / 8;
    let mut runs = Runs::new(shape);
    let mut row = whole_buffer(u64::from(shape.width) * pixel_bytes as u64)?;
    for number in 0..shape.rows() {
        (rows.next)(&mut row)?;
        let run = |(bytes, x): (&[u8], u32)| match layout.pixel_from(bytes) {
            Ok(pixel) => Ok((x + 1, label(pixel))),
            Err(fault) => Err(unreadable(shape, number, x, fault)),
        };
        runs.push_row(
            row.chunks(pixel_bytes)
                .zip(0..)
                .map(run)
                .collect::<Result<Vec<_>>>()?,
        );
    }
    Ok(runs)
}

impl RunBatch {
    fn cut(&mut self, row: &[u8], pixel_bytes: usize) {
        match pixel_bytes {
            1 => self.cut_pixels::<1>(row),
            2 => self.cut_pixels::<2>(row),
            3 => self.cut_pixels::<3>(row),
            4 => self.cut_pixels::<4>(row),
            6 => self.cut_pixels::<6>(row),
            _ => self.cut_pixels::<8>(row),
        }
    }

    fn cut_pixels<const BYTES: usize>(&mut self, row: &[u8]) {
        run_ends::<BYTES>(row, &mut self.ends);
        self.stored
            .extend(self.ends[self.stored.len()..].iter().map(|&end| {
                let mut stored = [0; 8];
                stored[..BYTES].copy_from_slice(&row[(end as usize - 1) * BYTES..][..BYTES]);
                u64::from_le_bytes(stored)
            }));
    }
}

/// Gives each pixel of fewer than 8 bits a byte.
pub fn unpack(packed: &[u8], bits: usize, bytes: &mut Vec<u8>) {
    fn spread<const PIXELS: usize>(packed: &[u8], bytes: &mut [u8]) {
        let bits = 8 / PIXELS;
        for (byte, pixels) in packed.iter().zip(bytes.chunks_exact_mut(PIXELS)) {
            pixels.copy_from_slice(&std::array::from_fn::<u8, PIXELS, _>(|index| {
                byte << (index * bits) >> (8 - bits)
            }));
        }
    }
    bytes.resize(packed.len() * 8 / bits, 0);
    match bits {
        1 => spread::<8>(packed, bytes),
        2 => spread::<4>(packed, bytes),
        _ => spread::<2>(packed, bytes),
    }
}

struct Labeller<'a, Label> {
    layout: &'a Layout,
    label: Label,
    /// Recent stored values with their labels. Its length is a power of two.
    cache: Vec<(u64, u32)>,
}

impl<'a, Label: FnMut(Pixel) -> u32> Labeller<'a, Label> {
    fn new(layout: &'a Layout, label: Label, points: u32) -> Self {
        let slots = if layout.bits_per_pixel() <= 8 || points < 1 << 16 {
            1 << 8
        } else {
            1 << 12
        };
        Self {
            layout,
            label,
            cache: vec![(0, NONE); slots],
        }
    }

    /// Replaces `labels`, or gives the place of a value that cannot be read, and why.
    fn label_all(
        &mut self,
        stored: &[u64],
        labels: &mut Vec<u32>,
    ) -> Result<(), (usize, &'static str)> {
        labels.resize(stored.len(), 0);
        let last_slot = self.cache.len() - 1;
        for (place, (&stored, label)) in stored.iter().zip(labels).enumerate() {
            // A single byte has a slot to itself.
            let hash = stored ^ (stored >> 8).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 50;
            let slot = &mut self.cache[hash as usize & last_slot];
            if slot.0 != stored || slot.1 == NONE {
                *slot = (
                    stored,
                    (self.label)(self.layout.pixel(stored).map_err(|fault| (place, fault))?),
                );
            }
            *label = slot.1;
        }
        Ok(())
    }
}

/// Adds to `ends` the x just past each run of equal pixels.
fn run_ends<const BYTES: usize>(row: &[u8], ends: &mut Vec<u32>) {
    let (left, right) = (&row[..row.len() - BYTES], &row[BYTES..]);
    // Whole pixels to a block, so that each has one bit: that of its first byte.
    let (step, first_bytes) = const { (64 / BYTES * BYTES, first_bytes(BYTES)) };
    let mut start = 0;
    while let Some((left, right)) = left[start..]
        .first_chunk::<64>()
        .zip(right[start..].first_chunk::<64>())
    {
        let equal: [u8x16; 4] = std::array::from_fn(|part| {
            let load =
                |bytes: &[u8; 64]| bytemuck::pod_read_unaligned::<u8x16>(&bytes[16 * part..][..16]);
            load(left).cmp_eq(load(right))
        });
        if !(equal[0] & equal[1] & equal[2] & equal[3]).all() {
            let bytes = !(0..4).fold(0, |bits, part| {
                bits | u64::from(equal[part].move_mask() as u16) << (16 * part)
            });
            let mut pixels = (0..BYTES).fold(0, |bits, byte| bits | bytes >> byte) & first_bytes;
            while pixels != 0 {
                ends.push(((start + pixels.trailing_zeros() as usize) / BYTES + 1) as u32);
                pixels &= pixels - 1;
            }
        }
        start += step;
    }
    let rest = left[start..]
        .chunks_exact(BYTES)
        .zip(right[start..].chunks_exact(BYTES));
    ends.extend(
        rest.zip((start / BYTES) as u32 + 1..)
            .filter(|((left, right), _)| left != right)
            .map(|(_, end)| end),
    );
    ends.push((row.len() / BYTES) as u32);
}

/// A bit for the first byte of each whole pixel among 64 bytes.
const fn first_bytes(pixel_bytes: usize) -> u64 {
    let (mut bits, mut byte) = (0, 0);
    while byte + pixel_bytes <= 64 {
        bits |= 1 << byte;
        byte += pixel_bytes;
    }
    bits
}

#[cfg(test)]
mod tests {
    use super::*;

    fn agrees_with_comparing_pixels<const BYTES: usize>() {
        let mut random = fastrand::Rng::with_seed(BYTES as u64);
        for width in 1..200 {
            let rarity = random.u32(2..60);
            let row: Vec<u8> = (0..width * BYTES)
                .map(|_| u8::from(random.u32(..rarity) == 0))
                .collect();
            let pixels: Vec<_> = row.chunks(BYTES).collect();
            let expected: Vec<_> = (1..=width)
                .filter(|&x| pixels.get(x) != pixels.get(x - 1))
                .map(|x| x as u32)
                .collect();
            let mut ends = Vec::new();
            run_ends::<BYTES>(&row, &mut ends);
            assert_eq!(ends, expected);
        }
    }

    #[test]
    fn wide_comparisons_find_the_same_runs_as_plain_ones() {
        agrees_with_comparing_pixels::<1>();
        agrees_with_comparing_pixels::<2>();
        agrees_with_comparing_pixels::<3>();
        agrees_with_comparing_pixels::<4>();
        agrees_with_comparing_pixels::<6>();
        agrees_with_comparing_pixels::<8>();
    }
}
