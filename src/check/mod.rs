//! Answers a specification on a model; and the other way round, finds a formula that tells points
//! apart.

#[cfg(test)]
mod cell_tests;
pub mod compare;
mod evaluator;
pub mod explain;
mod labelling;
mod memory;
mod minimal_model;
mod objects;
mod on_graph;
mod on_image;
mod palette;
mod plan;
mod point_test;
mod preserve;
mod route;
mod settle;
mod sharing;
mod stage;
#[cfg(test)]
mod stored_tests;
mod subject;
#[cfg(test)]
mod tests;
mod tests_as_atoms;
mod workspace;

pub use crate::model::{PointSet, Value};
pub use evaluator::Evaluator;
pub use labelling::Labelled;
pub use memory::{Memory, Recall};
pub use minimal_model::{Labelling, MinimalModel};
pub use objects::measure_objects;
pub use palette::Palette;
pub use point_test::is_stored_atom;
pub use preserve::Preservation;
pub use route::Route;
pub use sharing::Foresight;
pub use subject::Subject;
pub use tests_as_atoms::Labeller;
