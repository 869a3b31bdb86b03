//! The logic on the pixels of an image.

use std::sync::Arc;

use super::Space;
use crate::model::{Adjacency, Direction, PixelSet, Shape};

pub struct PixelSpace {
    pub shape: Shape,
    pub adjacency: Adjacency,
}

impl Space for PixelSpace {
    type Set = Arc<PixelSet>;

    fn empty(&self) -> Self::Set {
        PixelSet::empty(self.shape).into()
    }

    fn not(&self, set: &Self::Set) -> Self::Set {
        set.complement().into()
    }

    fn combine(
        &self,
        left: &Self::Set,
        right: &Self::Set,
        operation: impl Fn(u64, u64) -> u64,
    ) -> Self::Set {
        left.combine(right, operation).into()
    }

    fn near(&self, _: Direction, set: &Self::Set) -> Self::Set {
        set.dilated(self.adjacency).into()
    }

    fn through(&self, _: Direction, target: &Self::Set, via: &Self::Set) -> Self::Set {
        super::Components::of(via, self.adjacency)
            .meeting(target)
            .into()
    }
}
