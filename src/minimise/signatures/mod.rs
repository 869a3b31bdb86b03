//! Partition refinement by inductive signatures, after the idea of Martens and Laveaux (2026).
//!
//! A `tau` step within a block is *inert*. A state is *marked* if it has a step into a block that
//! is newer than the partition against which its own was last planned. It is *dirty* if it can
//! reach a marked state by inert steps. Only dirty states are looked at, and they always differ
//! from the *clean* ones. A state's *signature* is the set of (label, block) of its steps, where an
//! inert step gives the *group* of its target. States are taken in rising order, so that group is
//! known. A state joins the group of an inert successor whose signature covers the rest of its own;
//! otherwise equal signatures make a group.
//!
//! The work goes in rounds. Threads plan how the dirty blocks split, all against the same blocks,
//! and then one thread carries the plans out. The order of the plans may vary, but not the result,
//! since there is only one coarsest stable partition.
//!
//! Invariant: bisimilar states share a block. Between rounds, a block's clean states are stable.
//!
//! Cost: the largest group keeps its block's number, so a state moves O(log n) times. But a dirty
//! state pays for all of its steps, and a long inert path can turn dirty again and again. That is
//! O(mn) at worst, so the caller sets a budget. Once a quarter is spent, a block whose last
//! refinement took many steps and moved few states waits until no other block is dirty. That
//! settles most long paths, but from the start it would double the work on products of processes.

mod dirty;
mod groups;

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::{Blocks, System};
use crate::model::{BitSet, Lists};
use crate::threads;
use dirty::{DirtyStates, Round};
use groups::Groups;

/// A refinement is wasteful if it takes this many steps for each state that it moves.
const WASTE: u64 = 64;
/// A system with fewer states gets one planner.
const WORTH_STARTING: u32 = if cfg!(test) { 8 } else { 1 << 14 };
/// A round with fewer marked states is not worth waking a thread.
const WORTH_WAKING: usize = if cfg!(test) { 4 } else { 1 << 11 };
/// Each thread has tables as long as the system.
const MOST_THREADS: usize = 8;

/// False if the budget of steps ran out first. The blocks are then too coarse, but never too fine.
pub fn refine(system: &impl System, blocks: &mut Blocks, budget: u64) -> bool {
    if system.states() < WORTH_STARTING {
        return refine_in_rounds(system, blocks, budget, 1);
    }
    // Within the pool, sharing out work does not put this thread to sleep.
    let threads = threads::count().min(MOST_THREADS);
    rayon::scope(|_| refine_in_rounds(system, blocks, budget, threads))
}

fn refine_in_rounds(
    system: &impl System,
    blocks: &mut Blocks,
    mut budget: u64,
    threads: usize,
) -> bool {
    let scarce = budget / 4 * 3;
    let mut dirty = DirtyStates::everywhere(system.states(), blocks);
    let mut planners = Vec::from_iter((0..threads).map(|_| Planner::new(system.states())));
    let mut round = Round::default();
    while dirty.take(&mut round) {
        plan(system, blocks, &dirty, &round, &mut planners);
        let Some(left) = budget.checked_sub(planners.iter().map(Planner::work).sum()) else {
            return false;
        };
        budget = left;
        // Every split comes first, since a state is marked in the block where it ends up.
        for planner in &mut planners {
            planner.split(blocks, &mut dirty, budget < scarce);
        }
        for planner in &mut planners {
            planner.mark_affected(blocks, &mut dirty);
        }
    }
    true
}

/// Shares the blocks of a round among the planners.
fn plan(
    system: &impl System,
    blocks: &Blocks,
    dirty: &DirtyStates,
    round: &Round,
    planners: &mut [Planner],
) {
    let next = AtomicUsize::new(0);
    let take_blocks = |planner: &mut Planner| {
        while let Some(&(block, list)) = round.blocks.get(next.fetch_add(1, Ordering::Relaxed)) {
            planner.plan(system, blocks, block, dirty.states(list));
        }
    };
    if planners.len() == 1 || round.blocks.len() == 1 || round.marked_states < WORTH_WAKING {
        return take_blocks(&mut planners[0]);
    }
    planners.par_iter_mut().for_each(take_blocks);
}

