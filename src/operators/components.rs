//! The connected parts of a set of pixels.
//!
//! Its *spans* are its longest stretches within rows. Union-find joins those that touch in
//! neighbouring rows. Cost: nearly linear in the spans.

use std::ops::Range;

use anyhow::Result;

use super::pointwise::by_rows;
use crate::model::{Adjacency, Field, Forest, Lists, NumberImage, PixelSet, Precision, Shape};
use crate::threads::in_shares;

/// Finding spans costs about one step for so many pixels.
const PIXELS_PER_STEP: usize = if cfg!(test) { 1 } else { 8 };

/// Past this, float32 cannot tell whole numbers apart.
pub(super) const MOST_IN_FLOAT32: usize = 1 << f32::MANTISSA_DIGITS;

pub struct Components {
    shape: Shape,
    /// For each row, the starts and ends of its spans.
    spans: Lists<[u32; 2]>,
    /// For each span in turn. Parts are numbered by their first pixel.
    part_of: Vec<u32>,
    count: usize,
}

impl Components {
    pub fn of(set: &PixelSet, adjacency: Adjacency) -> Self {
        let shape = set.shape;
        let steps = shape.points() as usize / PIXELS_PER_STEP;
        let bands = in_shares(shape.rows(), steps, |rows| Band::of(set, rows, adjacency));
        let whole = bands
            .into_iter()
            .reduce(|above, below| above.joined_with(below, shape, adjacency))
            .expect("there is at least one share");
        let (part_of, firsts) = whole.forest.into_numbers();
        Self {
            shape,
            spans: whole.spans,
            part_of,
            count: firsts.len(),
        }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// The spans of a row, each with its part.
    pub(super) fn row(&self, row: u32) -> impl Iterator<Item = (Range<u32>, usize)> {
        let parts = &self.part_of[self.spans.start(row)..];
        self.spans[row]
            .iter()
            .zip(parts)
            .map(|(&[start, end], &part)| (start..end, part as usize))
    }

    pub(super) fn chosen(&self, is_chosen: impl Fn(usize) -> bool) -> PixelSet {
        let mut set = PixelSet::empty(self.shape);
        for row in 0..self.shape.rows() {
            self.row(row)
                .filter(|&(_, part)| is_chosen(part))
                .for_each(|(span, _)| set.insert(row, span));
        }
        set
    }

    /// The parts that have one of the seeds.
    pub fn meeting(&self, seeds: &PixelSet) -> PixelSet {
        let mut is_met = vec![false; self.count];
        for row in 0..self.shape.rows() {
            for (span, part) in self.row(row) {
                is_met[part] = is_met[part] || seeds.meets(row, span);
            }
        }
        self.chosen(|part| is_met[part])
    }

    /// The pixels in each part.
    pub fn sizes(&self) -> Vec<u32> {
        let mut sizes = vec![0; self.count];
        for (span, part) in (0..self.shape.rows()).flat_map(|row| self.row(row)) {
            sizes[part] += span.end - span.start;
        }
        sizes
    }

    /// The part with most pixels, or all that tie for it.
    pub fn largest(&self) -> PixelSet {
        let sizes = self.sizes();
        let most = sizes.iter().copied().max();
        self.chosen(|part| Some(sizes[part]) == most)
    }

    /// Each pixel's part, counted from 1, and 0 outside the set.
    pub fn numbered(&self) -> Result<NumberImage> {
        self.painted(self.count > MOST_IN_FLOAT32, |part| (part + 1) as f64)
    }

    /// Each pixel gets the value of its part, and those outside the set 0.
    pub(super) fn painted(
        &self,
        is_exact: bool,
        value: impl Fn(usize) -> f64 + Sync,
    ) -> Result<NumberImage> {
        Ok(match is_exact {
            true => self.painted_as::<f64>(value)?.into(),
            false => self.painted_as::<f32>(value)?.into(),
        })
    }

    fn painted_as<T: Precision>(&self, value: impl Fn(usize) -> f64 + Sync) -> Result<Field<T>> {
        by_rows(self.shape, |row, values| {
            for (span, part) in self.row(row) {
                values[span.start as usize..span.end as usize].fill(T::nearest(value(part)));
            }
        })
    }
}

/// The spans of some consecutive rows, joined where they touch within those rows.
struct Band {
    spans: Lists<[u32; 2]>,
    forest: Forest,
}

impl Band {
    fn of(set: &PixelSet, rows: Range<u32>, adjacency: Adjacency) -> Self {
        let first = rows.start;
        let mut spans = Lists::default();
        for row in rows.clone() {
            spans.push(set.spans(row).map(|span| [span.start, span.end]));
        }
        let mut forest = Forest::new(spans.item_count());
        for row in rows.filter(|row| !spans[row - first].is_empty()) {
            set.shape
                .rows_around(row, adjacency)
                .filter(|(other, _)| (first..row).contains(other))
                .for_each(|(other, reach)| {
                    join_rows(&spans, [other - first, row - first], reach, &mut forest)
                });
        }
        Self { spans, forest }
    }

    /// Adds the band that follows this one, which must start at row 0, and joins them at the seam.
    fn joined_with(mut self, below: Self, shape: Shape, adjacency: Adjacency) -> Self {
        let seam = self.spans.len() as u32;
        for row in below.spans.iter() {
            self.spans.push(row.iter().copied());
        }
        self.forest.append(below.forest);
        // In a volume, a row's furthest neighbour lies a slice and a row before it.
        let rows_at_seam = if shape.is_volume() {
            shape.height as usize + 1
        } else {
            1
        };
        for row in (seam..self.spans.len() as u32).take(rows_at_seam) {
            for (other, reach) in shape.rows_around(row, adjacency) {
                if other < seam {
                    join_rows(&self.spans, [other, row], reach, &mut self.forest);
                }
            }
        }
        self
    }
}

/// Joins the spans of two rows that overlap, or with a reach of 1 meet at a corner.
#[inline]
fn join_rows(spans: &Lists<[u32; 2]>, rows: [u32; 2], reach: u32, forest: &mut Forest) {
    let ([above, below], firsts) = (
        rows.map(|row| &spans[row]),
        rows.map(|row| spans.start(row) as u32),
    );
    let (mut i, mut j) = (0, 0);
    while let Some((&[start, end], &[other_start, other_end])) = above.get(i).zip(below.get(j)) {
        if (start < other_end + reach) & (other_start < end + reach) {
            forest.join(firsts[0] + i as u32, firsts[1] + j as u32);
        }
        i += usize::from(end <= other_end);
        j += usize::from(other_end <= end);
    }
}
