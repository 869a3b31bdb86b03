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
    Tables(TablesArguments),
}

#[derive(clap::Args)]
pub struct TablesArguments {
    /// Each image without its extension, as in results/maze/maze-128
    #[arg(required = true)]
    stems: Vec<PathBuf>,
    /// The paper's tables
    #[arg(long, value_name = "F.csv")]
    published: PathBuf,
    /// The folder for the plots and the comparison
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The minimiser that ran
    #[arg(long, value_parser = ["native", "mcrl2"])]
    engine: String,
    /// What checked the full model
    #[arg(long, value_name = "NAME")]
    full_checker: String,
    /// The algorithm that mCRL2 ran
    #[arg(long, value_enum, default_value_t)]
    algorithm: crate::mcrl2::Algorithm,
}

impl From<TablesArguments> for TablesJob {
    fn from(arguments: TablesArguments) -> Self {
        let TablesArguments {
            stems,
            published,
            out,
            engine,
            full_checker,
            algorithm,
        } = arguments;
        Self {
            stems,
            published,
            out,
            engine,
            full_checker,
            algorithm,
        }
    }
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
            Self::Tables(arguments) => return TablesJob::from(arguments).run(),
        }
        Ok(true)
    }
}
