//! A progress bar that appears only on a terminal, and only once the work has taken a while.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::messages;

const PATIENCE: Duration = Duration::from_millis(400);
const TICK: Duration = Duration::from_millis(100);

pub struct Progress {
    task: String,
    total: Option<u64>,
    done: u64,
    /// `None` if nobody is watching.
    started: Option<Instant>,
    bar: Option<ProgressBar>,
}

impl Progress {
    pub fn new(task: impl Into<String>, total: Option<u64>) -> Self {
        let started = (messages::are_shown() && io::stderr().is_terminal()).then(Instant::now);
        Self { task: task.into(), total, done: 0, started, bar: None }
    }

    /// Shows a spinner during work that cannot tell how far it is.
    pub fn spin<T>(task: &str, work: impl FnOnce() -> T) -> T {
        let mut progress = Self::new(task, None);
        if progress.started.is_none() {
            return work();
        }
        std::thread::scope(|scope| {
            let (_working, done) = mpsc::channel::<()>();
            scope.spawn(move || {
                while done.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                    progress.advance(1);
                }
            });
            work()
        })
    }

    pub fn advance(&mut self, amount: u64) {
        self.done += amount;
        if let Some(bar) = &self.bar {
            bar.set_position(self.done);
        } else if self.started.is_some_and(|started| started.elapsed() > PATIENCE) {
            let (bar, template) = match self.total {
                Some(total) => (ProgressBar::new(total), "{msg} {wide_bar} {percent:>3}%"),
                None => (ProgressBar::new_spinner(), "{msg} {spinner} {elapsed}"),
            };
            let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
            self.bar = Some(bar.with_style(style).with_message(self.task.clone()));
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some(bar) = &self.bar {
            bar.finish_and_clear();
        }
    }
}
