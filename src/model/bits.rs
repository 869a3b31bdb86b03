//! Sets of small numbers, one bit each.

use std::ops::Range;

/// Bits past `len` are always clear.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct BitSet {
    len: usize,
    words: Vec<u64>,
}

impl BitSet {
    pub fn empty(len: usize) -> Self {
        Self { len, words: vec![0; len.div_ceil(64)] }
    }

    pub fn from_fn(len: usize, mut holds: impl FnMut(u32) -> bool) -> Self {
        Self::of(len, (0..len as u32).filter(|&member| holds(member)))
    }

    pub fn of(len: usize, members: impl IntoIterator<Item = u32>) -> Self {
        let mut set = Self::empty(len);
        members.into_iter().for_each(|member| set.insert(member));
        set
    }

    /// One more than its greatest possible member.
    pub fn capacity(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn contains(&self, member: u32) -> bool {
        get(&self.words, member)
    }

    #[inline]
    pub fn insert(&mut self, member: u32) {
        self.words[member as usize / 64] |= 1 << (member % 64);
    }

    pub fn members(&self) -> impl Iterator<Item = u32> {
        spans(&self.words).flatten()
    }

    pub fn count(&self) -> usize {
        count(&self.words)
    }

    pub fn complement(&self) -> Self {
        let mut words: Vec<u64> = self.words.iter().map(|word| !word).collect();
        clear_from(&mut words, self.len);
        Self { len: self.len, words }
    }

    pub fn combine(&self, other: &Self, operation: impl Fn(u64, u64) -> u64) -> Self {
        Self { len: self.len, words: combine(&self.words, &other.words, operation) }
    }
}

pub fn count(words: &[u64]) -> usize {
    words.iter().map(|word| word.count_ones() as usize).sum()
}

pub fn combine(left: &[u64], right: &[u64], operation: impl Fn(u64, u64) -> u64) -> Vec<u64> {
    left.iter().zip(right).map(|(&left, &right)| operation(left, right)).collect()
}

#[inline]
pub fn get(words: &[u64], bit: u32) -> bool {
    words[bit as usize / 64] >> (bit % 64) & 1 == 1
}

/// Clears the bits of the last word from `len` on.
pub fn clear_from(words: &mut [u64], len: usize) {
    if len % 64 != 0 {
        words[len / 64] &= (1 << (len % 64)) - 1;
    }
}

/// Sets a range of bits, which must not be empty.
#[inline]
pub fn fill(words: &mut [u64], bits: Range<u32>) {
    let (first, last) = (bits.start as usize / 64, (bits.end - 1) as usize / 64);
    let (head, tail) = (u64::MAX << (bits.start % 64), u64::MAX >> (63 - (bits.end - 1) % 64));
    if first == last {
        words[first] |= head & tail;
    } else {
        words[first] |= head;
        words[first + 1..last].fill(u64::MAX);
        words[last] |= tail;
    }
}

/// The first bit in `bits` that is set in the words that `word` gives.
#[inline]
pub fn first_set(word: impl Fn(usize) -> u64, bits: Range<u32>) -> Option<u32> {
    let mut at = u64::from(bits.start);
    while at < u64::from(bits.end) {
        let rest = word(at as usize / 64) >> (at % 64);
        if rest != 0 {
            return Some(at as u32 + rest.trailing_zeros()).filter(|&found| found < bits.end);
        }
        at = (at / 64 + 1) * 64;
    }
    None
}

/// The longest range of set bits around `bit`, which must be set.
#[inline]
pub fn span_around(words: &[u64], bit: u32) -> Range<u32> {
    let mut index = bit as usize / 64;
    let mut gaps = !words[index] & ((1 << (bit % 64)) - 1);
    while gaps == 0 && index > 0 {
        index -= 1;
        gaps = !words[index];
    }
    let len = bit_count(words);
    index as u32 * 64 + (64 - gaps.leading_zeros())..first_set(|index| !words[index], bit..len).unwrap_or(len)
}

/// The longest ranges of set bits, in order.
pub fn spans(words: &[u64]) -> impl Iterator<Item = Range<u32>> {
    let (mut at, len) = (0, bit_count(words));
    std::iter::from_fn(move || {
        let start = first_set(|index| words[index], at..len)?;
        at = first_set(|index| !words[index], start..len).unwrap_or(len);
        Some(start..at)
    })
}

fn bit_count(words: &[u64]) -> u32 {
    u32::try_from(words.len() * 64).unwrap_or(u32::MAX)
}
