//! A result painted on the surface of a polyhedral model.

use std::io::Write;

use anyhow::Result;

use super::Rgb;
use super::picture::tinted;
use crate::formats::cells::{UNCOLOURED, ply};
use crate::model::{BitSet, Graph, Mesh};

/// A face is tinted if it or a solid behind it is in the set. A face between two solids is left
/// out, unless it shows where the set ends.
pub fn write(out: &mut impl Write, cells: &Graph, mesh: &Mesh, set: &BitSet) -> Result<()> {
    // For each face, its solids outside the set and in it.
    let mut solids = vec![[0_u32; 2]; cells.points()];
    for &(solid, face) in cells
        .arcs
        .iter()
        .filter(|&&(cell, _)| mesh.dimension(cell) == 3)
    {
        solids[face as usize][usize::from(set.contains(solid))] += 1;
    }
    let colour = |corners: &[u32], holds: bool| {
        let part = |channel: usize| {
            corners
                .iter()
                .map(|&corner| {
                    usize::from(mesh.colours.get(corner as usize).unwrap_or(&UNCOLOURED)[channel])
                })
                .sum::<usize>()
        };
        let own = [0, 1, 2].map(|channel| (part(channel) / corners.len()) as u8);
        if holds { tinted(own) } else { own }
    };
    let mut vertices: Vec<([f32; 3], Rgb)> = mesh
        .coordinates
        .iter()
        .zip(0..)
        .map(|(&place, vertex)| (place, colour(&[vertex], false)))
        .collect();
    let mut faces = Vec::new();
    for ((corners, [outside, inside]), cell) in mesh.corners.iter().zip(solids).zip(0..) {
        let holds = set.contains(cell);
        match mesh.dimension(cell) {
            0 => vertices[corners[0] as usize].1 = colour(corners, holds),
            2 if inside < 2 && (outside < 2 || holds) => {
                faces.push((corners, colour(corners, holds || inside > 0)))
            }
            _ => {}
        }
    }
    ply::write(out, &vertices, &faces)
}
