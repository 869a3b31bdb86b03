//! An LTS as the closure model that it encodes.

use anyhow::{Result, anyhow};
use rustc_hash::FxHashSet;

use super::{CHANGE, CONVERSE, DIRECT, atoms};
use crate::model::{BitSet, Class, Graph, Interner, Label, Lists, Lts, NONE, Step, TAU, Topology};
use crate::text::excerpt;

/// The steps to a twin and back. GraphLogicA's own general encoding says `l1` and `l2`.
const CROSSINGS: [[&str; 2]; 2] = [[CONVERSE, DIRECT], ["l1", "l2"]];

/// The states that stand for points, if this is a general encoding.
fn forward_states(lts: &Lts) -> Option<BitSet> {
    CROSSINGS.into_iter().find_map(|names| {
        let [forward, backward] = names.map(|name| {
            let label = Label(lts.labels.iter().position(|label| label == name)? as u32);
            let mut sources = BitSet::empty(lts.states as usize);
            let crossings = lts
                .transitions()
                .filter(|&(source, step)| step.label == label && step.target != source);
            (crossings.map(|(source, _)| sources.insert(source)).count() > 0).then_some(sources)
        });
        backward.and(forward)
    })
}

/// A node's id is its state. Nodes come in the order of their first atom, those without last.
/// If the LTS is no encoding, this also says why, and the graph has lost its labels.
pub fn decode(lts: &Lts) -> (Graph, Option<String>) {
    if let Some(cells) = super::cells::decode(lts) {
        return (cells, None);
    }
    let general = forward_states(lts);
    let is_point = |state: u32| {
        general
            .as_ref()
            .is_none_or(|forward| forward.contains(state))
    };
    let is_arc_label = |label: Label| label == TAU || lts.name(label) == CHANGE;
    let among_points = lts
        .transitions()
        .filter(|&(source, step)| is_point(source) && is_point(step.target));
    let atom_loops = among_points
        .clone()
        .filter(|&(source, step)| step.target == source && !is_arc_label(step.label));
    let arcs =
        among_points.filter(|&(source, step)| step.target != source || is_arc_label(step.label));

    let mut point_of = vec![NONE; lts.states as usize];
    let mut ids = Vec::new();
    for state in atom_loops
        .clone()
        .map(|(state, _)| state)
        .chain((0..lts.states).filter(|&state| is_point(state)))
    {
        if point_of[state as usize] == NONE {
            point_of[state as usize] = ids.len() as u32;
            ids.push(state.to_string());
        }
    }
    let mut names = Interner::<String>::default();
    let mut atom_of_label = vec![None; lts.labels.len()];
    let mut seen = FxHashSet::default();
    let point_atoms: Vec<(u32, u32)> = atom_loops
        .map(|(state, step)| {
            let atom = atom_of_label[step.label.0 as usize]
                .get_or_insert_with(|| names.intern(&atoms::atom_of(lts.name(step.label))));
            (point_of[state as usize], *atom)
        })
        .filter(|&pair| seen.insert(pair))
        .collect();

    let arcs = arcs
        .map(|(source, step)| (point_of[source as usize], point_of[step.target as usize]))
        .collect();
    let atoms = Lists::group(ids.len(), point_atoms.into_iter());
    let mut graph = Graph::new(Some(ids), names.into_items(), atoms, arcs);

    let atom_sets = graph.atom_set_numbers();
    let atoms_at = |state: u32| atom_sets[point_of[state as usize] as usize];
    let is_foreign = |&(source, step): &(u32, Step)| match (is_point(source), is_point(step.target))
    {
        _ if source == step.target => lts.name(step.label) == CHANGE,
        (true, true) => {
            !is_arc_label(step.label)
                || (step.label == TAU) != (atoms_at(source) == atoms_at(step.target))
        }
        (false, false) => !is_arc_label(step.label),
        _ => !CROSSINGS.as_flattened().contains(&lts.name(step.label)),
    };
    let fault = lts.transitions().find(is_foreign).map(|(source, step)| {
        let label = excerpt(lts.name(step.label).as_bytes());
        format!("the LTS encodes no closure model: no encoding has its step {label} from {source} to {}", step.target)
    });
    // A symmetric graph in the general encoding may be the quotient of a directed one, unless it
    // has an arc that minimising would have removed.
    let is_merged = graph
        .arcs
        .iter()
        .all(|&(source, target)| atom_sets[source as usize] != atom_sets[target as usize]);
    if general.is_some()
        && graph.kind.topology == Topology::Symmetric
        && is_merged
        && !graph.arcs.is_empty()
    {
        (graph.kind.topology, graph.kind.is_quotient) = (Topology::Directed, true);
    }
    graph.kind.has_twins_between_ids = general.is_some() && graph.ids_among_twins().is_some();
    (graph, fault)
}

/// The states of an encoded result where the formula holds, in rising order.
pub fn result_states(lts: &Lts) -> Vec<Class> {
    let prefix = if super::cells::decode(lts).is_some() {
        super::cells::ATOM
    } else {
        ""
    };
    let loops = lts.transitions().filter(|&(source, step)| {
        step.target == source && lts.name(step.label).strip_prefix(prefix) == Some(Graph::RESULT)
    });
    rising(loops.map(|(state, _)| state).collect())
}

/// The same for a result graph, whose ids must be class numbers.
pub fn result_classes(graph: &Graph) -> Result<Vec<Class>> {
    let marked = (0..graph.points() as u32)
        .filter(|&point| graph.atoms_of(point).any(|atom| atom == Graph::RESULT));
    let class = |point: u32| {
        graph.id(point).parse().map_err(|_| {
            anyhow!(
                "the id {:?} is no class number; is this a result on the minimal model?",
                graph.id(point)
            )
        })
    };
    marked.map(class).collect::<Result<_>>().map(rising)
}

fn rising(mut numbers: Vec<u32>) -> Vec<Class> {
    numbers.sort_unstable();
    numbers.dedup();
    numbers.into_iter().map(Class).collect()
}
