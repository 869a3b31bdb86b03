//! Where a formula holds in an image: a bit for each pixel, or the classes that they belong to.

use std::borrow::Cow;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::pixel_set::{fill_row, words_per_row};
use super::{BitSet, PixelSet, RunCounts, Runs, Shape, bits};

#[derive(Clone, Debug)]
pub enum Mask {
    /// Each pixel's class, and the classes where it holds.
    Classes(Arc<Runs>, BitSet),
    Pixels(Arc<PixelSet>),
}

impl Mask {
    pub fn shape(&self) -> Shape {
        match self {
            Self::Classes(runs, _) => runs.shape,
            Self::Pixels(set) => set.shape,
        }
    }

    pub fn contains(&self, point: u32) -> bool {
        match self {
            Self::Classes(runs, chosen) => chosen.contains(runs.value_at(point)),
            Self::Pixels(set) => {
                bits::get(set.row(point / set.shape.width), point % set.shape.width)
            }
        }
    }

    pub fn count(&self) -> u64 {
        match self {
            Self::Classes(runs, chosen) => {
                let sizes = runs.histogram(chosen.capacity());
                chosen.members().map(|value| sizes[value as usize]).sum()
            }
            Self::Pixels(set) => set.count(),
        }
    }

    pub fn bits(&self) -> Arc<PixelSet> {
        match self {
            Self::Classes(runs, chosen) => Arc::new(PixelSet::from_runs(runs, chosen)),
            Self::Pixels(set) => set.clone(),
        }
    }

    /// Its runs, and the number of their values.
    pub fn runs(&self) -> (Cow<'_, Runs>, usize) {
        match self {
            Self::Classes(runs, chosen) => (Cow::Borrowed(runs), chosen.capacity()),
            Self::Pixels(set) => (Cow::Owned(set.to_runs()), 2),
        }
    }

    /// The values of those runs where it holds.
    pub fn chosen_values(&self) -> Vec<u32> {
        match self {
            Self::Classes(_, chosen) => chosen.members().collect(),
            Self::Pixels(_) => vec![1],
        }
    }

    pub fn run_counts(&self) -> RunCounts {
        match self {
            Self::Classes(runs, _) => runs.counts(),
            Self::Pixels(set) => set.run_counts(),
        }
    }

    /// The places of the masks, with those together that share their runs.
    pub fn layers<'a>(masks: impl Iterator<Item = &'a Self>) -> Vec<Vec<usize>> {
        let (mut layers, mut layer_of) = (Vec::<Vec<usize>>::new(), FxHashMap::default());
        for (place, mask) in masks.enumerate() {
            let layer = match mask {
                Self::Classes(runs, _) => {
                    *layer_of.entry(Arc::as_ptr(runs)).or_insert(layers.len())
                }
                Self::Pixels(_) => layers.len(),
            };
            layers.resize(layers.len().max(layer + 1), Vec::new());
            layers[layer].push(place);
        }
        layers
    }

    /// Whether the row is known to equal the one before it.
    pub fn repeats(&self, row: u32) -> bool {
        match self {
            Self::Classes(runs, _) => runs.repeats(row),
            Self::Pixels(set) => row > 0 && set.row(row) == set.row(row - 1),
        }
    }

    /// Replaces `words` by the bits of a row, with x = 0 in the lowest bit.
    pub fn row_bits(&self, row: u32, words: &mut Vec<u64>) {
        words.clear();
        match self {
            Self::Classes(runs, chosen) => {
                words.resize(words_per_row(runs.shape), 0);
                fill_row(runs, chosen, row, words);
            }
            Self::Pixels(set) => words.extend(set.row(row)),
        }
    }

    /// Whether it holds at each pixel in turn.
    pub fn truths(&self) -> Vec<bool> {
        const BYTES: [[bool; 8]; 256] = {
            let (mut table, mut at) = ([[false; 8]; 256], 0);
            while at < 2048 {
                table[at / 8][at % 8] = (at / 8) >> (at % 8) & 1 == 1;
                at += 1;
            }
            table
        };
        let (shape, mut words) = (self.shape(), Vec::new());
        let mut truths = Vec::with_capacity(shape.points() as usize + 64);
        for row in 0..shape.rows() {
            self.row_bits(row, &mut words);
            for word in &words {
                truths.extend_from_slice(
                    word.to_le_bytes()
                        .map(|byte| BYTES[usize::from(byte)])
                        .as_flattened(),
                );
            }
            truths.truncate((row as usize + 1) * shape.width as usize);
        }
        truths
    }

    /// Replaces `bytes` by a row, with `on` where the mask holds and 0 elsewhere.
    pub fn row_bytes(&self, row: u32, on: u8, bytes: &mut Vec<u8>) {
        let mut words = Vec::new();
        self.row_bits(row, &mut words);
        bytes.clear();
        bytes.resize(self.shape().width as usize, 0);
        bits::spans(&words).for_each(|span| bytes[span.start as usize..span.end as usize].fill(on));
    }
}
