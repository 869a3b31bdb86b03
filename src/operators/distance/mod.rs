//! Exact Euclidean distances between the centres of pixels.
//!
//! The map is separable. Two sweeps count the steps to the nearest site along the last axis, and
//! each layer is then finished by itself. Cost: linear. A test against a small radius needs no map:
//! it moves the set's bits over a ball.

mod envelope;
mod search;

use anyhow::Result;
use rayon::prelude::*;

use super::pointwise::{self, SHARE};
use crate::model::{Field, Grid, PixelSet, Relation};
use envelope::Envelopes;
use search::NearSearch;

/// What ITK gives where there is nothing to measure to: the root of the greatest float.
const FAR: f32 = 1.844_674_3e19;
/// With more rows in the ball, the map is quicker.
const MOST_BALL_ROWS: f64 = 2000.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Inside {
    Zero,
    /// Minus the distance to the *rim*: the pixels of the set that have a neighbour outside it.
    Negative,
}

/// Each pixel's distance to the set.
pub fn map(set: &PixelSet, grid: Grid, inside: Inside) -> Result<Field> {
    let Grid {
        shape,
        spacing,
        adjacency,
    } = grid;
    let rim = set
        .complement()
        .dilated(adjacency)
        .combine(set, |near_outside, within| near_outside & within);
    let width = shape.width as usize;
    // A *layer* is a slice of a volume, or a row of a picture.
    let (layer_rows, last_step) = if shape.is_volume() {
        (shape.height as usize, spacing[2])
    } else {
        (1, spacing[1])
    };
    let mut field = Field::zeros(shape)?;
    count_steps(&rim, &mut field.values, layer_rows);

    let layers = field
        .values
        .par_chunks_mut(width * layer_rows)
        .with_min_len(SHARE.div_ceil(width * layer_rows));
    layers.enumerate().for_each_init(
        <(NearSearch, Envelopes)>::default,
        |(search, envelopes), (layer, values)| {
            let steps = [spacing[0], spacing[1], last_step];
            if !search.fill(values, width, steps) {
                envelopes.fill(values, width, steps);
            }
            for (y, values) in values.chunks_exact_mut(width).enumerate() {
                for span in set.spans((layer * layer_rows + y) as u32) {
                    let values = values[span.start as usize..span.end as usize].iter_mut();
                    values.for_each(|value| {
                        *value = if inside == Inside::Zero {
                            0.0
                        } else {
                            0.0 - *value
                        }
                    });
                }
            }
        },
    );
    Ok(field)
}

/// Gives each pixel the number of layers to the nearest site at its place in them, or infinity.
fn count_steps(sites: &PixelSet, values: &mut [f32], layer_rows: usize) {
    /// The rows of each layer that one thread sweeps together.
    const BAND: usize = 16;
    let width = sites.shape.width as usize;
    let mut bands: Vec<Vec<&mut [f32]>> =
        (0..layer_rows.div_ceil(BAND)).map(|_| Vec::new()).collect();
    for layer in values.chunks_mut(width * layer_rows) {
        bands
            .iter_mut()
            .zip(layer.chunks_mut(width * BAND))
            .for_each(|(band, part)| band.push(part));
    }
    bands
        .into_par_iter()
        .enumerate()
        .for_each(|(band, mut parts)| {
            let mut before: &[f32] = &vec![f32::INFINITY; parts[0].len()];
            for (layer, part) in parts.iter_mut().enumerate() {
                part.iter_mut()
                    .zip(before)
                    .for_each(|(steps, before)| *steps = before + 1.0);
                for (row, steps) in
                    (layer * layer_rows + band * BAND..).zip(part.chunks_exact_mut(width))
                {
                    sites
                        .spans(row as u32)
                        .for_each(|span| steps[span.start as usize..span.end as usize].fill(0.0));
                }
                before = part;
            }
            parts.into_iter().rev().reduce(|after, part| {
                part.iter_mut().zip(after).for_each(|(steps, after)| {
                    *steps = if *after + 1.0 < *steps {
                        *after + 1.0
                    } else {
                        *steps
                    }
                });
                part
            });
        });
}

