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
        Self {
            len,
            words: vec![0; len.div_ceil(64)],
        }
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

    #[inline]
    pub fn remove(&mut self, member: u32) {
        self.words[member as usize / 64] &= !(1 << (member % 64));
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
        Self {
            len: self.len,
            words,
        }
    }

    pub fn combine(&self, other: &Self, operation: impl Fn(u64, u64) -> u64) -> Self {
        Self {
            len: self.len,
            words: combine(&self.words, &other.words, operation),
        }
    }
}

pub fn count(words: &[u64]) -> usize {
    words.iter().map(|word| word.count_ones() as usize).sum()
}

pub fn combine(left: &[u64], right: &[u64], operation: impl Fn(u64, u64) -> u64) -> Vec<u64> {
    left.iter()
        .zip(right)
        .map(|(&left, &right)| operation(left, right))
        .collect()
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

/// The word at one end of a range of bits.
struct EndWord {
    index: usize,
    /// Its bits on the inner side of that end.
    mask: u64,
}

/// The first and the last word of a range that is not empty.
#[inline]
fn end_words(bits: Range<u32>) -> [EndWord; 2] {
    let last_bit = bits.end - 1;
    let first = EndWord {
        index: bits.start as usize / 64,
        mask: u64::MAX << (bits.start % 64),
    };
    let last = EndWord {
        index: last_bit as usize / 64,
        mask: u64::MAX >> (63 - last_bit % 64),
    };
    [first, last]
}

#[inline]
pub fn any(words: &[u64], bits: Range<u32>) -> bool {
    let [first, last] = end_words(bits);
    if first.index == last.index {
        return words[first.index] & first.mask & last.mask != 0;
    }
    words[first.index] & first.mask != 0
        || words[last.index] & last.mask != 0
        || words[first.index + 1..last.index]
            .iter()
            .any(|&word| word != 0)
}

#[inline]
pub fn fill(words: &mut [u64], bits: Range<u32>) {
    let [first, last] = end_words(bits);
    if first.index == last.index {
        words[first.index] |= first.mask & last.mask;
    } else {
        words[first.index] |= first.mask;
        words[first.index + 1..last.index].fill(u64::MAX);
        words[last.index] |= last.mask;
    }
}

/// The longest ranges of set bits, in order.
pub fn spans(words: &[u64]) -> impl Iterator<Item = Range<u32>> {
    let mut changes = Changes {
        words,
        words_read: 0,
        pending: 0,
        last_bit: 0,
    };
    std::iter::from_fn(move || Some(changes.next()?..changes.next()?))
}

/// The places where a bit differs from the one before it. All bits outside the words are clear.
struct Changes<'a> {
    words: &'a [u64],
    words_read: usize,
    /// The changes in the last word that was read, which have not been given yet.
    pending: u64,
    /// The highest bit of that word.
    last_bit: u64,
}

impl Iterator for Changes<'_> {
    type Item = u32;

    #[inline]
    fn next(&mut self) -> Option<u32> {
        while self.pending == 0 {
            let word = match self.words.get(self.words_read) {
                Some(&word) => word,
                None if self.words_read == self.words.len() => 0,
                None => return None,
            };
            self.pending = word ^ (word << 1 | self.last_bit);
            self.last_bit = word >> 63;
            self.words_read += 1;
        }
        let place = (self.words_read as u32 - 1) * 64 + self.pending.trailing_zeros();
        self.pending &= self.pending - 1;
        Some(place)
    }
}
