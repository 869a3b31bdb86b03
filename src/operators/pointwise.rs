//! Number images that are made point by point. Arithmetic is in float32, as in VoxLogicA. What only
//! selects among exact values keeps them exact, so that its `max` is a value of the original.

use anyhow::Result;
use rayon::prelude::*;
use wide::{CmpEq, CmpGe, CmpGt, CmpLe, CmpLt, f32x8};

use crate::model::{
    Arithmetic, Field, NumberImage, PixelSet, Precision, Relation, Shape, intensity, with_field,
};

/// The pixels that are worth a thread.
pub const SHARE: usize = 1 << 16;
/// ITK takes a divisor this close to 0 for 0, and then gives the greatest float.
const NEARLY_ZERO: f32 = 0.1 * f32::EPSILON;

/// An image, or a number that stands for itself everywhere.
#[derive(Clone, Copy)]
pub enum Operand<'a> {
    Image(&'a NumberImage),
    Number(f64),
}

impl Operand<'_> {
    /// Fills `values` with those of a row from x = `from` on.
    fn copy<T: Precision>(self, row: u32, from: usize, values: &mut [T]) {
        match self {
            Self::Image(image) => with_field!(image, |field| {
                for (value, &own) in values.iter_mut().zip(&field.row(row)[from..]) {
                    *value = T::nearest(widened(own));
                }
            }),
            Self::Number(number) => values.fill(T::nearest(number)),
        }
    }
}

#[inline]
fn widened(value: impl Precision) -> f64 {
    value.into()
}

/// `fill` gets each row's number and its values, which start as 0.
pub fn by_rows<T: Precision>(
    shape: Shape,
    fill: impl Fn(u32, &mut [T]) + Sync,
) -> Result<Field<T>> {
    let mut field = Field::zeros(shape)?;
    let width = shape.width as usize;
    let rows = field
        .values
        .par_chunks_mut(width)
        .with_min_len(SHARE.div_ceil(width));
    rows.enumerate()
        .for_each(|(row, values)| fill(row as u32, values));
    Ok(field)
}

pub fn constant(shape: Shape, number: f32) -> Result<Field> {
    by_rows(shape, |_, values| values.fill(number))
}

/// Each pixel's index along axis 0, 1 or 2.
pub fn coordinate(shape: Shape, axis: u8) -> Result<Field> {
    by_rows(shape, |row, values| match axis {
        0 => values
            .iter_mut()
            .zip(0_u32..)
            .for_each(|(value, x)| *value = x as f32),
        1 => values.fill((row % shape.height) as f32),
        _ => values.fill((row / shape.height) as f32),
    })
}

pub fn combine(
    shape: Shape,
    operation: Arithmetic,
    left: Operand,
    right: Operand,
) -> Result<Field> {
    fn each(
        shape: Shape,
        left: Operand,
        right: Operand,
        operation: impl Fn(f32, f32) -> f32 + Sync,
    ) -> Result<Field> {
        by_rows(shape, |row, values| {
            left.copy(row, 0, values);
            match right {
                Operand::Image(image) => with_field!(image, |field| {
                    for (left, &right) in values.iter_mut().zip(field.row(row)) {
                        *left = operation(*left, widened(right) as f32);
                    }
                }),
                Operand::Number(right) => values
                    .iter_mut()
                    .for_each(|left| *left = operation(*left, right as f32)),
            }
        })
    }
    match operation {
        Arithmetic::Add => each(shape, left, right, |left, right| left + right),
        Arithmetic::Subtract => each(shape, left, right, |left, right| left - right),
        Arithmetic::Multiply => each(shape, left, right, |left, right| left * right),
        Arithmetic::Divide => each(shape, left, right, |left, right| {
            if right.abs() <= NEARLY_ZERO {
                f32::MAX
            } else {
                left / right
            }
        }),
    }
}

pub fn absolute(image: &NumberImage) -> Result<NumberImage> {
    fn of<T: Precision>(field: &Field<T>) -> Result<Field<T>> {
        by_rows(field.shape, |row, values| {
            for (value, &own) in values.iter_mut().zip(field.row(row)) {
                *value = T::nearest(widened(own).abs());
            }
        })
    }
    Ok(with_field!(image, |field| of(field)?.into()))
}

pub fn brightness([red, green, blue]: [&Field; 3]) -> Result<Field> {
    by_rows(red.shape, |row, values| {
        let colours = red.row(row).iter().zip(green.row(row)).zip(blue.row(row));
        values
            .iter_mut()
            .zip(colours)
            .for_each(|(value, ((&red, &green), &blue))| *value = intensity(red, green, blue));
    })
}

