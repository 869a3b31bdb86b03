//! Shows notices on standard error, and a progress bar if that is a terminal and the work takes a
//! while.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::diagnostic::{Diagnostic, Severity};
use crate::jobs::words::worded;
use crate::monitor::{Gauge, Observer};

const PATIENCE: Duration = Duration::from_millis(400);
const TICK: Duration = Duration::from_millis(100);

/// The bar that is on the screen. Only the outermost task has one.
type Screen = Arc<Mutex<Option<ProgressBar>>>;

#[derive(Default)]
pub struct Terminal {
    screen: Screen,
}

pub fn line(text: impl Display) {
    // There is nowhere left to report that standard error is closed.
    let _ = writeln!(io::stderr(), "{text}");
}

fn shown(screen: &Screen) -> std::sync::MutexGuard<'_, Option<ProgressBar>> {
    screen.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Observer for Terminal {
    fn report(&self, diagnostic: Diagnostic) {
        let word = if diagnostic.severity == Severity::Note {
            "note"
        } else {
            "warning"
        };
        self.detail(&format!("{word}: {}", worded(diagnostic)));
    }

    fn detail(&self, text: &str) {
        match &*shown(&self.screen) {
            Some(bar) => bar.suspend(|| line(text)),
            None => line(text),
        }
    }

    fn gauge(&self, task: &str, total: Option<u64>) -> Option<Gauge> {
        // Each running task holds the screen.
        if !io::stderr().is_terminal() || Arc::strong_count(&self.screen) > 1 {
            return None;
        }
        let (done, (running, ended)) = (Arc::new(AtomicU64::new(0)), mpsc::channel());
        let (screen, task, position) = (self.screen.clone(), task.to_owned(), done.clone());
        let drawer = thread::Builder::new()
            .spawn(move || draw(&screen, task, total, &position, &ended))
            .ok()?;
        let running = RunningTask(Some((running, drawer)));
        Some(Box::new(move |amount| {
            let _until_dropped = &running;
            done.fetch_add(amount, Ordering::Relaxed);
        }))
    }
}

/// Waits at its end until its bar is gone, so that no later output lands on it.
struct RunningTask(Option<(Sender<()>, JoinHandle<()>)>);

impl Drop for RunningTask {
    fn drop(&mut self) {
        if let Some((running, drawer)) = self.0.take() {
            drop(running);
            let _ = drawer.join();
        }
    }
}

fn draw(screen: &Screen, task: String, total: Option<u64>, done: &AtomicU64, ended: &Receiver<()>) {
    let outlasts = |time: Duration| ended.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
    if !outlasts(PATIENCE) {
        return;
    }
    let (bar, template) = match total {
        Some(total) => (ProgressBar::new(total), "{msg} {wide_bar} {percent:>3}%"),
        None => (ProgressBar::new_spinner(), "{msg} {spinner} {elapsed}"),
    };
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = bar.with_style(style).with_message(task);
    *shown(screen) = Some(bar.clone());
    while outlasts(TICK) {
        bar.set_position(done.load(Ordering::Relaxed));
        bar.tick();
    }
    bar.finish_and_clear();
    *shown(screen) = None;
}
