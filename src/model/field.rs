//! Number images: a number for each pixel.

use std::sync::Arc;

use anyhow::{Result, anyhow};
use bytemuck::Pod;

use super::Shape;

/// The type of a number image's values.
pub trait Precision: Pod + PartialOrd + Into<f64> + Send + Sync {
    /// A whole number of the same width.
    type Rank: Ord + Copy + Send;

    /// The nearest value to the number.
    fn nearest(number: f64) -> Self;
    /// Rises with the value, and is the same for 0 and -0. The value must not be NaN.
    fn rank(self) -> Self::Rank;
}

impl Precision for f32 {
    type Rank = u32;

    #[inline]
    fn nearest(number: f64) -> Self {
        number as f32
    }

    #[inline]
    fn rank(self) -> u32 {
        let bits = (self + 0.0).to_bits();
        if self < 0.0 { !bits } else { bits | 1 << 31 }
    }
}

impl Precision for f64 {
    type Rank = u64;

    #[inline]
    fn nearest(number: f64) -> Self {
        number
    }

    #[inline]
    fn rank(self) -> u64 {
        let bits = (self + 0.0).to_bits();
        if self < 0.0 { !bits } else { bits | 1 << 63 }
    }
}

#[derive(Clone, Debug)]
pub struct Field<T = f32> {
    pub shape: Shape,
    pub values: Vec<T>,
}

impl<T: Precision> Field<T> {
    pub fn zeros(shape: Shape) -> Result<Self> {
        let values = bytemuck::try_zeroed_vec(shape.points() as usize)
            .map_err(|()| anyhow!("a number image of {shape} does not fit in memory"))?;
        Ok(Self { shape, values })
    }

    pub fn row(&self, row: u32) -> &[T] {
        let width = self.shape.width as usize;
        &self.values[row as usize * width..][..width]
    }
}

/// A number image in either precision. Cloning it shares the values.
#[derive(Clone, Debug)]
pub enum NumberImage {
    /// What arithmetic gives, and what most files hold. A test rounds its number to match.
    Single(Arc<Field<f32>>),
    /// Values that float32 would round: those of a wide file, and what only selects among them.
    Exact(Arc<Field<f64>>),
}

/// Runs an expression on the field of a number image, whatever its precision.
macro_rules! with_field {
    ($image:expr, |$field:ident| $body:expr) => {
        match $image {
            $crate::model::NumberImage::Single($field) => $body,
            $crate::model::NumberImage::Exact($field) => $body,
        }
    };
}
pub(crate) use with_field;

impl NumberImage {
    pub fn shape(&self) -> Shape {
        with_field!(self, |field| field.shape)
    }

    pub fn is_exact(&self) -> bool {
        matches!(self, Self::Exact(_))
    }

    /// The values as float32, in which they are saved and handed out.
    pub fn rounded(&self) -> Arc<Field<f32>> {
        match self {
            Self::Single(field) => field.clone(),
            Self::Exact(field) => Arc::new(Field {
                shape: field.shape,
                values: field.values.iter().map(|&value| value as f32).collect(),
            }),
        }
    }
}

impl From<Field<f32>> for NumberImage {
    fn from(field: Field<f32>) -> Self {
        Self::Single(Arc::new(field))
    }
}

impl From<Field<f64>> for NumberImage {
    fn from(field: Field<f64>) -> Self {
        Self::Exact(Arc::new(field))
    }
}
