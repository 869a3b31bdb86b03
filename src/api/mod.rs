//! The library's public interface. It wraps the crate's own types, which are free to change.

mod answer;
#[doc(hidden)]
pub mod binding;
mod check;
mod checker;
mod comparison;
mod error;
mod lts;
mod minimal;
mod model;
mod objects;
mod sample;
mod sweep;

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub use answer::{Answer, Outcome, Value};
pub use check::Check;
pub use checker::Checker;
pub use comparison::Comparison;
pub use error::{Error, ErrorKind, Place};
pub use lts::{Equivalence, Lts, Reduced};
pub use minimal::{Explanation, Minimal};
pub use model::{Adjacency, Model, Unit};
pub use objects::Objects;
pub use sample::Sample;
pub use sweep::{Row, Sweep, Swept};

use crate::diagnostic::Diagnostic;
use crate::monitor::Monitor;

/// The result of some work, with what it warned of.
fn with_warnings<T>(
    stop: Arc<AtomicBool>,
    work: impl FnOnce(&Monitor) -> anyhow::Result<T>,
) -> Result<(T, Vec<Diagnostic>), Error> {
    let monitor = Monitor::stopping_when(move || stop.load(Ordering::Relaxed));
    let (result, warnings) = monitor.holding_back(|monitor| work(&monitor.without_repeats()));
    Ok((result.map_err(Error::new)?, error::worded(warnings)))
}

fn texts_of(warnings: &[Diagnostic]) -> Vec<String> {
    warnings.iter().map(Diagnostic::to_string).collect()
}

fn point_within(point: u64, points: usize) -> Option<u32> {
    u32::try_from(point)
        .ok()
        .filter(|&point| (point as usize) < points)
}

/// Programs rely on these traits, which a private field could take away.
const _: () = {
    const fn is_shareable<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}
    is_shareable::<(
        Model,
        Minimal,
        Answer,
        Outcome,
        Error,
        Lts,
        Reduced,
        Check,
        Checker,
        Diagnostic,
    )>();
};
