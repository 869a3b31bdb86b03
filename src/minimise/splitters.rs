//! Partition refinement that always works on the smaller half, after the ideas of Paige and Tarjan
//! (1987) and of Jansen, Groote, Keiren and Wijs (2020).
//!
//! A `tau` step within a block is *inert*, and a state without one is a *bottom* state. Blocks are
//! grouped in *constellations*. A slice is *stable* if every bottom state of its block has a
//! transition in it; the slice of `tau` steps into a block's own constellation is exempt.
//!
//! Invariant: bisimilar states share a block, and each slice is stable for the states that were
//! bottom states when it was last verified. Once each constellation is one block and every slice
//! is verified, the blocks are a branching bisimulation.
//!
//! Cost: a transition changes slice when its source is in the lighter half of a block or its target
//! in the smaller part of a constellation, and is looked at once more when its source becomes a
//! bottom state. That is O(m log m) operations on hash tables and B-trees.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::slices::{Slice, Slices};
use super::{Blocks, System};
use crate::model::{Label, Lists, TAU};

pub fn refine(system: &impl System, blocks: &mut Blocks) {
    let mut refiner = Refiner::new(system, blocks);
    loop {
        refiner.verify_new_bottom_states();
        let Some(constellation) = refiner.compound.pop() else {
            return;
        };
        refiner.split_constellation(constellation);
    }
}

#[derive(Clone, Copy)]
struct Transition {
    source: u32,
    label: Label,
    /// Of its target, as far as the slices know.
    constellation: u32,
}

struct Refiner<'a, S> {
    system: &'a S,
    blocks: &'a mut Blocks,
    transitions: Vec<Transition>,
    /// The transitions of a state are numbered from here on.
    first_transition: Vec<u32>,
    incoming: Lists<u32>,
    slices: Slices,
    /// How many transitions a state has with a label into a constellation, if any.
    counts: FxHashMap<(u32, Label, u32), u32>,

    constellations: Vec<Vec<u32>>,
    constellation_of: Vec<u32>,
    /// The constellations of more than one block.
    compound: Vec<u32>,

    inert_steps: Vec<u32>,
    /// Ticks for each new bottom state.
    clock: u32,
    bottom_since: Vec<u32>,
    /// The bottom states by block and time.
    bottoms: BTreeMap<(u32, u32), u32>,
    /// Blocks that may have a bottom state newer than one of their slices.
    unverified: Vec<u32>,
}

/// One of the two searches that split a block.
#[derive(Default)]
struct Search {
    found: Vec<u32>,
    expanded: usize,
    /// Counts a state's transitions when it is found, so that the lighter side finishes first.
    work: usize,
}

impl Search {
    fn add(&mut self, state: u32, system: &impl System) {
        self.found.push(state);
        self.work += system.steps(state).len() + system.silent_sources(state).len();
    }

    fn next_to_expand(&mut self) -> Option<u32> {
        self.work += 1;
        self.found
            .get(self.expanded)
            .copied()
            .inspect(|_| self.expanded += 1)
    }
}

impl<'a, S: System> Refiner<'a, S> {
    fn new(system: &'a S, blocks: &'a mut Blocks) -> Self {
        let states = system.states() as usize;
        let targets: Vec<u32> = (0..system.states())
            .flat_map(|state| system.steps(state).map(|step| step.target))
            .collect();
        let all: Vec<u32> = (0..blocks.count()).collect();
        let mut refiner = Self {
            system,
            transitions: Vec::with_capacity(targets.len()),
            first_transition: Vec::with_capacity(states),
            incoming: Lists::group(states, targets.iter().copied().zip(0..)),
            slices: Slices::new(targets.len()),
            counts: FxHashMap::default(),
            constellation_of: vec![0; all.len()],
            compound: if all.len() > 1 { vec![0] } else { Vec::new() },
            constellations: vec![all.clone()],
            inert_steps: Vec::with_capacity(states),
            clock: 0,
            bottom_since: vec![0; states],
            bottoms: BTreeMap::new(),
            unverified: all,
            blocks,
        };
        for source in 0..system.states() {
            let (block, first) = (refiner.blocks.of(source), refiner.transitions.len() as u32);
            refiner.first_transition.push(first);
            refiner
                .transitions
                .extend(system.steps(source).map(|step| Transition {
                    source,
                    label: step.label,
                    constellation: 0,
                }));
            let inert = system
                .steps(source)
                .filter(|step| step.label == TAU && refiner.blocks.of(step.target) == block);
            refiner.inert_steps.push(inert.count() as u32);
            // A block of one state never splits, so its transitions need no slices.
            if refiner.is_alone(source) {
                continue;
            }
            for transition in first..refiner.transitions.len() as u32 {
                refiner.enter(transition);
            }
            if refiner.inert_steps[source as usize] == 0 {
                refiner.add_bottom(source);
            }
        }
        refiner
    }

