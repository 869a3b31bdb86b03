//! Closure models modulo CoPa bisimilarity.
//!
//! A symmetric model needs no LTS: its regions are the `tau` components of its encoding, no `tau`
//! step is left between them, and so it is enough to refine them by their neighbours' classes.
//! A directed graph is refined as its general encoding. The cells of a polyhedral model form
//! regions too, whose steps also say which lies below which.

use std::ops::Range;
use std::sync::Arc;

use super::lts::Contracted;
use super::recent::Recent;
use super::regions;
use super::{System, refine};
use crate::encode::Encoding;
use crate::model::{
    Adjacency, BitSet, Class, Forest, Graph, GraphKind, Label, LabelledImage, Lists, Mask, NONE,
    Partition, PointSet, Runs, Step, TAU,
};
use crate::threads::in_shares;

const CHANGE: Label = Label(1);
const CONVERSE: Label = Label(2);
const DIRECT: Label = Label(3);
const DOWN: Label = Label(4);

/// The class of each point of the original model.
#[derive(Clone)]
pub enum Classes {
    Pixels(Arc<Runs>),
    Nodes(Partition),
}

pub struct Quotient {
    /// A point for each class, with its arcs in order. No arc leads from a class to itself.
    pub graph: Graph,
    pub classes: Classes,
    /// The one that the original model needs.
    pub encoding: Encoding,
}

impl Quotient {
    pub fn class_of(&self, point: u32) -> Class {
        match &self.classes {
            Classes::Pixels(runs) => Class(runs.value_at(point)),
            Classes::Nodes(partition) => partition.class_of(point),
        }
    }

    /// The points of the original model that are in these classes.
    pub fn points_of(&self, classes: &BitSet) -> PointSet {
        match &self.classes {
            Classes::Pixels(runs) => PointSet::Pixels(Mask::Classes(runs.clone(), classes.clone())),
            Classes::Nodes(partition) => {
                let is_chosen = |point: u32| classes.contains(partition.class_of(point).0);
                PointSet::Nodes(BitSet::from_fn(partition.classes().len(), is_chosen))
            }
        }
    }

    /// The class of each point in turn.
    pub fn each_class(&self) -> Box<dyn Iterator<Item = Class> + Send + '_> {
        match &self.classes {
            Classes::Pixels(runs) => Box::new(runs.pixels().map(Class)),
            Classes::Nodes(partition) => Box::new(partition.classes().iter().copied()),
        }
    }

    /// The same as plain numbers, all at once.
    pub fn labels(&self) -> Vec<u32> {
        let Classes::Pixels(runs) = &self.classes else {
            return self.each_class().map(|class| class.0).collect();
        };
        let mut labels = Vec::with_capacity(runs.shape.points() as usize);
        runs.spans()
            .for_each(|(span, class)| labels.resize(labels.len() + span.len(), class));
        labels
    }

    /// In the general encoding, the class of the twins of a class's points.
    pub fn twin_of(&self, class: Class) -> Class {
        Class(class.0 + self.graph.points() as u32)
    }

    pub fn first_points(&self) -> Vec<u32> {
        match &self.classes {
            Classes::Pixels(runs) => runs.first_points(),
            Classes::Nodes(partition) => partition.firsts().to_vec(),
        }
    }

    pub fn sizes(&self) -> Vec<u64> {
        match &self.classes {
            Classes::Pixels(runs) => runs.histogram(self.graph.points()),
            Classes::Nodes(partition) => partition.sizes(),
        }
    }

    /// The states and transitions of its encoding, which is the minimal LTS.
    pub fn lts_size(&self) -> (usize, usize) {
        let (points, loops, arcs) = (
            self.graph.points(),
            self.graph.atoms.item_count(),
            self.graph.arcs.len(),
        );
        match self.encoding {
            Encoding::Symmetric => (points, loops + arcs),
            Encoding::General => (2 * points, loops + 2 * arcs + 2 * points),
            Encoding::Cells => (
                points,
                loops + points + arcs + self.graph.neighbours().item_count(),
            ),
        }
    }
}

pub fn minimise_image(image: LabelledImage, adjacency: Adjacency) -> Quotient {
    let kind = GraphKind {
        is_quotient: true,
        ..image.kind()
    };
    let regions::Regions {
        mut runs,
        labels,
        neighbours,
    } = regions::find(image.runs, adjacency);
    let classes = Partition::by_key(refine(&RegionGraph(&neighbours), labels.clone()));
    let class_of = |region: u32| classes.class_of(region).0;
    let arcs_from = |sources: Range<u32>| {
        let (mut arcs, mut targets) = (Vec::new(), Vec::new());
        for class in sources {
            let region = classes.firsts()[class as usize];
            targets.extend(neighbours[region].iter().map(|&other| class_of(other)));
            targets.sort_unstable();
            targets.dedup();
            arcs.extend(targets.drain(..).map(|target| (class, target)));
        }
        arcs
    };
    let count = classes.class_count();
    let mut shares = in_shares(count as u32, count, arcs_from).into_iter();
    // Adding to the first share copies less than `concat` would.
    let mut arcs = shares.next().unwrap_or_default();
    shares.for_each(|share| arcs.extend(share));
    runs.values
        .iter_mut()
        .for_each(|region| *region = class_of(*region));
    let mut atoms = Lists::default();
    classes
        .firsts()
        .iter()
        .for_each(|&region| atoms.push(image.atoms[labels[region as usize]].iter().copied()));
    let graph = Graph {
        ids: None,
        atom_names: image.atom_names,
        atoms,
        arcs,
        kind,
        ..Graph::default()
    };
    Quotient {
        graph,
        classes: Classes::Pixels(Arc::new(runs)),
        encoding: Encoding::Symmetric,
    }
}

