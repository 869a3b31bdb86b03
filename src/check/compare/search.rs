//! Builds a modal formula that holds at one state of a minimal system and fails at another.
//!
//! At level 0 all states share a block. At the next level, two states stay together if they have
//! the same *exits*: the steps, up to blocks, that they can take after `tau` steps within their
//! block. The formula names an exit that one has and the other lacks. What it says of the way there
//! and of the step's end is settled at lower levels, so the search ends.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result};
use rustc_hash::FxHashMap;

use super::modal::{Formula, Modal, Sources};
use crate::check::explain::levels::{Effort, Levels};
use crate::model::{BitSet, Label, Lists, Lts, Step, TAU};

/// What some states can do within their block.
struct Reachable {
    inside: Vec<u32>,
    /// The ends of their other steps, by label and block.
    exits: BTreeMap<(Label, u32), BTreeSet<u32>>,
}

impl Reachable {
    fn ends(&self, label: Label) -> Vec<u32> {
        let exits = self.exits.range((label, 0)..=(label, u32::MAX));
        exits.flat_map(|(_, ends)| ends).copied().collect()
    }
}

/// An exit that one side has and the other lacks.
struct Distinction {
    label: Label,
    ends: Vec<u32>,
    /// The states at which its target must fail.
    rivals: Vec<u32>,
    /// How large the formula for its target is likely to be.
    size: u32,
}

struct Search {
    steps: Lists<Step>,
    sources: Sources,
    is_branching: bool,
    levels: Levels,
    effort: Effort,
    parts: Vec<Modal>,
    /// Where each part holds.
    sets: Vec<BitSet>,
    place_of: FxHashMap<Modal, usize>,
    /// The parts that tell some states from another.
    told: FxHashMap<(Vec<u32>, u32), usize>,
}

/// The two states must differ for the bisimilarity, which is strong unless `is_branching`.
pub fn formula(minimal: Lts, [one, other]: [u32; 2], is_branching: bool) -> Result<Formula> {
    let sources = Sources::of(&minimal);
    let (_, steps) = minimal.into_steps();
    let mut effort = Effort::default();
    let levels = levels(&steps, [one, other], is_branching, &mut effort)?;
    let mut search = Search {
        steps,
        sources,
        is_branching,
        levels,
        effort,
        parts: Vec::new(),
        sets: Vec::new(),
        place_of: FxHashMap::default(),
        told: FxHashMap::default(),
    };
    let whole = search.tell_from(&[one], other)?;
    search.parts.truncate(whole + 1);
    Ok(Formula(search.parts))
}

fn levels(
    steps: &Lists<Step>,
    [one, other]: [u32; 2],
    is_branching: bool,
    effort: &mut Effort,
) -> Result<Levels> {
    let is_silent = |step: &Step| is_branching && step.label == TAU;
    let silent = steps.pairs().filter(|(_, step)| is_silent(step));
    let earlier = Lists::group(
        steps.len(),
        silent.map(|(source, step)| (step.target, source)),
    );
    Levels::until_apart(vec![0; steps.len()], one, &[other], |groups| {
        let block = |state: u32| groups.block_of[state as usize];
        let direct = steps
            .pairs()
            .filter(|(source, step)| !is_silent(step) || block(*source) != block(step.target))
            .map(|(source, step)| (source, (step.label, block(step.target))));
        groups.split_by_exits(direct.collect(), &earlier, effort)
    })
}

impl Search {
    fn add(&mut self, modal: Modal) -> Result<usize> {
        if let Some(&known) = self.place_of.get(&modal) {
            return Ok(known);
        }
        self.effort
            .spend(self.steps.len() + self.steps.item_count())?;
        self.sets.push(self.sources.evaluate(modal, &self.sets));
        self.place_of.insert(modal, self.parts.len());
        self.parts.push(modal);
        Ok(self.parts.len() - 1)
    }

