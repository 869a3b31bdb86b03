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
/// In a large block, the moves of so many states are listed while those before them are placed.
const BATCH: usize = if cfg!(test) { 3 } else { 1 << 12 };

fn pair(label: u32, target: u32) -> u64 {
    u64::from(label) << 32 | u64::from(target)
}

pub struct Groups {
    /// In rising order.
    dirty: Vec<u32>,
    table: GroupTable,
    moves: [Moves; 2],
    grouped: Vec<u32>,
}

impl Groups {
    pub fn new(states: u32) -> Self {
        Self {
            dirty: Vec::new(),
            table: GroupTable {
                group_of: vec![CLEAN; states as usize],
                ..GroupTable::default()
            },
            moves: Default::default(),
            grouped: Vec::new(),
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
        let [current, upcoming] = &mut self.moves;
        let mut batches = self.dirty.chunks(BATCH);
        let mut states = batches.next().unwrap_or_default();
        work += current.list(system, blocks, block, states);
        for next_states in batches {
            let ((), next_work) = rayon::join(
                || self.table.place(states, current),
                || upcoming.list(system, blocks, block, next_states),
            );
            std::mem::swap(current, upcoming);
            states = next_states;
            work += next_work;
        }
        self.table.place(states, current);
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

    /// The clean states are the first group, which may be empty.
    pub fn sizes(&self) -> &[u32] {
        &self.table.sizes
    }

    pub fn largest(&self) -> usize {
        let sizes = self.sizes();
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
        let are_all_dirty = largest == CLEAN as usize || self.sizes()[CLEAN as usize] == 0;
        let candidates = if are_all_dirty { &self.dirty } else { members };
        let is_outside = move |&state: &u32| self.table.group_of[state as usize] != largest as u32;
        candidates.iter().copied().filter(is_outside)
    }

    /// Gives the dirty states group by group, and makes every state clean for the next block.
    pub fn finish(&mut self) -> impl Iterator<Item = u32> {
        let GroupTable {
            group_of, sizes, ..
        } = &mut self.table;
        // Each size becomes the next place of its group.
        let mut total = 0;
        for size in &mut sizes[1..] {
            total += std::mem::replace(size, total);
        }
        self.grouped.resize(self.dirty.len(), 0);
        for &state in &self.dirty {
            let group = std::mem::replace(&mut group_of[state as usize], CLEAN);
            let place = &mut sizes[group as usize];
            self.grouped[*place as usize] = state;
            *place += 1;
        }
        self.grouped.iter().copied()
    }
}

/// For each state of a batch, what is known of its signature before any group is: a pair (label,
/// block) for each step, or the target of an inert one.
// This and the table are written by different threads, so they must not share a cache line.
#[derive(Default)]
#[repr(align(128))]
struct Moves(Lists<u64>);

impl Moves {
    /// Says how much work these states are.
    fn list(&mut self, system: &impl System, blocks: &Blocks, block: u32, states: &[u32]) -> u64 {
        self.0.clear();
        for &state in states {
            self.0.push(
                system
                    .steps(state)
                    .map(|step| pair(step.label.0, step.target)),
            );
        }
        // A loop without branches has many of these scattered reads under way at once.
        for step in self.0.items_mut() {
            let (label, target) = ((*step >> 32) as u32, *step as u32);
            let reached = blocks.of(target);
            let is_inert = pair(label, reached) == pair(TAU.0, block);
            *step = if is_inert {
                INERT | u64::from(target)
            } else {
                pair(label, reached)
            };
        }
        (states.len() + self.0.item_count()) as u64
    }
}

/// The groups so far, and the signature of each.
#[derive(Default)]
#[repr(align(128))]
struct GroupTable {
    /// `CLEAN` for every state between two blocks.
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

    fn place(&mut self, states: &[u32], moves: &mut Moves) {
        for (&state, place) in states.iter().zip(0..) {
            let moves = &mut moves.0[place];
            let highest = self.name_groups(moves);
            let group = match self.covers(highest, moves) {
                true => highest as u32,
                false => self.group_with(as_set(moves)),
            };
            self.group_of[state as usize] = group;
            self.sizes[group as usize] += 1;
        }
    }

    /// Replaces the target of each inert step by its group, and gives the highest of the moves.
    #[inline]
    fn name_groups(&self, moves: &mut [u64]) -> u64 {
        let mut highest = 0;
        for one in moves {
            if *one >= INERT {
                *one = INERT | u64::from(self.group_of[*one as u32 as usize]);
            }
            highest = highest.max(*one);
        }
        highest
    }

    /// Only the newest group among the inert successors can cover the others. The step to it is the
    /// `highest` of the `moves`.
    #[inline]
    fn covers(&self, highest: u64, moves: &[u64]) -> bool {
        highest > INERT && {
            let theirs = &self.signatures[highest as u32];
            moves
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

/// Sorts the moves, and leaves out their repeats.
#[inline]
fn as_set(moves: &mut [u64]) -> &[u64] {
    moves.sort_unstable();
    let mut kept = moves.len().min(1);
    for at in 1..moves.len() {
        moves[kept] = moves[at];
        kept += usize::from(moves[kept] != moves[kept - 1]);
    }
    &moves[..kept]
}
