//! Closure models modulo CoPa bisimilarity.
//!
//! A symmetric model needs no LTS: its regions are the `tau` components of its encoding, no `tau`
//! step is left between them, and so it is enough to refine them by their neighbours' classes.
//! A directed graph is refined as its general encoding.

use std::sync::Arc;

use super::lts::Contracted;
use super::regions;
use super::{System, refine};
use crate::encode::Encoding;
use crate::model::{
    Adjacency, Class, Forest, Graph, GraphKind, Label, LabelledImage, Lists, Partition, Runs, Step, TAU,
};

const CHANGE: Label = Label(1);
const CONVERSE: Label = Label(2);
const DIRECT: Label = Label(3);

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

    /// The class of each point in turn.
    pub fn each_class(&self) -> Box<dyn Iterator<Item = Class> + '_> {
        match &self.classes {
            Classes::Pixels(runs) => Box::new(runs.pixels().map(Class)),
            Classes::Nodes(partition) => Box::new(partition.classes().iter().copied()),
        }
    }

    /// From the classes of the points, those of the states of their encoding, twins included.
    pub fn with_twins<'a>(&self, class_of: &'a [Class]) -> impl Iterator<Item = Class> + 'a {
        let twinned = if self.encoding == Encoding::General { class_of } else { &[] };
        let classes = self.graph.points() as u32;
        class_of.iter().copied().chain(twinned.iter().map(move |class| Class(class.0 + classes)))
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
        let (points, loops, arcs) = (self.graph.points(), self.graph.atoms.item_count(), self.graph.arcs.len());
        match self.encoding {
            Encoding::Symmetric => (points, loops + arcs),
            Encoding::General => (2 * points, loops + 2 * arcs + 2 * points),
        }
    }
}

pub fn minimise_image(image: LabelledImage, adjacency: Adjacency) -> Quotient {
    let kind = GraphKind { is_quotient: true, ..image.kind() };
    let regions::Regions { mut runs, labels, neighbours } = regions::find(image.runs, adjacency);
    let classes = Partition::by_key(refine(&RegionGraph(&neighbours), labels.clone()));
    runs.values.iter_mut().for_each(|region| *region = classes.class_of(*region).0);
    let (mut atoms, mut successors) = (Lists::default(), Lists::default());
    for &region in classes.firsts() {
        atoms.push(image.atoms[labels[region as usize]].iter().copied());
        successors.push(neighbours[region].iter().map(|&other| classes.class_of(other).0));
    }
    let graph =
        Graph { ids: None, atom_names: image.atom_names, atoms, arcs: successors.into_sets().pairs().collect(), kind };
    Quotient { graph, classes: Classes::Pixels(Arc::new(runs)), encoding: Encoding::Symmetric }
}

pub fn minimise_graph(graph: &Graph) -> Quotient {
    let encoding = Encoding::for_graph(graph);
    let labels = graph.atom_set_numbers();
    let classes = Partition::by_key(match encoding {
        Encoding::Symmetric => refine_symmetric(graph, &labels),
        Encoding::General => refine_directed(graph, &labels),
    });
    let mut atoms = Lists::default();
    classes.firsts().iter().for_each(|&point| atoms.push(graph.atoms[point].iter().copied()));
    let arcs = graph.arcs.iter().map(|&(source, target)| (classes.class_of(source).0, classes.class_of(target).0));
    let arcs = Lists::group(classes.class_count(), arcs.filter(|(source, target)| source != target))
        .into_sets()
        .pairs()
        .collect();
    let graph = Graph {
        ids: None,
        atom_names: graph.atom_names.clone(),
        atoms,
        arcs,
        kind: GraphKind { is_quotient: true, ..graph.kind },
    };
    Quotient { graph, classes: Classes::Nodes(classes), encoding }
}

fn refine_symmetric(graph: &Graph, labels: &[u32]) -> Vec<u32> {
    let (within, between): (Vec<_>, Vec<_>) =
        graph.arcs.iter().partition(|&&(one, other)| labels[one as usize] == labels[other as usize]);
    let mut forest = Forest::new(graph.points());
    within.into_iter().for_each(|(one, other)| forest.join(one, other));
    let (region_of, firsts) = forest.into_numbers();
    let arcs = between.iter().map(|&(one, other): &(u32, u32)| (region_of[one as usize], region_of[other as usize]));
    let neighbours = Lists::group(firsts.len(), arcs).into_sets();
    let block_of = refine(&RegionGraph(&neighbours), firsts.iter().map(|&point| labels[point as usize]).collect());
    region_of.iter().map(|&region| block_of[region as usize]).collect()
}

/// The atoms are in the first partition, not in self-loops.
fn refine_directed(graph: &Graph, labels: &[u32]) -> Vec<u32> {
    let points = graph.points() as u32;
    let arcs = graph.arcs.iter().flat_map(|&(source, target)| {
        let label = if labels[source as usize] == labels[target as usize] { TAU } else { CHANGE };
        [(source, Step { label, target }), (target + points, Step { label, target: source + points })]
    });
    let twins = (0..points).flat_map(|point| {
        [
            (point, Step { label: CONVERSE, target: point + points }),
            (point + points, Step { label: DIRECT, target: point }),
        ]
    });
    let (system, component_of) = Contracted::new(Lists::group(2 * graph.points(), arcs.chain(twins)), None);
    let mut keys = vec![0; system.states() as usize];
    component_of.iter().zip(labels.iter().cycle()).for_each(|(&component, &label)| keys[component as usize] = label);
    let block_of = refine(&system, keys);
    component_of[..graph.points()].iter().map(|&component| block_of[component as usize]).collect()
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
        self.0[state].iter().map(|&target| Step { label: CHANGE, target })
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
