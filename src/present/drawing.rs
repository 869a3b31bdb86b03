//! What a drawing of a graph shows, whatever its format.

use super::{Rgb, distinct_colours};
use crate::model::{Atom, Graph};

pub struct DrawnNode {
    pub id: String,
    pub atoms: String,
    pub fill: Rgb,
}

impl DrawnNode {
    /// Black or white, whichever is legible on the fill.
    pub fn ink(&self) -> Rgb {
        let [red, green, blue] = self.fill.map(|part| (f64::from(part) / 255.0).powf(2.2));
        if 0.2126 * red + 0.7152 * green + 0.0722 * blue > 0.18 {
            [0; 3]
        } else {
            [255; 3]
        }
    }
}

pub struct Edge {
    pub source: u32,
    pub target: u32,
    /// Whether it stands for an arc and its reverse.
    pub is_pair: bool,
}

pub struct Drawing {
    pub nodes: Vec<DrawnNode>,
    pub edges: Vec<Edge>,
    /// The atoms that each fill stands for, unless the atoms are those colours.
    pub legend: Vec<(Rgb, String)>,
}

impl Drawing {
    pub fn of(graph: &Graph) -> Self {
        let points = 0..graph.points() as u32;
        let own_colour = |point: u32| match graph.atoms[point] {
            [atom] => Atom::parse(&graph.atom_names[atom as usize])?.rgb(),
            _ => None,
        };
        let own_colours: Option<Vec<Rgb>> = points.clone().map(own_colour).collect();
        let (mut legend, mut palette) = (Vec::new(), distinct_colours());
        let mut nodes = Vec::new();
        for (point, set) in points.zip(graph.atom_set_numbers()) {
            let atoms: Vec<&str> = graph.atoms_of(point).collect();
            let atoms = if atoms.is_empty() {
                "(no atoms)".to_owned()
            } else {
                atoms.join(", ")
            };
            if own_colours.is_none() && set as usize == legend.len() {
                legend.push((palette.next().unwrap_or_default(), atoms.clone()));
            }
            let fill = own_colours
                .as_ref()
                .map_or_else(|| legend[set as usize].0, |colours| colours[point as usize]);
            nodes.push(DrawnNode {
                id: graph.id(point).into_owned(),
                atoms,
                fill,
            });
        }
        let successors = graph.successors();
        let edges = successors.pairs().map(|(source, target)| Edge {
            source,
            target,
            is_pair: successors[target].binary_search(&source).is_ok(),
        });
        Self {
            nodes,
            edges: edges
                .filter(|edge| !edge.is_pair || edge.source < edge.target)
                .collect(),
            legend,
        }
    }
}
