//! Turns lines of transitions into numbers. Pieces of a file are scanned side by side.

use anyhow::{Result, bail, ensure};
use memchr::{memchr, memrchr};
use rustc_hash::FxHashMap;

use crate::formats::parse_number;
use crate::model::actions::{Hidden, is_silent};
use crate::model::{Label, Lts, State, TAU};
use crate::text::excerpt;

/// The quick path looks this far ahead without checking for the end.
const WINDOW: usize = 64;
const CACHE_BITS: u32 = 10;

/// Scans pieces of one file, and remembers the labels that it has met.
pub struct TransitionScanner<'a> {
    hidden: &'a [Hidden],
    states: u32,
    /// The transitions of the last piece. But for `tau`, their labels are this scanner's own
    /// numbers.
    pub transitions: Lts,
    /// The lines of the last piece, up to and including a faulty one.
    pub lines: u64,
    /// The labels that first stood in the last piece, each with its line there.
    pub new_labels: Vec<(Vec<u8>, u64)>,
    visible_labels: u32,
    numbers: FxHashMap<Vec<u8>, Label>,
    /// Short labels by the bytes between their two commas, with the length in the top byte.
    cache: Vec<(u128, Label)>,
}

impl<'a> TransitionScanner<'a> {
    pub fn new(states: u32, hidden: &'a [Hidden]) -> Self {
        Self {
            hidden,
            states,
            transitions: Lts::new(State(0), states),
            lines: 0,
            new_labels: Vec::new(),
            visible_labels: 0,
            numbers: FxHashMap::default(),
            cache: vec![(u128::MAX, Label(0)); 1 << CACHE_BITS],
        }
    }

    /// `text` is whole lines.
    pub fn scan(&mut self, mut text: &[u8]) -> Result<()> {
        self.lines = 0;
        while !text.is_empty() {
            self.lines += 1;
            let length = match text
                .first_chunk()
                .and_then(|window| self.quick_line(window))
            {
                Some(length) => length,
                None => {
                    let length = memchr(b'\n', text).map_or(text.len(), |newline| newline + 1);
                    self.any_line(text[..length].trim_ascii())?;
                    length
                }
            };
            text = &text[length..];
        }
        Ok(())
    }

