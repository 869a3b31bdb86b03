//! The states that are marked as dirty, in a linked list for each block.

use std::cmp::Reverse;
use std::collections::VecDeque;

use crate::minimise::Blocks;

/// A round need take only one in so many of the ready blocks. Taking all would double the work on
/// some systems, since a block that waits learns of more splits before its turn.
const READY_PER_TAKEN: usize = 16;
/// If they are ready, a round takes at least this many blocks, and this many marked states.
const FEWEST_BLOCKS: usize = 3;
const FEWEST_STATES: usize = if cfg!(test) { 8 } else { 1 << 12 };

pub struct DirtyStates {
    /// Marked already, or alone in its block.
    is_passed_over: Vec<bool>,
    of_block: Vec<List>,
    next: Vec<u32>,
    is_wasteful: Vec<bool>,
    /// The blocks with marked states, apart from the wasteful ones.
    ready: VecDeque<u32>,
    wasteful: VecDeque<u32>,
}

/// The marked states of a block.
#[derive(Clone, Copy, Default)]
pub struct List {
    first: u32,
    length: u32,
}

/// The blocks that are refined together.
#[derive(Default)]
pub struct Round {
    pub blocks: Vec<(u32, List)>,
    pub marked_states: usize,
}

impl DirtyStates {
    pub fn everywhere(states: u32, blocks: &Blocks) -> Self {
        let size = states as usize;
        let mut dirty = Self {
            is_passed_over: vec![false; size],
            of_block: vec![List::default(); blocks.count() as usize],
            next: vec![0; size],
            is_wasteful: vec![false; size],
            ready: VecDeque::new(),
            wasteful: VecDeque::new(),
        };
        for state in (0..states).rev() {
            dirty.is_passed_over[state as usize] = blocks.members(blocks.of(state)).len() == 1;
            dirty.mark(state, blocks);
        }
        dirty
    }

    #[inline]
    pub fn mark(&mut self, state: u32, blocks: &Blocks) {
        if self.is_passed_over[state as usize] {
            return;
        }
        self.is_passed_over[state as usize] = true;
        let block = blocks.of(state);
        let list = &mut self.of_block[block as usize];
        self.next[state as usize] = std::mem::replace(&mut list.first, state);
        list.length += 1;
        if list.length > 1 {
            return;
        }
        match self.is_wasteful[block as usize] {
            true => self.wasteful.push_back(block),
            false => self.ready.push_back(block),
        }
    }

    /// Fills `round` with some of the ready blocks, or else with one wasteful block. False if no
    /// block is dirty.
    pub fn take(&mut self, round: &mut Round) -> bool {
        if self.ready.is_empty() {
            self.ready.extend(self.wasteful.pop_front());
        }
        round.blocks.clear();
        round.marked_states = 0;
        let fewest = FEWEST_BLOCKS.max(self.ready.len() / READY_PER_TAKEN);
        while round.blocks.len() < fewest || round.marked_states < FEWEST_STATES {
            let Some(block) = self.ready.pop_front() else {
                break;
            };
            let list = std::mem::take(&mut self.of_block[block as usize]);
            round.marked_states += list.length as usize;
            round.blocks.push((block, list));
        }
        // Threads end at about the same time if the long lists come first.
        round
            .blocks
            .sort_unstable_by_key(|(_, list)| Reverse(list.length));
        !round.blocks.is_empty()
    }

    pub fn states(&self, list: List) -> impl Iterator<Item = u32> {
        let states =
            std::iter::successors(Some(list.first), |&state| Some(self.next[state as usize]));
        states.take(list.length as usize)
    }

    /// Lets these states be marked again.
    pub fn unmark(&mut self, states: &[u32]) {
        for &state in states {
            self.is_passed_over[state as usize] = false;
        }
    }

    /// Takes note of a block that is new or has shrunk.
    pub fn note_block(&mut self, block: u32, blocks: &Blocks) {
        self.of_block
            .resize(blocks.count() as usize, List::default());
        if let [alone] = *blocks.members(block) {
            self.is_passed_over[alone as usize] = true;
        }
    }

    pub fn set_wasteful(&mut self, block: u32, is_wasteful: bool) {
        self.is_wasteful[block as usize] = is_wasteful;
    }
}
