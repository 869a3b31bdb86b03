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

pub struct AtomsMut<'a> {
    pub names: &'a mut Vec<String>,
    /// The atoms of each label of an image, or of each point of a graph.
    pub lists: &'a mut Lists<u32>,
    pub vocabulary: &'a mut Vocabulary,
}

impl Labelled {
    /// Set `i` becomes atom `i`.
    pub fn by_sets(subject: &Subject, sets: &[&PointSet], atom_names: Vec<String>) -> Self {
        match subject {
            Subject::Images(images, adjacency) => {
                let masks: Vec<&Mask> = sets.iter().map(|set| set.mask()).collect();
                let Labels { runs, masks: atoms } = label_pixels(images[0].shape, &masks);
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
                    ..Graph::default()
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

    pub fn atoms_mut(&mut self) -> AtomsMut<'_> {
        match self {
            Self::Image(image, _) => AtomsMut {
                names: &mut image.atom_names,
                lists: &mut image.atoms,
                vocabulary: &mut image.vocabulary,
            },
            Self::Graph(graph) => AtomsMut {
                names: &mut graph.atom_names,
                lists: &mut graph.atoms,
                vocabulary: &mut graph.kind.vocabulary,
            },
        }
    }

    /// Gives every point more atoms.
    pub fn add_everywhere(&mut self, more: impl Iterator<Item = String>) {
        let AtomsMut { names, lists, .. } = self.atoms_mut();
        let first = names.len() as u32;
        names.extend(more);
        for own in std::mem::take(lists).iter() {
            lists.push(own.iter().copied().chain(first..names.len() as u32));
        }
    }
}

/// Runs of pixels that are in the same masks.
struct Labels {
    runs: Runs,
    /// For each value of the runs, the places of the masks that hold there.
    masks: Lists<u32>,
}

fn label_pixels(shape: Shape, masks: &[&Mask]) -> Labels {
    let mut labels: Option<Labels> = None;
    for layer in Mask::layers(masks.iter().copied()) {
        let (runs, values) = masks[layer[0]].runs();
        let mut chosen = Vec::new();
        for &place in &layer {
            chosen.extend(
                masks[place]
                    .chosen_values()
                    .into_iter()
                    .map(|value| (value, place as u32)),
            );
        }
        let masks_of_value = Lists::group(values, chosen.into_iter());
        let mut distinct = Interner::<Vec<u32>>::default();
        let label_of: Vec<u32> = masks_of_value
            .iter()
            .map(|set| distinct.intern(set))
            .collect();
        // The first layer serves as it is, if its values are labels already.
        let serves =
            labels.is_none() && distinct.items().len() == values && runs.uses_every_value(values);
        labels = Some(match serves {
            true => Labels {
                runs: runs.into_owned(),
                masks: masks_of_value,
            },
            false => labels.unwrap_or_else(|| Labels::blank(shape)).overlaid(
                &runs,
                &label_of,
                distinct.items(),
            ),
        });
    }
    let Labels { runs, masks } = labels.unwrap_or_else(|| Labels::blank(shape));
    Labels {
        runs,
        masks: masks.into_sets(),
    }
}

impl Labels {
    fn blank(shape: Shape) -> Self {
        let mut runs = Runs::new(shape);
        (0..shape.rows()).for_each(|_| runs.push_row([(shape.width, 0)]));
        Self {
            runs,
            masks: Lists::from_parts(vec![0, 0], Vec::new()),
        }
    }

    /// Adds a layer, whose value `v` stands for the masks `masks_of[label_of[v]]`.
    fn overlaid(&self, layer: &Runs, label_of: &[u32], masks_of: &[Vec<u32>]) -> Self {
        let mut pairs = Interner::default();
        let runs = self.runs.overlay(layer, |below, above| {
            pairs.intern(&(below, label_of[above as usize]))
        });
        let mut masks = Lists::default();
        for &(below, above) in pairs.items() {
            masks.push(
                self.masks[below]
                    .iter()
                    .chain(&masks_of[above as usize])
                    .copied(),
            );
        }
        Self { runs, masks }
    }
}
