//! A small palette image to draw on.

use std::ops::Range;

use crate::model::Interner;

pub struct Canvas {
    pub width: i32,
    pub height: i32,
    pub pixels: Vec<u8>,
    /// As `0xRRGGBB`.
    pub palette: Interner<u32>,
}

impl Canvas {
    pub fn new(width: i32, height: i32, background: u32) -> Self {
        let mut palette = Interner::default();
        palette.intern(&background);
        Self {
            width,
            height,
            pixels: vec![0; (width * height) as usize],
            palette,
        }
    }

    /// Paints the pixels for which `covers` holds.
    pub fn shape(&mut self, colour: u32, covers: impl Fn(i32, i32) -> bool) {
        let index = self.palette.intern(&colour) as u8;
        for (pixel, at) in self.pixels.iter_mut().zip(0..) {
            if covers(at % self.width, at / self.width) {
                *pixel = index;
            }
        }
    }

    pub fn rectangle(&mut self, colour: u32, xs: Range<i32>, ys: Range<i32>) {
        let index = self.palette.intern(&colour) as u8;
        for y in ys {
            self.pixels[(y * self.width + xs.start) as usize..(y * self.width + xs.end) as usize]
                .fill(index);
        }
    }

    pub fn disc(&mut self, colour: u32, centre: (i32, i32), radius: i32) {
        self.shape(colour, |x, y| within((x, y), centre, radius));
    }
}

pub fn within((x, y): (i32, i32), centre: (i32, i32), radius: i32) -> bool {
    (x - centre.0).pow(2) + (y - centre.1).pow(2) <= radius * (radius + 1)
}
