//! Merges states while their transitions are still being read, so that a system with many `tau`
//! cycles is never held whole.
//!
//! Two states with a `tau` step each way are branching bisimilar, with or without divergence. Each
//! piece of a file merges such pairs among its own sources, and drops the steps that then repeat.
//! A merged state keeps one `tau` step to itself. Whatever is missed, because of the order of the
//! lines or the ends of pieces, is found later with the other `tau` cycles.
//!
//! Cost: linear, and 4 bytes for each state of a piece that has a pair.

use std::collections::VecDeque;

use super::Reduction;
use super::recent::Recent;
use crate::model::{Forest, Lts, NONE, State, Step, TAU};

/// A state with more steps is not searched for the way back, which keeps the cost linear.
const MOST_STEPS: usize = 64;
/// The pieces that may wait for the merges among their targets.
const MOST_WAITING: usize = 32;

/// For the states from `first` on, the one that each was merged into.
pub struct Merges {
    first: u32,
    root_of: Vec<u32>,
}

impl Merges {
    #[inline]
    fn root(&self, state: u32) -> Option<u32> {
        self.root_of
            .get(state.wrapping_sub(self.first) as usize)
            .map(|root| self.first + root)
    }

    /// Merges what it can within a piece.
    pub fn within(piece: &mut Lts) -> Option<Self> {
        let merges = Self::find(piece)?;
        let mut kept = Lts::new(State(0), 0);
        copy_distinct(piece, &mut kept, |state| {
            merges.root(state).unwrap_or(state)
        });
        piece.clear();
        piece.append(&mut kept);
        Some(merges)
    }

    fn find(piece: &Lts) -> Option<Self> {
        let (first, _) = piece.bursts().next()?;
        let mut steps_of: Vec<&[Step]> = Vec::new();
        for (source, steps) in piece.bursts() {
            // Only sources that rise, without wide gaps, have a small table.
            let place = source.wrapping_sub(first) as usize;
            if !(steps_of.len()..2 * piece.transition_count()).contains(&place) {
                break;
            }
            steps_of.resize(place, &[]);
            steps_of.push(steps);
        }
        let (mut forest, mut joined) = (Forest::new(steps_of.len()), 0);
        for (steps, own) in steps_of.iter().zip(0..) {
            let mut root = own;
            for step in steps
                .iter()
                .filter(|step| step.label == TAU && step.target.wrapping_sub(first) < own)
            {
                let (other, back) = (
                    step.target - first,
                    Step {
                        label: TAU,
                        target: first + own,
                    },
                );
                let (theirs, their_root) = (steps_of[other as usize], forest.root(other));
                if their_root != root && theirs.len() <= MOST_STEPS && theirs.contains(&back) {
                    forest.join(root, their_root);
                    (root, joined) = (root.min(their_root), joined + 1);
                }
            }
        }
        // A few pairs would not repay the copying.
        (8 * joined > steps_of.len()).then(|| Self {
            first,
            root_of: forest.into_roots(),
        })
    }
}

/// Copies transitions with their ends replaced, without most of the repeats.
fn copy_distinct(from: &Lts, to: &mut Lts, mut root: impl FnMut(u32) -> u32) {
    let mut recent = Recent::new((NONE, Step::default()));
    for (source, steps) in from.bursts() {
        let (source, mut last) = (root(source), None);
        for step in steps {
            let step = Step {
                target: root(step.target),
                ..*step
            };
            if last.replace(step) != Some(step) && recent.may_be_new((source, step)) {
                to.add(source, step.label, step.target);
            }
        }
    }
}

/// Collects the pieces in order.
#[derive(Default)]
pub struct Merger {
    merges: Vec<Merges>,
    /// Each with its highest target.
    waiting: VecDeque<(Lts, u32)>,
}

impl Merger {
    pub fn take(&mut self, whole: &mut Lts, piece: &mut Lts, merges: Option<Merges>) {
        let Some(merges) = merges else {
            return whole.append(piece);
        };
        let known = merges.first + merges.root_of.len() as u32;
        self.merges.push(merges);
        let mut waiting = Lts::new(State(0), 0);
        waiting.append(piece);
        let highest = waiting
            .transitions()
            .map(|(_, step)| step.target)
            .max()
            .unwrap_or(0);
        self.waiting.push_back((waiting, highest));
        while self
            .waiting
            .front()
            .is_some_and(|&(_, highest)| highest < known || self.waiting.len() > MOST_WAITING)
        {
            self.release(whole);
        }
    }

    fn release(&mut self, whole: &mut Lts) {
        let Some((piece, _)) = self.waiting.pop_front() else {
            return;
        };
        let own = &self.merges[self.merges.len() - 1 - self.waiting.len()];
        let elsewhere = |state: u32| {
            // If the pieces are out of order this may miss, which only leaves a repeat.
            let place = self.merges.partition_point(|merges| merges.first <= state);
            self.merges[place.checked_sub(1)?].root(state)
        };
        copy_distinct(&piece, whole, |state| {
            own.root(state)
                .or_else(|| elsewhere(state))
                .unwrap_or(state)
        });
    }

    pub fn finish(mut self, mut whole: Lts) -> Reduction {
        while !self.waiting.is_empty() {
            self.release(&mut whole);
        }
        if self.merges.is_empty() {
            return Reduction::of(whole);
        }
        let mut forest = Forest::new(whole.states as usize);
        for Merges { first, root_of } in self.merges {
            root_of
                .iter()
                .zip(first..)
                .for_each(|(root, state)| forest.join(first + root, state));
        }
        let (group_of, firsts) = forest.into_numbers();
        whole.renumber(firsts.len() as u32, |state| group_of[state as usize]);
        Reduction::mapped(whole, group_of)
    }
}
