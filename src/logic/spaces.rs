//! The two spaces in which formulas are evaluated: the points of a graph, and the pixels of an image.

use super::evaluate::Space;
use super::formula::Direction;
use crate::model::{Adjacency, BitSet, Graph, LabelledImage, Lists, PixelSet};

pub struct GraphSpace {
    pub successors: Lists<u32>,
    pub predecessors: Lists<u32>,
    points_with_atom: Lists<u32>,
    /// For a minimal model, the points in each class.
    sizes: Option<Vec<u64>>,
}

impl GraphSpace {
    pub fn new(graph: &Graph, sizes: Option<Vec<u64>>) -> Self {
        let successors = graph.successors();
        let points_with_atom =
            Lists::group(graph.atom_names.len(), graph.atoms.pairs().map(|(point, atom)| (atom, point)));
        Self { predecessors: successors.reversed(), successors, points_with_atom, sizes }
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

    fn with_atom(&self, atom: u32) -> BitSet {
        let mut set = self.empty();
        self.points_with_atom[atom].iter().for_each(|&point| set.insert(point));
        set
    }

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

    fn volume(&self, set: &BitSet) -> u64 {
        set.members().map(|point| self.sizes.as_ref().map_or(1, |sizes| sizes[point as usize])).sum()
    }
}

pub struct PixelSpace<'a> {
    pub image: &'a LabelledImage,
    pub adjacency: Adjacency,
}

impl Space for PixelSpace<'_> {
    type Set = PixelSet;

    fn with_atom(&self, atom: u32) -> PixelSet {
        let labels = BitSet::from_fn(self.image.atoms.len(), |label| self.image.atoms[label].contains(&atom));
        PixelSet::from_runs(&self.image.runs, &labels)
    }

    fn empty(&self) -> PixelSet {
        PixelSet::empty(self.image.runs.shape)
    }

    fn not(&self, set: &PixelSet) -> PixelSet {
        set.complement()
    }

    fn combine(&self, left: &PixelSet, right: &PixelSet, operation: impl Fn(u64, u64) -> u64) -> PixelSet {
        left.combine(right, operation)
    }

    fn near(&self, _: Direction, set: &PixelSet) -> PixelSet {
        set.dilated(self.adjacency)
    }

    fn through(&self, _: Direction, target: &PixelSet, via: &PixelSet) -> PixelSet {
        via.parts_meeting(target, self.adjacency)
    }

    fn volume(&self, set: &PixelSet) -> u64 {
        set.count()
    }
}
