//! Warnings and progress, as values that go to whoever asked for the work.

use std::fmt::Display;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Notice {
    /// The answer may not be what was meant.
    Warning(String),
    /// The answer is right, and something about it is worth knowing.
    Note(String),
    /// What is being done, for a user who asked to see it.
    Detail(String),
}

/// Is told each amount of work that is done, and is dropped when the task ends.
pub type Gauge = Box<dyn FnMut(u64) + Send>;

pub trait Observer: Send + Sync + RefUnwindSafe {
    fn notice(&self, notice: Notice);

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

/// The caller's ear. The default one hears nothing.
#[derive(Clone, Default)]
pub struct Monitor(Option<Arc<dyn Observer>>);

impl Monitor {
    pub fn new(observer: Arc<dyn Observer>) -> Self {
        Self(Some(observer))
    }

    pub fn tell(&self, notice: Notice) {
        if let Some(observer) = &self.0 {
            observer.notice(notice);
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
        self.tell(Notice::Warning(text.to_string()));
    }

    pub fn note(&self, text: impl Display) {
        self.tell(Notice::Note(text.to_string()));
    }

    pub fn detail(&self, text: impl Display) {
        self.tell(Notice::Detail(text.to_string()));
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
