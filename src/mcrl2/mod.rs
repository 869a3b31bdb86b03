//! Finds and runs the real mCRL2 tools.

mod anchors;
mod child;
mod reduce;
mod timings;
mod tools;

pub use reduce::{Algorithm, Settings, reduce};
pub use timings::Timings;
pub use tools::Tools;
