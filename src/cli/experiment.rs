//! `copamin experiment`.

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::Result;

use crate::experiment::measure;
use crate::experiment::tables::TablesJob;
use crate::monitor::Monitor;
use crate::system::output::{self, Outputs};

#[derive(clap::Subcommand)]
pub enum Experiment {
    /// Run a command, and record its median time and its peak memory
    #[command(
        after_help = "Example:\n  copamin experiment time --record encode.json -- img2aut \
                      maze.png maze.aut"
    )]
    Time {
        /// The record, or `-`
        #[arg(long, value_name = "F.json")]
        record: PathBuf,
        /// Run it this often, or until it has taken five seconds
        #[arg(long, value_name = "N", default_value_t = 1)]
        repeat: usize,
        /// The command and its arguments
        #[arg(last = true, required = true)]
        command: Vec<OsString>,
    },
    /// Record the states, transitions and bytes of an .aut file
    #[command(after_help = "Example:\n  copamin experiment size maze.aut --record size.json")]
    Size {
        /// The transition system
        aut: PathBuf,
        /// The record, or `-`
        #[arg(long, value_name = "F.json")]
        record: PathBuf,
    },
    /// Exit with 1 unless two masks hold on the same pixels
    #[command(after_help = "Example:\n  copamin experiment same chain/paths.png full/paths.png")]
    Same {
        /// A mask
        one: PathBuf,
        /// Another of the same size
        other: PathBuf,
    },
    /// Write the tables and plots, and exit with 1 if a size differs from the published one
    #[command(
        after_help = "Example:\n  copamin experiment tables results/maze/maze-128 --published \
                      published.csv --out results \\\n    --engine native --full-checker copamin"
    )]
    Tables(TablesJob),
}

impl Experiment {
    pub fn run(self, monitor: &Monitor) -> Result<bool> {
        match self {
            Self::Time {
                record,
                repeat,
                command,
            } => measure::time(&command, repeat, &record, monitor)?,
            Self::Size { aut, record } => measure::save(
                &Outputs::sparing([&aut]).claim(&record)?.path,
                &measure::aut_size(&aut)?,
            )?,
            Self::Same { one, other } => {
                if let Some(pixel) = measure::first_difference(&one, &other, monitor)? {
                    output::print(format!(
                        "{} and {} differ at {pixel}\n",
                        one.display(),
                        other.display()
                    ))?;
                    return Ok(false);
                }
            }
            Self::Tables(job) => return job.run(),
        }
        Ok(true)
    }
}