pub fn minimise_graph(graph: &Graph) -> Quotient {
    let encoding = Encoding::for_graph(graph);
    let labels = graph.atom_set_numbers();
    let classes = Partition::by_key(match encoding {
        Encoding::Symmetric => refine_symmetric(graph, &labels),
        Encoding::General => refine_directed(graph, &labels),
        Encoding::Cells => refine_cells(graph, &labels),
    });
    let mut atoms = Lists::default();
    classes
        .firsts()
        .iter()
        .for_each(|&point| atoms.push(graph.atoms[point].iter().copied()));
    let arcs = graph
        .arcs
        .iter()
        .map(|&(source, target)| (classes.class_of(source).0, classes.class_of(target).0));
    let arcs = Lists::group(classes.class_count(), between_groups(arcs).into_iter())
        .into_sets()
        .pairs()
        .collect();
    let graph = Graph {
        ids: None,
        atom_names: graph.atom_names.clone(),
        atoms,
        arcs,
        kind: GraphKind {
            is_quotient: true,
            has_twins_between_ids: false,
            ..graph.kind
        },
        ..Graph::default()
    };
    Quotient {
        graph,
        classes: Classes::Nodes(classes),
        encoding,
    }
}

/// The arcs whose ends differ, without most of their repeats.
fn between_groups(arcs: impl Iterator<Item = (u32, u32)>) -> Vec<(u32, u32)> {
    let mut recent = Recent::new((NONE, NONE));
    arcs.filter(|&arc| arc.0 != arc.1 && recent.may_be_new(arc))
        .collect()
}

/// Gives `refine_regions` the arcs between the regions, and the label of each.
fn by_regions(
    graph: &Graph,
    labels: &[u32],
    refine_regions: impl FnOnce(&[(u32, u32)], Vec<u32>) -> Vec<u32>,
) -> Vec<u32> {
    let mut forest = Forest::new(graph.points());
    let within = graph
        .arcs
        .iter()
        .filter(|&&(one, other)| labels[one as usize] == labels[other as usize]);
    within.for_each(|&(one, other)| forest.join(one, other));
    let (region_of, firsts) = forest.into_numbers();
    let arcs = between_groups(
        graph
            .arcs
            .iter()
            .map(|&(one, other)| (region_of[one as usize], region_of[other as usize])),
    );
    let block_of = refine_regions(
        &arcs,
        firsts.iter().map(|&point| labels[point as usize]).collect(),
    );
    region_of
        .iter()
        .map(|&region| block_of[region as usize])
        .collect()
}

fn refine_symmetric(graph: &Graph, labels: &[u32]) -> Vec<u32> {
    by_regions(graph, labels, |arcs, keys| {
        refine(
            &RegionGraph(&Lists::group(keys.len(), arcs.iter().copied()).into_sets()),
            keys,
        )
    })
}

fn refine_cells(graph: &Graph, labels: &[u32]) -> Vec<u32> {
    by_regions(graph, labels, |arcs, keys| {
        let steps = arcs.iter().flat_map(|&(above, below)| {
            [
                (above, DOWN, below),
                (above, CHANGE, below),
                (below, CHANGE, above),
            ]
            .map(|(source, label, target)| (source, Step { label, target }))
        });
        // With no `tau` step, each state is its own component.
        refine(
            &Contracted::new(Lists::group(keys.len(), steps).into_sets(), None).0,
            keys,
        )
    })
}

/// The atoms are in the first partition, not in self-loops.
fn refine_directed(graph: &Graph, labels: &[u32]) -> Vec<u32> {
    let points = graph.points() as u32;
    let arcs = graph.arcs.iter().flat_map(|&(source, target)| {
        let label = if labels[source as usize] == labels[target as usize] {
            TAU
        } else {
            CHANGE
        };
        [
            (source, Step { label, target }),
            (
                target + points,
                Step {
                    label,
                    target: source + points,
                },
            ),
        ]
    });
    let twins = (0..points).flat_map(|point| {
        [
            (
                point,
                Step {
                    label: CONVERSE,
                    target: point + points,
                },
            ),
            (
                point + points,
                Step {
                    label: DIRECT,
                    target: point,
                },
            ),
        ]
    });
    let (system, component_of) =
        Contracted::new(Lists::group(2 * graph.points(), arcs.chain(twins)), None);
    let mut keys = vec![0; system.states() as usize];
    component_of
        .iter()
        .zip(labels.iter().cycle())
        .for_each(|(&component, &label)| keys[component as usize] = label);
    let block_of = refine(&system, keys);
    component_of[..graph.points()]
        .iter()
        .map(|&component| block_of[component as usize])
        .collect()
}

/// Regions and their neighbours, which are also their sources.
struct RegionGraph<'a>(&'a Lists<u32>);

impl System for RegionGraph<'_> {
    fn states(&self) -> u32 {
        self.0.len() as u32
    }

    fn transitions(&self) -> usize {
        self.0.item_count()
    }

    #[inline]
    fn steps(&self, state: u32) -> impl ExactSizeIterator<Item = Step> {
        self.0[state].iter().map(|&target| Step {
            label: CHANGE,
            target,
        })
    }

    #[inline]
    fn visible_sources(&self, state: u32) -> &[u32] {
        &self.0[state]
    }

    #[inline]
    fn silent_sources(&self, _: u32) -> &[u32] {
        &[]
    }
}