/// The pixels whose distance stands in the relation to the radius.
pub fn test(
    set: &PixelSet,
    grid: Grid,
    inside: Inside,
    relation: Relation,
    radius: f32,
) -> Result<PixelSet> {
    let (sides, spacing) = (grid.shape.sides(), grid.spacing);
    let reach = [0, 1, 2].map(|axis| {
        (f64::from(radius) / spacing[axis] + 1.0)
            .min(f64::from(sides[axis] - 1))
            .floor()
    });
    let cost = (2.0 * reach[1] + 1.0) * (2.0 * reach[2] + 1.0) + 4.0 * reach[0];
    let (nearer, is_negated) = match relation {
        Relation::Greater => (Relation::AtMost, true),
        Relation::AtLeast => (Relation::Less, true),
        other => (other, false),
    };
    if !(radius > 0.0 && radius < FAR && cost <= MOST_BALL_ROWS && relation != Relation::Equal) {
        return Ok(pointwise::threshold(
            &map(set, grid, inside)?.into(),
            relation,
            radius.into(),
        ));
    }
    let is_near = |offset: [i64; 3]| {
        let [x, y, z] = [0, 1, 2].map(|axis| (offset[axis] as f64 * spacing[axis]).powi(2));
        nearer.holds(f64::from((z + y + x).sqrt() as f32), radius.into())
    };
    let [x_reach, y_reach, z_reach] = reach.map(|reach| reach as i64);
    // For each half-width, the rows of the ball that have it.
    let mut ball = vec![Vec::new(); x_reach as usize + 1];
    for (y, z) in (-z_reach..=z_reach).flat_map(|z| (-y_reach..=y_reach).map(move |y| (y, z))) {
        if let Some(x) = (0..=x_reach).take_while(|&x| is_near([x, y, z])).last() {
            ball[x as usize].push([y, z]);
        }
    }
    let near = moved_over(set, &ball);
    Ok(if is_negated { near.complement() } else { near })
}

/// The widest rows of the ball come first, and each step widens all that came before by a pixel.
fn moved_over(set: &PixelSet, ball: &[Vec<[i64; 2]>]) -> PixelSet {
    const BLOCK_WORDS: usize = 2048;
    let (mut near, (source, stride)) = (PixelSet::empty(set.shape), set.words());
    let (height, block_rows) = (i64::from(set.shape.height), BLOCK_WORDS.div_ceil(stride));
    near.words_mut()
        .0
        .par_chunks_mut(stride * height as usize)
        .enumerate()
        .for_each(|(z, slice)| {
            slice
                .par_chunks_mut(stride * block_rows)
                .enumerate()
                .for_each(|(number, block)| {
                    let (top, rows) = ((number * block_rows) as i64, (block.len() / stride) as i64);
                    for (step, offsets) in ball
                        .iter()
                        .rev()
                        .skip_while(|offsets| offsets.is_empty())
                        .enumerate()
                    {
                        if step > 0 {
                            block.chunks_exact_mut(stride).for_each(widen);
                        }
                        for &[down, back] in offsets {
                            let (first, end, z) = (
                                (top + down).max(0),
                                (top + rows + down).min(height),
                                z as i64 + back,
                            );
                            if first < end && (0..set.shape.depth.into()).contains(&z) {
                                let added = &source[(z * height + first) as usize * stride
                                    ..(z * height + end) as usize * stride];
                                block[(first - top - down) as usize * stride..]
                                    .iter_mut()
                                    .zip(added)
                                    .for_each(|(word, added)| *word |= added);
                            }
                        }
                    }
                });
        });
    near.trimmed()
}

fn widen(row: &mut [u64]) {
    let mut before = 0;
    for index in 0..row.len() {
        let word = row[index];
        row[index] |= word << 1
            | word >> 1
            | before >> 63
            | row.get(index + 1).map_or(0, |after| after << 63);
        before = word;
    }
}
