//! The logic on the points of a graph.

use super::Space;
use crate::model::{BitSet, Direction, Graph, Lists};

pub struct GraphSpace {
    pub successors: Lists<u32>,
    pub predecessors: Lists<u32>,
    points_with_atom: Lists<u32>,
}

impl GraphSpace {
    pub fn new(graph: &Graph) -> Self {
        let successors = graph.successors();
        Self { predecessors: successors.reversed(), successors, points_with_atom: graph.points_with_atom() }
    }

    pub fn with_atom(&self, atom: u32) -> BitSet {
        BitSet::of(self.successors.len(), self.points_with_atom[atom].iter().copied())
    }

    /// Where one step of a path in this direction leads.
    pub fn along(&self, direction: Direction) -> &Lists<u32> {
        match direction {
            Direction::Forward => &self.successors,
            Direction::Backward => &self.predecessors,
        }
    }

    pub fn against(&self, direction: Direction) -> &Lists<u32> {
        match direction {
            Direction::Forward => &self.predecessors,
            Direction::Backward => &self.successors,
        }
    }

    /// `zeta` or `bzeta`.
    pub fn reach(&self, direction: Direction, target: &BitSet, via: &BitSet) -> BitSet {
        let mut reached = target.clone();
        let mut pending: Vec<u32> = target.members().collect();
        while let Some(point) = pending.pop() {
            for &earlier in &self.against(direction)[point] {
                if via.contains(earlier) && !reached.contains(earlier) {
                    reached.insert(earlier);
                    pending.push(earlier);
                }
            }
        }
        reached
    }
}

impl Space for GraphSpace {
    type Set = BitSet;

    fn empty(&self) -> BitSet {
        BitSet::empty(self.successors.len())
    }

    fn not(&self, set: &BitSet) -> BitSet {
        set.complement()
    }

    fn combine(&self, left: &BitSet, right: &BitSet, operation: impl Fn(u64, u64) -> u64) -> BitSet {
        left.combine(right, operation)
    }

    fn near(&self, direction: Direction, set: &BitSet) -> BitSet {
        let mut result = set.clone();
        set.members().flat_map(|point| &self.along(direction)[point]).for_each(|&next| result.insert(next));
        result
    }

    fn through(&self, direction: Direction, target: &BitSet, via: &BitSet) -> BitSet {
        self.reach(direction, &target.combine(via, |target, via| target & via), via)
    }
}
