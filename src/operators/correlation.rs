//! How much the histogram of a box around each pixel resembles that of a region.
//!
//! Pearson's correlation needs three sums over the box's bins: of the counts, of their squares, and
//! of the counts weighted by the region's. The box slides along a row. With few bins it adds and
//! drops the histograms of whole columns, eight bins at a time; with many, single pixels.

use std::ops::Range;

use anyhow::Result;
use rayon::prelude::*;
use wide::{i16x8, i32x4};

use super::pointwise::SHARE;
use super::statistics::{bin_count, within};
use crate::model::{Field, PixelSet, Shape};

/// The rows of a slice that one thread takes at a time.
const BAND: usize = 256;

pub struct Likeness<'a> {
    pub radius: f64,
    pub image: &'a Field,
    pub reference: &'a Field,
    pub region: &'a PixelSet,
    pub low: f64,
    pub high: f64,
    pub bins: f64,
}

struct Binned {
    shape: Shape,
    reach: [usize; 3],
    bins: usize,
    /// Each pixel's bin, or `bins` if it is in none.
    bin_of: Vec<u16>,
    /// The region's count in each bin, and a 0 for the pixels in none.
    weights: Vec<u64>,
    region_count: u64,
    /// `bins` squared times the variance of the region's counts.
    region_spread: f64,
}

impl Likeness<'_> {
    pub fn everywhere(&self, spacing: [f64; 3]) -> Result<Field> {
        let (shape, bins) = (self.image.shape, bin_count(self.bins, 1)?);
        let bin_width = (self.high - self.low) / bins as f64;
        let bin = |value: f32| match f64::from(value) {
            value if self.low <= value && value < self.high => {
                (((value - self.low) / bin_width) as u16).min(bins as u16 - 1)
            }
            _ => bins as u16,
        };
        let mut weights = vec![0_u64; bins + 1];
        within(self.reference, self.region)
            .for_each(|(_, value)| weights[usize::from(bin(value))] += 1);
        weights[bins] = 0;
        let (region_count, squares) = weights.iter().fold((0, 0), |(sum, squares), &count| {
            (sum + count, squares + u128::from(count).pow(2))
        });
        let sides = [shape.width, shape.height, shape.depth].map(|side| side as usize);
        let binned = Binned {
            shape,
            reach: [0, 1, 2].map(|axis| {
                ((self.radius / spacing[axis]).round_ties_even() as usize).clamp(1, sides[axis])
            }),
            bins,
            bin_of: self
                .image
                .values
                .par_iter()
                .with_min_len(SHARE)
                .map(|&value| bin(value))
                .collect(),
            weights,
            region_count,
            region_spread: (bins as u128 * squares - u128::from(region_count).pow(2)) as f64,
        };

        let [across, down, back] =
            [0, 1, 2].map(|axis| (2 * binned.reach[axis] + 1).min(sides[axis]));
        let has_few_bins = across * down * back <= i16::MAX as usize
            && bins <= (32 * down * back).min(4096)
            && bins * sides[0] <= 1 << 26;
        let mut field = Field::zeros(shape)?;
        field
            .values
            .par_chunks_mut(sides[0] * sides[1])
            .enumerate()
            .for_each(|(z, slice)| {
                slice
                    .par_chunks_mut(sides[0] * BAND)
                    .enumerate()
                    .for_each(|(band, rows)| match has_few_bins {
                        true => binned.by_columns(z, band * BAND, rows),
                        false => binned.by_pixels(z, band * BAND, rows),
                    });
            });
        Ok(field)
    }
}

impl Binned {
    fn around(&self, axis: usize, at: usize) -> Range<usize> {
        let side = [self.shape.width, self.shape.height, self.shape.depth][axis] as usize;
        at.saturating_sub(self.reach[axis])..(at + self.reach[axis] + 1).min(side)
    }

    fn row(&self, y: usize, z: usize) -> &[u16] {
        &self.bin_of[(z * self.shape.height as usize + y) * self.shape.width as usize..]
            [..self.shape.width as usize]
    }

    #[inline]
    fn pearson(&self, covariance: f64, spread: f64) -> f32 {
        match (spread == 0.0, self.region_spread == 0.0) {
            (false, false) => (covariance / (spread * self.region_spread).sqrt()) as f32,
            (is_flat, is_region_flat) => f32::from(is_flat == is_region_flat),
        }
    }

