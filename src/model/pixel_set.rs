//! Sets of pixels, one bit each.

use super::{Adjacency, BitSet, RunCounts, Runs, Shape, bits};

/// One bit per pixel. Each row starts a new word, and the bits past its end are clear.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PixelSet {
    pub shape: Shape,
    words: Vec<u64>,
}

pub fn words_per_row(shape: Shape) -> usize {
    (shape.width as usize).div_ceil(64)
}

/// Sets the bits of the chosen values in a row of clear words, without a branch for each run.
pub fn fill_row(runs: &Runs, chosen: &BitSet, row: u32, words: &mut [u64]) {
    let (mut was_chosen, mut last_word, mut changes) = (false, 0, 0);
    for (span, value) in runs.row(row).spans() {
        let (is_chosen, word) = (chosen.contains(value), span.start as usize / 64);
        changes = (changes * u64::from(word == last_word))
            | u64::from(is_chosen != was_chosen) << (span.start % 64);
        (words[word], was_chosen, last_word) = (changes, is_chosen, word);
    }
    // A pixel is in the set if an odd number of changes lie at or before it.
    let mut before = 0_u64;
    for word in words.iter_mut() {
        if *word != 0 {
            *word = [1, 2, 4, 8, 16, 32]
                .iter()
                .fold(*word, |bits, shift| bits ^ bits << shift);
        }
        *word ^= before;
        before = (*word >> 63).wrapping_neg();
    }
    bits::clear_from(words, runs.shape.width as usize);
}

impl PixelSet {
    pub fn empty(shape: Shape) -> Self {
        Self {
            shape,
            words: vec![0; words_per_row(shape) * shape.rows() as usize],
        }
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

    pub fn row_mut(&mut self, row: u32) -> &mut [u64] {
        let stride = words_per_row(self.shape);
        &mut self.words[row as usize * stride..][..stride]
    }

    /// The set as runs of 0 and 1.
    pub fn to_runs(&self) -> Runs {
        let (mut runs, mut line) = (Runs::new(self.shape), Vec::new());
        for row in 0..self.shape.rows() {
            for span in bits::spans(self.row(row)) {
                line.extend(
                    (span.start > 0)
                        .then_some((span.start, 0))
                        .into_iter()
                        .chain([(span.end, 1)]),
                );
            }
            if line.last().is_none_or(|&(end, _)| end < self.shape.width) {
                line.push((self.shape.width, 0));
            }
            runs.push_row(line.drain(..));
        }
        runs
    }

    /// An estimate, which misses the changes between two words.
    pub fn run_counts(&self) -> RunCounts {
        let changes = |word: &u64| u64::from(((word ^ word >> 1) << 1).count_ones());
        let mut counts = RunCounts::default();
        let mut in_row = 0;
        for row in 0..self.shape.rows() {
            if row == 0 || self.row(row) != self.row(row - 1) {
                in_row = 1 + self.row(row).iter().map(changes).sum::<u64>();
                counts.distinct += in_row;
            }
            counts.all += in_row;
        }
        counts
    }

    /// The words of all rows, and how many each has.
    pub fn words(&self) -> (&[u64], usize) {
        (&self.words, words_per_row(self.shape))
    }

    pub fn words_mut(&mut self) -> (&mut [u64], usize) {
        (&mut self.words, words_per_row(self.shape))
    }

    /// The longest stretches of a row that are in the set.
    pub fn spans(&self, row: u32) -> impl Iterator<Item = std::ops::Range<u32>> {
        bits::spans(self.row(row))
    }

    /// The span must not be empty.
    pub fn insert(&mut self, row: u32, span: std::ops::Range<u32>) {
        bits::fill(self.row_mut(row), span);
    }

    /// The span must not be empty.
    pub fn meets(&self, row: u32, span: std::ops::Range<u32>) -> bool {
        bits::any(self.row(row), span)
    }

    pub fn count(&self) -> u64 {
        bits::count(&self.words) as u64
    }

    pub fn complement(&self) -> Self {
        Self {
            shape: self.shape,
            words: self.words.iter().map(|word| !word).collect(),
        }
        .trimmed()
    }

    /// With the bits past the end of each row cleared.
    pub fn trimmed(mut self) -> Self {
        for row in self.words.chunks_exact_mut(words_per_row(self.shape)) {
            bits::clear_from(row, self.shape.width as usize);
        }
        self
    }

    pub fn combine(&self, other: &Self, operation: impl Fn(u64, u64) -> u64) -> Self {
        Self {
            shape: self.shape,
            words: bits::combine(&self.words, &other.words, operation),
        }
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
                result
                    .row_mut(other)
                    .iter_mut()
                    .zip(added)
                    .for_each(|(word, added)| *word |= added);
            }
        }
        result.trimmed()
    }
}
