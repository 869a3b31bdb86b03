//! A closure model: a directed graph whose points carry sets of atoms.

use std::borrow::Cow;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{BitSet, Interner, Lists, Mesh, Origin, Vocabulary};

/// How the points of a space hang together.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Topology {
    /// Every arc has its reverse.
    #[default]
    Symmetric,
    Directed,
    /// The cells of a polyhedral model. Each has an arc to every cell below it, and a path may
    /// follow arcs either way.
    Cells,
}

/// What a graph is. Whoever reads or makes the graph sets it, and nothing later guesses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct GraphKind {
    /// For a quotient, that of its original: a directed graph can have a symmetric quotient.
    pub topology: Topology,
    /// Whether its points are known to be the classes of another model.
    pub is_quotient: bool,
    pub vocabulary: Vocabulary,
    /// Whether its ids are states of a general encoding, with gaps where their twins were.
    pub has_twins_between_ids: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Graph {
    /// Each point's id, or `None` if the ids are the points' numbers.
    pub ids: Option<Vec<String>>,
    pub atom_names: Vec<String>,
    /// Each point's atoms, without repeats.
    pub atoms: Lists<u32>,
    /// In the order of the file, which may repeat one.
    pub arcs: Vec<(u32, u32)>,
    pub kind: GraphKind,
    pub mesh: Option<Arc<Mesh>>,
    pub origin: Origin,
}

impl Graph {
    /// The atom that marks where a formula holds in a result graph.
    pub const RESULT: &str = "result";

    /// A graph of which nothing is known but its points and arcs.
    pub fn new(
        ids: Option<Vec<String>>,
        atom_names: Vec<String>,
        atoms: Lists<u32>,
        arcs: Vec<(u32, u32)>,
    ) -> Self {
        let kind = GraphKind {
            vocabulary: Vocabulary::of_atoms(&atom_names, &atoms),
            ..GraphKind::default()
        };
        let mut graph = Self {
            ids,
            atom_names,
            atoms,
            arcs,
            kind,
            ..Self::default()
        };
        if graph.arc_without_twin().is_some() {
            graph.kind.topology = Topology::Directed;
        }
        graph
    }

    /// `arcs` lead from each cell to every cell below it.
    pub fn of_cells(
        ids: Vec<String>,
        atom_names: Vec<String>,
        atoms: Lists<u32>,
        arcs: Vec<(u32, u32)>,
        mesh: Option<Mesh>,
    ) -> Self {
        let kind = GraphKind {
            topology: Topology::Cells,
            ..GraphKind::default()
        };
        Self {
            ids: Some(ids),
            atom_names,
            atoms,
            arcs,
            kind,
            mesh: mesh.map(Arc::new),
            origin: Origin::default(),
        }
    }

    pub fn is_polyhedral(&self) -> bool {
        self.kind.topology == Topology::Cells
    }

    /// Each point's successors and predecessors, in rising order and without repeats.
    pub fn neighbours(&self) -> Lists<u32> {
        Lists::group(
            self.points(),
            self.arcs
                .iter()
                .flat_map(|&(one, other)| [(one, other), (other, one)]),
        )
        .into_sets()
    }

    /// Whether it stands for a directed graph, though its own arcs do not show that.
    pub fn hides_direction(&self) -> bool {
        self.kind.topology == Topology::Directed
            && self.kind.is_quotient
            && !self.arcs.is_empty()
            && self.arc_without_twin().is_none()
    }

    pub fn points(&self) -> usize {
        self.atoms.len()
    }

    /// About how much memory it holds.
    pub fn bytes(&self) -> usize {
        /// For an id and a list of atoms.
        const BYTES_PER_NODE: usize = 100;
        BYTES_PER_NODE * self.points()
            + size_of_val(&self.arcs[..])
            + self.mesh.as_ref().map_or(0, |mesh| mesh.bytes())
    }

    /// The number of original points in a set of its points.
    pub fn volume(&self, set: &BitSet) -> u64 {
        match &self.origin.sizes {
            Some(sizes) => set.members().map(|point| sizes[point as usize]).sum(),
            None => set.count() as u64,
        }
    }

    pub fn id(&self, point: u32) -> Cow<'_, str> {
        match &self.ids {
            Some(ids) => Cow::Borrowed(&ids[point as usize]),
            None => Cow::Owned(point.to_string()),
        }
    }

    /// The ids, if all are integers. Those of cells are only names.
    pub fn numeric_ids(&self) -> Option<Vec<i64>> {
        let ids = self.ids.as_ref().filter(|_| !self.is_polyhedral())?;
        ids.iter().map(|id| id.parse().ok()).collect()
    }

    /// The ids, if they could be states of a general encoding that has twins between them.
    pub fn ids_among_twins(&self) -> Option<Vec<u32>> {
        let states = 2 * self.points();
        let as_state = |id: i64| u32::try_from(id).ok().filter(|&id| (id as usize) < states);
        let ids: Vec<u32> = self
            .numeric_ids()?
            .into_iter()
            .map(as_state)
            .collect::<Option<_>>()?;
        let are_distinct = BitSet::of(states, ids.iter().copied()).count() == ids.len();
        let has_gap = ids.iter().any(|&id| id as usize >= ids.len());
        (are_distinct && has_gap).then_some(ids)
    }

    pub fn atoms_of(&self, point: u32) -> impl Iterator<Item = &str> {
        self.atoms[point]
            .iter()
            .map(|&atom| self.atom_names[atom as usize].as_str())
    }

    pub fn atom_named(&self, name: &str) -> Option<u32> {
        self.atom_names
            .iter()
            .position(|atom| atom == name)
            .map(|atom| atom as u32)
    }

    /// Each point's successors, in rising order and without repeats.
    pub fn successors(&self) -> Lists<u32> {
        Lists::group(self.points(), self.arcs.iter().copied()).into_sets()
    }

    pub fn points_with_atom(&self) -> Lists<u32> {
        Lists::group(
            self.atom_names.len(),
            self.atoms.pairs().map(|(point, atom)| (atom, point)),
        )
    }

    /// A number for each point, equal where the sets of atoms are equal.
    pub fn atom_set_numbers(&self) -> Vec<u32> {
        let mut sets = Interner::<Vec<u32>>::default();
        self.atoms
            .clone()
            .into_sets()
            .iter()
            .map(|set| sets.intern(set))
            .collect()
    }

    /// The first arc whose reverse is missing. A symmetric graph has none.
    pub fn arc_without_twin(&self) -> Option<(u32, u32)> {
        let successors = self.successors();
        self.arcs
            .iter()
            .copied()
            .find(|&(source, target)| successors[target].binary_search(&source).is_err())
    }

    /// The graph with `result` first among the atoms where `holds`, and with its arcs in order.
    pub fn with_result(&self, holds: impl Fn(u32) -> bool) -> Self {
        let mut atom_names = self.atom_names.clone();
        let result = self.atom_named(Self::RESULT).unwrap_or_else(|| {
            atom_names.push(Self::RESULT.to_owned());
            self.atom_names.len() as u32
        });
        let mut atoms = Lists::default();
        for (own, point) in self.atoms.iter().zip(0..) {
            let others = own.iter().copied().filter(|&atom| atom != result);
            atoms.push(holds(point).then_some(result).into_iter().chain(others));
        }
        Self {
            ids: self.ids.clone(),
            atom_names,
            atoms,
            arcs: self.successors().pairs().collect(),
            kind: self.kind,
            mesh: None,
            origin: self.origin.clone(),
        }
    }
}
