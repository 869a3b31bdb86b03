//! Warnings and progress, as values that go to whoever asked for the work.

use std::fmt::Display;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use crate::diagnostic::{Diagnostic, Severity};

/// A gauge is told of each amount of work that is done, and is dropped when its task ends.
pub type Gauge = Box<dyn FnMut(u64) + Send>;

pub trait Observer: Send + Sync + RefUnwindSafe {
    /// A warning or a note.
    fn report(&self, diagnostic: Diagnostic);

    /// What is being done, for a user who asked to see it.
    fn detail(&self, _text: &str) {}

    /// A task begins, with a `total` amount of work if it can tell.
    fn gauge(&self, _task: &str, _total: Option<u64>) -> Option<Gauge> {
        None
    }

    /// Whether the caller has lost interest.
    fn wants_stop(&self) -> bool {
        false
    }
}

#[derive(Debug)]
pub struct Stopped;

impl Display for Stopped {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str("the work was stopped")
    }
}

/// How work reaches its caller's [`Observer`]. The default one has none, and drops everything.
#[derive(Clone, Default)]
pub struct Monitor(Option<Arc<dyn Observer>>);

impl Monitor {
    pub fn new(observer: Arc<dyn Observer>) -> Self {
        Self(Some(observer))
    }

    pub fn report(&self, diagnostic: Diagnostic) {
        if let Some(observer) = &self.0 {
            observer.report(diagnostic);
        }
    }

    /// Work calls this between its steps.
    pub fn proceed(&self) -> anyhow::Result<()> {
        anyhow::ensure!(
            !self
                .0
                .as_ref()
                .is_some_and(|observer| observer.wants_stop()),
            Stopped
        );
        Ok(())
    }

    pub fn warning(&self, text: impl Display) {
        self.report(Diagnostic::new(Severity::Warning, text));
    }

    pub fn note(&self, text: impl Display) {
        self.report(Diagnostic::new(Severity::Note, text));
    }

    pub fn detail(&self, text: impl Display) {
        if let Some(observer) = &self.0 {
            observer.detail(&text.to_string());
        }
    }

    pub fn progress(&self, task: &str, total: Option<u64>) -> Progress {
        Progress(
            self.0
                .as_ref()
                .and_then(|observer| observer.gauge(task, total)),
        )
    }

    /// Does work that cannot tell how far it is.
    pub fn during<T>(&self, task: &str, work: impl FnOnce() -> T) -> T {
        let _progress = self.progress(task, None);
        work()
    }
}

pub struct Progress(Option<Gauge>);

impl Progress {
    pub fn advance(&mut self, amount: u64) {
        if let Some(gauge) = &mut self.0 {
            gauge(amount);
        }
    }
}
