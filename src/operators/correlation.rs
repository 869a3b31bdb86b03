//! How much the histogram of a box around each pixel resembles that of a region.
//!
//! Pearson's correlation needs three sums over the box's bins: of the counts, of their squares, and
//! of the counts weighted by the region's. The box slides along a row. With few bins it adds and
//! drops the histograms of whole *columns*, which are its pixels at one x. With many bins it adds
//! and drops single pixels.

use std::ops::Range;

use anyhow::Result;
use bytemuck::Pod;
use rayon::prelude::*;
use wide::{i16x8, i32x4};

use super::pointwise::SHARE;
use super::statistics::{bin_count, for_each_within};
use crate::model::{Field, NumberImage, PixelSet, Precision, Shape, with_field};

/// The rows of a slice that one thread takes at a time.
const BAND: usize = 256;
/// Adding one pixel to the box costs about as much as adding so many bins of a column.
const BINS_PER_PIXEL: usize = 32;
/// The most counters that one thread keeps for its columns.
const MOST_COUNTERS: usize = 1 << 26;
/// A box with more pixels needs wide counters. Tests reach them with small boxes.
const MOST_NARROW: usize = if cfg!(test) { 20 } else { i16::MAX as usize };

pub struct CrossCorrelation<'a> {
    pub radius: f64,
    pub image: &'a NumberImage,
    pub reference: &'a NumberImage,
    pub region: &'a PixelSet,
    pub low: f64,
    pub high: f64,
    pub bins: f64,
}

struct Binned {
    shape: Shape,
    /// How far the box goes from its centre, along each axis.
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

/// Sums over the bins of one box. A model has fewer than 2^32 points, so each fits.
#[derive(Clone, Copy, Default)]
struct Sums {
    counts: u64,
    squares: u64,
    weighted: u64,
}

impl CrossCorrelation<'_> {
    pub fn everywhere(&self, spacing: [f64; 3]) -> Result<Field> {
        let binned = self.binned(spacing)?;
        let sides = binned.shape.sides().map(|side| side as usize);
        let [across, down, back] =
            [0, 1, 2].map(|axis| (2 * binned.reach[axis] + 1).min(sides[axis]));
        let has_few_bins =
            binned.bins <= BINS_PER_PIXEL * down * back && binned.bins * sides[0] <= MOST_COUNTERS;
        let fill = match has_few_bins {
            true if across * down * back <= MOST_NARROW => Binned::by_columns::<i16x8>,
            true => Binned::by_columns::<[u32; 8]>,
            false => Binned::by_pixels,
        };
        let mut field = Field::zeros(binned.shape)?;
        let slices = field.values.par_chunks_mut(sides[0] * sides[1]);
        slices.enumerate().for_each(|(z, slice)| {
            let bands = slice.par_chunks_mut(sides[0] * BAND);
            bands
                .enumerate()
                .for_each(|(band, rows)| fill(&binned, z, band * BAND, rows));
        });
        Ok(field)
    }

    fn binned(&self, spacing: [f64; 3]) -> Result<Binned> {
        let shape = self.image.shape();
        let bins = bin_count(self.bins, 1)?;
        let bin_width = (self.high - self.low) / bins as f64;
        let bin = |value: f64| match self.low <= value && value < self.high {
            true => (((value - self.low) / bin_width) as u16).min(bins as u16 - 1),
            false => bins as u16,
        };
        let mut weights = vec![0_u64; bins + 1];
        for_each_within(self.reference, self.region, |value| {
            weights[usize::from(bin(value))] += 1
        });
        weights[bins] = 0;
        let region_count: u64 = weights.iter().sum();
        let squares: u64 = weights.iter().map(|count| count * count).sum();
        let reach = |axis: usize| {
            let steps = (self.radius / spacing[axis]).round_ties_even() as usize;
            steps.clamp(1, shape.sides()[axis] as usize)
        };
        Ok(Binned {
            shape,
            reach: [0, 1, 2].map(reach),
            bins,
            bin_of: with_field!(self.image, |field| bins_of(field, bin)),
            weights,
            region_count,
            region_spread: cross_difference([bins as u64, squares], [region_count; 2]),
        })
    }
}

