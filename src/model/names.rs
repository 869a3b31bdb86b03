//! Numbers things in the order in which they are first seen.

use std::borrow::Borrow;
use std::hash::Hash;

use rustc_hash::FxHashMap;

#[derive(Clone, Debug)]
pub struct Interner<T> {
    items: Vec<T>,
    numbers: FxHashMap<T, u32>,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Self {
            items: Vec::new(),
            numbers: FxHashMap::default(),
        }
    }
}

impl<T: Hash + Eq + Clone> Interner<T> {
    pub fn intern<Key>(&mut self, key: &Key) -> u32
    where
        Key: Hash + Eq + ToOwned<Owned = T> + ?Sized,
        T: Borrow<Key>,
    {
        self.find(key).unwrap_or_else(|| {
            let number = self.items.len() as u32;
            self.items.push(key.to_owned());
            self.numbers.insert(key.to_owned(), number);
            number
        })
    }

    pub fn find<Key: Hash + Eq + ?Sized>(&self, key: &Key) -> Option<u32>
    where
        T: Borrow<Key>,
    {
        self.numbers.get(key).copied()
    }

    pub fn items(&self) -> &[T] {
        &self.items
    }

    pub fn into_items(self) -> Vec<T> {
        self.items
    }
}
