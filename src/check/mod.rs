//! Answers a specification on a model; and the other way round, finds a formula that tells points apart.

mod evaluate;
pub mod explain;
mod labelling;
mod preserve;
mod run;
mod subject;
#[cfg(test)]
mod tests;

pub use labelling::has_test_atoms;
pub use run::{Answer, Holds, Route, Value, check, label_for};
pub use subject::{Labelled, Subject};
