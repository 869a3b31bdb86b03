//! Where the cells of a polyhedral model lie in space.

use super::Lists;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mesh {
    pub coordinates: Vec<[f32; 3]>,
    /// One for each of the coordinates, or none.
    pub colours: Vec<[u8; 3]>,
    /// For each cell. Those of a polygon are in order around it.
    pub corners: Lists<u32>,
    /// Whether four corners make a tetrahedron, and not a quadrilateral.
    pub is_simplicial: bool,
}

impl Mesh {
    /// The memory that it holds.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.coordinates[..])
            + size_of_val(&self.colours[..])
            + size_of::<u32>() * self.corners.item_count()
    }

    pub fn dimension(&self, cell: u32) -> usize {
        (self.corners[cell].len() - 1).min(if self.is_simplicial { 3 } else { 2 })
    }
}
