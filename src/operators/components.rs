//! The connected parts of a set of pixels.
//!
//! Its *spans* are its longest stretches within rows. Union-find joins those that touch in
//! neighbouring rows. Cost: nearly linear in the spans.

use std::ops::Range;

use anyhow::Result;

use super::pointwise::by_rows;
use crate::model::{Adjacency, Field, Forest, Lists, PixelSet, Shape};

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
        let (shape, mut spans) = (set.shape, Lists::default());
        (0..shape.rows()).for_each(|row| spans.push(set.spans(row).map(|span| [span.start, span.end])));
        let mut forest = Forest::new(spans.item_count());
        for row in (0..shape.rows()).filter(|&row| !spans[row].is_empty()) {
            for (earlier, reach) in shape.rows_around(row, adjacency).take_while(|&(other, _)| other < row) {
                let (above, below, firsts) =
                    (&spans[earlier], &spans[row], [earlier, row].map(|row| spans.start(row) as u32));
                let (mut i, mut j) = (0, 0);
                while let Some((&[start, end], &[other_start, other_end])) = above.get(i).zip(below.get(j)) {
                    if (start < other_end + reach) & (other_start < end + reach) {
                        forest.join(firsts[0] + i as u32, firsts[1] + j as u32);
                    }
                    i += usize::from(end <= other_end);
                    j += usize::from(other_end <= end);
                }
            }
        }
        let (part_of, firsts) = forest.into_numbers();
        Self { shape, spans, part_of, count: firsts.len() }
    }

    fn row(&self, row: u32) -> impl Iterator<Item = (Range<u32>, usize)> {
        let parts = &self.part_of[self.spans.start(row)..];
        self.spans[row].iter().zip(parts).map(|(&[start, end], &part)| (start..end, part as usize))
    }

    fn chosen(&self, is_chosen: impl Fn(usize) -> bool) -> PixelSet {
        let mut set = PixelSet::empty(self.shape);
        for row in 0..self.shape.rows() {
            self.row(row).filter(|&(_, part)| is_chosen(part)).for_each(|(span, _)| set.insert(row, span));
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
        (0..self.shape.rows()).for_each(|row| self.row(row).for_each(|(span, part)| sizes[part] += span.len()));
        let most = sizes.iter().copied().max();
        self.chosen(|part| Some(sizes[part]) == most)
    }

    /// Each pixel's part, counted from 1, and 0 outside the set.
    pub fn numbered(&self) -> Result<Field> {
        by_rows(self.shape, |row, values| {
            self.row(row)
                .for_each(|(span, part)| values[span.start as usize..span.end as usize].fill((part + 1) as f32));
        })
    }
}
