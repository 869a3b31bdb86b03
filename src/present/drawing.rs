//! What a drawing of a graph shows, whatever its format.

use anyhow::Result;
use rustc_hash::FxHashMap;

use super::{Rgb, distinct_colours};
use crate::check::MinimalModel;
use crate::engine::colours::colours_of_classes;
use crate::model::{Atom, Graph, Lists};
use crate::monitor::Monitor;

/// The classes that one row of a legend names.
const MOST_LISTED: usize = 8;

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
    /// The actions of a transition system's steps between the two.
    pub label: Option<String>,
}

pub struct Drawing {
    pub nodes: Vec<DrawnNode>,
    pub edges: Vec<Edge>,
    /// The atoms that each fill stands for, unless the atoms are those colours.
    pub legend: Vec<(Rgb, String)>,
}

impl Drawing {
    /// A class is filled with a colour that is typical of it, where the original shows that.
    pub fn of_minimal(minimal: &MinimalModel, monitor: &Monitor) -> Result<Self> {
        let graph = &minimal.quotient.graph;
        let mut drawing = Self::of(graph);
        if let Some(colours) = colours_of_classes(minimal, monitor)? {
            drawing.fill_with(colours);
            drawing.legend = drawing.legend_of_classes(graph);
        }
        Ok(drawing)
    }

    /// A node is filled with the colour that its atom names, or else one for its set of atoms.
    pub fn of(graph: &Graph) -> Self {
        let points = 0..graph.points() as u32;
        let own_colour = |point: u32| match graph.atoms[point] {
            [atom] => Atom::parse(&graph.atom_names[atom as usize])?.rgb(),
            _ => None,
        };
        let own_colours: Option<Vec<Rgb>> = points.clone().map(own_colour).collect();
        let labels = labels_of_atoms(graph);
        let mut legend = Vec::new();
        let mut palette = distinct_colours();
        let mut nodes = Vec::new();
        for (point, set) in points.zip(graph.atom_set_numbers()) {
            let atoms: Vec<&str> = graph.atoms[point]
                .iter()
                .filter_map(|&atom| labels[atom as usize])
                .collect();
            let atoms = if atoms.is_empty() {
                "(no atoms)".to_owned()
            } else {
                atoms.join(", ")
            };
            if own_colours.is_none() && set as usize == legend.len() {
                legend.push((palette.next().unwrap_or_default(), atoms.clone()));
            }
            let fill = match &own_colours {
                Some(colours) => colours[point as usize],
                None => legend[set as usize].0,
            };
            nodes.push(DrawnNode {
                id: graph.id(point).into_owned(),
                atoms,
                fill,
            });
        }
        Self {
            nodes,
            edges: edges_of(graph),
            legend,
        }
    }

    /// The states and the labelled steps. The initial state has a colour of its own.
    pub fn of_system(lts: &crate::model::Lts) -> Self {
        let node = |state: u32| {
            let (atoms, fill) = match state == lts.initial.0 {
                true => ("the initial state", [0xF2, 0xC2, 0x30]),
                false => ("a state", [0xFF; 3]),
            };
            DrawnNode {
                id: state.to_string(),
                atoms: atoms.to_owned(),
                fill,
            }
        };
        let mut actions = std::collections::BTreeMap::<_, Vec<&str>>::new();
        for (source, step) in lts.transitions() {
            actions
                .entry((source, step.target))
                .or_default()
                .push(lts.name(step.label));
        }
        let edges = actions.into_iter().map(|((source, target), names)| Edge {
            source,
            target,
            is_pair: false,
            label: Some(names.join(", ")),
        });
        Self {
            nodes: (0..lts.states).map(node).collect(),
            edges: edges.collect(),
            legend: Vec::new(),
        }
    }

    pub fn fill_with(&mut self, colours: Vec<Rgb>) {
        for (node, colour) in self.nodes.iter_mut().zip(colours) {
            node.fill = colour;
        }
    }

    /// Where classes with the same atoms differ in colour: a row for each set of atoms, which lists
    /// its first classes and has the colour of its largest.
    fn legend_of_classes(&self, graph: &Graph) -> Vec<(Rgb, String)> {
        let sets = graph.atom_set_numbers();
        let count = sets.iter().max().map_or(0, |&last| last as usize + 1);
        let size = |class: &&u32| {
            graph
                .origin
                .sizes
                .as_ref()
                .map(|sizes| sizes[**class as usize])
        };
        let row = |classes: &[u32]| {
            let largest =
                &self.nodes[*classes.iter().max_by_key(size).expect("a set has a class") as usize];
            let mut listed: Vec<String> = classes
                .iter()
                .take(MOST_LISTED)
                .map(u32::to_string)
                .collect();
            listed.extend((classes.len() > MOST_LISTED).then(|| "...".to_owned()));
            (
                largest.fill,
                format!("{}: {}", listed.join(", "), largest.atoms),
            )
        };
        Lists::group(count, sets.iter().copied().zip(0..))
            .iter()
            .map(row)
            .collect()
    }
}

/// What each atom is shown as: a test by the user's name for it. A denial is not shown.
fn labels_of_atoms(graph: &Graph) -> Vec<Option<&str>> {
    let tests = graph.origin.tests.iter().flatten();
    let label_of: FxHashMap<&str, &str> = tests
        .map(|test| (test.atom.as_str(), test.label()))
        .collect();
    let names = graph.atom_names.iter().map(String::as_str);
    names
        .map(|atom| {
            label_of
                .get(atom)
                .copied()
                .or((!graph.origin.is_denial(atom)).then_some(atom))
        })
        .collect()
}

fn edges_of(graph: &Graph) -> Vec<Edge> {
    let successors = graph.successors();
    let edges = successors.pairs().map(|(source, target)| Edge {
        source,
        target,
        is_pair: successors[target].binary_search(&source).is_ok(),
        label: None,
    });
    edges
        .filter(|edge| !edge.is_pair || edge.source < edge.target)
        .collect()
}
