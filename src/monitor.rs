//! Warnings and progress, as values that go to whoever asked for the work.

use std::collections::HashSet;
use std::fmt::Display;
use std::panic::RefUnwindSafe;
use std::sync::{Arc, Mutex, PoisonError};

use crate::diagnostic::{Diagnostic, Remedy, Severity, stopped};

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
}

/// How work reaches its caller. The default one drops everything, and never stops the work.
#[derive(Clone, Default)]
pub struct Monitor {
    observer: Option<Arc<dyn Observer>>,
    /// Takes the diagnostics in place of the observer.
    diversion: Option<Arc<dyn Fn(Diagnostic) + Send + Sync + RefUnwindSafe>>,
    wants_stop: Option<Arc<dyn Fn() -> bool + Send + Sync + RefUnwindSafe>>,
}

impl Monitor {
    pub fn new(observer: Arc<dyn Observer>) -> Self {
        Self {
            observer: Some(observer),
            ..Self::default()
        }
    }

    /// One without an observer, which stops the work once the caller has lost interest.
    pub fn stopping_when(
        wants_stop: impl Fn() -> bool + Send + Sync + RefUnwindSafe + 'static,
    ) -> Self {
        Self {
            wants_stop: Some(Arc::new(wants_stop)),
            ..Self::default()
        }
    }

    pub fn report(&self, diagnostic: Diagnostic) {
        match (&self.diversion, &self.observer) {
            (Some(diversion), _) => diversion(diagnostic),
            (None, Some(observer)) => observer.report(diagnostic),
            (None, None) => {}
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
        Self {
            diversion: Some(Arc::new(report)),
            ..self.clone()
        }
    }

    /// Work calls this between its steps.
    pub fn proceed(&self) -> anyhow::Result<()> {
        let must_stop = self
            .wants_stop
            .as_ref()
            .is_some_and(|wants_stop| wants_stop());
        anyhow::ensure!(!must_stop, stopped());
        Ok(())
    }

    pub fn warning(&self, text: impl Display) {
        self.report(Diagnostic::new(Severity::Warning, text));
    }

    pub fn note(&self, text: impl Display) {
        self.report(Diagnostic::new(Severity::Note, text));
    }

    pub fn note_with(&self, text: impl Display, remedy: Remedy) {
        self.report(Diagnostic::new(Severity::Note, text).with_remedy(remedy));
    }

    pub fn detail(&self, text: impl Display) {
        if let Some(observer) = &self.observer {
            observer.detail(&text.to_string());
        }
    }

    pub fn progress(&self, task: &str, total: Option<u64>) -> Progress {
        let observer = self.observer.as_ref();
        Progress(observer.and_then(|observer| observer.gauge(task, total)))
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