    /// The box must have at most `i16::MAX` pixels, and there may be at most 4096 bins.
    fn by_columns(&self, z: usize, top: usize, rows: &mut [f32]) {
        /// A pixel's weight and a 1 above it, so that one sum has both.
        const COUNT: u32 = 48;
        let (width, reach, stride) = (
            self.shape.width as usize,
            self.reach[0],
            (self.bins + 1).div_ceil(8),
        );
        let tallies: Vec<i64> = self
            .weights
            .iter()
            .enumerate()
            .map(|(bin, &weight)| i64::from(bin < self.bins) << COUNT | weight as i64)
            .collect();
        // An empty column stands for all those past the edge.
        let (mut columns, mut column_tallies) = (
            vec![i16x8::ZERO; (width + 1) * stride],
            vec![0_i64; width + 1],
        );
        let (mut counts, mut held) = (
            vec![i16x8::ZERO; stride],
            self.around(1, top).start..self.around(1, top).start,
        );
        for (y, row) in (top..).zip(rows.chunks_exact_mut(width)) {
            let wanted = self.around(1, y);
            let changes = (held.start..wanted.start)
                .map(|y| (y, -1))
                .chain((held.end..wanted.end).map(|y| (y, 1)));
            for (y, sign) in changes {
                for bins in self.around(2, z).map(|z| self.row(y, z)) {
                    let histograms = bytemuck::cast_slice_mut::<i16x8, i16>(&mut columns)
                        .chunks_exact_mut(8 * stride);
                    for ((histogram, tally), &bin) in histograms.zip(&mut column_tallies).zip(bins)
                    {
                        histogram[usize::from(bin)] += sign;
                        *tally += i64::from(sign) * tallies[usize::from(bin)];
                    }
                }
            }
            held = wanted;

            counts.fill(i16x8::ZERO);
            let mut tally = 0;
            for front in 0..width + reach {
                let (entering, leaving) = (
                    front.min(width),
                    front.checked_sub(2 * reach + 1).unwrap_or(width),
                );
                let changes = columns[entering * stride..][..stride]
                    .iter()
                    .zip(&columns[leaving * stride..][..stride]);
                let squares = counts.iter_mut().zip(changes).fold(
                    i32x4::ZERO,
                    |squares, (count, (&entering, &leaving))| {
                        *count += entering - leaving;
                        squares + count.dot(*count)
                    },
                );
                tally += column_tallies[entering] - column_tallies[leaving];
                if let Some(x) = front.checked_sub(reach) {
                    let (count, weighted, bins) =
                        (tally >> COUNT, tally & ((1 << COUNT) - 1), self.bins as i64);
                    let in_none = (self.around(0, x).len() * held.len() * self.around(2, z).len())
                        as i64
                        - count;
                    let spread = bins * (i64::from(squares.reduce_add()) - in_none * in_none)
                        - count * count;
                    row[x] = self.pearson(
                        (bins * weighted - count * self.region_count as i64) as f64,
                        spread as f64,
                    );
                }
            }
        }
    }

    fn by_pixels(&self, z: usize, top: usize, rows: &mut [f32]) {
        let (width, reach) = (self.shape.width as usize, self.reach[0]);
        let mut counts = vec![0_i64; self.bins];
        for (y, row) in (top..).zip(rows.chunks_exact_mut(width)) {
            let lines: Vec<&[u16]> = self
                .around(2, z)
                .flat_map(|z| self.around(1, y).map(move |y| self.row(y, z)))
                .collect();
            let (mut count, mut squares, mut weighted) = (0_i128, 0_i128, 0_i128);
            // The box runs off the end of the row, which leaves the counts empty for the next.
            for front in 0..=width + 2 * reach {
                for (x, sign) in [(front, 1), (front.wrapping_sub(2 * reach + 1), -1)]
                    .into_iter()
                    .filter(|&(x, _)| x < width)
                {
                    for bin in lines
                        .iter()
                        .map(|line| usize::from(line[x]))
                        .filter(|&bin| bin < self.bins)
                    {
                        count += i128::from(sign);
                        squares += i128::from(2 * sign * counts[bin] + 1);
                        weighted += i128::from(sign * self.weights[bin] as i64);
                        counts[bin] += sign;
                    }
                }
                if let Some(value) = row.get_mut(front.wrapping_sub(reach)) {
                    let bins = self.bins as i128;
                    *value = self.pearson(
                        (bins * weighted - count * i128::from(self.region_count)) as f64,
                        (bins * squares - count * count) as f64,
                    );
                }
            }
        }
    }
}
