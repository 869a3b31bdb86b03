//! A subject with atoms: its own, or sets that a check has found.

use super::{PointSet, Subject};
use crate::minimise::{Quotient, minimise_graph, minimise_image};
use crate::model::{
    Adjacency, Graph, Interner, LabelledImage, Lists, Mask, Runs, Shape, Vocabulary,
};
use crate::monitor::Monitor;

#[derive(Clone)]
pub enum Labelled {
    Image(LabelledImage, Adjacency),
    Graph(Graph),
}

impl Labelled {
    /// Set `i` becomes atom `i`.
    pub fn by_sets(subject: &Subject, sets: &[&PointSet], atom_names: Vec<String>) -> Self {
        match subject {
            Subject::Images(images, adjacency) => {
                let masks: Vec<&Mask> = sets.iter().map(|set| set.mask()).collect();
                let (runs, atoms) = label_pixels(images[0].shape, &masks);
                Self::Image(
                    LabelledImage {
                        runs,
                        atoms,
                        atom_names,
                        vocabulary: Vocabulary::Tests,
                    },
                    *adjacency,
                )
            }
            Subject::Graph(graph) => {
                let pairs = sets
                    .iter()
                    .zip(0..)
                    .flat_map(|(set, atom)| set.nodes().members().map(move |point| (point, atom)));
                let atoms = Lists::group(graph.points(), pairs.collect::<Vec<_>>().into_iter());
                Self::Graph(Graph {
                    ids: None,
                    atom_names,
                    atoms,
                    arcs: graph.arcs.clone(),
                    kind: graph.kind,
                    mesh: None,
                })
            }
        }
    }

    pub fn minimise(self, monitor: &Monitor) -> Quotient {
        monitor.during("minimising", || match self {
            Self::Image(image, adjacency) => minimise_image(image, adjacency),
            Self::Graph(graph) => minimise_graph(&graph),
        })
    }

    /// The names of the atoms, the atoms of each label or point, and what they stand for.
    pub fn atoms_mut(&mut self) -> (&mut Vec<String>, &mut Lists<u32>, &mut Vocabulary) {
        match self {
            Self::Image(image, _) => (
                &mut image.atom_names,
                &mut image.atoms,
                &mut image.vocabulary,
            ),
            Self::Graph(graph) => (
                &mut graph.atom_names,
                &mut graph.atoms,
                &mut graph.kind.vocabulary,
            ),
        }
    }
}

/// Runs of pixels that are in the same masks, and the masks that each of their values stands for.
fn label_pixels(shape: Shape, masks: &[&Mask]) -> (Runs, Lists<u32>) {
    let mut whole: Option<(Runs, Lists<u32>)> = None;
    for layer in Mask::layers(masks.iter().copied()) {
        let (runs, values) = masks[layer[0]].runs();
        let chosen = layer.iter().flat_map(|&place| {
            masks[place]
                .chosen_values()
                .into_iter()
                .map(move |value| (value, place as u32))
        });
        let masks_of_value = Lists::group(values, chosen.collect::<Vec<_>>().into_iter());
        let mut distinct = Interner::<Vec<u32>>::default();
        let label_of: Vec<u32> = masks_of_value
            .iter()
            .map(|set| distinct.intern(set))
            .collect();
        if whole.is_none() && distinct.items().len() == values && runs.uses_every_value(values) {
            whole = Some((runs.into_owned(), masks_of_value));
            continue;
        }
        let (below, masks_below) = whole.unwrap_or_else(|| blank(shape));
        let mut pairs = Interner::default();
        let runs = below.overlay(&runs, |below, above| {
            pairs.intern(&(below, label_of[above as usize]))
        });
        let mut sets = Lists::default();
        for &(below, above) in pairs.items() {
            sets.push(
                masks_below[below]
                    .iter()
                    .chain(&distinct.items()[above as usize])
                    .copied(),
            );
        }
        whole = Some((runs, sets));
    }
    let (runs, sets) = whole.unwrap_or_else(|| blank(shape));
    (runs, sets.into_sets())
}

fn blank(shape: Shape) -> (Runs, Lists<u32>) {
    let mut runs = Runs::new(shape);
    (0..shape.rows()).for_each(|_| runs.push_row([(shape.width, 0)]));
    (runs, Lists::from_parts(vec![0, 0], Vec::new()))
}
