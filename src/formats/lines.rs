//! Writes many short lines of numbers, without a call for each piece.

use std::io::Write;

use anyhow::Result;

const BLOCK_BYTES: usize = 1 << 17;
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
        Self { pieces: text.as_bytes().chunks(PIECE_BYTES).map(pad).collect(), length: text.len() }
    }
}

/// Writes a line for each item: `start`, its first number, its text, its second number, and `end`.
pub fn write<'a>(
    out: &mut impl Write,
    [start, end]: [&str; 2],
    mut items: impl Iterator<Item = (u32, &'a Padded, u32)>,
) -> Result<()> {
    let [start, end] = [start, end].map(Padded::new);
    let mut block = vec![0; 2 * BLOCK_BYTES];
    let mut at = 0;
    items.try_for_each(|(first, middle, second)| {
        if block.len() < BLOCK_BYTES + middle.length + 5 * PIECE_BYTES {
            block.resize(2 * BLOCK_BYTES + middle.length, 0);
        }
        at = put(&mut block, at, &start);
        at = put_number(&mut block, at, first);
        at = put(&mut block, at, middle);
        at = put_number(&mut block, at, second);
        at = put(&mut block, at, &end);
        if at >= BLOCK_BYTES { out.write_all(&block[..std::mem::take(&mut at)]) } else { Ok(()) }
    })?;
    Ok(out.write_all(&block[..at])?)
}

#[inline]
fn put(block: &mut [u8], at: usize, text: &Padded) -> usize {
    for (place, piece) in text.pieces.iter().enumerate() {
        block[at + place * PIECE_BYTES..][..PIECE_BYTES].copy_from_slice(piece);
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
    block[at..][..8].copy_from_slice(&((digits | 0x3030_3030_3030_3030) >> (8 * zeros)).to_le_bytes());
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
                (line, if line % 20_000 == 7 { 4 } else { random.usize(..4) }, random.u32(..) >> random.u32(..32))
            })
            .collect();
        let mut written = Vec::new();
        write(&mut written, ["(", ")\n"], items.iter().map(|&(first, text, second)| (first, &padded[text], second)))
            .unwrap();
        let expected: String =
            items.iter().map(|&(first, text, second)| format!("({first}{}{second})\n", texts[text])).collect();
        assert!(written == expected.as_bytes());
    }
}
