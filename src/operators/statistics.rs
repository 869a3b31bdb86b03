//! What the values of a number image have in common, and how each stands among them.

use anyhow::{Result, ensure};
use rayon::prelude::*;

use super::pointwise::{self, Operand, SHARE};
use crate::limits;
use crate::model::{Field, NumberImage, PixelSet, Precision, Relation, with_field};

/// Up to here float32 holds every count, and every count and a half.
const EXACT_COUNTS: u64 = 1 << 23;

/// The least and the greatest value, leaving out NaN unless there is nothing else.
pub fn range<T: Precision>(values: &[T]) -> [f64; 2] {
    const LANES: usize = 16;
    let of_share = |values: &[T]| {
        let mut low = [T::nearest(f64::INFINITY); LANES];
        let mut high = [T::nearest(f64::NEG_INFINITY); LANES];
        let mut widen = |values: &[T]| {
            for ((low, high), &value) in low.iter_mut().zip(&mut high).zip(values) {
                *low = if value < *low { value } else { *low };
                *high = if value > *high { value } else { *high };
            }
        };
        values.chunks_exact(LANES).for_each(&mut widen);
        widen(values.chunks_exact(LANES).remainder());
        [
            low.into_iter().map(T::into).fold(f64::INFINITY, f64::min),
            high.into_iter()
                .map(T::into)
                .fold(f64::NEG_INFINITY, f64::max),
        ]
    };
    let joined = |one: [f64; 2], other: [f64; 2]| [one[0].min(other[0]), one[1].max(other[1])];
    let range = values.par_chunks(SHARE).map(of_share).reduce_with(joined);
    range
        .filter(|[low, high]| low <= high)
        .unwrap_or([f64::NAN; 2])
}

/// The same for a whole image.
pub fn extremes(image: &NumberImage) -> [f64; 2] {
    with_field!(image, |field| range(&field.values))
}

/// Each pixel of the set in turn, with its value.
fn within<'a, T: Precision>(
    field: &'a Field<T>,
    set: &'a PixelSet,
) -> impl Iterator<Item = (u32, T)> + 'a {
    let width = field.shape.width;
    let of_row = move |row: u32| set.spans(row).flatten().map(move |x| row * width + x);
    let points = (0..field.shape.rows()).flat_map(of_row);
    points.map(|point| (point, field.values[point as usize]))
}

/// Visits the value of each pixel of the set.
pub fn for_each_within(image: &NumberImage, set: &PixelSet, mut visit: impl FnMut(f64)) {
    fn each<T: Precision>(field: &Field<T>, set: &PixelSet, visit: &mut impl FnMut(f64)) {
        within(field, set).for_each(|(_, value)| visit(value.into()));
    }
    with_field!(image, |field| each(field, set, &mut visit));
}

pub fn mean(image: &NumberImage, set: &PixelSet) -> Result<f64> {
    let count = set.count();
    ensure!(count > 0, "the set is empty, so it has no mean");
    let (mut sum, mut low, mut high) = (0.0, f64::INFINITY, f64::NEG_INFINITY);
    for_each_within(image, set, |value| {
        sum += value;
        low = low.min(value);
        high = high.max(value);
    });
    // Rounding must not take it outside the values: the mean of three times 0.1 is 0.1.
    let mean = sum / count as f64;
    Ok(if mean.is_nan() {
        mean
    } else {
        mean.clamp(low, high)
    })
}

/// Within the set, the share of it that has a lower value, where an equal one counts for `ties`.
/// Elsewhere -1. NaN is lower than every number, and equal to nothing.
pub fn percentiles(image: &NumberImage, set: &PixelSet, ties: f32) -> Result<Field> {
    with_field!(image, |field| percentiles_of(field, set, ties))
}

fn percentiles_of<T: Precision>(field: &Field<T>, set: &PixelSet, ties: f32) -> Result<Field> {
    let volume = set.count();
    let mut sorted: Vec<(T::Rank, u32)> = Vec::with_capacity(volume as usize);
    within(field, set)
        .filter(|&(_, value)| !value.into().is_nan())
        .for_each(|(point, value)| sorted.push((value.rank(), point)));
    sorted.par_sort_unstable_by_key(|&(rank, _)| rank);

    // VoxLogicA works in float32, which we follow for as long as that can count.
    let share = |lower: usize, equal: usize| match volume < EXACT_COUNTS {
        true => (lower as f32 + ties * equal as f32) / volume as f32,
        false => ((lower as f64 + f64::from(ties) * equal as f64) / volume as f64) as f32,
    };
    let mut shares = pointwise::choose_as(set, Operand::Number(-1.0), Operand::Number(0.0))?;
    let mut lower = volume as usize - sorted.len();
    for equal in sorted.chunk_by(|one, other| one.0 == other.0) {
        let share = share(lower, equal.len());
        for &(_, point) in equal {
            shares.values[point as usize] = share;
        }
        lower += equal.len();
    }
    Ok(shares)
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
pub fn otsu(image: &NumberImage, set: &PixelSet, bins: f64) -> Result<PixelSet> {
    let bins = bin_count(bins, 2)?;
    ensure!(set.count() > 0, "the set is empty, so it has no threshold");
    let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
    for_each_within(image, set, |value| {
        if value.is_finite() {
            (low, high) = (low.min(value), high.max(value));
        }
    });
    if low >= high {
        return Ok(PixelSet::empty(set.shape));
    }
    // As in ITK, the last bin ends a hundredth of a bin above the greatest value.
    let width = (high + (high - low) / bins as f64 / 100.0 - low) / bins as f64;
    let mut counts = vec![0_i128; bins];
    for_each_within(image, set, |value| {
        if value.is_finite() {
            counts[(((value - low) / width) as usize).min(bins - 1)] += 1;
        }
    });
    let threshold = low + bins_below_best_cut(&counts) as f64 * width;
    let above = pointwise::threshold(image, Relation::Greater, threshold);
    Ok(above.combine(set, |above, within| above & within))
}

/// The cut with the greatest variance between its two sides. The sums are whole numbers, so that
/// equal cuts are exactly equal, and the first is taken.
fn bins_below_best_cut(counts: &[i128]) -> i128 {
    let all: i128 = counts.iter().sum();
    let all_weight: i128 = counts.iter().zip(0..).map(|(count, bin)| count * bin).sum();
    let (mut below, mut weight) = (0, 0);
    let (mut best_variance, mut best_bin) = (0.0, 0);
    for (count, bin) in counts[..counts.len() - 1].iter().zip(0..) {
        below += count;
        weight += count * bin;
        let variance =
            ((weight * all - all_weight * below) as f64).powi(2) / (below * (all - below)) as f64;
        if variance > best_variance {
            (best_variance, best_bin) = (variance, bin);
        }
    }
    best_bin + 1
}
