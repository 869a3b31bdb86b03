//! Distances within a layer, by looking ever further each way until no site can be nearer.
//!
//! Its cost grows with the distances, but it has no branch for each pixel and does many at once. So
//! among near sites it is four times quicker than the envelope. It gives up where they are far.

use super::FAR;

/// The pixels that are searched side by side.
const LANES: usize = 16;
/// The steps between two looks at whether the search is over.
const STRIDE: usize = 4;
/// The mean number of steps at which the envelope is about as quick.
const MEAN_STEPS: usize = 48;
const MOST_STEPS: usize = 256;

type Lanes = [f64; LANES];

#[derive(Default)]
pub struct NearSearch {
    /// The squared distances across the layers, in rows of whole lanes.
    across: Vec<Lanes>,
    /// One row of those within a column, between margins of infinity.
    row: Vec<f64>,
    found: Vec<f32>,
}

impl NearSearch {
    /// Replaces the steps across layers by the distances, or else changes nothing and gives false.
    pub fn fill(&mut self, values: &mut [f32], width: usize, steps: [f64; 3]) -> bool {
        let (blocks, height, margin) = (
            width.div_ceil(LANES),
            values.len() / width,
            MOST_STEPS + STRIDE,
        );
        let Self { across, row, found } = self;
        across.resize(blocks * height, [0.0; LANES]);
        for (squares, counts) in across
            .chunks_exact_mut(blocks)
            .zip(values.chunks_exact(width))
        {
            let squares = squares.as_flattened_mut().iter_mut();
            squares
                .zip(counts)
                .for_each(|(square, &count)| *square = (f64::from(count) * steps[2]).powi(2));
        }
        row.resize(blocks * LANES + 2 * margin, f64::INFINITY);
        found.clear();

        let mut credit = MOST_STEPS;
        for y in 0..height {
            for block in 0..blocks {
                let at = |y: usize| across[y * blocks + block];
                let pair = |far: usize| [at(y.saturating_sub(far)), at((y + far).min(height - 1))];
                let Some(least) = least(at(y), pair, height, steps[1], &mut credit) else {
                    return false;
                };
                row[margin + block * LANES..][..LANES].copy_from_slice(&least);
            }
            row[margin + width..][..LANES].fill(f64::INFINITY);
            for x in (0..width).step_by(LANES) {
                let at = |x: usize| -> Lanes {
                    std::array::from_fn({
                        let lanes = &row[x..][..LANES];
                        |lane| lanes[lane]
                    })
                };
                let (mut own, used) = (at(margin + x), LANES.min(width - x));
                if used < LANES {
                    own = std::array::from_fn(|lane| if lane < used { own[lane] } else { 0.0 });
                }
                let pair = |far: usize| [at(margin + x - far), at(margin + x + far)];
                let Some(least) = least(own, pair, width, steps[0], &mut credit) else {
                    return false;
                };
                found.extend(least.map(|square| {
                    if square < f64::INFINITY {
                        square.sqrt() as f32
                    } else {
                        FAR
                    }
                }));
            }
            found.truncate((y + 1) * width);
        }
        values.copy_from_slice(found);
        true
    }
}

/// The least squared distance by way of a line of `length` pixels. `pair` gives those so far to
/// each side.
#[inline(always)]
fn least(
    mut best: Lanes,
    pair: impl Fn(usize) -> [Lanes; 2],
    length: usize,
    step: f64,
    credit: &mut usize,
) -> Option<Lanes> {
    let lower = |one: f64, other: f64| if one < other { one } else { other };
    let square = |far: usize| (f64::from(far as i32) * step).powi(2);
    let mut far = 1;
    while far < length
        && !best
            .iter()
            .fold(true, |all, &best| all & (best <= square(far)))
    {
        if far > MOST_STEPS.min(*credit) {
            return None;
        }
        for far in far..far + STRIDE {
            let ([before, after], square) = (pair(far), square(far));
            best = std::array::from_fn(|lane| {
                lower(lower(before[lane], after[lane]) + square, best[lane])
            });
        }
        far += STRIDE;
    }
    *credit = (*credit + MEAN_STEPS).saturating_sub(far);
    Some(best)
}
