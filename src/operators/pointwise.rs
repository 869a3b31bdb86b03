//! Number images that are made point by point, in float32.

use anyhow::Result;
use rayon::prelude::*;
use wide::{CmpEq, CmpGe, CmpGt, CmpLe, CmpLt, f32x8};

use crate::model::{Arithmetic, Field, PixelSet, Relation, Shape, intensity};

/// The pixels that are worth a thread.
pub const SHARE: usize = 1 << 16;
/// ITK takes a divisor this close to 0 for 0, and then gives the greatest float.
const NEARLY_ZERO: f32 = 0.1 * f32::EPSILON;

/// An image, or a number that stands for itself everywhere.
#[derive(Clone, Copy)]
pub enum Operand<'a> {
    Image(&'a Field),
    Number(f32),
}

impl Operand<'_> {
    fn copy(self, row: u32, from: usize, values: &mut [f32]) {
        match self {
            Self::Image(image) => values.copy_from_slice(&image.row(row)[from..][..values.len()]),
            Self::Number(number) => values.fill(number),
        }
    }
}

/// `fill` gets each row's number and its values, which start as 0.
pub fn by_rows(shape: Shape, fill: impl Fn(u32, &mut [f32]) + Sync) -> Result<Field> {
    let (mut field, width) = (Field::zeros(shape)?, shape.width as usize);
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
                Operand::Image(image) => values
                    .iter_mut()
                    .zip(image.row(row))
                    .for_each(|(left, &right)| *left = operation(*left, right)),
                Operand::Number(right) => values
                    .iter_mut()
                    .for_each(|left| *left = operation(*left, right)),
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

pub fn absolute(image: &Field) -> Result<Field> {
    by_rows(image.shape, |row, values| {
        values
            .iter_mut()
            .zip(image.row(row))
            .for_each(|(value, own)| *value = own.abs())
    })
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

pub fn choose(set: &PixelSet, outside: Operand, inside: Operand) -> Result<Field> {
    by_rows(set.shape, |row, values| {
        outside.copy(row, 0, values);
        set.spans(row).for_each(|span| {
            inside.copy(
                row,
                span.start as usize,
                &mut values[span.start as usize..span.end as usize],
            )
        });
    })
}

/// The pixels whose value stands in the relation to the number.
pub fn threshold(image: &Field, relation: Relation, number: f32) -> PixelSet {
    fn each(image: &Field, passes: impl Fn(f32x8) -> f32x8 + Sync) -> PixelSet {
        let (mut set, width) = (PixelSet::empty(image.shape), image.shape.width as usize);
        let (words, stride) = set.words_mut();
        let rows = words
            .par_chunks_mut(stride)
            .zip(image.values.par_chunks(width))
            .with_min_len(SHARE.div_ceil(width));
        rows.for_each(|(words, row)| {
            for (word, values) in words.iter_mut().zip(row.chunks(64)) {
                let lanes = |values: &[f32]| {
                    values.try_into().unwrap_or_else(|_| {
                        std::array::from_fn(|lane| values[lane.min(values.len() - 1)])
                    })
                };
                let bytes = values
                    .chunks(8)
                    .map(|values| passes(f32x8::new(lanes(values))).move_mask() as u64);
                *word = bytes
                    .enumerate()
                    .fold(0, |word, (place, byte)| word | byte << (8 * place));
            }
        });
        set.trimmed()
    }
    let number = f32x8::splat(number);
    match relation {
        Relation::Equal => each(image, |values| values.cmp_eq(number)),
        Relation::Less => each(image, |values| values.cmp_lt(number)),
        Relation::AtMost => each(image, |values| values.cmp_le(number)),
        Relation::Greater => each(image, |values| values.cmp_gt(number)),
        Relation::AtLeast => each(image, |values| values.cmp_ge(number)),
    }
}
