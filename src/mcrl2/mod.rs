//! Finds and runs the real mCRL2 tools, and writes formulas in their language.

mod algorithm;
mod anchors;
mod child;
mod convert;
pub mod mcf;
mod reduce;
mod solve;
mod timings;
mod tools;

pub use algorithm::{Algorithm, Reducer};
pub use convert::{Converter, LtsFormat, through_ltsconvert};
pub use reduce::{Settings, reduce};
pub use solve::Solver;
pub use timings::Timings;
pub use tools::Tools;
