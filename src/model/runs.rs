//! An image as runs of equal values.
//!
//! A *run* is a stretch of one row with one value. A *line* is the list of a row's runs; a row that
//! equals the one above it in the same slice shares that row's line.

use std::ops::Range;

use super::Shape;

#[derive(Clone, Debug)]
pub struct Runs {
    pub shape: Shape,
    line_of_row: Vec<u32>,
    /// The runs of line `i` are `line_starts[i]..line_starts[i + 1]`.
    line_starts: Vec<u32>,
    /// For each run, the x just past it.
    ends: Vec<u32>,
    /// For each run, its value.
    pub values: Vec<u32>,
}

/// The runs of one row.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    /// The number of its first run in the whole image.
    pub first: u32,
    pub ends: &'a [u32],
    pub values: &'a [u32],
}

impl<'a> Line<'a> {
    pub fn spans(self) -> impl Iterator<Item = (Range<u32>, u32)> + 'a {
        let mut start = 0;
        self.ends.iter().zip(self.values).map(move |(&end, &value)| (std::mem::replace(&mut start, end)..end, value))
    }
}

impl Runs {
    /// An image that has no rows yet.
    pub fn new(shape: Shape) -> Self {
        Self { shape, line_of_row: Vec::new(), line_starts: vec![0], ends: Vec::new(), values: Vec::new() }
    }

    pub fn from_pixels(shape: Shape, pixels: &[u32]) -> Self {
        let mut runs = Self::new(shape);
        for row in pixels.chunks(shape.width as usize) {
            runs.push_row(row.iter().enumerate().map(|(x, &value)| (x as u32 + 1, value)));
        }
        runs
    }

    /// Value 1 on the edge of the image and 0 within.
    pub fn border(shape: Shape) -> Self {
        let mut runs = Self::new(shape);
        for row in 0..shape.rows() {
            if shape.is_border_row(row) || shape.width <= 2 {
                runs.push_row([(shape.width, 1)]);
            } else {
                runs.push_row([(1, 1), (shape.width - 1, 0), (shape.width, 1)]);
            }
        }
        runs
    }

    /// Whether the next row has a row above it in its slice.
    pub fn next_has_row_above(&self) -> bool {
        self.line_of_row.len() as u32 % self.shape.height != 0
    }

    /// Adds a row that equals the one above it.
    pub fn repeat_row(&mut self) {
        self.line_of_row.push(self.line_starts.len() as u32 - 2);
    }

    /// Adds a row of `(end, value)` runs. Neighbours of equal value become one run.
    #[inline]
    pub fn push_row(&mut self, row: impl IntoIterator<Item = (u32, u32), IntoIter: ExactSizeIterator>) {
        let row = row.into_iter();
        let start = self.ends.len();
        self.ends.resize(start + row.len(), 0);
        self.values.resize(start + row.len(), 0);
        let (ends, values) = (&mut self.ends[start..], &mut self.values[start..]);
        let (mut count, mut last) = (0, super::NONE);
        for (end, value) in row {
            count += usize::from(value != last);
            (ends[count - 1], values[count - 1], last) = (end, value, value);
        }
        let (new, has_above) = (start..start + count, self.next_has_row_above());
        let repeats = has_above && {
            let above = self.row(self.line_of_row.len() as u32 - 1);
            above.ends == &self.ends[new.clone()] && above.values == &self.values[new.clone()]
        };
        let kept = if repeats { start } else { new.end };
        self.ends.truncate(kept);
        self.values.truncate(kept);
        if !repeats {
            self.line_starts.push(kept as u32);
        }
        self.repeat_row();
    }

    /// Whether the row shares its line with the one before it.
    pub fn repeats(&self, row: u32) -> bool {
        row > 0 && self.line_of_row[row as usize] == self.line_of_row[row as usize - 1]
    }

    #[inline]
    pub fn row(&self, row: u32) -> Line<'_> {
        let line = self.line_of_row[row as usize] as usize;
        let (first, end) = (self.line_starts[line], self.line_starts[line + 1]);
        let runs = first as usize..end as usize;
        Line { first, ends: &self.ends[runs.clone()], values: &self.values[runs] }
    }

    pub fn value_at(&self, point: u32) -> u32 {
        let line = self.row(point / self.shape.width);
        line.values[line.ends.partition_point(|&end| end <= point % self.shape.width)]
    }

    /// Every run of every row, as its points and its value.
    pub fn spans(&self) -> impl Iterator<Item = (Range<u32>, u32)> {
        (0..self.shape.rows()).flat_map(move |row| {
            let base = row * self.shape.width;
            self.row(row).spans().map(move |(span, value)| (base + span.start..base + span.end, value))
        })
    }

    /// Each pixel's value.
    pub fn pixels(&self) -> impl Iterator<Item = u32> {
        self.spans().flat_map(|(span, value)| span.map(move |_| value))
    }

    /// The number of pixels with each of the values `0..values`.
    pub fn histogram(&self, values: usize) -> Vec<u64> {
        let mut sizes = vec![0; values];
        let mut row = 0;
        for same in self.line_of_row.chunk_by(|above, below| above == below) {
            for (span, value) in self.row(row).spans() {
                sizes[value as usize] += (span.len() * same.len()) as u64;
            }
            row += same.len() as u32;
        }
        sizes
    }

    /// The first pixel with each value, for values that are numbered by their first pixel.
    pub fn first_points(&self) -> Vec<u32> {
        let mut firsts = Vec::new();
        for row in (0..self.shape.rows()).filter(|&row| !self.repeats(row)) {
            for (span, value) in self.row(row).spans() {
                if value as usize == firsts.len() {
                    firsts.push(row * self.shape.width + span.start);
                }
            }
        }
        firsts
    }

    /// Lays two images of one size over each other.
    pub fn overlay(&self, other: &Self, mut value_of_pair: impl FnMut(u32, u32) -> u32) -> Self {
        let mut result = Self::new(self.shape);
        let mut merged = Vec::new();
        for row in 0..self.shape.rows() {
            if self.repeats(row) && other.repeats(row) {
                result.repeat_row();
                continue;
            }
            let (left, right) = (self.row(row), other.row(row));
            let (mut i, mut j) = (0, 0);
            while i < left.ends.len() {
                let end = left.ends[i].min(right.ends[j]);
                merged.push((end, value_of_pair(left.values[i], right.values[j])));
                i += usize::from(left.ends[i] == end);
                j += usize::from(right.ends[j] == end);
            }
            result.push_row(merged.drain(..));
        }
        result
    }
}