fn bins_of<T: Precision>(field: &Field<T>, bin: impl Fn(f64) -> u16 + Sync) -> Vec<u16> {
    let values = field.values.par_iter().with_min_len(SHARE);
    values.map(|&value| bin(value.into())).collect()
}

/// `a * b - c * d`, rounded only at the end.
#[inline]
fn cross_difference([a, b]: [u64; 2], [c, d]: [u64; 2]) -> f64 {
    #[cold]
    #[inline(never)]
    fn slowly(number: i128) -> f64 {
        number as f64
    }
    let exact = i128::from(a) * i128::from(b) - i128::from(c) * i128::from(d);
    i64::try_from(exact).map_or_else(|_| slowly(exact), |small| small as f64)
}

/// The counts of eight bins.
trait Counters: Pod {
    /// Adds 1 or -1 to a bin of a histogram.
    fn change(histogram: &mut [Self], bin: usize, by: i16);
    fn count(histogram: &[Self], bin: usize) -> u64;
    /// Adds one column to the box and drops another. Gives the sum of the squares of its counts.
    fn slide(histogram: &mut [Self], entering: &[Self], leaving: &[Self]) -> u64;
}

impl Counters for i16x8 {
    #[inline]
    fn change(histogram: &mut [Self], bin: usize, by: i16) {
        bytemuck::cast_slice_mut::<Self, i16>(histogram)[bin] += by;
    }

    #[inline]
    fn count(histogram: &[Self], bin: usize) -> u64 {
        bytemuck::cast_slice::<Self, i16>(histogram)[bin] as u64
    }

    #[inline]
    fn slide(histogram: &mut [Self], entering: &[Self], leaving: &[Self]) -> u64 {
        let mut squares = i32x4::ZERO;
        for ((counts, &entering), &leaving) in histogram.iter_mut().zip(entering).zip(leaving) {
            *counts += entering - leaving;
            squares += counts.dot(*counts);
        }
        squares.reduce_add() as u64
    }
}

impl Counters for [u32; 8] {
    #[inline]
    fn change(histogram: &mut [Self], bin: usize, by: i16) {
        let count = &mut histogram.as_flattened_mut()[bin];
        *count = count.wrapping_add_signed(by.into());
    }

    #[inline]
    fn count(histogram: &[Self], bin: usize) -> u64 {
        histogram.as_flattened()[bin].into()
    }

    #[inline]
    fn slide(histogram: &mut [Self], entering: &[Self], leaving: &[Self]) -> u64 {
        let changes = entering.as_flattened().iter().zip(leaving.as_flattened());
        let mut squares = 0;
        for (count, (entering, leaving)) in histogram.as_flattened_mut().iter_mut().zip(changes) {
            *count = *count - leaving + entering;
            squares += u64::from(*count).pow(2);
        }
        squares
    }
}

/// A histogram for each x, and after them an empty one that stands for those past the edge.
struct Columns<C> {
    counters: Vec<C>,
    /// The length of one histogram.
    stride: usize,
    /// For each column, the sum of its pixels' weights.
    weighted: Vec<u64>,
}

impl<C: Counters> Columns<C> {
    fn histogram(&self, x: usize) -> &[C] {
        &self.counters[x * self.stride..][..self.stride]
    }

    /// Adds a row of pixels `by` 1 or -1.
    #[inline]
    fn change(&mut self, bins: &[u16], weights: &[u64], by: i16) {
        let histograms = self.counters.chunks_exact_mut(self.stride);
        for ((histogram, weighted), &bin) in histograms.zip(&mut self.weighted).zip(bins) {
            C::change(histogram, bin.into(), by);
            *weighted =
                weighted.wrapping_add_signed(i64::from(by) * weights[usize::from(bin)] as i64);
        }
    }
}

impl Binned {
    fn around(&self, axis: usize, at: usize) -> Range<usize> {
        let side = self.shape.sides()[axis] as usize;
        at.saturating_sub(self.reach[axis])..(at + self.reach[axis] + 1).min(side)
    }

    fn row(&self, y: usize, z: usize) -> &[u16] {
        let width = self.shape.width as usize;
        &self.bin_of[(z * self.shape.height as usize + y) * width..][..width]
    }

