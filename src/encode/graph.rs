//! A graph as an LTS, in GraphLogicA's order: the arcs as the file has them, then the atoms.

#[cfg(feature = "cli")]
use anyhow::{Result, bail, ensure};
#[cfg(feature = "cli")]
use rustc_hash::FxHashSet;

#[cfg(feature = "cli")]
use super::{CHANGE, CONVERSE, DIRECT, atoms};
use crate::model::{Graph, Topology};
#[cfg(feature = "cli")]
use crate::model::{Label, Lts, State, TAU};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Symmetric,
    General,
    Cells,
}

impl Encoding {
    pub fn for_graph(graph: &Graph) -> Self {
        match graph.kind.topology {
            Topology::Directed if !graph.arcs.is_empty() => Self::General,
            Topology::Cells => Self::Cells,
            _ => Self::Symmetric,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg(feature = "cli")]
pub enum EncodingChoice {
    #[default]
    Auto,
    Symmetric,
    General,
}

#[cfg(feature = "cli")]
impl EncodingChoice {
    #[cfg(feature = "cli")]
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

/// Which state stands for which point.
#[cfg(feature = "cli")]
pub struct StateNumbers {
    pub of_point: Vec<State>,
    /// Of the symmetric encoding. The general one has twice as many.
    pub states: u32,
}

#[cfg(feature = "cli")]
impl StateNumbers {
    /// Points are taken in numeric order if every id is an integer, and in file order otherwise.
    /// Cells are always in file order.
    #[cfg(feature = "cli")]
    pub fn of(graph: &Graph) -> Self {
        let points = graph.points() as u32;
        let mut of_point: Vec<State> = (0..points).map(State).collect();
        let numbers = graph
            .ids
            .as_ref()
            .filter(|_| !graph.is_polyhedral())
            .and_then(|ids| {
                ids.iter()
                    .map(|id| id.parse().ok())
                    .collect::<Option<Vec<i64>>>()
            });
        let Some(numbers) = numbers else {
            return Self {
                of_point,
                states: points,
            };
        };
        let mut order: Vec<u32> = (0..points).collect();
        order.sort_by_key(|&point| numbers[point as usize]);
        let sorted: Vec<i64> = order.iter().map(|&point| numbers[point as usize]).collect();
        // The ids of a result are classes, and mCRL2 mixes those of a general encoding with their
        // twins. Closing the gaps would make the `.rts` name other classes.
        let keeps_gaps = graph.atom_named(Graph::RESULT).is_some()
            && sorted.is_sorted_by(|lower, higher| lower < higher)
            && sorted
                .iter()
                .all(|number| (0..2 * i64::from(points)).contains(number));
        for ((&point, &number), rank) in order.iter().zip(&sorted).zip(0..) {
            of_point[point as usize] = State(if keeps_gaps { number as u32 } else { rank });
        }
        Self {
            states: of_point.iter().max().map_or(0, |last| last.0 + 1),
            of_point,
        }
    }
}

/// The labels after `tau` are those that occur, in the order of the original's frame.
#[cfg(feature = "cli")]
pub fn encode(graph: &Graph, encoding: Encoding, for_frame: bool) -> Lts {
    if encoding == Encoding::Cells {
        return super::cells::encode(graph, for_frame);
    }
    let StateNumbers {
        of_point: state_of,
        states,
    } = StateNumbers::of(graph);
    let is_general = encoding == Encoding::General;
    let mut lts = Lts::new(State(0), if is_general { 2 * states } else { states });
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
        let (source, target) = (state_of[source as usize].0, state_of[target as usize].0);
        lts.add(source, label, target);
        if is_general {
            lts.add(target + states, label, source + states);
        }
    }
    for point in points {
        let State(state) = state_of[point as usize];
        graph.atoms[point]
            .iter()
            .for_each(|&atom| lts.add(state, atom_labels[atom as usize], state));
        if let Some([converse, direct]) = twin_labels {
            lts.add(state, converse, state + states);
            lts.add(state + states, direct, state);
        }
    }
    lts
}
