//! What every command shares: signals, the printing of errors, and the exit code.

use std::panic::{self, AssertUnwindSafe};
use std::process::ExitCode;
use std::sync::{Arc, Mutex};

use anyhow::{Result, anyhow};

use super::terminal::{self, Terminal};
use crate::jobs::words::errors_in_words;
use crate::monitor::Monitor;
use crate::system::signals;

const DIFFERENCE: u8 = 1;
const ERROR: u8 = 2;

pub trait Run: clap::Parser {
    /// False if it compared things and found a difference.
    fn run(self, monitor: &Monitor) -> Result<bool>;

    /// Does all the work, if the command was called through a link whose name changes its manners.
    fn under_another_name() -> Option<ExitCode> {
        None
    }
}

/// The name of the command, or of the link to it, without its folder and extension.
pub fn called_as() -> String {
    crate::system::stem(std::env::args_os().next().unwrap_or_default().as_ref())
}

pub fn definition<Arguments: Run>() -> clap::Command {
    Arguments::command()
        .version(env!("CARGO_PKG_VERSION"))
        .max_term_width(100)
}

pub fn run<Arguments: Run>() -> ExitCode {
    if let Some(code) = Arguments::under_another_name() {
        return code;
    }
    // The shells of Windows leave a pattern such as `*.png` to the program.
    let matches = definition::<Arguments>().get_matches_from(wild::args_os());
    let arguments = Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let monitor = Monitor::new(Arc::new(Terminal::default()));
    match guarded(|| arguments.run(&monitor)) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => DIFFERENCE.into(),
        Err(error) => {
            for error in errors_in_words(&error) {
                terminal::line(format_args!("error: {error}"));
            }
            ERROR.into()
        }
    }
}

/// Does a command's work so that neither a signal nor a fault leaves an unfinished output.
pub fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    static FAULT: Mutex<Option<String>> = Mutex::new(None);
    // A decoder may have a fault too.
    panic::set_hook(Box::new(|fault| {
        _ = FAULT
            .lock()
            .map(|mut first| _ = first.get_or_insert(fault.to_string()))
    }));
    signals::watch_signals()?;
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| {
        let fault = FAULT
            .lock()
            .ok()
            .and_then(|mut first| first.take())
            .unwrap_or_default();
        Err(anyhow!(
            "an internal fault, which is worth reporting: {fault}"
        ))
    })
}