    #[inline]
    fn pearson(&self, sums: Sums) -> f32 {
        let bins = self.bins as u64;
        let covariance = cross_difference([bins, sums.weighted], [sums.counts, self.region_count]);
        let spread = cross_difference([bins, sums.squares], [sums.counts; 2]);
        match (spread == 0.0, self.region_spread == 0.0) {
            (false, false) => (covariance / (spread * self.region_spread).sqrt()) as f32,
            (is_flat, is_region_flat) => f32::from(is_flat == is_region_flat),
        }
    }

    /// Fills the rows of slice `z` from `top` on.
    fn by_columns<C: Counters>(&self, z: usize, top: usize, rows: &mut [f32]) {
        let width = self.shape.width as usize;
        let stride = (self.bins + 1).div_ceil(8);
        let mut columns = Columns {
            counters: vec![C::zeroed(); (width + 1) * stride],
            stride,
            weighted: vec![0; width + 1],
        };
        let first = self.around(1, top).start;
        let mut held = first..first;
        for (y, row) in (top..).zip(rows.chunks_exact_mut(width)) {
            let wanted = self.around(1, y);
            let dropped = (held.start..wanted.start).map(|y| (y, -1));
            for (y, by) in dropped.chain((held.end..wanted.end).map(|y| (y, 1))) {
                for z in self.around(2, z) {
                    columns.change(self.row(y, z), &self.weights, by);
                }
            }
            held = wanted;
            self.slide_along(&columns, held.len() * self.around(2, z).len(), row);
        }
    }

    fn slide_along<C: Counters>(
        &self,
        columns: &Columns<C>,
        column_pixels: usize,
        row: &mut [f32],
    ) {
        let (width, reach) = (row.len(), self.reach[0]);
        let mut histogram = vec![C::zeroed(); columns.stride];
        let mut weighted = 0;
        for front in 0..width + reach {
            let entering = front.min(width);
            let leaving = front.checked_sub(2 * reach + 1).unwrap_or(width);
            let squares = C::slide(
                &mut histogram,
                columns.histogram(entering),
                columns.histogram(leaving),
            );
            weighted = weighted - columns.weighted[leaving] + columns.weighted[entering];
            if let Some(x) = front.checked_sub(reach) {
                let in_no_bin = C::count(&histogram, self.bins);
                row[x] = self.pearson(Sums {
                    counts: (self.around(0, x).len() * column_pixels) as u64 - in_no_bin,
                    squares: squares - in_no_bin * in_no_bin,
                    weighted,
                });
            }
        }
    }

    /// Fills the rows of slice `z` from `top` on.
    fn by_pixels(&self, z: usize, top: usize, rows: &mut [f32]) {
        let (width, reach) = (self.shape.width as usize, self.reach[0]);
        let mut counts = vec![0_u64; self.bins];
        for (y, row) in (top..).zip(rows.chunks_exact_mut(width)) {
            let lines: Vec<&[u16]> = self
                .around(2, z)
                .flat_map(|z| self.around(1, y).map(move |y| self.row(y, z)))
                .collect();
            let bins_at = |x: usize| {
                let bins = lines.iter().filter_map(move |line| line.get(x));
                bins.map(|&bin| usize::from(bin))
                    .filter(|&bin| bin < self.bins)
            };
            let mut sums = Sums::default();
            // The box runs off the end of the row, which leaves the counts empty for the next.
            for front in 0..=width + 2 * reach {
                for bin in bins_at(front) {
                    sums.counts += 1;
                    sums.squares += 2 * counts[bin] + 1;
                    sums.weighted += self.weights[bin];
                    counts[bin] += 1;
                }
                for bin in bins_at(front.checked_sub(2 * reach + 1).unwrap_or(width)) {
                    counts[bin] -= 1;
                    sums.counts -= 1;
                    sums.squares -= 2 * counts[bin] + 1;
                    sums.weighted -= self.weights[bin];
                }
                if let Some(value) = front.checked_sub(reach).and_then(|x| row.get_mut(x)) {
                    *value = self.pearson(sums);
                }
            }
        }
    }
}