    /// Reads a line as programs write it, with a short label, and gives its length.
    #[inline]
    fn quick_line(&mut self, window: &[u8; WINDOW]) -> Option<usize> {
        if window[0] != b'(' {
            return None;
        }
        let (source, comma) = quick_number(window, 1)?;
        let field = u128::from_le_bytes(*window[comma + 1..].first_chunk()?);
        let length = first_comma(field);
        if window[comma] != b',' || length > 15 {
            return None;
        }
        let start = comma + length + 2;
        let (target, end) = quick_number(window, start + usize::from(window[start] == b' '))?;
        let newline = end + 1 + usize::from(window[end + 1] == b'\r');
        if window[end] != b')' || window[newline] != b'\n' || source.max(target) >= self.states {
            return None;
        }
        let key = field & ((1 << (8 * length)) - 1) | (length as u128) << 120;
        let hash = (key as u64 ^ (key >> 64) as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let slot = (hash >> (64 - CACHE_BITS)) as usize;
        if self.cache[slot].0 != key {
            self.cache[slot] = (key, self.uncached_label(&window[comma + 1..][..length])?);
        }
        self.transitions.add(source, self.cache[slot].1, target);
        Some(newline + 1)
    }

    #[cold]
    fn uncached_label(&mut self, field: &[u8]) -> Option<Label> {
        if field.contains(&b'\n') {
            None
        } else {
            self.label(field).ok()
        }
    }

    fn any_line(&mut self, line: &[u8]) -> Result<()> {
        if line.is_empty() {
            return Ok(());
        }
        let inner = line
            .strip_prefix(b"(")
            .and_then(|rest| rest.strip_suffix(b")"))
            .unwrap_or_default();
        let Some((first, last)) = memchr(b',', inner)
            .zip(memrchr(b',', inner))
            .filter(|(first, last)| first < last)
        else {
            let cut = if line.starts_with(b"(") && !line.ends_with(b")") {
                "; is the file cut short?"
            } else {
                ""
            };
            bail!(
                "expected a transition `(from,label,to)`, found {}{cut}",
                excerpt(line)
            );
        };
        let (source, target) = (
            state(&inner[..first], self.states)?,
            state(&inner[last + 1..], self.states)?,
        );
        let label = self.label(&inner[first + 1..last])?;
        self.transitions.add(source, label, target);
        Ok(())
    }

    fn label(&mut self, field: &[u8]) -> Result<Label> {
        if let Some(&label) = self.numbers.get(field) {
            return Ok(label);
        }
        let bare = field.trim_ascii();
        let quoted = bare
            .strip_prefix(b"\"")
            .and_then(|rest| rest.strip_suffix(b"\""));
        let text = quoted.unwrap_or(bare);
        ensure!(!text.is_empty(), "the label is empty");
        ensure!(
            !text.contains(&b'"'),
            "the label {} has a stray quotation mark; there are no escapes",
            excerpt(bare)
        );
        ensure!(
            quoted.is_some() || !text.contains(&b','),
            "the label {} has a comma, so it needs quotes",
            excerpt(bare)
        );
        // As in mCRL2, only quotes keep the spaces in a label.
        let text: Vec<u8> = text
            .iter()
            .copied()
            .filter(|byte| quoted.is_some() || !matches!(byte, b' ' | b'\t'..=b'\r'))
            .collect();
        let mut label = TAU;
        if !std::str::from_utf8(&text).is_ok_and(|text| is_silent(text, self.hidden)) {
            self.visible_labels += 1;
            label = Label(self.visible_labels);
            self.new_labels.push((text, self.lines));
        }
        self.numbers.insert(field.to_owned(), label);
        Ok(label)
    }
}

pub fn state(text: &[u8], states: u32) -> Result<u32> {
    match parse_number(text) {
        Some(state) if state < u64::from(states) => Ok(state as u32),
        Some(state) => {
            bail!("state {state} is out of range: the header says there are {states} states")
        }
        None if text.contains(&b'/') => {
            bail!(
                "{} is a distribution; a probabilistic LTS cannot be reduced",
                excerpt(text)
            )
        }
        None => bail!("expected a state number, found {}", excerpt(text)),
    }
}

/// The place of the first comma among sixteen bytes, or 16.
#[inline]
fn first_comma(bytes: u128) -> usize {
    let commas = wide::u8x16::from(bytes.to_le_bytes()).cmp_eq(wide::u8x16::splat(b','));
    (commas.move_mask() as u32 | 1 << 16).trailing_zeros() as usize
}

/// Reads up to eight digits at once, and gives the place after them. A ninth digit is left there,
/// where the caller finds it in place of its separator.
#[inline]
fn quick_number(window: &[u8; WINDOW], at: usize) -> Option<(u32, usize)> {
    const EACH_BYTE: u64 = 0x0101_0101_0101_0101;
    let digits = u64::from_le_bytes(*window[at..].first_chunk()?) ^ (EACH_BYTE * u64::from(b'0'));
    // Adding 0x76 sets the top bit of a byte above 9. A carry only reaches bytes after that one.
    let others = (digits.wrapping_add(EACH_BYTE * 0x76) | digits) & (EACH_BYTE * 0x80);
    let count = others.trailing_zeros() / 8;
    let digits = digits.checked_shl(64 - 8 * count)?;
    let pairs = (digits.wrapping_mul(10) + (digits >> 8)) & 0x00FF_00FF_00FF_00FF;
    let fours = (pairs.wrapping_mul(100) + (pairs >> 16)) & 0x0000_FFFF_0000_FFFF;
    Some((
        (fours.wrapping_mul(10_000).wrapping_add(fours >> 32)) as u32,
        at + count as usize,
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quick_path_reads_only_what_the_plain_path_reads() {
        let mut random = fastrand::Rng::with_seed(1);
        let labels = [
            "a",
            " tau",
            "\"b c\"",
            "\"f(1,2)\"",
            "abcdefghijklmno",
            "abcdefghijklmnop",
            "",
            "é",
        ];
        let mut taken = 0;
        for _ in 0..50_000 {
            let mut number = || random.u32(..) >> random.u32(..32);
            let (source, target) = (number(), number());
            let mut text = format!(
                "({source},{},{target})\n",
                labels[random.usize(..labels.len())]
            )
            .into_bytes();
            for _ in 0..random.usize(..3) {
                let at = random.usize(..text.len());
                text.insert(at, *random.choice(b" \r\n,()\"0/:\0\xFF").unwrap());
            }
            text.resize(2 * WINDOW, b'\n');
            let (mut quick, mut plain) = (
                TransitionScanner::new(90_000_000, &[]),
                TransitionScanner::new(90_000_000, &[]),
            );
            if let Some(length) = quick.quick_line(text.first_chunk().unwrap()) {
                assert_eq!(memchr(b'\n', &text), Some(length - 1));
                plain.any_line(text[..length].trim_ascii()).unwrap();
                assert!(
                    quick
                        .transitions
                        .transitions()
                        .eq(plain.transitions.transitions())
                );
                assert_eq!(quick.new_labels, plain.new_labels);
                taken += 1;
            }
        }
        assert!(taken > 1000);
    }
}
