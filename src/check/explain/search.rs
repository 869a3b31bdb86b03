//! Builds a formula that holds at some points and fails at others.
//!
//! Say that two points share a block at one level, and part at the next. Then one of them has a
//! path within that block to an *exit*, which is a block that the other cannot reach in that way.
//! The formula is `zeta(target, via)`. Its `via` need only tell that path from the other's exits,
//! and its `target` the path's end from all that the other can reach. Both part at lower levels, so
//! the search ends. A part that was built before is used again if it fits.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result, ensure};

use super::levels::{Effort, Levels, Moves};
use super::parts::{Form, PartId, Parts};
use crate::model::{Direction, Graph};

/// What some points reach in one direction without leaving their block.
struct Reachable {
    inside: Vec<u32>,
    /// The points one step outside, by their block.
    exits: BTreeMap<u32, BTreeSet<u32>>,
}

impl Reachable {
    fn exit_points(&self) -> Vec<u32> {
        self.exits.values().flatten().copied().collect()
    }
}

/// What each side reaches in one direction.
struct Sides {
    direction: Direction,
    ours: Reachable,
    theirs: Reachable,
}

/// An exit that one side reaches and the other does not.
struct Distinction<'a> {
    direction: Direction,
    /// The points of the exit that are reached.
    ends: &'a BTreeSet<u32>,
    reaching: &'a Reachable,
    failing: &'a Reachable,
    /// Whether it is the other side that reaches it.
    is_negated: bool,
    /// How deep the formula for its target is likely to be.
    depth: u32,
}

pub struct Search<'a> {
    graph: &'a Graph,
    moves: Moves,
    levels: Levels,
    effort: Effort,
    pub parts: Parts<'a>,
}

impl<'a> Search<'a> {
    /// One that can tell `point` from `others`.
    pub fn new(graph: &'a Graph, point: u32, others: &[u32]) -> Result<Self> {
        let moves = Moves::of(graph);
        let mut effort = Effort::default();
        let levels = Levels::until_apart(graph.atom_set_numbers(), point, others, |groups| {
            groups.split_by_moves(&moves, &mut effort)
        })?;
        Ok(Self {
            graph,
            moves,
            levels,
            effort,
            parts: Parts::on(graph),
        })
    }

    fn add(&mut self, form: Form) -> Result<PartId> {
        self.parts.add(form, &mut self.effort)
    }

    /// A formula that holds on all of `inside` and on none of `outside`. The points of `inside`
    /// share a block at some level at which none of `outside` is in it.
    pub fn separate(&mut self, inside: &[u32], outside: &[u32]) -> Result<PartId> {
        self.effort.spend(outside.len())?;
        // The closest is taken first, since what tells it apart often tells the others apart too.
        let mut remaining = outside.to_vec();
        remaining.sort_by_cached_key(|&other| self.levels.parting(inside[0], other));
        let mut conjuncts = Vec::new();
        while let Some(&other) = remaining.last() {
            let part = self.tell_from(inside, other)?;
            ensure!(
                !self.parts.holds_at(part, other),
                "a part of the formula fails, which is a fault in copamin"
            );
            remaining.retain(|&other| self.parts.holds_at(part, other));
            conjuncts.push(part);
        }
        let conjuncts = self.without_needless(conjuncts, outside)?;
        let Some((&first, rest)) = conjuncts.split_first() else {
            return self.add(Form::True);
        };
        rest.iter()
            .try_fold(first, |later, &part| self.add(Form::And(part, later)))
    }

    /// A later conjunct may shut out all that an earlier one did.
    fn without_needless(
        &mut self,
        mut conjuncts: Vec<PartId>,
        outside: &[u32],
    ) -> Result<Vec<PartId>> {
        for candidate in conjuncts.clone() {
            self.effort.spend(outside.len())?;
            let mut rest = conjuncts.clone();
            rest.retain(|&part| part != candidate);
            let is_shut_out =
                |&point: &u32| rest.iter().any(|&part| !self.parts.holds_at(part, point));
            if outside.iter().all(is_shut_out) {
                conjuncts = rest;
            }
        }
        Ok(conjuncts)
    }

    /// A formula that holds on all of `inside`, and not at `other`.
    fn tell_from(&mut self, inside: &[u32], other: u32) -> Result<PartId> {
        let parting = self
            .levels
            .parting(inside[0], other)
            .context("the points are in one class")?;
        let Some(last_shared_level) = parting.checked_sub(1) else {
            return self.tell_by_atom(inside[0], other);
        };
        match self
            .parts
            .smallest_between(inside, other, &mut self.effort)?
        {
            Some(part) if self.parts.holds_at(part, other) => self.add(Form::Not(part)),
            Some(part) => Ok(part),
            None => self.tell_by_path(inside, other, last_shared_level),
        }
    }

