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

/// The first and last words of a range that is not empty, each with the range's bits from or up to
/// there.
#[inline]
fn ends(bits: Range<u32>) -> [(usize, u64); 2] {
    [
        (bits.start as usize / 64, u64::MAX << (bits.start % 64)),
        (
            (bits.end - 1) as usize / 64,
            u64::MAX >> (63 - (bits.end - 1) % 64),
        ),
    ]
}

#[inline]
pub fn any(words: &[u64], bits: Range<u32>) -> bool {
    let [(first, head), (last, tail)] = ends(bits);
    if first == last {
        return words[first] & head & tail != 0;
    }
    words[first] & head != 0
        || words[last] & tail != 0
        || words[first + 1..last].iter().any(|&word| word != 0)
}

#[inline]
pub fn fill(words: &mut [u64], bits: Range<u32>) {
    let [(first, head), (last, tail)] = ends(bits);
    if first == last {
        words[first] |= head & tail;
    } else {
        words[first] |= head;
        words[first + 1..last].fill(u64::MAX);
        words[last] |= tail;
    }
}

/// The longest ranges of set bits, in order.
pub fn spans(words: &[u64]) -> impl Iterator<Item = Range<u32>> {
    // A bit for each place that differs from the one before it. The words end with a clear one.
    let (mut index, mut changes, mut carry) = (0, 0_u64, 0);
    let mut next_change = move || {
        while changes == 0 {
            let word = words
                .get(index)
                .copied()
                .or((index == words.len()).then_some(0))?;
            (changes, carry, index) = (word ^ (word << 1 | carry), word >> 63, index + 1);
        }
        let place = (index as u32 - 1) * 64 + changes.trailing_zeros();
        changes &= changes - 1;
        Some(place)
    };
    std::iter::from_fn(move || Some(next_change()?..next_change()?))
}
