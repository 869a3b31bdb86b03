//! The library's public interface. It wraps the crate's own types, which are free to change.

mod answer;
mod check;
mod error;
mod lts;
mod minimal;
mod model;
mod sample;

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

pub use answer::{Answer, Outcome, Value};
pub use check::Check;
pub use error::{Error, ErrorKind, Place};
pub use lts::{Equivalence, Lts, Reduced};
pub use minimal::{Explanation, Minimal};
pub use model::{Adjacency, Model};
pub use sample::Sample;

use crate::diagnostic::Diagnostic;
use crate::monitor::{Monitor, Observer};

#[derive(Default)]
struct Listener {
    warnings: Mutex<Vec<String>>,
    stop: Arc<AtomicBool>,
}

impl Observer for Listener {
    fn report(&self, diagnostic: Diagnostic) {
        self.warnings
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .push(diagnostic.to_string());
    }

    fn wants_stop(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }
}

impl Listener {
    /// The result of the work, and what it warned of.
    fn hear<T>(
        self,
        work: impl FnOnce(&Monitor) -> anyhow::Result<T>,
    ) -> Result<(T, Vec<String>), Error> {
        let listener = Arc::new(self);
        let result = work(&Monitor::new(listener.clone())).map_err(Error::new)?;
        let warnings = std::mem::take(
            &mut *listener
                .warnings
                .lock()
                .unwrap_or_else(PoisonError::into_inner),
        );
        Ok((result, warnings))
    }
}

fn point_within(point: u64, points: usize) -> Option<u32> {
    u32::try_from(point)
        .ok()
        .filter(|&point| (point as usize) < points)
}

/// Programs rely on these traits, which a private field could take away.
const _: () = {
    const fn is_shareable<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}
    is_shareable::<(Model, Minimal, Answer, Outcome, Error, Lts, Reduced, Check)>();
};
