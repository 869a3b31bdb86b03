//! The screen on which the frames of an animation are drawn. It starts as transparent black.

use std::ops::Range;

use anyhow::{Result, ensure};
use bytes::Bytes;

use crate::formats::image::whole_buffer;
use crate::limits;
use crate::model::Shape;

/// What becomes of a patch's rectangle once its frame has been shown.
#[derive(Clone, Copy, PartialEq)]
pub enum Disposal {
    Keep,
    /// Browsers take transparent black, whatever background the file names.
    Clear,
    Restore,
}

/// What one frame draws. It may reach past the canvas.
pub struct Patch {
    pub left: usize,
    pub top: usize,
    pub width: usize,
    /// Rows of red, green, blue and alpha, each in the canvas's size with its big end first.
    pub pixels: Vec<u8>,
    /// Whether it is laid over what is there, and does not replace it.
    pub blends: bool,
    pub disposal: Disposal,
}

pub struct Canvas {
    width: usize,
    pixel_bytes: usize,
    pixels: Vec<u8>,
}

impl Canvas {
    pub fn new(shape: Shape, sample_bytes: usize) -> Result<Self> {
        let pixel_bytes = 4 * sample_bytes;
        ensure!(
            u64::from(shape.points()) * pixel_bytes as u64 <= limits::CANVAS_BYTES,
            "an animation of {shape} is past the limit of {} bytes for a frame",
            limits::CANVAS_BYTES
        );
        Ok(Self {
            width: shape.width as usize,
            pixel_bytes,
            pixels: whole_buffer(u64::from(shape.points()) * pixel_bytes as u64)?,
        })
    }

    /// Gives the frame that the patch makes, and readies the canvas for the next.
    pub fn show(&mut self, patch: &Patch) -> Bytes {
        let mut frame = self.pixels.clone();
        let patch_rows = patch
            .pixels
            .chunks_exact(patch.width.max(1) * self.pixel_bytes);
        for (row, span) in patch_rows.zip(self.spans_under(patch)) {
            let shown = &mut frame[span.clone()];
            if patch.blends {
                let pairs = shown
                    .chunks_exact_mut(self.pixel_bytes)
                    .zip(row.chunks_exact(self.pixel_bytes));
                pairs.for_each(|(below, above)| lay_over(below, above));
            } else {
                shown.copy_from_slice(&row[..span.len()]);
            }
            match patch.disposal {
                Disposal::Keep => self.pixels[span].copy_from_slice(shown),
                Disposal::Clear => self.pixels[span].fill(0),
                Disposal::Restore => {}
            }
        }
        frame.into()
    }

    /// For each row from the patch's top on, the bytes of the canvas that it would cover.
    fn spans_under(&self, patch: &Patch) -> impl Iterator<Item = Range<usize>> + use<> {
        let row_bytes = self.width * self.pixel_bytes;
        let [start, end] =
            [patch.left, patch.left + patch.width].map(|x| x.min(self.width) * self.pixel_bytes);
        (patch.top..self.pixels.len() / row_bytes)
            .map(move |y| y * row_bytes + start..y * row_bytes + end)
    }
}

/// Porter and Duff's "over", on colours that are not multiplied by their alpha, and rounded.
fn lay_over(below: &mut [u8], above: &[u8]) {
    let size = below.len() / 4;
    let sample = |pixel: &[u8], place: usize| {
        pixel[place * size..][..size]
            .iter()
            .fold(0, |value, &byte| value << 8 | u64::from(byte))
    };
    let (opaque, alpha) = ((1 << (8 * size)) - 1, sample(above, 3));
    if alpha == opaque {
        below.copy_from_slice(above);
    } else if alpha > 0 {
        let (over, under) = (alpha * opaque, sample(below, 3) * (opaque - alpha));
        for place in 0..4 {
            let (sum, divisor) = match place {
                3 => (over + under, opaque),
                _ => (
                    sample(above, place) * over + sample(below, place) * under,
                    over + under,
                ),
            };
            let rounded = (sum + divisor / 2) / divisor;
            below[place * size..][..size].copy_from_slice(&rounded.to_be_bytes()[8 - size..]);
        }
    }
}
