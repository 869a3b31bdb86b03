//! Answers a specification on a model; and the other way round, finds a formula that tells points
//! apart.

mod atoms;
#[cfg(test)]
mod cell_tests;
pub mod explain;
mod labelling;
mod on_graph;
mod on_image;
mod plan;
mod point_test;
mod preserve;
mod route;
mod run;
mod stage;
mod subject;
#[cfg(test)]
mod tests;

pub use crate::model::{PointSet, Value};
pub use atoms::Atoms;
pub use labelling::Labelled;
pub use preserve::Preservation;
pub use route::Route;
pub use run::Checker;
pub use subject::Subject;
