//! What the values of a number image have in common, and how each stands among them.

use anyhow::{Result, ensure};
use rayon::prelude::*;

use super::pointwise::{self, SHARE};
use crate::limits;
use crate::model::{Field, PixelSet, Relation};

/// The least and the greatest value, leaving out NaN unless there is nothing else.
pub fn range(values: &[f32]) -> [f32; 2] {
    const LANES: usize = 16;
    let of_share = |values: &[f32]| {
        let (mut low, mut high) = ([f32::INFINITY; LANES], [f32::NEG_INFINITY; LANES]);
        let mut widen = |values: &[f32]| {
            for ((low, high), &value) in low.iter_mut().zip(&mut high).zip(values) {
                (*low, *high) = (
                    if value < *low { value } else { *low },
                    if value > *high { value } else { *high },
                );
            }
        };
        values.chunks_exact(LANES).for_each(&mut widen);
        widen(values.chunks_exact(LANES).remainder());
        [
            low.into_iter().fold(f32::INFINITY, f32::min),
            high.into_iter().fold(f32::NEG_INFINITY, f32::max),
        ]
    };
    let range = values
        .par_chunks(SHARE)
        .map(of_share)
        .reduce_with(|one, other| [one[0].min(other[0]), one[1].max(other[1])]);
    range
        .filter(|[low, high]| low <= high)
        .unwrap_or([f32::NAN; 2])
}

/// Each pixel of the set in turn, with its value.
pub fn within<'a>(image: &'a Field, set: &'a PixelSet) -> impl Iterator<Item = (u32, f32)> + 'a {
    let width = image.shape.width;
    let points = (0..image.shape.rows())
        .flat_map(move |row| set.spans(row).flatten().map(move |x| row * width + x));
    points.map(|point| (point, image.values[point as usize]))
}

pub fn mean(image: &Field, set: &PixelSet) -> Result<f64> {
    let count = set.count();
    ensure!(count > 0, "the set is empty, so it has no mean");
    Ok(within(image, set)
        .map(|(_, value)| f64::from(value))
        .sum::<f64>()
        / count as f64)
}

/// Within the set, the share of it that has a lower value, where an equal one counts for `ties`.
/// Elsewhere -1.
pub fn percentiles(image: &Field, set: &PixelSet, ties: f32) -> Result<Field> {
    let mut ranks = pointwise::choose(
        set,
        pointwise::Operand::Number(-1.0),
        pointwise::Operand::Number(0.0),
    )?;
    // A float's bits, turned so that they rise with it, and then its pixel.
    let keyed = |(point, value): (u32, f32)| {
        let bits = (value + 0.0).to_bits();
        u64::from(if bits >> 31 == 1 {
            !bits
        } else {
            bits | 1 << 31
        }) << 32
            | u64::from(point)
    };
    let volume = set.count();
    let mut sorted: Vec<u64> = Vec::with_capacity(volume as usize);
    within(image, set)
        .filter(|(_, value)| !value.is_nan())
        .for_each(|pixel| sorted.push(keyed(pixel)));
    sorted.par_sort_unstable_by_key(|item| item >> 32);
    let mut lower = 0;
    for equal in sorted.chunk_by(|one, other| one >> 32 == other >> 32) {
        let rank = (lower as f32 + ties * equal.len() as f32) / volume as f32;
        equal
            .iter()
            .for_each(|&item| ranks.values[item as u32 as usize] = rank);
        lower += equal.len();
    }
    Ok(ranks)
}

/// A number of bins, without its fraction.
pub fn bin_count(bins: f64, fewest: usize) -> Result<usize> {
    ensure!(
        (fewest..=limits::BINS).contains(&(bins as usize)),
        "{bins} bins are too few or too many: it takes {fewest} to {}",
        limits::BINS
    );
    Ok(bins as usize)
}

/// The pixels of the set above the threshold that best parts its finite values (Otsu, 1979).
pub fn otsu(image: &Field, set: &PixelSet, bins: f64) -> Result<PixelSet> {
    let bins = bin_count(bins, 2)?;
    ensure!(set.count() > 0, "the set is empty, so it has no threshold");
    let values = || {
        within(image, set)
            .map(|(_, value)| f64::from(value))
            .filter(|value| value.is_finite())
    };
    let (low, high) = values().fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| {
        (low.min(value), high.max(value))
    });
    if low >= high {
        return Ok(PixelSet::empty(set.shape));
    }
    let width = (high + (high - low) / bins as f64 / 100.0 - low) / bins as f64;
    let mut counts = vec![0_i128; bins];
    values().for_each(|value| counts[(((value - low) / width) as usize).min(bins - 1)] += 1);

    // Whole numbers, so that equal cuts are exactly equal.
    let (all, all_weight) = counts
        .iter()
        .zip(0..)
        .fold((0, 0), |(all, weight), (count, bin)| {
            (all + count, weight + count * bin)
        });
    let (mut below, mut weight, mut best) = (0, 0, (0.0, 0));
    for (count, bin) in counts[..bins - 1].iter().zip(0..) {
        (below, weight) = (below + count, weight + count * bin);
        let variance =
            ((weight * all - all_weight * below) as f64).powi(2) / (below * (all - below)) as f64;
        best = if variance > best.0 {
            (variance, bin)
        } else {
            best
        };
    }
    let above = pointwise::threshold(
        image,
        Relation::Greater,
        (low + (best.1 + 1) as f64 * width) as f32,
    );
    Ok(above.combine(set, |above, within| above & within))
}
