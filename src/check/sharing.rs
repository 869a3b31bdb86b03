//! Shares the work of a series of checks that is known beforehand, such as a sweep.
//!
//! A first pass finds each value that a later check takes over from an earlier one, and the last
//! check that does so. The memory then holds only those, and only until then.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::memory::{Key, Memory};
use super::{Evaluator, Subject};
use crate::language::formula::{Id, LoadId, Node, Type};

#[derive(Default)]
pub struct Foresight {
    /// What the checks so far will have worked out, each with the first turn that does so.
    known: FxHashMap<Key, usize>,
    /// For each turn, the latest one from which it takes a value.
    waits_for: FxHashMap<usize, usize>,
    /// For each value that is taken over, the last turn that takes it.
    last_use: FxHashMap<Key, usize>,
}

impl Foresight {
    /// Takes note of the check whose `turn` is next. Its evaluator must have a memory.
    pub fn add(&mut self, turn: usize, evaluator: Evaluator, roots: &[Id]) {
        let keys = evaluator.keys();
        let needed = needed(evaluator, roots, |id| self.known.contains_key(&keys[id]));
        let fresh = needed
            .iter()
            .filter(|&&id| !self.known.contains_key(&keys[id]));
        let palettes = fresh.filter_map(|&id| palette_under(evaluator, id));
        let (old, new): (Vec<Key>, Vec<Key>) = needed
            .iter()
            .map(|&id| keys[id])
            .chain(palettes)
            .partition(|key| self.known.contains_key(key));
        let latest = old.iter().map(|key| self.known[key]).max();
        self.waits_for.extend(latest.map(|latest| (turn, latest)));
        self.last_use.extend(old.into_iter().map(|key| (key, turn)));
        self.known.extend(new.into_iter().map(|key| (key, turn)));
    }

    pub fn share(self, memory: &Memory) -> Sharing<'_> {
        memory.want_only(self.last_use.keys().copied());
        let mut ending = FxHashMap::<usize, Vec<Key>>::default();
        for (&key, &turn) in &self.last_use {
            ending.entry(turn).or_default().push(key);
        }
        Sharing {
            memory,
            waits_for: self.waits_for,
            last_use: self.last_use,
            ending,
        }
    }
}

pub struct Sharing<'a> {
    memory: &'a Memory,
    waits_for: FxHashMap<usize, usize>,
    last_use: FxHashMap<Key, usize>,
    /// The same by turn.
    ending: FxHashMap<usize, Vec<Key>>,
}

impl Sharing<'_> {
    /// The first few of some turns, of which none takes a value from another.
    pub fn independent(&self, turns: Range<usize>) -> Range<usize> {
        let must_wait = |turn: &usize| {
            self.waits_for
                .get(turn)
                .is_some_and(|&other| other >= turns.start)
        };
        turns.start..turns.clone().find(must_wait).unwrap_or(turns.end)
    }

    /// The sets that this check must give beside its roots, for later ones. Otherwise they might
    /// exist only within a stage.
    pub fn sets_for_later(&self, turn: usize, evaluator: Evaluator, roots: &[Id]) -> Vec<Id> {
        let (keys, formulas) = (evaluator.keys(), &evaluator.specification.formulas);
        let is_kept = |id: Id| {
            evaluator
                .recall
                .is_some_and(|recall| recall.value(keys[id]).is_some())
        };
        let is_for_later = |id: Id| {
            self.last_use
                .get(&keys[id])
                .is_some_and(|&last| last > turn)
        };
        let mut sets = needed(evaluator, roots, is_kept);
        sets.retain(|&id| formulas.type_of(id) == Type::Set && is_for_later(id) && !is_kept(id));
        sets
    }

    pub fn end(&self, turn: usize) {
        for &key in self.ending.get(&turn).into_iter().flatten() {
            self.memory.release(key);
        }
    }
}

/// The nodes that a check evaluates, and the known ones at which it stops.
fn needed(evaluator: Evaluator, roots: &[Id], is_known: impl Fn(Id) -> bool) -> Vec<Id> {
    let (formulas, subject) = (&evaluator.specification.formulas, evaluator.subject);
    let mut nodes = formulas.under(roots.iter().copied(), |id| {
        is_known(id) || subject.has_as_atom(formulas, id)
    });
    // A threshold on a scan takes the scan's channel, though that is not its operand.
    let channel_under = |&id: &Id| match (formulas.node(id), subject) {
        (Node::Threshold { load, channel, .. }, Subject::Images(..)) if !is_known(id) => {
            formulas.find(Node::Channel(load, channel))
        }
        _ => None,
    };
    let channels: Vec<Id> = nodes.iter().filter_map(channel_under).collect();
    nodes.extend(channels);
    nodes
}

/// The key of the palette that a test on a picture would take.
fn palette_under(evaluator: Evaluator, test: Id) -> Option<Key> {
    let load = match (
        evaluator.specification.formulas.node(test),
        evaluator.subject,
    ) {
        (Node::Threshold { load, .. }, Subject::Images(..)) => load,
        (Node::Atom(_), Subject::Images(..)) => LoadId::FIRST,
        _ => return None,
    };
    Some(evaluator.recall?.key_of_palette(load))
}
