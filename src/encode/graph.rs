//! A graph as an LTS, in GraphLogicA's order: the arcs as the file has them, then the atoms.

use anyhow::{Result, bail, ensure};
use rustc_hash::FxHashSet;

use super::{CHANGE, CONVERSE, DIRECT, atoms};
use crate::model::{BitSet, Graph, Label, Lts, State, TAU, Topology};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Symmetric,
    General,
    Cells,
}

impl Encoding {
    pub fn for_graph(graph: &Graph) -> Self {
        match graph.kind.topology {
            _ if graph.kind.has_twins_between_ids => Self::General,
            Topology::Directed if !graph.arcs.is_empty() => Self::General,
            Topology::Cells => Self::Cells,
            _ => Self::Symmetric,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum EncodingChoice {
    #[default]
    Auto,
    Symmetric,
    General,
}

impl EncodingChoice {
    pub fn resolve(self, graph: &Graph) -> Result<Encoding> {
        if graph.is_polyhedral() {
            ensure!(
                self == Self::Auto,
                "a polyhedral model has one encoding; leave out --encoding"
            );
            return Ok(Encoding::Cells);
        }
        match (self, graph.arc_without_twin()) {
            (Self::Symmetric, Some((source, target))) => bail!(
                "the arc from {:?} to {:?} has no twin, so the symmetric encoding would give \
                 wrong classes; use `--encoding general`",
                graph.id(source),
                graph.id(target)
            ),
            (Self::Symmetric, None) => Ok(Encoding::Symmetric),
            (Self::General, _) => Ok(Encoding::General),
            (Self::Auto, _) => Ok(Encoding::for_graph(graph)),
        }
    }
}

/// Which states stand for which point.
pub struct StateNumbers {
    pub of_point: Vec<State>,
    /// In the general encoding.
    pub twin_of_point: Vec<State>,
}

impl StateNumbers {
    /// Points are taken in numeric order if every id is an integer, and in file order otherwise.
    /// Cells are always in file order. The twins take the states that are left.
    pub fn of(graph: &Graph) -> Self {
        let points = graph.points() as u32;
        let mut order: Vec<u32> = (0..points).collect();
        if let Some(numbers) = graph.numeric_ids() {
            order.sort_by_key(|&point| numbers[point as usize]);
        }
        // mCRL2 mixes the classes of a general encoding with their twins. Closing the gaps would
        // make the `.rts` name other classes.
        let kept = graph
            .ids_among_twins()
            .filter(|_| graph.kind.has_twins_between_ids);
        let mut of_point = vec![State(0); graph.points()];
        for (&point, rank) in order.iter().zip(0..) {
            of_point[point as usize] = State(kept.as_ref().map_or(rank, |ids| ids[point as usize]));
        }
        let taken = BitSet::of(2 * graph.points(), of_point.iter().map(|state| state.0));
        let mut twin_of_point = vec![State(0); graph.points()];
        for (&point, twin) in order.iter().zip(taken.complement().members()) {
            twin_of_point[point as usize] = State(twin);
        }
        Self {
            of_point,
            twin_of_point,
        }
    }

    pub fn count(&self, encoding: Encoding) -> u32 {
        match encoding {
            Encoding::General => 2 * self.of_point.len() as u32,
            _ => self.of_point.iter().max().map_or(0, |last| last.0 + 1),
        }
    }
}

/// The labels after `tau` are those that occur, in the order of the original's frame.
pub fn encode(graph: &Graph, encoding: Encoding, for_frame: bool) -> Lts {
    if encoding == Encoding::Cells {
        return super::cells::encode(graph, for_frame);
    }
    let numbers = StateNumbers::of(graph);
    let state_of = &numbers.of_point;
    let twin_of = |point: u32| numbers.twin_of_point[point as usize].0;
    let is_general = encoding == Encoding::General;
    let mut lts = Lts::new(State(0), numbers.count(encoding));
    let mut points: Vec<u32> = (0..graph.points() as u32).collect();
    points.sort_by_key(|&point| state_of[point as usize]);

    let mut atom_labels = vec![TAU; graph.atom_names.len()];
    for &atom in points.iter().flat_map(|&point| &graph.atoms[point]) {
        if atom_labels[atom as usize] == TAU {
            atom_labels[atom as usize] =
                lts.add_label(atoms::label_of(&graph.atom_names[atom as usize], for_frame));
        }
    }
    let twin_labels = is_general.then(|| [lts.add_label(CONVERSE), lts.add_label(DIRECT)]);

    lts.reserve((graph.arcs.len() + graph.atoms.item_count()) << u8::from(is_general));
    let atom_sets = graph.atom_set_numbers();
    let mut change: Option<Label> = None;
    let may_repeat = !graph.arcs.is_sorted_by(|earlier, later| earlier < later);
    let mut seen = FxHashSet::default();
    for &(source, target) in graph
        .arcs
        .iter()
        .filter(|&arc| !may_repeat || seen.insert(arc))
    {
        let same_atoms = atom_sets[source as usize] == atom_sets[target as usize];
        let label = if same_atoms {
            TAU
        } else {
            *change.get_or_insert_with(|| lts.add_label(CHANGE))
        };
        lts.add(
            state_of[source as usize].0,
            label,
            state_of[target as usize].0,
        );
        if is_general {
            lts.add(twin_of(target), label, twin_of(source));
        }
    }
    for point in points {
        let State(state) = state_of[point as usize];
        graph.atoms[point]
            .iter()
            .for_each(|&atom| lts.add(state, atom_labels[atom as usize], state));
        if let Some([converse, direct]) = twin_labels {
            lts.add(state, converse, twin_of(point));
            lts.add(twin_of(point), direct, state);
        }
    }
    lts
}
