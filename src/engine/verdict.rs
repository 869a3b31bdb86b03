//! Whether two things are equivalent, and if not, why: two points of a model, or two models.

use anyhow::Result;
use serde::Serialize;

use crate::check::explain::{self, Explanation, Naming};
use crate::check::{MinimalModel, Subject};
use crate::model::Class;
use crate::monitor::Monitor;

/// As JSON, it is what `--json` prints.
#[derive(Default, Serialize)]
pub struct Verdict {
    pub equivalent: bool,
    #[serde(flatten)]
    pub explanation: Option<Explanation>,
    #[serde(skip)]
    pub witness: Option<Witness>,
}

/// A point of one model that has no equivalent in the other.
pub struct Witness {
    /// 0 for the first model, and 1 for the second.
    pub side: usize,
    pub model: Subject,
    pub point: u32,
}

impl Verdict {
    pub(super) fn equivalent() -> Self {
        Self {
            equivalent: true,
            ..Self::default()
        }
    }

    pub(super) fn different(explanation: Option<Explanation>) -> Self {
        Self {
            explanation,
            ..Self::default()
        }
    }
}

/// Seeks a formula that holds at `class` and not at the `other`; without one, at `class` alone.
pub fn explain(
    minimal: &MinimalModel,
    class: Class,
    other: Option<Class>,
    naming: Naming,
    monitor: &Monitor,
) -> Result<Verdict> {
    if other == Some(class) {
        return Ok(Verdict::equivalent());
    }
    let search = || explain::explain(&minimal.quotient.graph, class, other, naming);
    Ok(Verdict::different(Some(
        monitor.during("searching", search)?,
    )))
}
