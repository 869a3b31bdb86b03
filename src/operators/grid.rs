//! The logic on the pixels of an image.

use super::Space;
use crate::model::{Adjacency, BitSet, Direction, LabelledImage, PixelSet};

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
