//! A polyhedral model as an LTS, after Bezhanishvili et al., and back.
//!
//! Each cell has a self-loop `ap_X` for each atom X, and `dwn` to itself and each cell below it.
//! Comparable cells have steps both ways: `tau` if they have the same atoms, and `chg` if not.

use super::atoms;
use crate::model::{Graph, Interner, Label, Lists, Lts, State, TAU};

const DOWN: &str = "dwn";
const CHANGE: &str = "chg";
pub const ATOM: &str = "ap_";

/// State `i` is cell `i`.
pub fn encode(graph: &Graph, for_frame: bool) -> Lts {
    let mut lts = Lts::new(State(0), graph.points() as u32);
    let mut atom_labels: Vec<Option<Label>> = vec![None; graph.atom_names.len()];
    for (_, atom) in graph.atoms.pairs() {
        atom_labels[atom as usize].get_or_insert_with(|| {
            lts.add_label(atoms::label_of(
                &format!("{ATOM}{}", graph.atom_names[atom as usize]),
                for_frame,
            ))
        });
    }
    let (down, mut change) = (lts.add_label(DOWN), None);
    let (atom_sets, below, comparable) = (
        graph.atom_set_numbers(),
        graph.successors(),
        graph.neighbours(),
    );
    for cell in 0..lts.states {
        graph.atoms[cell]
            .iter()
            .filter_map(|&atom| atom_labels[atom as usize])
            .for_each(|label| lts.add(cell, label, cell));
        std::iter::once(&cell)
            .chain(&below[cell])
            .for_each(|&face| lts.add(cell, down, face));
        for &other in &comparable[cell] {
            let is_alike = atom_sets[cell as usize] == atom_sets[other as usize];
            let label = if is_alike {
                TAU
            } else {
                *change.get_or_insert_with(|| lts.add_label(CHANGE))
            };
            lts.add(cell, label, other);
        }
    }
    lts
}

/// `None` unless it is exactly such an encoding. One with no `tau` step may be a quotient.
pub fn decode(lts: &Lts) -> Option<Graph> {
    let down = Label(lts.labels.iter().position(|label| label == DOWN)? as u32);
    let mut names = Interner::<String>::default();
    let atom = |label: &String| {
        atoms::atom_of(label)
            .strip_prefix(ATOM)
            .map(|name| names.intern(name))
    };
    let atom_of: Vec<Option<u32>> = lts.labels.iter().map(atom).collect();
    let atoms = lts
        .transitions()
        .filter_map(|(cell, step)| Some((cell, atom_of[step.label.index()]?)));
    let atoms = Lists::group(lts.states as usize, atoms).into_sets();
    let arcs = lts
        .transitions()
        .filter(|&(cell, step)| step.label == down && step.target != cell)
        .map(|(cell, step)| (cell, step.target));
    let ids = (0..lts.states).map(|state| state.to_string()).collect();
    let mut graph = Graph::of_cells(ids, names.into_items(), atoms, arcs.collect(), None);
    graph.kind.is_quotient = lts
        .transitions()
        .all(|(cell, step)| step.label != TAU || step.target == cell);

    // Other encoders also give each cell a `tau` step to itself.
    let mut spellings = Interner::<String>::default();
    let mut steps_of = |lts: &Lts| {
        let labels: Vec<u32> = lts
            .labels
            .iter()
            .map(|label| spellings.intern(&atoms::atom_of(label)))
            .collect();
        let steps = lts
            .transitions()
            .filter(|&(cell, step)| step.label != TAU || step.target != cell);
        Lists::group(
            lts.states as usize,
            steps.map(|(cell, step)| (cell, (labels[step.label.index()], step.target))),
        )
        .into_sets()
    };
    (steps_of(lts) == steps_of(&encode(&graph, false))).then_some(graph)
}
