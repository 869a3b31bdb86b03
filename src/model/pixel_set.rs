//! Sets of pixels, one bit each.

use super::{Adjacency, BitSet, Runs, Shape, bits};

/// One bit per pixel. Each row starts a new word, and the bits past its end are clear.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PixelSet {
    pub shape: Shape,
    words: Vec<u64>,
}

pub fn words_per_row(shape: Shape) -> usize {
    (shape.width as usize).div_ceil(64)
}

pub fn fill_row(runs: &Runs, chosen: &BitSet, row: u32, words: &mut [u64]) {
    for (span, value) in runs.row(row).spans() {
        if chosen.contains(value) {
            bits::fill(words, span);
        }
    }
}

impl PixelSet {
    pub fn empty(shape: Shape) -> Self {
        Self { shape, words: vec![0; words_per_row(shape) * shape.rows() as usize] }
    }

    /// The pixels whose value is in `chosen`.
    pub fn from_runs(runs: &Runs, chosen: &BitSet) -> Self {
        let mut set = Self::empty(runs.shape);
        let stride = words_per_row(runs.shape);
        for row in 0..runs.shape.rows() {
            let start = row as usize * stride;
            if runs.repeats(row) {
                set.words.copy_within(start - stride..start, start);
            } else {
                fill_row(runs, chosen, row, set.row_mut(row));
            }
        }
        set
    }

    pub fn row(&self, row: u32) -> &[u64] {
        let stride = words_per_row(self.shape);
        &self.words[row as usize * stride..][..stride]
    }

    fn row_mut(&mut self, row: u32) -> &mut [u64] {
        let stride = words_per_row(self.shape);
        &mut self.words[row as usize * stride..][..stride]
    }

    /// The set as runs of 0 and 1.
    pub fn to_runs(&self) -> Runs {
        let (mut runs, mut line) = (Runs::new(self.shape), Vec::new());
        for row in 0..self.shape.rows() {
            for span in bits::spans(self.row(row)) {
                line.extend((span.start > 0).then_some((span.start, 0)).into_iter().chain([(span.end, 1)]));
            }
            if line.last().is_none_or(|&(end, _)| end < self.shape.width) {
                line.push((self.shape.width, 0));
            }
            runs.push_row(line.drain(..));
        }
        runs
    }

    /// About how many runs it has in the rows that differ from the one above, and in all rows.
    pub fn run_counts(&self) -> [u64; 2] {
        let (mut counts, mut runs) = ([0; 2], 0);
        for row in 0..self.shape.rows() {
            if row == 0 || self.row(row) != self.row(row - 1) {
                runs =
                    1 + self.row(row).iter().map(|word| u64::from(((word ^ word >> 1) << 1).count_ones())).sum::<u64>();
                counts[0] += runs;
            }
            counts[1] += runs;
        }
        counts
    }

    pub fn count(&self) -> u64 {
        bits::count(&self.words) as u64
    }

    pub fn complement(&self) -> Self {
        Self { shape: self.shape, words: self.words.iter().map(|word| !word).collect() }.trimmed()
    }

    fn trimmed(mut self) -> Self {
        for row in self.words.chunks_exact_mut(words_per_row(self.shape)) {
            bits::clear_from(row, self.shape.width as usize);
        }
        self
    }

    pub fn combine(&self, other: &Self, operation: impl Fn(u64, u64) -> u64) -> Self {
        Self { shape: self.shape, words: bits::combine(&self.words, &other.words, operation) }
    }

    /// The set and its neighbours.
    pub fn dilated(&self, adjacency: Adjacency) -> Self {
        let mut result = Self::empty(self.shape);
        let mut wide = vec![0; words_per_row(self.shape)];
        for row in 0..self.shape.rows() {
            let words = self.row(row);
            for (index, word) in words.iter().enumerate() {
                let before = index.checked_sub(1).map_or(0, |index| words[index] >> 63);
                let after = words.get(index + 1).map_or(0, |word| word << 63);
                wide[index] = word | word << 1 | word >> 1 | before | after;
            }
            for (other, reach) in self.shape.rows_around(row, adjacency) {
                let added = if reach == 1 { &wide } else { words };
                result.row_mut(other).iter_mut().zip(added).for_each(|(word, added)| *word |= added);
            }
        }
        result.trimmed()
    }

    /// The connected parts of the set that meet `seeds`, filled a span at a time.
    pub fn parts_meeting(&self, seeds: &Self, adjacency: Adjacency) -> Self {
        let mut reached = Self::empty(self.shape);
        let mut pending = Vec::new();
        let width = self.shape.width;
        for seed_row in 0..self.shape.rows() {
            pending.extend(bits::spans(seeds.row(seed_row)).map(|span| (seed_row, span)));
            while let Some((row, mut window)) = pending.pop() {
                let (via, seen) = (self.row(row), reached.row_mut(row));
                while let Some(x) = bits::first_set(|index| via[index] & !seen[index], window.clone()) {
                    let span = bits::span_around(via, x);
                    bits::fill(seen, span.clone());
                    window.start = span.end;
                    for (other, reach) in self.shape.rows_around(row, adjacency).filter(|&(other, _)| other != row) {
                        pending.push((other, span.start.saturating_sub(reach)..(span.end + reach).min(width)));
                    }
                }
            }
        }
        reached
    }
}