    /// A formula that holds on all of `inside` and on none of `outside`. The states of `inside`
    /// share a block at some level at which none of `outside` is in it.
    fn separate(&mut self, inside: &[u32], mut outside: Vec<u32>) -> Result<usize> {
        // The closest is taken first, since what tells it apart often tells the others apart too.
        outside.sort_by_cached_key(|&other| self.levels.parting(inside[0], other));
        let mut whole = None;
        while let Some(other) = outside.pop() {
            self.effort.spend(outside.len())?;
            let part = self.tell_from(inside, other)?;
            outside.retain(|&other| self.sets[part].contains(other));
            whole = Some(match whole {
                Some(earlier) => self.add(Modal::And(earlier, part))?,
                None => part,
            });
        }
        whole.map_or_else(|| self.add(Modal::True), Ok)
    }

    /// A formula that holds on all of `inside`, and not at `other`.
    fn tell_from(&mut self, inside: &[u32], other: u32) -> Result<usize> {
        let question = (inside.to_vec(), other);
        if let Some(&known) = self.told.get(&question) {
            return Ok(known);
        }
        let parting = self.levels.parting(inside[0], other);
        let level = parting.context("the states are in one class")? - 1;
        let ours = self.reachable(inside, level)?;
        let theirs = self.reachable(&[other], level)?;
        let only_ours = self.simplest(&ours, &theirs)?;
        let only_theirs = self.simplest(&theirs, &ours)?;
        let size_if_negated = only_theirs.as_ref().map_or(u32::MAX, |exit| exit.size);
        let part = if let Some(exit) = only_ours.filter(|exit| exit.size <= size_if_negated) {
            self.formula_for(exit, &ours, &theirs)?
        } else {
            let exit = only_theirs.context("the states have the same exits")?;
            let theirs_alone = self.formula_for(exit, &theirs, &ours)?;
            self.add(Modal::Not(theirs_alone))?
        };
        self.told.insert(question, part);
        Ok(part)
    }

    fn simplest(&mut self, having: &Reachable, lacking: &Reachable) -> Result<Option<Distinction>> {
        let mut simplest: Option<Distinction> = None;
        for (exit @ &(label, _), ends) in &having.exits {
            if lacking.exits.contains_key(exit) {
                continue;
            }
            let ends = Vec::from_iter(ends.iter().copied());
            let mut rivals = lacking.ends(label);
            if self.is_branching && label == TAU {
                rivals.extend(&lacking.inside);
            }
            self.effort.spend(rivals.len())?;
            let partings = rivals
                .iter()
                .filter_map(|&rival| self.levels.parting(ends[0], rival));
            let size = partings.fold(0, u32::saturating_add);
            if simplest.as_ref().is_none_or(|best| size < best.size) {
                simplest = Some(Distinction {
                    label,
                    ends,
                    rivals,
                    size,
                });
            }
        }
        Ok(simplest)
    }

    /// One that holds on the side that has the exit, and fails on the other.
    fn formula_for(
        &mut self,
        distinction: Distinction,
        having: &Reachable,
        lacking: &Reachable,
    ) -> Result<usize> {
        let label = distinction.label;
        let target = self.separate(&distinction.ends, distinction.rivals)?;
        if !self.is_branching {
            return self.add(Modal::Step { label, target });
        }
        // The way there need only shut out the `tau` steps after which the exit can still be had.
        let via = self.add(Modal::True)?;
        let by_any_way = self.add(Modal::Until { via, label, target })?;
        let mut detours = lacking.ends(TAU);
        detours.retain(|&state| self.sets[by_any_way].contains(state));
        let via = self.separate(&having.inside, detours)?;
        self.add(Modal::Until { via, label, target })
    }

    fn reachable(&mut self, from: &[u32], level: u32) -> Result<Reachable> {
        let own = self.levels.block(from[0], level);
        let mut inside = from.to_vec();
        let mut exits = BTreeMap::<_, BTreeSet<u32>>::new();
        let mut seen: BTreeSet<u32> = from.iter().copied().collect();
        let mut done = 0;
        while let Some(&state) = inside.get(done) {
            done += 1;
            self.effort.spend(1 + self.steps[state].len())?;
            for &Step { label, target } in &self.steps[state] {
                let block = self.levels.block(target, level);
                let is_inert = self.is_branching && label == TAU && block == own;
                if !is_inert {
                    exits.entry((label, block)).or_default().insert(target);
                } else if seen.insert(target) {
                    inside.push(target);
                }
            }
        }
        Ok(Reachable { inside, exits })
    }
}
