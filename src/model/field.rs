//! A number image: a float32 for each pixel.

use anyhow::{Result, anyhow};

use super::Shape;

#[derive(Clone, Debug)]
pub struct Field {
    pub shape: Shape,
    pub values: Vec<f32>,
}

impl Field {
    pub fn zeros(shape: Shape) -> Result<Self> {
        let values = bytemuck::try_zeroed_vec(shape.points() as usize);
        Ok(Self {
            shape,
            values: values
                .map_err(|()| anyhow!("a number image of {shape} does not fit in memory"))?,
        })
    }

    pub fn row(&self, row: u32) -> &[f32] {
        &self.values[row as usize * self.shape.width as usize..][..self.shape.width as usize]
    }
}
