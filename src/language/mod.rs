//! The specification language: from text to a typed graph of formulas.

mod builtins;
mod expand;
pub mod fingerprint;
pub mod formula;
mod given;
mod parse;
mod pasted;
mod precedence;
mod resolver;
mod scan;
pub mod source;
mod specification;

pub use builtins::describe_operators;
pub use given::{Given, Preamble, is_name};
pub use pasted::{Zone, zones};
pub use resolver::{NoFiles, Resolver};
pub use specification::{Action, Command, Specification};
