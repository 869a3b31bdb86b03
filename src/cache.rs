//! Keeps things within a budget of bytes, and forgets first what was used longest ago.

use std::collections::BTreeMap;
use std::collections::hash_map::Entry;
use std::hash::Hash;

use rustc_hash::FxHashMap;

/// About what an entry takes by itself.
const ENTRY_BYTES: usize = 256;

/// A piece of memory. Things that share one give the same address, and it counts only once.
#[derive(Clone, Copy)]
pub struct Block {
    address: Option<usize>,
    bytes: usize,
}

impl Block {
    pub fn own(bytes: usize) -> Self {
        Self {
            address: None,
            bytes,
        }
    }

    pub fn shared<T>(content: &T, bytes: usize) -> Self {
        Self {
            address: Some(std::ptr::from_ref(content).addr()),
            bytes,
        }
    }
}

struct Kept<V> {
    value: V,
    blocks: Vec<Block>,
    last_use: u64,
}

pub struct Cache<K, V> {
    budget: usize,
    bytes: usize,
    entries: FxHashMap<K, Kept<V>>,
    by_last_use: BTreeMap<u64, K>,
    /// For each shared block, the entries that hold it.
    holders: FxHashMap<usize, usize>,
    clock: u64,
}

impl<K: Hash + Eq + Clone, V> Cache<K, V> {
    pub fn new(budget: usize) -> Self {
        Self {
            budget,
            bytes: 0,
            entries: FxHashMap::default(),
            by_last_use: BTreeMap::new(),
            holders: FxHashMap::default(),
            clock: 0,
        }
    }

    pub fn budget(&self) -> usize {
        self.budget
    }

    pub fn get(&mut self, key: &K) -> Option<&V> {
        let kept = self.entries.get_mut(key)?;
        self.clock += 1;
        self.by_last_use.remove(&kept.last_use);
        self.by_last_use.insert(self.clock, key.clone());
        kept.last_use = self.clock;
        Some(&kept.value)
    }

    /// What could never fit is dropped at once, and costs the others nothing.
    pub fn insert(&mut self, key: K, value: V, mut blocks: Vec<Block>) {
        self.remove(&key);
        blocks.push(Block::own(ENTRY_BYTES));
        if blocks.iter().map(|block| block.bytes).sum::<usize>() > self.budget {
            return;
        }
        for block in &blocks {
            let is_new = block.address.is_none_or(|address| {
                let holders = self.holders.entry(address).or_default();
                *holders += 1;
                *holders == 1
            });
            self.bytes += if is_new { block.bytes } else { 0 };
        }
        self.clock += 1;
        self.by_last_use.insert(self.clock, key.clone());
        self.entries.insert(
            key,
            Kept {
                value,
                blocks,
                last_use: self.clock,
            },
        );
        while self.bytes > self.budget {
            let (_, oldest) = self
                .by_last_use
                .pop_first()
                .expect("only entries take bytes");
            self.remove(&oldest);
        }
    }

    pub fn remove(&mut self, key: &K) -> Option<V> {
        let kept = self.entries.remove(key)?;
        self.by_last_use.remove(&kept.last_use);
        for block in kept.blocks {
            match block.address.map(|address| self.holders.entry(address)) {
                Some(Entry::Occupied(mut holders)) if *holders.get() > 1 => *holders.get_mut() -= 1,
                Some(Entry::Occupied(last)) => {
                    last.remove();
                    self.bytes -= block.bytes;
                }
                _ => self.bytes -= block.bytes,
            }
        }
        Some(kept.value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_longest_unused_goes_first_and_a_shared_block_counts_once() {
        let shared = 0_u8;
        let mut cache = Cache::new(10_000);
        for key in 0..5 {
            cache.insert(key, (), vec![Block::shared(&shared, 4_000)]);
        }
        cache.insert(5, (), vec![Block::own(4_000)]);
        cache.insert(6, (), vec![Block::own(10_000)]);
        assert!(cache.get(&6).is_none() && (0..6).all(|key| cache.get(&key).is_some()));

        cache.get(&0);
        cache.insert(7, (), vec![Block::own(4_000)]);
        let kept: Vec<u32> = (0..8).filter(|key| cache.get(key).is_some()).collect();
        assert_eq!((kept, cache.bytes), (vec![0, 7], 8_000 + 2 * ENTRY_BYTES));
    }
}
