//! What every command shares: signals, the printing of errors, and the exit code.

use std::panic::{self, AssertUnwindSafe};
use std::process::ExitCode;
use std::sync::Arc;

use anyhow::Result;

use super::terminal::{self, Terminal};
use crate::system::cleanup;
use crate::system::monitor::Monitor;

const DIFFERENCE: u8 = 1;
const ERROR: u8 = 2;

pub trait Run: clap::Parser {
    /// False if it compared things and found a difference.
    fn run(self, monitor: &Monitor) -> Result<bool>;
}

pub fn definition<Arguments: Run>() -> clap::Command {
    Arguments::command().version(env!("CARGO_PKG_VERSION")).max_term_width(100)
}

pub fn run<Arguments: Run>() -> ExitCode {
    let arguments =
        Arguments::from_arg_matches(&definition::<Arguments>().get_matches()).unwrap_or_else(|error| error.exit());
    let monitor = Monitor::new(Arc::new(Terminal::default()));
    // A decoder may have a fault too. Unwinding removes the unfinished outputs.
    panic::set_hook(Box::new(|fault| {
        terminal::line(format_args!("error: an internal fault, which is worth reporting: {fault}"))
    }));
    match panic::catch_unwind(AssertUnwindSafe(|| {
        cleanup::watch_signals().map_err(Into::into).and_then(|()| arguments.run(&monitor))
    })) {
        Ok(Ok(true)) => ExitCode::SUCCESS,
        Ok(Ok(false)) => DIFFERENCE.into(),
        Ok(Err(error)) => {
            terminal::line(format_args!("error: {error:#}"));
            ERROR.into()
        }
        Err(_) => ERROR.into(),
    }
}
