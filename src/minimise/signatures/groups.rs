//! Sorts the dirty states of one block into groups, by their signatures.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::minimise::{Blocks, System};
use crate::model::{Lists, NONE, TAU};

/// The group of the clean states of a block.
const CLEAN: u32 = 0;
/// The group of a dirty state whose turn has not come.
const UNPLACED: u32 = NONE;
/// Stands in the label's place in an inert step, which therefore sorts last.
const INERT: u64 = (u32::MAX as u64) << 32;
/// In a large block, about so many steps are listed while the states before them are placed.
const BATCH_STEPS: usize = if cfg!(test) { 8 } else { 1 << 15 };

fn pair(label: u32, target: u32) -> u64 {
    u64::from(label) << 32 | u64::from(target)
}

pub struct Groups {
    /// In rising order.
    dirty: Vec<u32>,
    table: GroupTable,
    batches: [Batch; 2],
}

impl Groups {
    pub fn new(states: u32) -> Self {
        Self {
            dirty: Vec::new(),
            table: GroupTable {
                group_of: vec![CLEAN; states as usize],
                ..GroupTable::default()
            },
            batches: Default::default(),
        }
    }

    /// Gives each dirty state its group, and says how much work that took.
    pub fn form(
        &mut self,
        system: &impl System,
        blocks: &Blocks,
        block: u32,
        marked: impl Iterator<Item = u32>,
    ) -> u64 {
        let mut work = self.find_dirty(system, blocks, block, marked);
        self.table
            .reset(blocks.members(block).len(), self.dirty.len());
        let [current, upcoming] = &mut self.batches;
        let mut rest = &self.dirty[..];
        work += current.take_from(&mut rest, system, blocks, block);
        while !rest.is_empty() {
            let ((), next_work) = rayon::join(
                || self.table.place(current),
                || upcoming.take_from(&mut rest, system, blocks, block),
            );
            std::mem::swap(current, upcoming);
            work += next_work;
        }
        self.table.place(current);
        work
    }

    /// The marked states are dirty, and so are those that reach them by inert steps. Says how many
    /// steps it followed.
    fn find_dirty(
        &mut self,
        system: &impl System,
        blocks: &Blocks,
        block: u32,
        marked: impl Iterator<Item = u32>,
    ) -> u64 {
        let (dirty, group_of) = (&mut self.dirty, &mut self.table.group_of);
        dirty.clear();
        dirty.extend(marked.inspect(|&state| group_of[state as usize] = UNPLACED));
        let (mut done, mut work) = (0, 0);
        while done < dirty.len() && dirty.len() < blocks.members(block).len() {
            let sources = system.silent_sources(dirty[done]);
            for &source in sources {
                if group_of[source as usize] == CLEAN && blocks.of(source) == block {
                    group_of[source as usize] = UNPLACED;
                    dirty.push(source);
                }
            }
            done += 1;
            work += sources.len() as u64;
        }
        dirty.sort_unstable();
        work
    }

    pub fn largest(&self) -> usize {
        let sizes = &self.table.sizes;
        (0..sizes.len())
            .max_by_key(|&group| sizes[group])
            .unwrap_or(0)
    }

    /// Those of the block's `members` that are not in the `largest` group.
    pub fn states_outside<'a>(
        &'a self,
        largest: usize,
        members: &'a [u32],
    ) -> impl Iterator<Item = u32> {
        // Clean states that move are at most as many as the dirty ones, so all may be visited.
        let do_only_dirty_move = largest == CLEAN as usize || self.table.sizes[CLEAN as usize] == 0;
        let candidates = if do_only_dirty_move {
            &self.dirty
        } else {
            members
        };
        let is_outside = move |&state: &u32| self.table.group_of[state as usize] != largest as u32;
        candidates.iter().copied().filter(is_outside)
    }

    /// Adds a list of the groups' sizes to `sizes`, and one of the dirty states, group by group, to
    /// `grouped`. The groups are then forgotten.
    pub fn finish(&mut self, sizes: &mut Lists<u32>, grouped: &mut Lists<u32>) {
        sizes.push(self.table.sizes.iter().copied());
        let next_place = &mut self.table.sizes;
        let mut total = grouped.item_count() as u32;
        for size in &mut next_place[1..] {
            total += std::mem::replace(size, total);
        }
        grouped.push(self.dirty.iter().copied());
        for &state in &self.dirty {
            let group = std::mem::replace(&mut self.table.group_of[state as usize], CLEAN);
            let place = &mut next_place[group as usize];
            grouped.items_mut()[*place as usize] = state;
            *place += 1;
        }
    }
}

