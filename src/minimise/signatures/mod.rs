//! Partition refinement by inductive signatures, after the idea of Martens and Laveaux (2026).
//!
//! A `tau` step within a block is *inert*. A state is *dirty* if it can reach, by inert steps, a
//! step into a block that is newer than the last refinement of its own; only dirty states are
//! looked at, and they always differ from the clean ones. A state's *signature* is the set of
//! (label, block) of its steps, where an inert step gives the *group* of its target. States are
//! taken in rising order, so that group is known. A state joins the group of an inert successor
//! whose signature covers the rest of its own; otherwise equal signatures make a group.
//!
//! Invariant: bisimilar states share a block, and the clean states of a block are stable.
//!
//! Cost: the largest group keeps its block's number, so a state moves O(log n) times. But a dirty
//! state pays for all of its steps, and a long inert path can turn dirty again and again. That is
//! O(mn) at worst, so the caller sets a budget. Once a quarter is spent, a block whose last
//! refinement took many steps and moved few states waits until no other block is dirty. That
//! settles most long paths, but from the start it would double the work on products of processes.

use std::collections::VecDeque;
use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::{Blocks, System};
use crate::model::{Lists, NONE, TAU};

/// The group of the clean states of a block.
const CLEAN: u32 = 0;
/// Stands in the label's place in an inert step, which therefore sorts last.
const INERT: u64 = (u32::MAX as u64) << 32;

/// A refinement is wasteful if it takes this many steps for each state that it moves.
const WASTE: u64 = 64;

/// False if the budget of steps ran out first. The blocks are then too coarse, but never too fine.
pub fn refine(system: &impl System, blocks: &mut Blocks, mut budget: u64) -> bool {
    let mut pending = DirtyStates::everywhere(system.states(), blocks);
    let mut groups = Groups::new(system.states());
    let (mut dirty, scarce) = (Vec::new(), budget / 4 * 3);
    while let Some(block) = pending.take(system, blocks, &mut dirty) {
        debug_assert!(
            dirty.is_sorted()
                && dirty
                    .iter()
                    .all(|&state| blocks.of(state) == block
                        && groups.group_of[state as usize] == CLEAN)
        );
        let work = groups.form(system, blocks, block, &dirty);
        let Some(left) = budget.checked_sub(work) else {
            return false;
        };
        budget = left;

        let first_new = blocks.count();
        groups.split(blocks, block, &dirty);
        let moved: usize = (first_new..blocks.count())
            .map(|part| blocks.members(part).len())
            .sum();
        pending.is_wasteful[block as usize] = budget < scarce && work > WASTE * (moved as u64 + 1);
        dirty
            .iter()
            .for_each(|&state| pending.is_passed_over[state as usize] = false);
        debug_assert!(
            (first_new..blocks.count())
                .all(|part| blocks.members(part).len() <= blocks.members(block).len()),
            "the largest group keeps its number"
        );
        for part in (first_new..blocks.count()).chain([block]) {
            if let [alone] = blocks.members(part) {
                pending.is_passed_over[*alone as usize] = true;
            }
        }
        for &moved in (first_new..blocks.count()).flat_map(|part| blocks.members(part)) {
            system
                .visible_sources(moved)
                .iter()
                .for_each(|&source| pending.mark(source, blocks));
            // The groups already account for the `tau` steps between them.
            let from_outside =
                |source: &&u32| blocks.of(**source) != block && blocks.of(**source) < first_new;
            system
                .silent_sources(moved)
                .iter()
                .filter(from_outside)
                .for_each(|&source| pending.mark(source, blocks));
        }
    }
    true
}

/// The dirty states, in a linked list for each block.
struct DirtyStates {
    /// Dirty already, or alone in its block.
    is_passed_over: Vec<bool>,
    first_of_block: Vec<u32>,
    next: Vec<u32>,
    is_wasteful: Vec<bool>,
    /// The blocks with dirty states: the others, then the wasteful ones.
    queues: [VecDeque<u32>; 2],
}

impl DirtyStates {
    fn everywhere(states: u32, blocks: &Blocks) -> Self {
        let size = states as usize;
        let mut pending = Self {
            is_passed_over: vec![false; size],
            first_of_block: vec![NONE; size],
            next: vec![0; size],
            is_wasteful: vec![false; size],
            queues: Default::default(),
        };
        for state in (0..states).rev() {
            pending.is_passed_over[state as usize] = blocks.members(blocks.of(state)).len() == 1;
            pending.mark(state, blocks);
        }
        pending
    }

    #[inline]
    fn mark(&mut self, state: u32, blocks: &Blocks) {
        if !self.is_passed_over[state as usize] {
            self.is_passed_over[state as usize] = true;
            let block = blocks.of(state);
            let next = std::mem::replace(&mut self.first_of_block[block as usize], state);
            self.next[state as usize] = next;
            if next == NONE {
                self.queues[usize::from(self.is_wasteful[block as usize])].push_back(block);
            }
        }
    }

