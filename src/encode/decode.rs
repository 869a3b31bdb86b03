//! An LTS as the closure model that it encodes.

use anyhow::{Result, anyhow};
use rustc_hash::FxHashSet;

use super::{CHANGE, CONVERSE, DIRECT, atoms};
use crate::model::{BitSet, Graph, Interner, Label, Lists, Lts, NONE, TAU};
use crate::system::monitor::Monitor;

/// The states that stand for points, if this is a general encoding.
fn forward_states(lts: &Lts) -> Option<BitSet> {
    // GraphLogicA's own general encoding says `l1` and `l2`.
    [[CONVERSE, DIRECT], ["l1", "l2"]].into_iter().find_map(|names| {
        let [forward, backward] = names.map(|name| {
            let label = Label(lts.labels.iter().position(|label| label == name)? as u32);
            let mut sources = BitSet::empty(lts.states as usize);
            let crossings = lts.transitions().filter(|&(source, step)| step.label == label && step.target != source);
            (crossings.map(|(source, _)| sources.insert(source)).count() > 0).then_some(sources)
        });
        backward.and(forward)
    })
}

/// A node's id is its state. Nodes come in the order of their first atom, those without last.
pub fn decode(lts: &Lts, monitor: &Monitor) -> Graph {
    let general = forward_states(lts);
    let is_point = |state: u32| general.as_ref().is_none_or(|forward| forward.contains(state));
    let is_arc_label = |label: Label| label == TAU || lts.name(label) == CHANGE;
    let among_points = lts.transitions().filter(|&(source, step)| is_point(source) && is_point(step.target));
    let atom_loops = among_points.clone().filter(|&(source, step)| step.target == source && !is_arc_label(step.label));
    let arcs = among_points.filter(|&(source, step)| step.target != source || is_arc_label(step.label));

    let mut point_of = vec![NONE; lts.states as usize];
    let mut ids = Vec::new();
    for state in atom_loops.clone().map(|(state, _)| state).chain((0..lts.states).filter(|&state| is_point(state))) {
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

    if let Some((_, step)) = arcs.clone().find(|&(_, step)| !is_arc_label(step.label)) {
        let label = crate::text::excerpt(lts.name(step.label).as_bytes());
        monitor.warning(format_args!("the LTS encodes no closure model: labels such as {label} become plain arcs"));
    }
    Graph {
        atoms: Lists::group(ids.len(), point_atoms.into_iter()),
        ids: Some(ids),
        atom_names: names.into_items(),
        arcs: arcs.map(|(source, step)| (point_of[source as usize], point_of[step.target as usize])).collect(),
    }
}

/// The states of an encoded result where the formula holds, in rising order.
pub fn result_states(lts: &Lts) -> Vec<u32> {
    let loops =
        lts.transitions().filter(|&(source, step)| step.target == source && lts.name(step.label) == Graph::RESULT);
    rising(loops.map(|(state, _)| state).collect())
}

/// The same for a result graph, whose ids must be class numbers.
pub fn result_classes(graph: &Graph) -> Result<Vec<u32>> {
    let marked = (0..graph.points() as u32).filter(|&point| graph.atoms_of(point).any(|atom| atom == Graph::RESULT));
    let class = |point: u32| {
        graph.id(point).parse().map_err(|_| {
            anyhow!("the id {:?} is no class number; is this a result on the minimal model?", graph.id(point))
        })
    };
    marked.map(class).collect::<Result<_>>().map(rising)
}

fn rising(mut numbers: Vec<u32>) -> Vec<u32> {
    numbers.sort_unstable();
    numbers.dedup();
    numbers
}