    fn is_alone(&self, state: u32) -> bool {
        self.blocks.members(self.blocks.of(state)).len() == 1
    }

    fn slice_of(&self, transition: u32) -> Slice {
        let Transition {
            source,
            label,
            constellation,
        } = self.transitions[transition as usize];
        Slice {
            block: self.blocks.of(source),
            label,
            constellation,
        }
    }

    fn is_exempt(&self, slice: Slice) -> bool {
        slice.label == TAU && slice.constellation == self.constellation_of[slice.block as usize]
    }

    /// True if it is the first transition of its slice.
    fn enter(&mut self, transition: u32) -> bool {
        let Transition {
            source,
            label,
            constellation,
        } = self.transitions[transition as usize];
        *self
            .counts
            .entry((source, label, constellation))
            .or_default() += 1;
        self.slices.insert(transition, self.slice_of(transition), 0)
    }

    fn leave(&mut self, transition: u32) {
        let Transition {
            source,
            label,
            constellation,
        } = self.transitions[transition as usize];
        let key = (source, label, constellation);
        if let Some(count @ 2..) = self.counts.remove(&key) {
            self.counts.insert(key, count - 1);
        }
        self.slices.remove(transition, self.slice_of(transition));
    }

    fn add_bottom(&mut self, state: u32) {
        debug_assert_eq!(
            self.inert_steps[state as usize], 0,
            "a bottom state has no inert step"
        );
        self.clock += 1;
        self.bottom_since[state as usize] = self.clock;
        self.bottoms
            .insert((self.blocks.of(state), self.clock), state);
    }

    fn bottoms_after(&self, block: u32, time: u32) -> impl Iterator<Item = u32> {
        self.bottoms
            .range((block, time + 1)..(block + 1, 0))
            .map(|(_, &state)| state)
    }

    fn verify_new_bottom_states(&mut self) {
        while let Some(block) = self.unverified.pop() {
            while let Some((slice, verified)) = self.slices.oldest(block) {
                if self.bottoms_after(block, verified).next().is_none() {
                    break;
                }
                self.stabilise(slice, verified);
            }
        }
    }

    /// Gives a block of at most half the states of the constellation one of its own.
    fn split_constellation(&mut self, old: u32) {
        let members = &mut self.constellations[old as usize];
        let first_is_smaller =
            self.blocks.members(members[0]).len() <= self.blocks.members(members[1]).len();
        let small = members.swap_remove(usize::from(!first_is_smaller));
        if members.len() > 1 {
            self.compound.push(old);
        }
        debug_assert!(
            !members.is_empty(),
            "only a compound constellation is split"
        );
        let new = self.constellations.len() as u32;
        self.constellations.push(vec![small]);
        self.constellation_of[small as usize] = new;

        let incoming = self
            .blocks
            .members(small)
            .iter()
            .flat_map(|&state| &self.incoming[state]);
        let mut incoming: Vec<(Label, u32)> = incoming
            .map(|&transition| (self.transitions[transition as usize], transition))
            .filter(|(transition, _)| !self.is_alone(transition.source))
            .map(|(transition, number)| (transition.label, number))
            .collect();
        incoming.sort_unstable();
        let (silent, visible) =
            incoming.split_at(incoming.partition_point(|&(label, _)| label == TAU));
        // The small block's `tau` steps into the old constellation are exempt no longer.
        self.redirect(TAU, silent, [old, new], vec![small]);
        for same in visible.chunk_by(|left, right| left.0 == right.0) {
            self.redirect(same[0].0, same, [old, new], Vec::new());
        }
    }

    /// Moves transitions of one label to the new constellation, and stabilises the blocks `touched`
    /// and those of their sources.
    fn redirect(
        &mut self,
        label: Label,
        transitions: &[(Label, u32)],
        [old, new]: [u32; 2],
        mut touched: Vec<u32>,
    ) {
        for &(_, transition) in transitions {
            self.leave(transition);
            self.transitions[transition as usize].constellation = new;
            if self.enter(transition) {
                touched.push(self.slice_of(transition).block);
            }
        }
        touched.sort_unstable();
        touched.dedup();
        for block in touched {
            // Only the states with a step into the new constellation can have lost the old one.
            let block = self.stabilise(
                Slice {
                    block,
                    label,
                    constellation: new,
                },
                0,
            );
            self.stabilise(
                Slice {
                    block,
                    label,
                    constellation: old,
                },
                0,
            );
        }
    }

