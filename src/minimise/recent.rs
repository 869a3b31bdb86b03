//! Drops most repeats from a stream in which they come close together.

use std::hash::{BuildHasher, Hash};

use rustc_hash::FxBuildHasher;

const SLOTS: usize = 1 << 12;

pub struct Recent<T>(Box<[T; SLOTS]>);

impl<T: Copy + Eq + Hash> Recent<T> {
    /// `absent` is a value that the stream never has.
    pub fn new(absent: T) -> Self {
        Self(Box::new([absent; SLOTS]))
    }

    /// False only for an item that has been given before.
    #[inline]
    pub fn may_be_new(&mut self, item: T) -> bool {
        std::mem::replace(
            &mut self.0[FxBuildHasher.hash_one(item) as usize % SLOTS],
            item,
        ) != item
    }
}
