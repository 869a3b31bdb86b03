//! Spatial model checking of images, volumes and graphs through minimised models.
//!
//! Points that no formula can tell apart merge into one class. A formula is checked on the classes,
//! and the answer is given for the original points.
//!
//! ```
//! use copamin::Model;
//!
//! # fn main() -> Result<(), copamin::Error> {
//! // Any image file will do. This one is a row of pixels: green, white, white, black, white.
//! let image = "P3 5 1 255  0 255 0  255 255 255  255 255 255  0 0 0  255 255 255";
//! let model = Model::from_bytes("corridor", image)?;
//!
//! // The two white pixels by the exit are one class; the one behind the wall is another.
//! let minimal = model.minimise()?;
//! assert_eq!(minimal.classes(), 4);
//! assert_eq!(minimal.class_of(1), minimal.class_of(2));
//! assert_ne!(minimal.class_of(1), minimal.class_of(4));
//!
//! // Which white pixels lead to the exit?
//! let paths = model.check(r#"
//!     let floor = ap("cFFFFFF")
//!     save "paths" floor & zeta(ap("c00FF00"), floor)
//! "#)?;
//! assert_eq!(paths[0].count(), Some(2));
//! assert!(paths[0].holds_at(2) && !paths[0].holds_at(4));
//! # Ok(())
//! # }
//! ```
//!
//! A [`Model`] comes from a file, a slice or a list of arcs. A [`Check`] answers a specification or
//! an expression on one or more of them, a [`Checker`] answers many, and an [`Lts`] is any
//! transition system. Nothing is printed, and nothing is written unless a function says so.
//!
//! The items on this page are the whole interface of the library. The README and `docs/` describe
//! the language, the formats and the commands.

// Without the commands, whatever only they call is unused.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports, unused_macros))]

mod api;
mod cache;
mod check;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "cli")]
mod crosscheck;
mod diagnostic;
mod encode;
mod engine;
#[cfg(feature = "cli")]
mod experiment;
mod faults;
mod formats;
#[cfg(any(fuzzing, test))]
#[doc(hidden)]
pub mod fuzz;
#[cfg(feature = "cli")]
mod jobs;
mod language;
mod limits;
#[cfg(feature = "cli")]
mod mcrl2;
mod minimise;
mod model;
mod monitor;
#[cfg(test)]
#[path = "../tests/commands/needs.rs"]
mod needs;
mod operators;
mod present;
mod system;
#[cfg(test)]
mod testing;
mod text;
mod threads;
#[cfg(feature = "cli")]
mod workbench;

#[doc(hidden)]
pub use api::binding;
pub use api::{
    Adjacency, Answer, Check, Checker, Comparison, Equivalence, Error, ErrorKind, Explanation, Lts,
    Minimal, Model, Objects, Outcome, Place, Reduced, Row, Sample, Sweep, Swept, Unit, Value,
};
pub use diagnostic::{Diagnostic, Position, Severity, Span};
