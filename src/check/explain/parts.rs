//! The subformulas that a search has built, each with the points where it holds.

use anyhow::Result;
use rustc_hash::FxHashMap;

use super::levels::Effort;
use crate::model::{BitSet, Direction, Graph};
use crate::operators::{GraphSpace, Space};

/// The place of a part. Its operands have lower places.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct PartId(pub usize);

#[derive(Clone, Copy)]
pub enum Form {
    True,
    Atom(u32),
    Not(PartId),
    And(PartId, PartId),
    Or(PartId, PartId),
    /// `zeta` forwards, and `bzeta` backwards.
    Reach {
        direction: Direction,
        target: PartId,
        via: PartId,
    },
    Eta {
        via: PartId,
        target: PartId,
    },
}

impl Form {
    pub fn operands(self) -> Vec<PartId> {
        match self {
            Self::True | Self::Atom(_) => Vec::new(),
            Self::Not(inner) => vec![inner],
            Self::And(left, right) | Self::Or(left, right) => vec![left, right],
            Self::Reach { target, via, .. } | Self::Eta { via, target } => vec![target, via],
        }
    }
}

struct Part {
    form: Form,
    holds: BitSet,
    /// Its operators and atoms, written out in full.
    size: u64,
}

pub struct Parts<'a> {
    graph: &'a Graph,
    space: GraphSpace,
    list: Vec<Part>,
    /// The smallest part that holds on exactly these points.
    with_set: FxHashMap<BitSet, PartId>,
}

impl<'a> Parts<'a> {
    pub fn on(graph: &'a Graph) -> Self {
        Self {
            graph,
            space: GraphSpace::new(graph),
            list: Vec::new(),
            with_set: FxHashMap::default(),
        }
    }

    pub fn form(&self, part: PartId) -> Form {
        self.list[part.0].form
    }

    pub fn holds_at(&self, part: PartId, point: u32) -> bool {
        self.list[part.0].holds.contains(point)
    }

    /// Gives an earlier part instead, if that holds at the same points and is no larger.
    pub fn add(&mut self, form: Form, effort: &mut Effort) -> Result<PartId> {
        effort.spend(self.graph.points() + self.graph.arcs.len())?;
        let holds = self.evaluate(form);
        let size_of = |part: PartId| self.list[part.0].size;
        let size = form
            .operands()
            .into_iter()
            .map(size_of)
            .fold(1, u64::saturating_add);
        if let Some(&known) = self
            .with_set
            .get(&holds)
            .filter(|&&known| size_of(known) <= size)
        {
            return Ok(known);
        }
        let part = PartId(self.list.len());
        self.with_set.insert(holds.clone(), part);
        self.list.push(Part { form, holds, size });
        Ok(part)
    }

    fn evaluate(&self, form: Form) -> BitSet {
        let set = |part: PartId| &self.list[part.0].holds;
        match form {
            Form::True => self.space.empty().complement(),
            Form::Atom(atom) => self.space.with_atom(atom),
            Form::Not(inner) => set(inner).complement(),
            Form::And(left, right) => set(left).combine(set(right), |left, right| left & right),
            Form::Or(left, right) => set(left).combine(set(right), |left, right| left | right),
            Form::Reach {
                direction,
                target,
                via,
            } => self.space.reach(direction, set(target), set(via)),
            Form::Eta { via, target } => {
                let above_target = self.space.near(Direction::Backward, set(target));
                self.space
                    .through(Direction::Forward, &above_target, set(via))
            }
        }
    }

    /// The smallest part that has one truth value at all of `inside`, and the other at `other`.
    pub fn smallest_between(
        &self,
        inside: &[u32],
        other: u32,
        effort: &mut Effort,
    ) -> Result<Option<PartId>> {
        effort.spend(self.list.len())?;
        let differs =
            |part: PartId, point: u32| self.holds_at(part, point) != self.holds_at(part, other);
        let fitting = (0..self.list.len())
            .map(PartId)
            .filter(|&part| inside.iter().all(|&point| differs(part, point)));
        Ok(fitting.min_by_key(|part| self.list[part.0].size))
    }
}
