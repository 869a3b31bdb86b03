//! The symmetric encoding of an image, streamed as text in GraphLogicA's spelling: for each pixel
//! `(7, cFFFFFF,7)`, then `(7,tau,2)` or `(7,change,3)` for each neighbour in rising order.
//!
//! A line is two copies of fixed size: the pixel's opening, and the neighbour's ending. One thread
//! spells while the other writes.

use std::io::Write;

use anyhow::Result;

use super::{CHANGE, atoms};
use crate::formats::aut;
use crate::model::{Adjacency, Interner, LabelledImage, State};
use crate::monitor::Monitor;
use crate::system::pipeline;

const BATCH_BYTES: usize = 1 << 19;

/// The frame's actions: the atoms in the order of their first pixels, then `change` if it occurs.
pub fn frame_actions(image: &LabelledImage) -> Vec<String> {
    let mut seen = vec![false; image.atoms.len()];
    let labels: Vec<u32> = image
        .runs
        .values
        .iter()
        .copied()
        .filter(|&label| !std::mem::replace(&mut seen[label as usize], true))
        .collect();
    let mut actions = Interner::<String>::default();
    for &atom in labels.iter().flat_map(|&label| &image.atoms[label]) {
        actions.intern(&atoms::label_of(&image.atom_names[atom as usize], true));
    }
    actions
        .into_items()
        .into_iter()
        .chain((labels.len() > 1).then(|| CHANGE.to_owned()))
        .collect()
}

pub fn write_image(
    out: &mut impl Write,
    image: &LabelledImage,
    adjacency: Adjacency,
    monitor: &Monitor,
) -> Result<()> {
    let shape = image.runs.shape;
    let sizes = image.runs.histogram(image.atoms.len());
    let loops: u64 = sizes
        .iter()
        .zip(image.atoms.iter())
        .map(|(size, atoms)| size * atoms.len() as u64)
        .sum();
    aut::write_header(out, State(0), loops + shape.arcs(adjacency), shape.points())?;
    let mut lines = LineWriter::new(image, adjacency);
    let mut progress = monitor.progress("encoding", Some(shape.points().into()));
    pipeline::run(
        |batch| Ok(lines.fill(batch)),
        |batch: &mut TextBatch| {
            progress.advance(batch.pixels);
            Ok(out.write_all(&batch.text[..batch.length])?)
        },
    )
}

/// The `change` steps of the encoding. Like GraphLogicA's `--fakeconversion`, it compares every
/// pixel with every neighbour, and spells nothing.
pub fn count_changes(image: &LabelledImage, adjacency: Adjacency) -> u64 {
    let shape = image.runs.shape;
    let expand = |row: u32, labels: &mut Vec<u32>| {
        labels.clear();
        image
            .runs
            .row(row)
            .spans()
            .for_each(|(span, label)| labels.resize(span.end as usize, label));
    };
    let differences = |one: &[u32], other: &[u32]| {
        u64::from(
            one.iter()
                .zip(other)
                .map(|(a, b)| u32::from(a != b))
                .sum::<u32>(),
        )
    };
    let (mut own, mut around, mut changes) = (Vec::new(), Vec::new(), 0);
    for row in 0..shape.rows() {
        expand(row, &mut own);
        for (other, reach) in shape.rows_around(row, adjacency) {
            expand(other, &mut around);
            changes += differences(&own, &around);
            if reach == 1 {
                changes += differences(&own[1..], &around) + differences(&own, &around[1..]);
            }
        }
    }
    changes
}

#[derive(Default)]
struct TextBatch {
    text: Vec<u8>,
    length: usize,
    pixels: u64,
}

/// A pixel's label, and the end of a line that leads to it: `123)` and a newline.
#[derive(Clone, Copy)]
struct Ending {
    text: [u8; 16],
    length: u32,
    label: u32,
}

struct RowText {
    row: u32,
    reach: usize,
    endings: Vec<Ending>,
}

struct LineWriter<'a> {
    image: &'a LabelledImage,
    adjacency: Adjacency,
    /// For each atom, `, cFFFFFF,`.
    middles: Vec<Vec<u8>>,
    /// More than the text of any one pixel, with what the fixed-size copies spill.
    margin: usize,
    /// The next pixel.
    row: u32,
    x: usize,
    around: Vec<RowText>,
}