    fn tell_by_atom(&mut self, point: u32, other: u32) -> Result<PartId> {
        let only_at = |one: u32, other: u32| {
            let theirs = &self.graph.atoms[other];
            self.graph.atoms[one]
                .iter()
                .copied()
                .find(|atom| !theirs.contains(atom))
        };
        if let Some(atom) = only_at(point, other) {
            return self.add(Form::Atom(atom));
        }
        let atom = only_at(other, point).context("the atoms are equal")?;
        let test = self.add(Form::Atom(atom))?;
        self.add(Form::Not(test))
    }

    fn tell_by_path(&mut self, inside: &[u32], other: u32, level: u32) -> Result<PartId> {
        let sides = Direction::BOTH.map(|direction| Sides {
            direction,
            ours: self.reachable(inside, direction, level),
            theirs: self.reachable(&[other], direction, level),
        });
        let mut distinctions = Vec::new();
        for sides in &sides {
            self.effort
                .spend(sides.ours.inside.len() + sides.theirs.inside.len())?;
            distinctions.extend(self.distinctions(sides, false)?);
            distinctions.extend(self.distinctions(sides, true)?);
        }
        let simplest = distinctions
            .into_iter()
            .min_by_key(|found| (found.depth, found.is_negated))
            .context("the points reach the same blocks")?;
        let reach = self.formula_for(&simplest)?;
        if simplest.is_negated {
            self.add(Form::Not(reach))
        } else {
            Ok(reach)
        }
    }

    /// The exits that only our side reaches; or, if they are to be negated, only theirs.
    fn distinctions<'s>(
        &mut self,
        sides: &'s Sides,
        is_negated: bool,
    ) -> Result<Vec<Distinction<'s>>> {
        let (reaching, failing) = match is_negated {
            false => (&sides.ours, &sides.theirs),
            true => (&sides.theirs, &sides.ours),
        };
        let mut rivals = failing.exit_points();
        rivals.push(failing.inside[0]);
        let mut found = Vec::new();
        for (block, ends) in &reaching.exits {
            if failing.exits.contains_key(block) {
                continue;
            }
            self.effort.spend(rivals.len())?;
            let end = *ends.first().expect("an exit has a point");
            let partings = rivals
                .iter()
                .filter_map(|&rival| self.levels.parting(end, rival));
            found.push(Distinction {
                direction: sides.direction,
                ends,
                reaching,
                failing,
                is_negated,
                depth: partings.sum(),
            });
        }
        Ok(found)
    }

    /// One that holds on the side that reaches the exit, and fails on the other.
    fn formula_for(&mut self, distinction: &Distinction) -> Result<PartId> {
        let &Distinction {
            direction,
            ends,
            reaching,
            failing,
            ..
        } = distinction;
        let failing_exits = failing.exit_points();
        let all_that_fails = [&failing_exits[..], &failing.inside].concat();
        let target = self.separate(&Vec::from_iter(ends.iter().copied()), &all_that_fails)?;
        if !self.graph.is_polyhedral() {
            let via = self.separate(&reaching.inside, &failing_exits)?;
            return self.add(Form::Reach {
                direction,
                target,
                via,
            });
        }
        // A path between cells may go up as well, so `via` must shut out every neighbour.
        let comparable = self.moves.along(Direction::Backward);
        let neighbours: BTreeSet<u32> = failing
            .inside
            .iter()
            .flat_map(|&cell| &comparable[cell])
            .copied()
            .collect();
        let mut via = self.separate(&reaching.inside, &Vec::from_iter(neighbours))?;
        if direction == Direction::Backward {
            via = self.add(Form::Or(via, target))?;
        }
        self.add(Form::Eta { via, target })
    }

    fn reachable(&self, from: &[u32], direction: Direction, level: u32) -> Reachable {
        let own = self.levels.block(from[0], level);
        let mut reachable = Reachable {
            inside: from.to_vec(),
            exits: BTreeMap::new(),
        };
        let mut seen: BTreeSet<u32> = from.iter().copied().collect();
        let mut done = 0;
        while let Some(&point) = reachable.inside.get(done) {
            done += 1;
            for &next in self.moves.along(direction)[point]
                .iter()
                .filter(|&&next| seen.insert(next))
            {
                match self.levels.block(next, level) {
                    block if block == own => reachable.inside.push(next),
                    block => _ = reachable.exits.entry(block).or_default().insert(next),
                }
            }
        }
        reachable
    }
}
