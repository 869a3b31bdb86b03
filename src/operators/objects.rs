//! Measures of the connected parts of a set, which users think of as its objects.

use anyhow::Result;

use super::Components;
use super::components::MOST_IN_FLOAT32;
use crate::model::{
    Adjacency, BitSet, Field, Grid, NumberImage, PixelSet, Precision, Relation, Runs, with_field,
};

/// The values of a number image within one part. As in `min` and `avg`, the extremes leave NaN
/// out, and the mean does not.
#[derive(Clone, Copy)]
pub struct Values {
    pub mean: f64,
    pub min: f64,
    pub max: f64,
}

/// Where a part lies, in indices along x, y and z.
#[derive(Clone, Copy)]
struct Outline {
    sums: [u64; 3],
    lowest: [u32; 3],
    highest: [u32; 3],
}

/// The names of the numbers in each row of [`table`].
pub const COLUMNS: [&str; 18] = [
    "part", "volume", "x", "y", "z", "xmin", "ymin", "zmin", "xmax", "ymax", "zmax", "width",
    "height", "depth", "size", "mean", "min", "max",
];

/// Each pixel gets the number of pixels in its part.
pub fn volumes(parts: &Components) -> Result<NumberImage> {
    let sizes = parts.sizes();
    parts.painted(needs_float64(&sizes), |part| sizes[part].into())
}

/// What a test of [`volumes`] gives, without that image.
pub fn test_volumes(
    set: &PixelSet,
    adjacency: Adjacency,
    relation: Relation,
    number: f64,
) -> PixelSet {
    let parts = Components::of(set, adjacency);
    let sizes = parts.sizes();
    let number = match needs_float64(&sizes) {
        true => number,
        false => f64::from(number as f32),
    };
    let passes = |size: u32| relation.holds(size.into(), number);
    // The pixels outside the set have the value 0.
    match passes(0) {
        true => parts.chosen(|part| !passes(sizes[part])).complement(),
        false => parts.chosen(|part| passes(sizes[part])),
    }
}

fn needs_float64(sizes: &[u32]) -> bool {
    sizes.iter().any(|&size| size as usize > MOST_IN_FLOAT32)
}

/// Each pixel gets one of the values of the image within its part.
pub fn spread(
    parts: &Components,
    image: &NumberImage,
    pick: fn(Values) -> f64,
) -> Result<NumberImage> {
    let values = values_within(parts, image);
    parts.painted(image.is_exact(), |part| pick(values[part]))
}

fn values_within(parts: &Components, image: &NumberImage) -> Vec<Values> {
    with_field!(image, |field| values_in_field(parts, field))
}

fn values_in_field<T: Precision>(parts: &Components, field: &Field<T>) -> Vec<Values> {
    let mut totals = vec![(0.0, f64::NAN, f64::NAN); parts.count()];
    for row in 0..parts.shape().rows() {
        for (span, part) in parts.row(row) {
            let (sum, min, max) = &mut totals[part];
            for &value in &field.row(row)[span.start as usize..span.end as usize] {
                let value: f64 = value.into();
                *sum += value;
                *min = value.min(*min);
                *max = value.max(*max);
            }
        }
    }
    let finish = |((sum, min, max), size): ((f64, f64, f64), u32)| {
        let mean = sum / f64::from(size);
        // Rounding must not take it outside the values.
        let mean = if mean.is_nan() {
            mean
        } else {
            mean.clamp(min, max)
        };
        Values { mean, min, max }
    };
    totals.into_iter().zip(parts.sizes()).map(finish).collect()
}

/// The set, and all that the outside of the image cannot reach through faces.
pub fn fill_holes(set: &PixelSet) -> PixelSet {
    let border = PixelSet::from_runs(&Runs::border(set.shape), &BitSet::of(2, [1]));
    let background = Components::of(&set.complement(), Adjacency::Face);
    background.meeting(&border).complement()
}

/// A row for each part, with the numbers that [`COLUMNS`] names. Without an `intensity`, the last
/// three are NaN. The size of a point spans the first `axes` axes.
pub fn table(
    set: &PixelSet,
    grid: Grid,
    axes: usize,
    intensity: Option<&NumberImage>,
) -> Vec<[f64; COLUMNS.len()]> {
    let parts = Components::of(set, grid.adjacency);
    let (sizes, outlines) = (parts.sizes(), outlines(&parts));
    let values = intensity.map(|image| values_within(&parts, image));
    let size_of_point: f64 = grid.spacing[..axes].iter().product();
    let row = |part: usize| {
        let volume = f64::from(sizes[part]);
        let Outline {
            sums,
            lowest,
            highest,
        } = outlines[part];
        let side = |axis: usize| f64::from(highest[axis] - lowest[axis] + 1) * grid.spacing[axis];
        let own = values.as_ref().map(|values| values[part]);
        let mut cells = [(part + 1) as f64, volume]
            .into_iter()
            .chain(sums.map(|sum| sum as f64 / volume))
            .chain(lowest.map(f64::from))
            .chain(highest.map(f64::from))
            .chain([0, 1, 2].map(side))
            .chain([volume * size_of_point])
            .chain(own.into_iter().flat_map(|own| [own.mean, own.min, own.max]));
        std::array::from_fn(|_| cells.next().unwrap_or(f64::NAN))
    };
    (0..parts.count()).map(row).collect()
}

fn outlines(parts: &Components) -> Vec<Outline> {
    let nowhere = Outline {
        sums: [0; 3],
        lowest: [u32::MAX; 3],
        highest: [0; 3],
    };
    let mut outlines = vec![nowhere; parts.count()];
    let shape = parts.shape();
    for row in 0..shape.rows() {
        let (y, z) = (row % shape.height, row / shape.height);
        for (span, part) in parts.row(row) {
            let outline = &mut outlines[part];
            let (first, last) = ([span.start, y, z], [span.end - 1, y, z]);
            for axis in 0..3 {
                let ends = u64::from(first[axis]) + u64::from(last[axis]);
                outline.sums[axis] += ends * span.len() as u64 / 2;
                outline.lowest[axis] = outline.lowest[axis].min(first[axis]);
                outline.highest[axis] = outline.highest[axis].max(last[axis]);
            }
        }
    }
    outlines
}
