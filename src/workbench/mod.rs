//! The workbench: a page on which a specification is edited, and answered as it is typed.
//!
//! `server` speaks HTTP, behind `guard`. `session` answers each text on one engine that remembers,
//! as a `Checker` does. An answer is a `scene`, from which the page then takes the tiles in view.

mod cases;
mod document;
mod guard;
mod inspect;
mod problem;
mod scene;
mod server;
mod session;
mod start;
mod suggest;
mod turns;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::net::{Ipv4Addr, TcpListener};
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result};

use crate::check::Route;
use crate::jobs::CaseOptions;
use crate::monitor::Monitor;
use crate::present::picture::Style;
use crate::system::output;
use guard::Guard;
use session::Session;

/// What every text is checked with.
pub struct Options {
    pub case: CaseOptions,
    pub style: Style,
    pub route: Route,
    /// It is written with the saves.
    pub report: Option<PathBuf>,
    pub cases: Option<PathBuf>,
}

pub struct Workbench {
    /// A specification, or a model to start one for.
    pub start: PathBuf,
    pub options: Options,
    /// With 0, the system picks a free one.
    pub port: u16,
    pub opens_browser: bool,
}

impl Workbench {
    /// Serves until a signal ends the program.
    pub fn run(self, monitor: &Monitor) -> Result<()> {
        let document = start::document_for(&self.start, &self.options, monitor)?;
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, self.port))
            .with_context(|| format!("cannot listen on port {}", self.port))?;
        let guard = Guard::new(listener.local_addr()?.port())?;
        let address = guard.address();
        output::print(format!("{address}\n"))?;
        monitor.detail(format_args!(
            "Editing {}. Ctrl-C ends the workbench.",
            document.path.display()
        ));
        if self.opens_browser && open::that_detached(&address).is_err() {
            monitor.note("no browser could be started; open the address above in one");
        }
        server::serve(listener, guard, Session::new(document, self.options))
    }
}

/// A fault in one request must not end the others.
fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A short text that changes when the content does.
fn version_of(content: &(impl Hash + ?Sized)) -> String {
    let mut hasher = DefaultHasher::new();
    content.hash(&mut hasher);
    format!("{:016x}", hasher.finish())
}
