//! Anything that has a value at each pixel, and samples of it for a viewer.

use std::sync::Arc;

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

use crate::check::{PointSet, Value};
use crate::model::{Field, Mask, NumberImage, Precision, Runs, Shape, bits, with_field};
use crate::operators::statistics;
use crate::present::pack;

/// Along each axis, `count` points from `start` on, a `step` apart.
#[derive(Clone, Copy, Debug, Deserialize)]
pub struct Region {
    pub start: [u32; 3],
    pub step: [u32; 3],
    pub count: [u32; 3],
}

impl Region {
    pub fn samples(self) -> u64 {
        self.count
            .into_iter()
            .map(u64::from)
            .fold(1, u64::saturating_mul)
    }

    fn along(self, axis: usize) -> impl Iterator<Item = u32> + Clone {
        (0..self.count[axis]).map(move |taken| self.start[axis] + taken * self.step[axis])
    }

    fn rows(self, shape: Shape) -> impl Iterator<Item = u32> {
        self.along(2)
            .flat_map(move |z| self.along(1).map(move |y| z * shape.height + y))
    }

    fn lies_within(self, shape: Shape) -> bool {
        (0..3).all(|axis| {
            let [start, step, count] =
                [self.start, self.step, self.count].map(|own| u64::from(own[axis]));
            step > 0 && count > 0 && start + (count - 1) * step < shape.sides()[axis].into()
        })
    }
}

/// What a sample is.
#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    /// A byte, 0 or 1.
    Set,
    /// A float32.
    Numbers,
    /// `0xRRGGBB`, in 32 bits.
    Colours,
    /// A class's number, in 32 bits.
    Classes,
}

/// What a viewer knows of a raster before it has any sample.
#[derive(Clone, Serialize)]
pub struct Look {
    /// It asks for samples by this, which is equal only for equal content.
    pub key: String,
    pub kind: Kind,
    /// For numbers: the least and the greatest that are finite.
    pub range: [f64; 2],
}

#[derive(Clone)]
pub enum Raster {
    Set(Mask),
    Numbers(NumberImage),
    /// Red, green and blue from 0 to 255.
    Channels(Vec<Arc<Field>>),
    /// The values of the runs are the samples.
    Runs(Kind, Arc<Runs>),
    /// The values of the runs are places in a table of the samples' bits.
    Table(Kind, Arc<Runs>, Vec<u32>),
}

impl Raster {
    /// `None` for what has no pixels.
    pub fn of(value: &Value) -> Option<Self> {
        match value {
            Value::Set(PointSet::Pixels(mask)) => Some(Self::Set(mask.clone())),
            Value::Image(image) => Some(Self::Numbers(image.clone())),
            Value::Colours(_) => Some(Self::Channels(value.channels())),
            _ => None,
        }
    }

    pub fn shape(&self) -> Shape {
        match self {
            Self::Set(mask) => mask.shape(),
            Self::Numbers(image) => image.shape(),
            Self::Channels(fields) => fields[0].shape,
            Self::Runs(_, runs) | Self::Table(_, runs, _) => runs.shape,
        }
    }

    pub fn look(&self, key: String) -> Look {
        let (kind, range) = match self {
            Self::Set(_) => (Kind::Set, [0.0; 2]),
            Self::Numbers(image) => (
                Kind::Numbers,
                with_field!(image, |field| finite_range(&field.values)),
            ),
            Self::Channels(_) => (Kind::Colours, [0.0; 2]),
            Self::Table(Kind::Numbers, _, table) => (
                Kind::Numbers,
                finite_range::<f32>(bytemuck::cast_slice(table)),
            ),
            Self::Runs(kind, _) | Self::Table(kind, ..) => (*kind, [0.0; 2]),
        };
        Look { key, kind, range }
    }

    /// Adds the samples of a region, with x changing fastest.
    pub fn sample(&self, region: Region, out: &mut Vec<u8>) -> Result<()> {
        let shape = self.shape();
        ensure!(
            region.lies_within(shape),
            "{region:?} does not lie within {shape}"
        );
        let mut words: Vec<u32> = Vec::new();
        for row in region.rows(shape) {
            let columns = region.along(0);
            match self {
                Self::Set(Mask::Pixels(set)) => {
                    let words = set.row(row);
                    out.extend(columns.map(|x| u8::from(bits::get(words, x))));
                }
                Self::Set(Mask::Classes(runs, chosen)) => {
                    sample_runs(runs, row, region, out, |value| {
                        chosen.contains(value).into()
                    })
                }
                Self::Numbers(image) => with_field!(image, |field| {
                    let values = field.row(row);
                    words.extend(columns.map(|x| rounded(values[x as usize]).to_bits()));
                }),
                Self::Channels(fields) => {
                    let colour =
                        |x: u32| [0, 1, 2].map(|part| fields[part].row(row)[x as usize] as u8);
                    words.extend(columns.map(colour).map(pack));
                }
                Self::Runs(_, runs) => sample_runs(runs, row, region, &mut words, |value| value),
                Self::Table(_, runs, table) => {
                    sample_runs(runs, row, region, &mut words, |value| table[value as usize])
                }
            }
            out.extend(words.drain(..).flat_map(u32::to_le_bytes));
        }
        Ok(())
    }

