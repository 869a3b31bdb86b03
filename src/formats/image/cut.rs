//! Cuts decoded rows into runs. One thread decodes and drops each row that repeats the last; the
//! other finds where pixels change, 64 bytes at a time, and labels one pixel of each run.

use anyhow::{Result, anyhow};
use wide::u8x16;

use super::Rows;
use super::layout::Layout;
use crate::model::{NONE, Pixel, Runs};
use crate::system::pipeline;
use crate::system::progress::Progress;

const BATCH_BYTES: usize = 1 << 17;
const BATCH_ROWS: usize = 1 << 12;

#[derive(Default)]
struct Batch {
    /// The rows that are not repeats.
    bytes: Vec<u8>,
    is_repeat: Vec<bool>,
}

pub fn into_runs(rows: Rows, name: &str, label: impl FnMut(Pixel) -> u32) -> Result<Runs> {
    let Rows { shape, layout, mut next } = rows;
    let bits = layout.bits_per_pixel();
    let row_bytes = (shape.width as usize * bits).div_ceil(8);
    let mut decoded = 0;
    let mut last = Vec::new();
    let decode = |batch: &mut Batch| {
        batch.bytes.resize(BATCH_BYTES.div_ceil(row_bytes) * row_bytes, 0);
        batch.is_repeat.clear();
        let mut filled = 0;
        while decoded < shape.rows() && filled < batch.bytes.len() && batch.is_repeat.len() < BATCH_ROWS {
            let (earlier, free) = batch.bytes.split_at_mut(filled);
            let row = &mut free[..row_bytes];
            next(row)?;
            let above = if filled == 0 { &last } else { &earlier[filled - row_bytes..] };
            let is_repeat = decoded % shape.height != 0 && row == above;
            batch.is_repeat.push(is_repeat);
            filled += if is_repeat { 0 } else { row_bytes };
            decoded += 1;
        }
        if filled > 0 {
            batch.bytes[filled - row_bytes..filled].clone_into(&mut last);
        }
        Ok(!batch.is_repeat.is_empty())
    };

    let mut cutter = Cutter::new(&layout, label, shape.points());
    let mut runs = Runs::new(shape);
    let mut progress = Progress::new(format!("reading {name}"), Some(shape.rows().into()));
    let (mut unpacked, mut row) = (Vec::new(), 0);
    pipeline::run(decode, |batch| {
        let mut start = 0;
        for &is_repeat in &batch.is_repeat {
            if is_repeat {
                runs.repeat_row();
            } else {
                let mut bytes = &batch.bytes[start..start + row_bytes];
                start += row_bytes;
                if bits < 8 {
                    unpack(bytes, bits, &mut unpacked);
                    bytes = &unpacked[..shape.width as usize];
                }
                cutter
                    .cut(bytes, &mut runs)
                    .map_err(|(x, fault)| anyhow!("pixel {}: {fault}", shape.point_name(row * shape.width + x)))?;
            }
            row += 1;
        }
        progress.advance(batch.is_repeat.len() as u64);
        Ok(())
    })?;
    Ok(runs)
}

/// Gives each pixel of fewer than 8 bits a byte.
fn unpack(packed: &[u8], bits: usize, bytes: &mut Vec<u8>) {
    fn spread<const PIXELS: usize>(packed: &[u8], bytes: &mut [u8]) {
        let bits = 8 / PIXELS;
        for (byte, pixels) in packed.iter().zip(bytes.chunks_exact_mut(PIXELS)) {
            pixels.copy_from_slice(&std::array::from_fn::<u8, PIXELS, _>(|index| byte << (index * bits) >> (8 - bits)));
        }
    }
    bytes.resize(packed.len() * 8 / bits, 0);
    match bits {
        1 => spread::<8>(packed, bytes),
        2 => spread::<4>(packed, bytes),
        _ => spread::<2>(packed, bytes),
    }
}

/// The x of a pixel that cannot be read, and why.
type Fault = (u32, &'static str);

struct Cutter<'a, Label> {
    layout: &'a Layout,
    label: Label,
    /// Recent stored values with their labels. Its length is a power of two.
    cache: Vec<(u64, u32)>,
    ends: Vec<u32>,
    labels: Vec<u32>,
}

