//! Each operator on each kind of space. Nothing here knows the syntax.

mod components;
pub mod correlation;
pub mod distance;
mod graph;
mod grid;
pub mod objects;
pub mod pointwise;
pub mod statistics;
#[cfg(test)]
mod tests;

pub use components::Components;
pub use graph::GraphSpace;
pub use grid::PixelSpace;

use crate::model::Direction;

pub trait Space {
    type Set: Clone;

    fn empty(&self) -> Self::Set;
    fn not(&self, set: &Self::Set) -> Self::Set;
    fn combine(
        &self,
        left: &Self::Set,
        right: &Self::Set,
        operation: impl Fn(u64, u64) -> u64,
    ) -> Self::Set;
    fn near(&self, direction: Direction, set: &Self::Set) -> Self::Set;
    fn through(&self, direction: Direction, target: &Self::Set, via: &Self::Set) -> Self::Set;
}