    /// Its value at a point, in words.
    pub fn text_at(&self, point: u32) -> String {
        let of_bits = |kind: Kind, bits: u32| match kind {
            Kind::Numbers => f32::from_bits(bits).to_string(),
            Kind::Colours => format!("#{bits:06X}"),
            Kind::Set | Kind::Classes => bits.to_string(),
        };
        match self {
            Self::Set(mask) => mask.contains(point).to_string(),
            Self::Numbers(image) => {
                with_field!(image, |field| field.values[point as usize].to_string())
            }
            Self::Channels(fields) => of_bits(
                Kind::Colours,
                pack([0, 1, 2].map(|part| fields[part].values[point as usize] as u8)),
            ),
            Self::Runs(kind, runs) => of_bits(*kind, runs.value_at(point)),
            Self::Table(kind, runs, table) => of_bits(*kind, table[runs.value_at(point) as usize]),
        }
    }
}

fn rounded(value: impl Precision) -> f32 {
    value.into() as f32
}

fn finite_range<T: Precision>(values: &[T]) -> [f64; 2] {
    let is_finite = |range: &[f64; 2]| range.iter().all(|end| end.is_finite());
    let of_finite_values = || {
        let finite: Vec<T> = values
            .iter()
            .copied()
            .filter(|&value| value.into().is_finite())
            .collect();
        Some(statistics::range(&finite)).filter(is_finite)
    };
    Some(statistics::range(values))
        .filter(is_finite)
        .or_else(of_finite_values)
        .unwrap_or([0.0; 2])
}

/// Fills in all the samples of a run at once.
fn sample_runs<T: Copy>(
    runs: &Runs,
    row: u32,
    region: Region,
    out: &mut Vec<T>,
    sample: impl Fn(u32) -> T,
) {
    let (line, row_start) = (runs.row(row), out.len());
    let [start, step, count] = [region.start[0], region.step[0], region.count[0]];
    let first = line.ends.partition_point(|&end| end <= start);
    for (&end, &value) in line.ends[first..].iter().zip(&line.values[first..]) {
        let reached = (end - start).div_ceil(step).min(count);
        out.resize(row_start + reached as usize, sample(value));
        if reached == count {
            break;
        }
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::model::BitSet;
    use crate::testing::random_shape;

    #[test]
    fn a_sample_is_the_value_at_its_point() {
        for seed in 0..300 {
            let mut random = Rng::with_seed(seed);
            let shape = random_shape(&mut random, seed % 2 == 0);
            let values = Vec::from_iter((0..shape.points()).map(|_| random.u32(..8) / 3));
            let runs = Arc::new(Runs::from_pixels(shape, &values));
            let start = shape.sides().map(|side| random.u32(..side));
            let step = [(); 3].map(|()| random.u32(1..4));
            let count = [0, 1, 2].map(|axis| {
                random.u32(1..=(shape.sides()[axis] - start[axis]).div_ceil(step[axis]))
            });
            let is_taken = |point: &u32| {
                let place = [
                    point % shape.width,
                    point / shape.width % shape.height,
                    point / shape.width / shape.height,
                ];
                (0..3).all(|axis| {
                    (0..count[axis]).any(|taken| start[axis] + taken * step[axis] == place[axis])
                })
            };
            let expected = Vec::from_iter(
                (0..shape.points())
                    .filter(is_taken)
                    .map(|point| values[point as usize]),
            );
            let sampled = |raster: Raster| {
                let mut bytes = Vec::new();
                raster
                    .sample(Region { start, step, count }, &mut bytes)
                    .unwrap();
                bytes
            };
            let words = Vec::from_iter(expected.iter().flat_map(|value| value.to_le_bytes()));
            assert_eq!(
                sampled(Raster::Runs(Kind::Classes, runs.clone())),
                words,
                "seed {seed}"
            );
            let mask = Mask::Classes(runs, BitSet::of(3, [1]));
            let bytes = Vec::from_iter(expected.iter().map(|&value| u8::from(value == 1)));
            assert_eq!(
                sampled(Raster::Set(Mask::Pixels(mask.bits()))),
                bytes,
                "seed {seed}"
            );
            assert_eq!(sampled(Raster::Set(mask)), bytes, "seed {seed}");
        }
    }
}
