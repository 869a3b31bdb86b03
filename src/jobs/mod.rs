//! Whole jobs, from the names of input files to outputs that are in place. A job whose fields
//! are just the arguments of its command defines those itself.

pub mod check;
pub mod cohort;
pub mod compare;
pub mod convert;
mod delivery;
pub mod explain;
pub mod info;
pub mod mcf;
pub mod minimise;
mod options;
pub mod reduce;
pub mod results;
pub mod save;
pub mod scores;
pub mod sweep;
pub mod witness;
pub mod words;

use std::path::Path;

use anyhow::Result;

pub use options::{CaseOptions, GridOptions, RouteOptions};

use crate::monitor::Monitor;
use crate::system::{self, output};

/// Prints a line on standard output, or on standard error if one of the `outputs` goes there.
pub fn summarise<'a>(
    line: &str,
    outputs: impl IntoIterator<Item = Option<&'a Path>>,
    monitor: &Monitor,
) -> Result<()> {
    if outputs
        .into_iter()
        .flatten()
        .any(|path| system::is_stream(path) || path == Path::new("/dev/stdout"))
    {
        monitor.detail(line);
        return Ok(());
    }
    output::print(format!("{line}\n"))
}
