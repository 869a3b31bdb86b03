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

use crate::jobs::{CaseOptions, RouteOptions};
use crate::monitor::Monitor;
use crate::system::output;
use guard::Guard;
use session::Session;

#[derive(clap::Args)]
pub struct Workbench {
    /// The specification, or a model to start one for
    #[arg(value_name = "SPEC|MODEL")]
    start: PathBuf,
    #[command(flatten)]
    case: CaseOptions,
    #[command(flatten)]
    route: RouteOptions,
    /// Also write this report whenever the saves are written
    #[arg(long, value_name = "F.html")]
    report: Option<PathBuf>,
    /// List the cases of this table, as `copamin check` takes it
    #[arg(long, value_name = "F.csv", conflicts_with = "report")]
    cases: Option<PathBuf>,
    /// Listen on this port of 127.0.0.1 [default: any that is free]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// Only print the address, and start no browser
    #[arg(long)]
    no_open: bool,
}

impl Workbench {
    /// Serves until a signal ends the program.
    pub fn run(self, monitor: &Monitor) -> Result<()> {
        let document = start::document_for(&self, monitor)?;
        let port = self.port.unwrap_or(0);
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))
            .with_context(|| format!("cannot listen on port {port}"))?;
        let guard = Guard::new(listener.local_addr()?.port())?;
        let address = guard.address();
        output::print(format!("{address}\n"))?;
        monitor.detail(format_args!(
            "Editing {}. Ctrl-C ends the workbench.",
            document.path.display()
        ));
        if !self.no_open && open::that_detached(&address).is_err() {
            monitor.note("no browser could be started; open the address above in one");
        }
        server::serve(listener, guard, Session::new(document, self))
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
