//! A partition that can be split in time proportional to the part that leaves.

use std::ops::Range;

use crate::model::{Lists, Partition};

pub struct Blocks {
    block_of: Vec<u32>,
    /// The states, block by block.
    order: Vec<u32>,
    /// The inverse of `order`.
    place: Vec<u32>,
    ranges: Vec<Range<u32>>,
}

impl Blocks {
    pub fn by_key(keys: Vec<u32>) -> Self {
        let partition = Partition::by_key(keys);
        let members = Lists::group(
            partition.class_count(),
            partition.classes().iter().map(|class| class.0).zip(0..),
        );
        let (starts, order) = members.into_parts();
        let mut place = vec![0; order.len()];
        order
            .iter()
            .zip(0..)
            .for_each(|(&state, at)| place[state as usize] = at);
        let ranges = starts
            .windows(2)
            .map(|bounds| bounds[0] as u32..bounds[1] as u32)
            .collect();
        Self {
            block_of: partition
                .into_classes()
                .into_iter()
                .map(|class| class.0)
                .collect(),
            order,
            place,
            ranges,
        }
    }

    pub fn count(&self) -> u32 {
        self.ranges.len() as u32
    }

    #[inline]
    pub fn of(&self, state: u32) -> u32 {
        self.block_of[state as usize]
    }

    #[inline]
    pub fn members(&self, block: u32) -> &[u32] {
        let range = &self.ranges[block as usize];
        &self.order[range.start as usize..range.end as usize]
    }

    /// Gathers some members of a block at its end, in the order given.
    pub fn move_to_back(&mut self, block: u32, states: &[u32]) {
        debug_assert!(states.iter().all(|&state| self.of(state) == block));
        let end = self.ranges[block as usize].end;
        for (&state, to) in states.iter().zip(end - states.len() as u32..) {
            let (from, displaced) = (self.place[state as usize], self.order[to as usize]);
            (self.order[from as usize], self.place[displaced as usize]) = (displaced, from);
            (self.order[to as usize], self.place[state as usize]) = (state, to);
        }
    }

    /// Makes a new block of the last `count` members.
    pub fn split_back(&mut self, block: u32, count: u32) -> u32 {
        let range = &mut self.ranges[block as usize];
        range.end -= count;
        let start = range.end;
        self.add(start..start + count)
    }

    /// Makes a new block of the first `count` members.
    pub fn split_front(&mut self, block: u32, count: u32) -> u32 {
        let range = &mut self.ranges[block as usize];
        range.start += count;
        let end = range.start;
        self.add(end - count..end)
    }

    fn add(&mut self, range: Range<u32>) -> u32 {
        debug_assert!(!range.is_empty(), "no block is empty");
        let block = self.count();
        self.order[range.start as usize..range.end as usize]
            .iter()
            .for_each(|&state| self.block_of[state as usize] = block);
        self.ranges.push(range);
        block
    }

    pub fn into_numbers(self) -> Vec<u32> {
        self.block_of
    }
}