impl<'a, Label: FnMut(Pixel) -> u32> Cutter<'a, Label> {
    fn new(layout: &'a Layout, label: Label, points: u32) -> Self {
        let slots = if layout.bits_per_pixel() <= 8 || points < 1 << 16 { 1 << 8 } else { 1 << 14 };
        Self { layout, label, cache: vec![(0, NONE); slots], ends: Vec::new(), labels: Vec::new() }
    }

    fn cut(&mut self, row: &[u8], runs: &mut Runs) -> Result<(), Fault> {
        match self.layout.bits_per_pixel().div_ceil(8) {
            1 => self.cut_pixels::<1>(row),
            2 => self.cut_pixels::<2>(row),
            3 => self.cut_pixels::<3>(row),
            4 => self.cut_pixels::<4>(row),
            6 => self.cut_pixels::<6>(row),
            _ => self.cut_pixels::<8>(row),
        }?;
        runs.push_row(self.ends.iter().copied().zip(self.labels.iter().copied()));
        Ok(())
    }

    fn cut_pixels<const BYTES: usize>(&mut self, row: &[u8]) -> Result<(), Fault> {
        run_ends::<BYTES>(row, &mut self.ends);
        self.labels.resize(self.ends.len(), 0);
        let last_slot = self.cache.len() - 1;
        for (&end, label) in self.ends.iter().zip(&mut self.labels) {
            let mut stored = [0; 8];
            stored[..BYTES].copy_from_slice(&row[(end as usize - 1) * BYTES..][..BYTES]);
            let stored = u64::from_le_bytes(stored);
            let hash = if BYTES == 1 { stored } else { stored.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 50 };
            let slot = &mut self.cache[hash as usize & last_slot];
            if slot.0 != stored || slot.1 == NONE {
                *slot = (stored, (self.label)(self.layout.pixel(stored).map_err(|fault| (end - 1, fault))?));
            }
            *label = slot.1;
        }
        Ok(())
    }
}

/// Replaces `ends` by the x just past each run of equal pixels.
fn run_ends<const BYTES: usize>(row: &[u8], ends: &mut Vec<u32>) {
    ends.clear();
    let mut last = 0;
    // Several bytes of one pixel may differ from the next pixel's.
    let mut differs_at = |byte: usize| {
        let end = (byte / BYTES + 1) as u32;
        if BYTES == 1 || std::mem::replace(&mut last, end) != end {
            ends.push(end);
        }
    };
    let (left, right) = (&row[..row.len() - BYTES], &row[BYTES..]);
    for (block, (left, right)) in left.chunks_exact(64).zip(right.chunks_exact(64)).enumerate() {
        let equal = |part: usize| {
            let [left, right] =
                [left, right].map(|bytes| bytemuck::pod_read_unaligned::<u8x16>(&bytes[16 * part..][..16]));
            u64::from(left.cmp_eq(right).move_mask() as u16) << (16 * part)
        };
        let mut different = !(equal(0) | equal(1) | equal(2) | equal(3));
        while different != 0 {
            differs_at(block * 64 + different.trailing_zeros() as usize);
            different &= different - 1;
        }
    }
    (left.len() / 64 * 64..left.len()).filter(|&byte| left[byte] != right[byte]).for_each(differs_at);
    ends.push((row.len() / BYTES) as u32);
}

#[cfg(test)]
mod tests {
    use super::*;

    fn agrees_with_comparing_pixels<const BYTES: usize>() {
        let mut random = fastrand::Rng::with_seed(BYTES as u64);
        for width in 1..200 {
            let rarity = random.u32(2..60);
            let row: Vec<u8> = (0..width * BYTES).map(|_| u8::from(random.u32(..rarity) == 0)).collect();
            let pixels: Vec<_> = row.chunks(BYTES).collect();
            let expected: Vec<_> =
                (1..=width).filter(|&x| pixels.get(x) != pixels.get(x - 1)).map(|x| x as u32).collect();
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
