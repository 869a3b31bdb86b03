//! The specification language: from text to a typed graph of formulas.

mod advice;
mod builtins;
mod expand;
pub mod fingerprint;
pub mod formula;
mod given;
mod habits;
mod lower;
mod parameters;
mod parse;
mod pasted;
mod precedence;
mod resolver;
mod scan;
pub mod source;
mod specification;
mod syntax;
mod wording;

pub use builtins::{describe_operators, offers};
pub use given::{Given, Premises, is_name};
pub use lower::lower;
pub use parse::Load;
pub use pasted::{Zone, zones};
pub use resolver::Resolver;
pub use specification::{Action, Command, Specification};
pub use syntax::{Script, Syntax};
pub use wording::{Names, wording};