/// Some dirty states, with what is known of their signatures before any group is.
// This and the table are written by different threads, so they must not share a cache line.
#[derive(Default)]
#[repr(align(128))]
struct Batch {
    states: Vec<u32>,
    /// For each step a pair: its label and its target's block, or `INERT` and its target.
    pairs: Lists<u64>,
}

impl Batch {
    /// Takes the first few of the `waiting` states, and says how much work they are.
    fn take_from(
        &mut self,
        waiting: &mut &[u32],
        system: &impl System,
        blocks: &Blocks,
        block: u32,
    ) -> u64 {
        self.pairs.clear();
        for &state in *waiting {
            self.pairs.push(
                system
                    .steps(state)
                    .map(|step| pair(step.label.0, step.target)),
            );
            if self.pairs.len() + self.pairs.item_count() >= BATCH_STEPS {
                break;
            }
        }
        let (taken, rest) = waiting.split_at(self.pairs.len());
        taken.clone_into(&mut self.states);
        *waiting = rest;
        // A loop without branches has many of these scattered reads under way at once.
        for step in self.pairs.items_mut() {
            let (label, target) = ((*step >> 32) as u32, *step as u32);
            let reached = blocks.of(target);
            let is_inert = pair(label, reached) == pair(TAU.0, block);
            *step = if is_inert {
                INERT | u64::from(target)
            } else {
                pair(label, reached)
            };
        }
        (self.pairs.len() + self.pairs.item_count()) as u64
    }
}

/// The groups so far, and the signature of each.
#[derive(Default)]
#[repr(align(128))]
struct GroupTable {
    /// `CLEAN` for every state, except while a block is being planned.
    group_of: Vec<u32>,
    sizes: Vec<u32>,
    signatures: Lists<u64>,
    /// Groups by the hash of their signature, with linear probing. `CLEAN` marks a free slot.
    slots: Vec<u32>,
}

impl GroupTable {
    fn reset(&mut self, members: usize, dirty: usize) {
        self.signatures.clear();
        self.signatures.push([]);
        self.sizes.clear();
        self.sizes.push((members - dirty) as u32);
        self.slots.clear();
        self.slots.resize((2 * dirty).next_power_of_two(), CLEAN);
    }

    fn place(&mut self, batch: &mut Batch) {
        for (&state, place) in batch.states.iter().zip(0..) {
            let pairs = &mut batch.pairs[place];
            let highest = self.name_groups(pairs);
            let group = match self.covers(highest, pairs) {
                true => highest as u32,
                false => self.group_with(as_set(pairs)),
            };
            self.group_of[state as usize] = group;
            self.sizes[group as usize] += 1;
        }
    }

    /// Replaces the target of each inert step by its group, and gives the highest of the pairs.
    #[inline]
    fn name_groups(&self, pairs: &mut [u64]) -> u64 {
        let mut highest = 0;
        for one in pairs {
            if *one >= INERT {
                *one = INERT | u64::from(self.group_of[*one as u32 as usize]);
            }
            highest = highest.max(*one);
        }
        highest
    }

    /// Only the newest group among the inert successors can cover the others. The step to it is the
    /// `highest` of the `pairs`.
    #[inline]
    fn covers(&self, highest: u64, pairs: &[u64]) -> bool {
        highest > INERT && {
            let theirs = &self.signatures[highest as u32];
            pairs
                .iter()
                .all(|one| *one == highest || theirs.binary_search(one).is_ok())
        }
    }

    #[inline]
    fn group_with(&mut self, signature: &[u64]) -> u32 {
        let mut slot = FxBuildHasher.hash_one(signature) as usize;
        loop {
            slot &= self.slots.len() - 1;
            match self.slots[slot] {
                CLEAN => break,
                group if self.signatures[group] == *signature => return group,
                _ => slot += 1,
            }
        }
        self.slots[slot] = self.sizes.len() as u32;
        self.sizes.push(0);
        self.signatures.push(signature.iter().copied());
        self.slots[slot]
    }
}

/// Sorts the pairs, and leaves out their repeats.
#[inline]
fn as_set(pairs: &mut [u64]) -> &[u64] {
    pairs.sort_unstable();
    let mut kept = pairs.len().min(1);
    for at in 1..pairs.len() {
        pairs[kept] = pairs[at];
        kept += usize::from(pairs[kept] != pairs[kept - 1]);
    }
    &pairs[..kept]
}
