//! The specification language: parse, expand and type, decide what the minimal model preserves,
//! evaluate; and the other way round, find a formula that tells points apart.

mod builtins;
mod check;
mod evaluate;
mod expand;
pub mod explain;
mod formula;
mod labelling;
mod levels;
mod parse;
mod precedence;
mod preserve;
mod scan;
mod source;
mod spaces;
mod specification;
mod subject;
#[cfg(test)]
mod tests;

pub use builtins::describe_operators;
pub use check::{Answer, Holds, Route, Value, check, label_for};
pub use specification::{Action, Command, Specification};
pub use subject::{Labelled, Subject};
