//! An image as a closure model.

use super::{Graph, GraphKind, Lists, Runs, Vocabulary};

/// Each pixel has a *label*, which stands for a set of atoms: its colour, or the tests it passes.
#[derive(Clone, Debug)]
pub struct LabelledImage {
    /// The value of a run is its label.
    pub runs: Runs,
    /// The atoms of each label. No two labels have the same set.
    pub atoms: Lists<u32>,
    pub atom_names: Vec<String>,
    pub vocabulary: Vocabulary,
}

impl LabelledImage {
    /// Gives each pixel the atoms of its class.
    pub fn of_classes(minimal: &Graph, classes: &Runs) -> Self {
        let labels = minimal.atom_set_numbers();
        let mut atoms = Lists::default();
        for (own, &label) in minimal.atoms.iter().zip(&labels) {
            if label as usize == atoms.len() {
                atoms.push(own.iter().copied());
            }
        }
        Self {
            runs: classes.relabelled(&labels),
            atoms,
            atom_names: minimal.atom_names.clone(),
            vocabulary: minimal.kind.vocabulary,
        }
    }

    /// What it is as a graph of its pixels.
    pub fn kind(&self) -> GraphKind {
        GraphKind {
            vocabulary: self.vocabulary,
            ..GraphKind::default()
        }
    }
}