/// How one block is to be split.
struct Plan {
    block: u32,
    /// The group that keeps the block's number.
    largest: usize,
    work: u64,
}

/// Finds how some blocks of a round split, and changes nothing that another thread reads.
struct Planner {
    groups: Groups,
    plans: Vec<Plan>,
    /// For each plan, the size of each group. The clean states are the first group.
    sizes: Lists<u32>,
    /// For each plan, the dirty states, group by group.
    grouped: Lists<u32>,
    /// The states that the plans will mark. Each is here once, since one thread does the marking.
    affected: Vec<u32>,
    is_affected: BitSet,
}

impl Planner {
    fn new(states: u32) -> Self {
        Self {
            groups: Groups::new(states),
            plans: Vec::new(),
            sizes: Lists::default(),
            grouped: Lists::default(),
            affected: Vec::new(),
            is_affected: BitSet::empty(states as usize),
        }
    }

    fn work(&self) -> u64 {
        self.plans.iter().map(|plan| plan.work).sum()
    }

    fn plan(
        &mut self,
        system: &impl System,
        blocks: &Blocks,
        block: u32,
        marked: impl Iterator<Item = u32>,
    ) {
        let work = self.groups.form(system, blocks, block, marked);
        let largest = self.groups.largest();
        let mut affect = |state: u32| {
            if !self.is_affected.contains(state) {
                self.is_affected.insert(state);
                self.affected.push(state);
            }
        };
        for moved in self.groups.states_outside(largest, blocks.members(block)) {
            system
                .visible_sources(moved)
                .iter()
                .copied()
                .for_each(&mut affect);
            // The groups already account for the `tau` steps between them.
            let silent = system.silent_sources(moved).iter().copied();
            silent
                .filter(|&source| blocks.of(source) != block)
                .for_each(&mut affect);
        }
        self.plans.push(Plan {
            block,
            largest,
            work,
        });
        self.groups.finish(&mut self.sizes, &mut self.grouped);
    }

    /// Makes a block of each group.
    fn split(&mut self, blocks: &mut Blocks, dirty: &mut DirtyStates, is_budget_scarce: bool) {
        let parts = self.sizes.iter().zip(self.grouped.iter());
        for (
            Plan {
                block,
                largest,
                work,
            },
            (sizes, grouped),
        ) in self.plans.drain(..).zip(parts)
        {
            let (first_new, old_size) = (blocks.count(), blocks.members(block).len());
            // A group at the front that keeps the number can stay where it is.
            let staying = if sizes[0] == 0 && largest == 1 {
                sizes[1] as usize
            } else {
                0
            };
            blocks.move_to_back(block, &grouped[staying..]);
            for &size in sizes[..largest].iter().filter(|&&size| size > 0) {
                blocks.split_front(block, size);
            }
            for &size in sizes[largest + 1..].iter().rev() {
                blocks.split_back(block, size);
            }
            let moved = (old_size - blocks.members(block).len()) as u64;
            dirty.set_wasteful(block, is_budget_scarce && work > WASTE * (moved + 1));
            dirty.unmark(grouped);
            for part in (first_new..blocks.count()).chain([block]) {
                debug_assert!(
                    blocks.members(part).len() <= blocks.members(block).len(),
                    "the largest group keeps its number"
                );
                dirty.note_block(part, blocks);
            }
        }
        self.sizes.clear();
        self.grouped.clear();
    }

    fn mark_affected(&mut self, blocks: &Blocks, dirty: &mut DirtyStates) {
        for state in self.affected.drain(..) {
            self.is_affected.remove(state);
            dirty.mark(state, blocks);
        }
    }
}
