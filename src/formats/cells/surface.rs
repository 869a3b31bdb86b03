//! Turns the vertices and faces of a mesh into cells: its vertices, then its edges, then its faces,
//! each once and in the order in which the file first has them.

use anyhow::{Result, ensure};
use rustc_hash::FxHashSet;

use crate::model::{Graph, Interner, Lists, Mesh};
use crate::monitor::Monitor;

/// How a vertex without a colour is drawn.
pub const UNCOLOURED: [u8; 3] = [220; 3];

#[derive(Default)]
pub struct Surface {
    coordinates: Vec<[f32; 3]>,
    colours: Vec<Option<[f64; 3]>>,
    edges: Interner<[u32; 2]>,
    faces: Lists<u32>,
    /// The corners of each face, sorted.
    known_faces: FxHashSet<Vec<u32>>,
}

impl Surface {
    pub fn vertices(&self) -> usize {
        self.coordinates.len()
    }

    pub fn add_vertex(&mut self, place: [f64; 3], colour: Option<[f64; 3]>) {
        self.coordinates.push(place.map(|part| part as f32));
        self.colours.push(colour);
    }

    /// An edge between each two corners that follow each other.
    pub fn add_line(&mut self, corners: &[u32]) {
        for ends in corners.windows(2).filter(|ends| ends[0] != ends[1]) {
            self.edges
                .intern(&[ends[0].min(ends[1]), ends[0].max(ends[1])]);
        }
    }

    /// A face with fewer than three different corners leaves only its edges.
    pub fn add_face(&mut self, mut corners: Vec<u32>) {
        corners.extend(corners.first().copied());
        corners.dedup();
        self.add_line(&corners);
        corners.pop();
        let mut distinct = corners.clone();
        distinct.sort_unstable();
        distinct.dedup();
        if distinct.len() > 2 && self.known_faces.insert(distinct) {
            self.faces.push(corners);
        }
    }

    /// What stands for full brightness where the file does not say: 1 or 255. Baked light leaves
    /// some colours a little above 1.
    pub fn guess_full_colour(&self) -> f64 {
        let mut parts = self.colours.iter().flatten().flatten();
        let greatest = parts.clone().copied().fold(0.0, f64::max);
        let is_bytes = greatest > 16.0 || (greatest > 4.0 && parts.all(|part| part.fract() == 0.0));
        if is_bytes { 255.0 } else { 1.0 }
    }

    /// Every corner must be a vertex. `full` is the value of a channel at its brightest.
    pub fn into_cells(self, full: f64, name: &str, monitor: &Monitor) -> Result<Graph> {
        ensure!(self.vertices() > 0, "the mesh has no vertices");
        self.warn_of_missing_colours(name, monitor);
        let mut corners = Lists::default();
        (0..self.vertices() as u32).for_each(|vertex| corners.push([vertex]));
        self.edges
            .items()
            .iter()
            .for_each(|&ends| corners.push(ends));
        self.faces
            .iter()
            .for_each(|face| corners.push(face.iter().copied()));
        let mut atoms = Lists::default();
        for own in corners.iter() {
            atoms.push(self.atoms_of(own, full).into_iter().flatten());
        }
        let levels = |channel: char| (0..4).map(move |level| format!("{channel}{level}"));
        let names = "rgb".chars().flat_map(levels).collect();
        let kinds = [
            ('P', self.vertices()),
            ('E', self.edges.items().len()),
            ('T', self.faces.len()),
        ];
        let ids = kinds
            .into_iter()
            .flat_map(|(letter, count)| (0..count).map(move |number| format!("{letter}{number}")));
        let arcs = self.arcs_down(&corners);
        let mesh = Mesh {
            colours: self.colours_in_bytes(full),
            coordinates: self.coordinates,
            corners,
            is_simplicial: false,
        };
        Ok(Graph::of_cells(
            ids.collect(),
            names,
            atoms,
            arcs,
            Some(mesh),
        ))
    }

    fn warn_of_missing_colours(&self, name: &str, monitor: &Monitor) {
        match self.colours.iter().filter(|colour| colour.is_none()).count() {
            0 => {}
            count if count == self.vertices() => monitor.warning(format_args!("{name}: its vertices have no colours, so its cells have no atoms; export it with vertex colours")),
            count => monitor.note(format_args!("{name}: the cells at {count} of its vertices have no colour, and so no atoms")),
        }
    }

    /// The level of each channel of the mean colour, unless a corner has none.
    fn atoms_of(&self, corners: &[u32], full: f64) -> Option<[u32; 3]> {
        let mut sums = [0.0; 3];
        for &corner in corners {
            for (sum, part) in sums.iter_mut().zip(self.colours[corner as usize]?) {
                *sum += part.clamp(0.0, full);
            }
        }
        let level = |sum: f64| (3.0 * (sum / corners.len() as f64) / full).round_ties_even() as u32;
        Some([0, 1, 2].map(|channel| 4 * channel + level(sums[channel as usize])))
    }

    /// From each cell to its corners, and from each face to its sides.
    fn arcs_down(&self, corners: &Lists<u32>) -> Vec<(u32, u32)> {
        let first_edge = self.vertices() as u32;
        let first_face = first_edge + self.edges.items().len() as u32;
        let edge = |(&one, &other): (&u32, &u32)| {
            Some(first_edge + self.edges.find(&[one.min(other), one.max(other)])?)
        };
        let mut below = Lists::default();
        for (own, cell) in corners.iter().zip(0..) {
            let sides = own
                .iter()
                .zip(own.iter().cycle().skip(1))
                .filter(|_| cell >= first_face);
            below.push(
                own.iter()
                    .copied()
                    .filter(|&corner| corner != cell)
                    .chain(sides.filter_map(edge)),
            );
        }
        below.into_sets().pairs().collect()
    }

    fn colours_in_bytes(&self, full: f64) -> Vec<[u8; 3]> {
        if self.colours.iter().all(Option::is_none) {
            return Vec::new();
        }
        let in_bytes = |colour: [f64; 3]| colour.map(|part| (part * 255.0 / full).round() as u8);
        self.colours
            .iter()
            .map(|colour| colour.map_or(UNCOLOURED, in_bytes))
            .collect()
    }
}
