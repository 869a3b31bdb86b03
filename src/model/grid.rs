//! The points of an image without their values: how many, how far apart, and which are neighbours.

use super::{Adjacency, Shape};

#[derive(Clone, Copy, Debug)]
pub struct Grid {
    pub shape: Shape,
    /// The distance between neighbours along x, y and z.
    pub spacing: [f64; 3],
    pub adjacency: Adjacency,
}
