//! The logic on the points of a graph, and on the cells of a polyhedral model.

use super::Space;
use crate::model::{BitSet, Direction, Graph, Lists};

pub struct GraphSpace {
    successors: Lists<u32>,
    predecessors: Lists<u32>,
    points_with_atom: Lists<u32>,
    /// Whether a path may follow an arc either way, as between cells.
    is_polyhedral: bool,
}

impl GraphSpace {
    pub fn new(graph: &Graph) -> Self {
        let grouped = |ends: fn(&(u32, u32)) -> (u32, u32)| {
            Lists::group(graph.points(), graph.arcs.iter().map(ends))
        };
        let both = (
            || grouped(|&arc| arc),
            || grouped(|&(source, target)| (target, source)),
        );
        let (successors, predecessors) = if graph.arcs.len() > 1 << 16 {
            rayon::join(both.0, both.1)
        } else {
            (both.0(), both.1())
        };
        Self {
            successors,
            predecessors,
            points_with_atom: graph.points_with_atom(),
            is_polyhedral: graph.is_polyhedral(),
        }
    }

    pub fn with_atom(&self, atom: u32) -> BitSet {
        BitSet::of(
            self.successors.len(),
            self.points_with_atom[atom].iter().copied(),
        )
    }

    /// Where one arc in this direction leads.
    pub fn along(&self, direction: Direction) -> &Lists<u32> {
        match direction {
            Direction::Forward => &self.successors,
            Direction::Backward => &self.predecessors,
        }
    }

    /// `zeta` or `bzeta`.
    pub fn reach(&self, direction: Direction, target: &BitSet, via: &BitSet) -> BitSet {
        let mut reached = target.clone();
        let mut pending: Vec<u32> = target.members().collect();
        while let Some(point) = pending.pop() {
            let others = if self.is_polyhedral {
                &self.along(direction)[point]
            } else {
                &[]
            };
            for &earlier in self.along(direction.opposite())[point].iter().chain(others) {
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

    fn combine(
        &self,
        left: &BitSet,
        right: &BitSet,
        operation: impl Fn(u64, u64) -> u64,
    ) -> BitSet {
        left.combine(right, operation)
    }

    fn near(&self, direction: Direction, set: &BitSet) -> BitSet {
        let mut result = set.clone();
        set.members()
            .flat_map(|point| &self.along(direction)[point])
            .for_each(|&next| result.insert(next));
        result
    }

    fn through(&self, direction: Direction, target: &BitSet, via: &BitSet) -> BitSet {
        self.reach(
            direction,
            &target.combine(via, |target, via| target & via),
            via,
        )
    }
}
