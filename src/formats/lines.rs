//! Writes many short lines of numbers, without a call for each piece.

use std::io::Write;

use anyhow::Result;

use crate::system::pipeline;

const BLOCK_BYTES: usize = 120 << 10;
/// Each piece is copied as this many bytes, and what lies past its end is overwritten by the next.
const PIECE_BYTES: usize = 16;

/// The bytes of a piece, padded to a multiple of [`PIECE_BYTES`].
pub struct Padded {
    pieces: Vec<[u8; PIECE_BYTES]>,
    length: usize,
}

impl Padded {
    pub fn new(text: &str) -> Self {
        let pad = |chunk: &[u8]| std::array::from_fn(|at| chunk.get(at).copied().unwrap_or(0));
        Self {
            pieces: text.as_bytes().chunks(PIECE_BYTES).map(pad).collect(),
            length: text.len(),
        }
    }
}

/// Text that is ready to be written. What lies past `length` is room for the next line.
#[derive(Default)]
struct Block {
    bytes: Vec<u8>,
    length: usize,
}

/// Writes a line for each item of each group: `start`, the group's number, the item's text and
/// number, and `end`. One thread spells while the other writes.
pub fn write<'a, Items: Iterator<Item = (&'a Padded, u32)> + Send>(
    out: &mut impl Write,
    [start, end]: [&str; 2],
    mut groups: impl Iterator<Item = (u32, Items)> + Send,
) -> Result<()> {
    assert!(
        start.len() <= 4 && end.len() <= PIECE_BYTES,
        "each is copied as one piece"
    );
    let (opening_start, end) = (start.len(), Padded::new(end));
    let mut opening = [0; PIECE_BYTES];
    opening[..opening_start].copy_from_slice(start.as_bytes());
    let mut unfinished = None;
    let mut spell = |Block { bytes, length }: &mut Block| {
        // Copies of their own stay in registers.
        let (mut at, mut opening, mut room) = (0, opening, &mut bytes[..]);
        'block: while let Some((number, mut items)) = unfinished.take().or_else(|| groups.next()) {
            let opening_length = put_number(&mut opening, opening_start, number);
            while let Some((middle, second)) = items.next() {
                let needed = at + middle.length + 4 * PIECE_BYTES;
                if room.len() < needed {
                    bytes.resize(needed + needed / 2, 0);
                    room = bytes;
                }
                room[at..][..PIECE_BYTES].copy_from_slice(&opening);
                at = put(room, at + opening_length, middle);
                at = put_number(room, at, second);
                at = put(room, at, &end);
                if at >= BLOCK_BYTES {
                    unfinished = Some((number, items));
                    break 'block;
                }
            }
        }
        *length = at;
        anyhow::Ok(at > 0)
    };
    let mut first = Block::default();
    spell(&mut first)?;
    out.write_all(&first.bytes[..first.length])?;
    if first.length < BLOCK_BYTES {
        return Ok(());
    }
    pipeline::run(spell, |block| {
        Ok(out.write_all(&block.bytes[..block.length])?)
    })
}

#[inline(always)]
fn put(block: &mut [u8], at: usize, text: &Padded) -> usize {
    match &text.pieces[..] {
        [piece] => block[at..][..PIECE_BYTES].copy_from_slice(piece),
        pieces => block[at..][..pieces.len() * PIECE_BYTES].copy_from_slice(pieces.as_flattened()),
    }
    at + text.length
}

/// Spells up to eight digits at once, by halving them within one word.
#[inline(always)]
fn put_number(block: &mut [u8], at: usize, number: u32) -> usize {
    if number >= 100_000_000 {
        return put_long_number(block, at, number);
    }
    let fours = u64::from(number / 10_000) | u64::from(number % 10_000) << 32;
    let hundreds = ((fours * 10_486) >> 20) & 0x7F_0000_007F;
    let pairs = hundreds | (fours - 100 * hundreds) << 16;
    let tens = ((pairs * 103) >> 10) & 0x000F_000F_000F_000F;
    let digits = tens | (pairs - 10 * tens) << 8;
    let zeros = (digits | 1 << 56).trailing_zeros() / 8;
    block[at..][..8]
        .copy_from_slice(&((digits | 0x3030_3030_3030_3030) >> (8 * zeros)).to_le_bytes());
    at + 8 - zeros as usize
}

#[cold]
fn put_long_number(block: &mut [u8], at: usize, number: u32) -> usize {
    let mut buffer = itoa::Buffer::new();
    let digits = buffer.format(number);
    block[at..][..digits.len()].copy_from_slice(digits.as_bytes());
    at + digits.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_are_what_plain_formatting_gives() {
        let mut random = fastrand::Rng::with_seed(1);
        let texts = [0, 1, 16, 17, 3 * BLOCK_BYTES].map(|length| ",".repeat(length));
        let padded = texts.each_ref().map(|text| Padded::new(text));
        let items: Vec<_> = (0..100_000)
            .map(|line| {
                (
                    line / 7 * 99_991,
                    if line % 20_000 == 7 {
                        4
                    } else {
                        random.usize(..4)
                    },
                    random.u32(..) >> random.u32(..32),
                )
            })
            .collect();
        let mut written = Vec::new();
        write(
            &mut written,
            ["(", ")\n"],
            items.chunk_by(|one, other| one.0 == other.0).map(|group| {
                (
                    group[0].0,
                    group
                        .iter()
                        .map(|&(_, text, second)| (&padded[text], second)),
                )
            }),
        )
        .unwrap();
        let expected: String = items
            .iter()
            .map(|&(first, text, second)| format!("({first}{}{second})\n", texts[text]))
            .collect();
        assert!(written == expected.as_bytes());
    }
}