    /// Splits the block if a bottom state newer than `verified` has no transition in the slice.
    /// Gives the block that then holds the slice.
    fn stabilise(&mut self, mut slice: Slice, verified: u32) -> u32 {
        if let Some((part, reaches_slice)) = self.lighter_part(slice, verified) {
            let new = self.split_off(slice.block, &part, reaches_slice);
            if reaches_slice {
                slice.block = new;
            }
        }
        self.slices.set_verified(slice, self.clock);
        slice.block
    }

    /// Searches in step for the states that reach the slice by inert steps and for those that do
    /// not. Gives whichever are complete first, and whether they reach it; `None` if all do.
    fn lighter_part(&self, slice: Slice, verified: u32) -> Option<(Vec<u32>, bool)> {
        let mut sources = self
            .slices
            .transitions(slice)
            .map(|number| self.transitions[number as usize].source)
            .peekable();
        sources.peek().filter(|_| !self.is_exempt(slice))?;
        let lacks = |state: &u32| {
            !self
                .counts
                .contains_key(&(*state, slice.label, slice.constellation))
        };
        let mut lacking_bottoms = self
            .bottoms_after(slice.block, verified)
            .filter(lacks)
            .peekable();
        lacking_bottoms.peek()?;

        let inert_sources = |state: u32| {
            self.system
                .silent_sources(state)
                .iter()
                .copied()
                .filter(|&source| self.blocks.of(source) == slice.block)
        };
        let (mut reaching, mut avoiding) = (Search::default(), Search::default());
        let mut is_reaching = FxHashSet::default();
        let mut avoiding_successors = FxHashMap::<u32, u32>::default();
        loop {
            if reaching.work <= avoiding.work {
                let state = reaching.next_to_expand();
                let seed = if state.is_none() {
                    sources.next()
                } else {
                    None
                };
                if state.or(seed).is_none() {
                    return Some((reaching.found, true));
                }
                let found = state.into_iter().flat_map(inert_sources).chain(seed);
                found
                    .filter(|&state| is_reaching.insert(state))
                    .for_each(|state| reaching.add(state, self.system));
            } else if let Some(state) = avoiding.next_to_expand() {
                for source in inert_sources(state) {
                    let count = avoiding_successors.entry(source).or_default();
                    *count += 1;
                    if *count == self.inert_steps[source as usize] && lacks(&source) {
                        avoiding.add(source, self.system);
                    }
                }
            } else if let Some(bottom) = lacking_bottoms.next() {
                avoiding.add(bottom, self.system);
            } else {
                return Some((avoiding.found, false));
            }
        }
    }

    /// Makes a new block of `part`. Inert steps between the halves all leave the one that
    /// `reaches`.
    fn split_off(&mut self, old: u32, part: &[u32], reaches: bool) -> u32 {
        debug_assert!(
            part.len() < self.blocks.members(old).len(),
            "both halves have a state"
        );
        self.blocks.move_to_back(old, part);
        let new = self.blocks.split_back(old, part.len() as u32);
        let constellation = self.constellation_of[old as usize];
        self.constellation_of.push(constellation);
        self.constellations[constellation as usize].push(new);
        if self.constellations[constellation as usize].len() == 2 {
            self.compound.push(constellation);
        }
        self.unverified.extend([old, new]);

        let mut no_longer_inert = Vec::new();
        for &state in part {
            let since = self.bottom_since[state as usize];
            if self.bottoms.remove(&(old, since)).is_some() {
                self.bottoms.insert((new, since), state);
            }
            for (step, transition) in self
                .system
                .steps(state)
                .zip(self.first_transition[state as usize]..)
            {
                let slice = self.slice_of(transition);
                let verified = self.slices.remove(
                    transition,
                    Slice {
                        block: old,
                        ..slice
                    },
                );
                self.slices.insert(transition, slice, verified);
                if reaches && step.label == TAU && self.blocks.of(step.target) == old {
                    no_longer_inert.push(state);
                }
            }
            no_longer_inert.extend(
                self.system
                    .silent_sources(state)
                    .iter()
                    .filter(|&&source| self.blocks.of(source) == old),
            );
        }
        for state in no_longer_inert {
            self.inert_steps[state as usize] -= 1;
            if self.inert_steps[state as usize] == 0 {
                self.add_bottom(state);
            }
        }
        new
    }
}
