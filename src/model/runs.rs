//! An image as runs of equal values.
//!
//! A *run* is a stretch of one row with one value, and a *line* is the list of a row's runs. Two
//! things save room and work:
//!
//! - A row *repeats* the one above if it is equal. It shares that row's line.
//! - A row *continues* the one above if it has the same values in the same order, and each run
//!   touches only its twin above and that twin's two neighbours. It shares that row's values, since
//!   it can tell a minimiser nothing new.
use std::ops::Range;

use super::Shape;

#[derive(Clone, Debug)]
pub struct Runs {
    pub shape: Shape,
    line_of_row: Vec<u32>,
    lines: Vec<Extent>,
    /// For each run, the x just past it.
    ends: Vec<u32>,
    /// One for each run, but for those that share one.
    pub values: Vec<u32>,
}

/// Where a line's ends and values start, and how many there are.
#[derive(Clone, Copy, Debug)]
struct Extent {
    ends: u32,
    values: u32,
    length: u32,
}

#[derive(Clone, Copy, Default)]
pub struct RunCounts {
    /// The runs of the rows that do not continue the one above. Minimising visits only these.
    pub distinct: u64,
    pub all: u64,
}

/// The runs of one row.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    /// The place of its first value in [`Runs::values`].
    pub first: u32,
    pub ends: &'a [u32],
    pub values: &'a [u32],
}

impl<'a> Line<'a> {
    pub fn spans(self) -> impl Iterator<Item = (Range<u32>, u32)> + 'a {
        let mut start = 0;
        self.ends
            .iter()
            .zip(self.values)
            .map(move |(&end, &value)| (std::mem::replace(&mut start, end)..end, value))
    }

    /// Cuts two lines wherever either changes, and gives each piece's end and its two values.
    #[inline]
    fn merge(self, other: Line, mut piece: impl FnMut(u32, u32, u32)) {
        let (mut ours, mut theirs) = (0, 0);
        while ours < self.ends.len() {
            let end = self.ends[ours].min(other.ends[theirs]);
            piece(end, self.values[ours], other.values[theirs]);
            ours += usize::from(self.ends[ours] == end);
            theirs += usize::from(other.ends[theirs] == end);
        }
    }

    #[inline]
    fn continues(self, above: Line) -> bool {
        self.values == above.values
            && stays_behind(above.ends, self.ends)
            && stays_behind(self.ends, above.ends)
    }
}

/// Whether each run of one line ends before the run after its twin does.
fn stays_behind(ends: &[u32], twins: &[u32]) -> bool {
    ends.iter()
        .zip(&twins[1..])
        .fold(true, |all, (end, next)| all & (end < next))
}

impl Runs {
    /// An image that has no rows yet.
    pub fn new(shape: Shape) -> Self {
        Self {
            shape,
            line_of_row: Vec::new(),
            lines: Vec::new(),
            ends: Vec::new(),
            values: Vec::new(),
        }
    }

    pub fn from_pixels(shape: Shape, pixels: &[u32]) -> Self {
        let mut runs = Self::new(shape);
        for row in pixels.chunks(shape.width as usize) {
            runs.push_row(
                row.iter()
                    .enumerate()
                    .map(|(x, &value)| (x as u32 + 1, value)),
            );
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

    /// Adds a row that equals the one above it.
    pub fn repeat_row(&mut self) {
        self.line_of_row.push(self.lines.len() as u32 - 1);
    }

    /// Adds a row of `(end, value)` runs. Neighbours of equal value become one run.
    #[inline]
    pub fn push_row(
        &mut self,
        row: impl IntoIterator<Item = (u32, u32), IntoIter: ExactSizeIterator>,
    ) {
        let extent = self.write_past_last_line(row.into_iter());
        let new = self.line(extent);
        match self.line_above().filter(|above| new.continues(*above)) {
            Some(above) if above.ends == new.ends => {}
            Some(above) => self.lines.push(Extent {
                values: above.first,
                ..extent
            }),
            None => self.lines.push(extent),
        }
        // What the row shares with the one above need not be kept twice.
        let kept = self.lines[self.lines.len() - 1];
        self.ends.truncate((kept.ends + kept.length) as usize);
        self.values.truncate((kept.values + kept.length) as usize);
        self.repeat_row();
    }

    #[inline]
    fn write_past_last_line(&mut self, row: impl ExactSizeIterator<Item = (u32, u32)>) -> Extent {
        let first_end = self.ends.len();
        let first_value = self.values.len();
        self.ends.resize(first_end + row.len(), 0);
        self.values.resize(first_value + row.len(), 0);
        let ends = &mut self.ends[first_end..];
        let values = &mut self.values[first_value..];
        let mut length = 0;
        let mut last_value = super::NONE;
        // This has no branch, which noise would make impossible to predict.
        for (end, value) in row {
            length += usize::from(value != last_value);
            ends[length - 1] = end;
            values[length - 1] = value;
            last_value = value;
        }
        debug_assert!(
            ends[..length].is_sorted() && ends[length - 1] == self.shape.width,
            "the runs fill the row"
        );
        Extent {
            ends: first_end as u32,
            values: first_value as u32,
            length: length as u32,
        }
    }

    /// The line above the next row, unless that row starts a slice.
    #[inline]
    fn line_above(&self) -> Option<Line<'_>> {
        let starts_slice = self.line_of_row.len() as u32 % self.shape.height == 0;
        (!starts_slice).then(|| self.line(self.lines[self.lines.len() - 1]))
    }

    /// Whether the row shares its values with the one before it.
    pub fn continues(&self, row: u32) -> bool {
        row > 0 && self.row(row).first == self.row(row - 1).first
    }

    /// Whether the row shares its line with the one before it.
    pub fn repeats(&self, row: u32) -> bool {
        row > 0 && self.line_of_row[row as usize] == self.line_of_row[row as usize - 1]
    }

    #[inline]
    pub fn row(&self, row: u32) -> Line<'_> {
        self.line(self.lines[self.line_of_row[row as usize] as usize])
    }