/// The pixels whose red, green and blue lie within a Euclidean distance of the wanted ones.
pub fn near_colour(channels: [&Field; 3], wanted: [f64; 3], distance: f64) -> PixelSet {
    let shape = channels[0].shape;
    let mut set = PixelSet::empty(shape);
    let (words, stride) = set.words_mut();
    let rows = words
        .par_chunks_mut(stride)
        .with_min_len(SHARE.div_ceil(shape.width as usize));
    rows.enumerate().for_each(|(row, words)| {
        let values = channels.map(|channel| channel.row(row as u32));
        for x in 0..shape.width as usize {
            let gaps = [0, 1, 2].map(|part| f64::from(values[part][x]) - wanted[part]);
            let is_near = gaps.iter().map(|gap| gap * gap).sum::<f64>().sqrt() <= distance;
            words[x / 64] |= u64::from(is_near) << (x % 64);
        }
    });
    set
}

/// Takes each point's value from `inside` or from `outside`, by whether the set has it. The result
/// is float32, unless every operand that is an image is exact.
pub fn choose(set: &PixelSet, outside: Operand, inside: Operand) -> Result<NumberImage> {
    let is_exact = match (outside, inside) {
        (Operand::Image(one), Operand::Image(other)) => one.is_exact() && other.is_exact(),
        (Operand::Image(image), _) | (_, Operand::Image(image)) => image.is_exact(),
        _ => false,
    };
    Ok(match is_exact {
        true => choose_as::<f64>(set, outside, inside)?.into(),
        false => choose_as::<f32>(set, outside, inside)?.into(),
    })
}

pub fn choose_as<T: Precision>(
    set: &PixelSet,
    outside: Operand,
    inside: Operand,
) -> Result<Field<T>> {
    by_rows(set.shape, |row, values| {
        outside.copy(row, 0, values);
        for span in set.spans(row) {
            let (start, end) = (span.start as usize, span.end as usize);
            inside.copy(row, start, &mut values[start..end]);
        }
    })
}

/// The pixels whose value stands in the relation to the number, in the image's own precision.
pub fn threshold(image: &NumberImage, relation: Relation, number: f64) -> PixelSet {
    match image {
        NumberImage::Single(field) => threshold_singles(field, relation, number as f32),
        NumberImage::Exact(field) => by_words(field, |values| {
            let passes = |&value: &f64| u64::from(relation.holds(value, number));
            values
                .iter()
                .rev()
                .fold(0, |word, value| word << 1 | passes(value))
        }),
    }
}

fn threshold_singles(field: &Field, relation: Relation, number: f32) -> PixelSet {
    fn each(field: &Field, passes: impl Fn(f32x8) -> f32x8 + Sync) -> PixelSet {
        // The last value fills the spare lanes, whose bits are trimmed.
        let lanes = |values: &[f32]| {
            let padded = |_| std::array::from_fn(|lane| values[lane.min(values.len() - 1)]);
            f32x8::new(values.try_into().unwrap_or_else(padded))
        };
        by_words(field, |values| {
            let bytes = values
                .chunks(8)
                .map(|values| passes(lanes(values)).move_mask() as u64);
            bytes
                .enumerate()
                .fold(0, |word, (place, byte)| word | byte << (8 * place))
        })
    }
    let number = f32x8::splat(number);
    match relation {
        Relation::Equal => each(field, |values| values.cmp_eq(number)),
        Relation::Less => each(field, |values| values.cmp_lt(number)),
        Relation::AtMost => each(field, |values| values.cmp_le(number)),
        Relation::Greater => each(field, |values| values.cmp_gt(number)),
        Relation::AtLeast => each(field, |values| values.cmp_ge(number)),
    }
}

/// `bits_of` gives a bit for each of up to 64 values, with the first in the lowest.
fn by_words<T: Precision>(field: &Field<T>, bits_of: impl Fn(&[T]) -> u64 + Sync) -> PixelSet {
    let mut set = PixelSet::empty(field.shape);
    let width = field.shape.width as usize;
    let (words, stride) = set.words_mut();
    let rows = words
        .par_chunks_mut(stride)
        .zip(field.values.par_chunks(width));
    rows.with_min_len(SHARE.div_ceil(width))
        .for_each(|(words, row)| {
            for (word, values) in words.iter_mut().zip(row.chunks(64)) {
                *word = bits_of(values);
            }
        });
    set.trimmed()
}
