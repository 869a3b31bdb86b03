//! Where each `save` goes, and how it is written.

mod places;
mod write;

use std::path::PathBuf;

pub use places::{Places, Saves};
pub use write::Saver;

use crate::check::Value;
use crate::language::formula::Type;

/// What came of a command.
pub enum Finding {
    Printed {
        name: String,
        value: Value,
    },
    Saved {
        path: PathBuf,
        kind: Type,
        /// The least and the greatest value in the file.
        range: [f64; 2],
        /// A line that tells of it.
        summary: String,
    },
}

impl Finding {
    pub fn summary(self) -> Option<String> {
        match self {
            Self::Printed { .. } => None,
            Self::Saved { summary, .. } => Some(summary),
        }
    }

    pub fn printed(self) -> Option<Value> {
        match self {
            Self::Printed { value, .. } => Some(value),
            Self::Saved { .. } => None,
        }
    }
}