    #[inline]
    fn line(&self, extent: Extent) -> Line<'_> {
        let part = |start: u32| start as usize..(start + extent.length) as usize;
        Line {
            first: extent.values,
            ends: &self.ends[part(extent.ends)],
            values: &self.values[part(extent.values)],
        }
    }

    pub fn value_at(&self, point: u32) -> u32 {
        let line = self.row(point / self.shape.width);
        line.values[line
            .ends
            .partition_point(|&end| end <= point % self.shape.width)]
    }

    /// Every run of every row, as its points and its value.
    pub fn spans(&self) -> impl Iterator<Item = (Range<u32>, u32)> {
        (0..self.shape.rows()).flat_map(move |row| {
            let base = row * self.shape.width;
            self.row(row)
                .spans()
                .map(move |(span, value)| (base + span.start..base + span.end, value))
        })
    }

    /// Each pixel's value.
    pub fn pixels(&self) -> impl Iterator<Item = u32> {
        self.spans()
            .flat_map(|(span, value)| span.map(move |_| value))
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

    pub fn counts(&self) -> RunCounts {
        let length = |&line: &u32| u64::from(self.lines[line as usize].length);
        RunCounts {
            distinct: self.values.len() as u64,
            all: self.line_of_row.iter().map(length).sum(),
        }
    }

    /// The memory that it holds.
    pub fn bytes(&self) -> usize {
        let numbers = self.line_of_row.len() + self.ends.len() + self.values.len();
        size_of::<u32>() * numbers + size_of_val(&self.lines[..])
    }

    pub fn uses_every_value(&self, values: usize) -> bool {
        super::BitSet::of(values, self.values.iter().copied()).count() == values
    }

    /// The first pixel with each value, for values that are numbered by their first pixel.
    pub fn first_points(&self) -> Vec<u32> {
        let mut firsts = Vec::new();
        for row in (0..self.shape.rows()).filter(|&row| !self.continues(row)) {
            for (span, value) in self.row(row).spans() {
                if value as usize == firsts.len() {
                    firsts.push(row * self.shape.width + span.start);
                }
            }
        }
        firsts
    }

    /// The image with `labels[v]` in place of each value `v`.
    pub fn relabelled(&self, labels: &[u32]) -> Self {
        let mut result = Self::new(self.shape);
        for row in 0..self.shape.rows() {
            if self.repeats(row) {
                result.repeat_row();
                continue;
            }
            let line = self.row(row);
            let values = line.values.iter().map(|&value| labels[value as usize]);
            result.push_row(line.ends.iter().copied().zip(values));
        }
        result
    }

    /// Tells `visit` of each stretch where neither of two images changes: their values, and the
    /// number of its pixels, which counts the rows that repeat it.
    pub fn for_each_overlap(&self, other: &Self, mut visit: impl FnMut(u32, u32, u64)) {
        let mut row = 0;
        while row < self.shape.rows() {
            let repeats = (row + 1..self.shape.rows())
                .take_while(|&row| self.repeats(row) && other.repeats(row));
            let rows = 1 + repeats.count() as u32;
            let mut start = 0;
            self.row(row).merge(other.row(row), |end, ours, theirs| {
                visit(ours, theirs, u64::from(end - start) * u64::from(rows));
                start = end;
            });
            row += rows;
        }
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
            self.row(row).merge(other.row(row), |end, ours, theirs| {
                merged.push((end, value_of_pair(ours, theirs)))
            });
            result.push_row(merged.drain(..));
        }
        result
    }
}
