//! Whole jobs, from the names of input files to outputs that are in place.

pub mod check;
pub mod cohort;
pub mod compare;
pub mod convert;
mod delivery;
pub mod explain;
pub mod info;
pub mod mcf;
pub mod minimise;
mod posing;
pub mod reduce;
pub mod results;
pub mod save;
pub mod scores;
pub mod sweep;
pub mod witness;
pub mod words;

use std::path::Path;

use anyhow::Result;

pub use posing::{CaseOptions, ensure_no_spacing, ensure_spacing_is_used, pose_for_atoms};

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