    /// Gives the next block with dirty states, and replaces `dirty` by those in rising order.
    fn take(&mut self, system: &impl System, blocks: &Blocks, dirty: &mut Vec<u32>) -> Option<u32> {
        let block = self.queues.iter_mut().find_map(VecDeque::pop_front)?;
        dirty.clear();
        let mut state = std::mem::replace(&mut self.first_of_block[block as usize], NONE);
        while state != NONE {
            dirty.push(state);
            state = self.next[state as usize];
        }
        let mut done = 0;
        while done < dirty.len() && dirty.len() < blocks.members(block).len() {
            for &source in system.silent_sources(dirty[done]) {
                if !self.is_passed_over[source as usize] && blocks.of(source) == block {
                    self.is_passed_over[source as usize] = true;
                    dirty.push(source);
                }
            }
            done += 1;
        }
        dirty.sort_unstable();
        Some(block)
    }
}

/// The groups of the block that is being refined.
struct Groups {
    /// `CLEAN` for every state between two refinements.
    group_of: Vec<u32>,
    sizes: Vec<u32>,
    signatures: Lists<u64>,
    /// Groups by the hash of their signature, with linear probing. `CLEAN` marks a free slot.
    table: Vec<u32>,
    signature: Vec<u64>,
    grouped: Vec<u32>,
}

impl Groups {
    fn new(states: u32) -> Self {
        Self {
            group_of: vec![CLEAN; states as usize],
            sizes: Vec::new(),
            signatures: Lists::default(),
            table: Vec::new(),
            signature: Vec::new(),
            grouped: Vec::new(),
        }
    }

    /// Gives each dirty state its group, and says how much work that took.
    fn form(&mut self, system: &impl System, blocks: &Blocks, block: u32, dirty: &[u32]) -> u64 {
        self.signatures.clear();
        self.signatures.push([]);
        self.sizes.clear();
        self.sizes
            .push((blocks.members(block).len() - dirty.len()) as u32);
        self.table.clear();
        self.table
            .resize((2 * dirty.len()).next_power_of_two(), CLEAN);
        let mut work = 0;
        for &state in dirty {
            self.signature.clear();
            self.signature.extend(
                system
                    .steps(state)
                    .map(|step| match blocks.of(step.target) {
                        target if target == block && step.label == TAU => {
                            INERT | u64::from(self.group_of[step.target as usize])
                        }
                        target => u64::from(step.label.0) << 32 | u64::from(target),
                    }),
            );
            work += 1 + self.signature.len() + system.silent_sources(state).len();
            self.signature.sort_unstable();
            self.signature.dedup();
            let group = self
                .covering_successor()
                .unwrap_or_else(|| self.group_with_signature());
            self.group_of[state as usize] = group;
            self.sizes[group as usize] += 1;
        }
        work as u64
    }

    /// Only the newest group among the inert successors can cover the others.
    #[inline]
    fn covering_successor(&self) -> Option<u32> {
        let (&last, rest) = self
            .signature
            .split_last()
            .filter(|&(&last, _)| last > INERT)?;
        let theirs = &self.signatures[last as u32];
        (rest.len() <= theirs.len() && rest.iter().all(|pair| theirs.binary_search(pair).is_ok()))
            .then_some(last as u32)
    }

    #[inline]
    fn group_with_signature(&mut self) -> u32 {
        let mut slot = FxBuildHasher.hash_one(&self.signature) as usize;
        loop {
            slot &= self.table.len() - 1;
            match self.table[slot] {
                CLEAN => break,
                group if self.signatures[group] == self.signature[..] => return group,
                _ => slot += 1,
            }
        }
        self.table[slot] = self.sizes.len() as u32;
        self.sizes.push(0);
        self.signatures.push(self.signature.iter().copied());
        self.table[slot]
    }

    /// Makes a block of each group. The largest keeps the old number.
    fn split(&mut self, blocks: &mut Blocks, block: u32, dirty: &[u32]) {
        // The table has done its job, and has room for each group's next place.
        let next_place = &mut self.table;
        let mut total = 0;
        for (place, size) in next_place.iter_mut().zip(&self.sizes[1..]) {
            *place = total;
            total += size;
        }
        self.grouped.resize(dirty.len(), 0);
        for &state in dirty {
            let place = &mut next_place
                [std::mem::replace(&mut self.group_of[state as usize], CLEAN) as usize - 1];
            self.grouped[*place as usize] = state;
            *place += 1;
        }
        blocks.move_to_back(block, &self.grouped);
        let largest = (0..self.sizes.len())
            .max_by_key(|&group| self.sizes[group])
            .unwrap_or(0);
        for &size in self.sizes[..largest].iter().filter(|&&size| size > 0) {
            blocks.split_front(block, size);
        }
        for &size in self.sizes[largest + 1..].iter().rev() {
            blocks.split_back(block, size);
        }
    }
}
