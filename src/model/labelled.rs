//! An image as a closure model.

use super::{GraphKind, Lists, Runs, Vocabulary};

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
    /// What it is as a graph of its pixels.
    pub fn kind(&self) -> GraphKind {
        GraphKind {
            vocabulary: self.vocabulary,
            ..GraphKind::default()
        }
    }
}
