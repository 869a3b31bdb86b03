//! The connected parts of a set of pixels.
//!
//! Its *spans* are its longest stretches within rows. Union-find joins those that touch in
//! neighbouring rows. Cost: nearly linear in the spans.

use std::ops::Range;

use anyhow::Result;
use rayon::prelude::*;

use super::pointwise::by_rows;
use crate::model::{Adjacency, Field, Forest, Lists, PixelSet, Shape};

/// From this size on, each thread takes a share of the rows, and the seams are joined last.
const SHARED_POINTS: u32 = if cfg!(test) { 20 } else { 1 << 20 };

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
        let (shape, rows) = (set.shape, set.shape.rows());
        let threads = if shape.points() < SHARED_POINTS {
            1
        } else {
            rayon::current_num_threads() as u32
        };
        let share_rows = rows.div_ceil(threads);
        let share = |first: u32| {
            let (own, mut spans) = (first..rows.min(first + share_rows), Lists::default());
            own.clone()
                .for_each(|row| spans.push(set.spans(row).map(|span| [span.start, span.end])));
            let mut forest = Forest::new(spans.item_count());
            for row in own.filter(|row| !spans[row - first].is_empty()) {
                let earlier = shape
                    .rows_around(row, adjacency)
                    .filter(|(other, _)| (first..row).contains(other));
                earlier.for_each(|(other, reach)| {
                    join_rows(&spans, [other - first, row - first], reach, &mut forest)
                });
            }
            (spans, forest)
        };
        let starts: Vec<u32> = (0..rows).step_by(share_rows as usize).collect();
        let mut shares: Vec<_> = if threads == 1 {
            vec![share(0)]
        } else {
            starts.par_iter().copied().map(share).collect()
        };

        let (mut spans, mut forest) = shares.remove(0);
        for ((more_spans, more_forest), &first) in shares.into_iter().zip(&starts[1..]) {
            more_spans
                .iter()
                .for_each(|row| spans.push(row.iter().copied()));
            forest.append(more_forest);
            for row in (first..spans.len() as u32).take(if shape.is_volume() {
                shape.height as usize + 1
            } else {
                1
            }) {
                let earlier = shape
                    .rows_around(row, adjacency)
                    .filter(|&(other, _)| other < first);
                earlier
                    .for_each(|(other, reach)| join_rows(&spans, [other, row], reach, &mut forest));
            }
        }
        let (part_of, firsts) = forest.into_numbers();
        Self {
            shape,
            spans,
            part_of,
            count: firsts.len(),
        }
    }

    fn row(&self, row: u32) -> impl Iterator<Item = (Range<u32>, usize)> {
        let parts = &self.part_of[self.spans.start(row)..];
        self.spans[row]
            .iter()
            .zip(parts)
            .map(|(&[start, end], &part)| (start..end, part as usize))
    }

    fn chosen(&self, is_chosen: impl Fn(usize) -> bool) -> PixelSet {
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

    /// The part with most pixels, or all that tie for it.
    pub fn largest(&self) -> PixelSet {
        let mut sizes = vec![0; self.count];
        (0..self.shape.rows()).for_each(|row| {
            self.row(row)
                .for_each(|(span, part)| sizes[part] += span.len())
        });
        let most = sizes.iter().copied().max();
        self.chosen(|part| Some(sizes[part]) == most)
    }

    /// Each pixel's part, counted from 1, and 0 outside the set.
    pub fn numbered(&self) -> Result<Field> {
        by_rows(self.shape, |row, values| {
            self.row(row).for_each(|(span, part)| {
                values[span.start as usize..span.end as usize].fill((part + 1) as f32)
            });
        })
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