impl<'a> LineWriter<'a> {
    fn new(image: &'a LabelledImage, adjacency: Adjacency) -> Self {
        let middles: Vec<Vec<u8>> = image
            .atom_names
            .iter()
            .map(|atom| format!(", {},", atoms::label_of(atom, true)).into())
            .collect();
        let loops = image.atoms.iter().map(|atoms| {
            atoms
                .iter()
                .map(|&atom| middles[atom as usize].len() + 32)
                .sum::<usize>()
        });
        Self {
            image,
            adjacency,
            margin: loops.max().unwrap_or(0) + 27 * 48,
            middles,
            row: 0,
            x: 0,
            around: Vec::new(),
        }
    }

    fn fill(&mut self, batch: &mut TextBatch) -> bool {
        let shape = self.image.runs.shape;
        batch.text.resize(BATCH_BYTES + self.margin, 0);
        (batch.length, batch.pixels) = (0, 0);
        while self.row < shape.rows() && batch.length < BATCH_BYTES {
            if self.x == 0 {
                self.spell_rows_around();
            }
            let own = self
                .around
                .iter()
                .position(|row_text| row_text.row == self.row)
                .unwrap_or(0);
            while self.x < shape.width as usize && batch.length < BATCH_BYTES {
                batch.length += self.spell_pixel(own, &mut batch.text[batch.length..]);
                batch.pixels += 1;
                self.x += 1;
            }
            if self.x == shape.width as usize {
                (self.row, self.x) = (self.row + 1, 0);
            }
        }
        batch.pixels > 0
    }

    fn spell_rows_around(&mut self) {
        let shape = self.image.runs.shape;
        let wanted: Vec<(u32, u32)> = shape.rows_around(self.row, self.adjacency).collect();
        let (mut kept, mut spare): (Vec<_>, Vec<_>) = self
            .around
            .drain(..)
            .partition(|row_text| wanted.iter().any(|&(row, _)| row == row_text.row));
        let mut digits = itoa::Buffer::new();
        for (row, reach) in wanted {
            let endings = match kept.iter().position(|row_text| row_text.row == row) {
                Some(place) => kept.swap_remove(place).endings,
                None => {
                    let mut endings = spare
                        .pop()
                        .map_or_else(Vec::new, |row_text| row_text.endings);
                    endings.resize(
                        shape.width as usize,
                        Ending {
                            text: [0; 16],
                            length: 0,
                            label: 0,
                        },
                    );
                    for (span, label) in self.image.runs.row(row).spans() {
                        for x in span {
                            let (number, ending) = (
                                digits.format(row * shape.width + x).as_bytes(),
                                &mut endings[x as usize],
                            );
                            ending.text[..number.len()].copy_from_slice(number);
                            ending.text[number.len()..][..2].copy_from_slice(b")\n");
                            (ending.length, ending.label) = (number.len() as u32 + 2, label);
                        }
                    }
                    endings
                }
            };
            self.around.push(RowText {
                row,
                reach: reach as usize,
                endings,
            });
        }
    }

    /// Writes the lines of the next pixel, whose row is `around[own]`, and gives their length.
    #[inline]
    fn spell_pixel(&self, own: usize, text: &mut [u8]) -> usize {
        let pixel = &self.around[own].endings[self.x];
        let source = pixel.length as usize - 1;
        let mut openings = [[b'('; 32]; 2];
        for (opening, middle) in openings.iter_mut().zip([b",change,", b",tau,   "]) {
            opening[1..17].copy_from_slice(&pixel.text);
            opening[source..][..8].copy_from_slice(middle);
        }
        let mut at = 0;
        for &atom in &self.image.atoms[pixel.label] {
            let middle = &self.middles[atom as usize];
            text[at] = b'(';
            text[at + 1..][..16].copy_from_slice(&pixel.text);
            text[at + source..][..middle.len()].copy_from_slice(middle);
            at += source + middle.len();
            text[at..][..16].copy_from_slice(&pixel.text);
            at += pixel.length as usize;
        }
        for row_text in &self.around {
            for other in &row_text.endings[self.x.saturating_sub(row_text.reach)
                ..(self.x + row_text.reach + 1).min(row_text.endings.len())]
            {
                if !std::ptr::eq(other, pixel) {
                    let is_tau = usize::from(other.label == pixel.label);
                    let (line, opening) = (&mut text[at..][..48], source + 8 - 3 * is_tau);
                    line[..32].copy_from_slice(&openings[is_tau]);
                    line[opening..][..16].copy_from_slice(&other.text);
                    at += opening + other.length as usize;
                }
            }
        }
        at
    }
}
