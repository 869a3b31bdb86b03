//! Warnings and progress, as values that go to whoever asked for the work.

use std::collections::HashSet;
use std::fmt::Display;
use std::panic::RefUnwindSafe;
use std::sync::{Arc, Mutex, PoisonError};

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

    /// One that passes each diagnostic on only the first time.
    pub fn without_repeats(&self) -> Self {
        let (monitor, seen) = (self.clone(), Mutex::new(HashSet::new()));
        self.reporting_to(move |diagnostic| {
            let is_new = seen
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .insert(diagnostic.clone());
            if is_new {
                monitor.report(diagnostic);
            }
        })
    }

    /// Does some work, and gives its diagnostics instead of passing them on.
    pub fn holding_back<T>(&self, work: impl FnOnce(&Self) -> T) -> (T, Vec<Diagnostic>) {
        let held = Arc::new(Mutex::new(Vec::new()));
        let list = held.clone();
        let result = work(&self.reporting_to(move |diagnostic| {
            list.lock()
                .unwrap_or_else(PoisonError::into_inner)
                .push(diagnostic);
        }));
        let held = std::mem::take(&mut *held.lock().unwrap_or_else(PoisonError::into_inner));
        (result, held)
    }

    fn reporting_to(
        &self,
        report: impl Fn(Diagnostic) + Send + Sync + RefUnwindSafe + 'static,
    ) -> Self {
        Self::new(Arc::new(Diverted {
            report,
            rest: self.clone(),
        }))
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

/// Sends the diagnostics one way, and all else another.
struct Diverted<Report> {
    report: Report,
    rest: Monitor,
}

impl<Report: Fn(Diagnostic) + Send + Sync + RefUnwindSafe> Observer for Diverted<Report> {
    fn report(&self, diagnostic: Diagnostic) {
        (self.report)(diagnostic);
    }

    fn detail(&self, text: &str) {
        self.rest.detail(text);
    }

    fn gauge(&self, task: &str, total: Option<u64>) -> Option<Gauge> {
        self.rest.progress(task, total).0
    }

    fn wants_stop(&self) -> bool {
        self.rest.proceed().is_err()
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
