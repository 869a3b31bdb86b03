//! Closure models as transition systems, and back.
//!
//! The *symmetric* encoding gives each point a self-loop per atom, and labels an arc `tau` if its
//! ends have the same atoms and `change` otherwise. The *general* one, for n points, adds state
//! x + n with the reversed arcs of x, and the steps `x -cv-> x+n -dr-> x`. Either way, points are
//! CoPa bisimilar exactly when their states are branching bisimilar; but the symmetric encoding has
//! that property only for symmetric graphs. A polyhedral model has an encoding of its own.

pub mod atoms;
mod cells;
mod decode;
mod graph;
mod image;
pub mod pixel_graph;

pub use self::image::{count_changes, frame_actions, write_image};
pub use decode::{decode, result_classes, result_states};
pub use graph::{Encoding, EncodingChoice, StateNumbers, encode};

const CHANGE: &str = "change";
const CONVERSE: &str = "cv";
const DIRECT: &str = "dr";

/// The visible labels that an encoding has beside the atoms.
pub fn own_labels(encoding: Encoding) -> &'static [&'static str] {
    if encoding == Encoding::General {
        &[CHANGE, CONVERSE, DIRECT]
    } else {
        &[CHANGE]
    }
}
