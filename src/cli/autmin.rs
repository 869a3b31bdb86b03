//! `autmin`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::{Parser, ValueEnum};

use super::runner::Run;
use crate::jobs::reduce::ReduceJob;
use crate::mcrl2::{Algorithm, Settings, Tools};
use crate::system::input::Input;
use crate::system::monitor::Monitor;
use crate::system::output::Outputs;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Engine {
    /// Our own
    Native,
    /// mCRL2 202507 or later, as in the paper
    Mcrl2,
}

/// Minimise a transition system modulo branching bisimilarity, keeping unreachable states
#[derive(Parser)]
#[command(
    name = "autmin",
    after_help = "Examples:\n  autmin maze.aut maze.min.aut --info maze.min.info\n  autmin maze.aut maze.min.aut --engine mcrl2 --verbose"
)]
pub struct AutMin {
    /// The transition system, or `-`
    #[arg(value_name = "IN.aut")]
    input: PathBuf,
    /// The minimal one, or `-`
    #[arg(value_name = "OUT.aut")]
    output: PathBuf,
    /// Also write each state's class, as `ltsinfo -l` does
    #[arg(long, value_name = "F.info")]
    info: Option<PathBuf>,
    /// The minimiser
    #[arg(long, value_enum, default_value = "native")]
    engine: Engine,
    /// Make these actions silent; `--tau i` for files from CADP
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    tau: Vec<String>,
    /// Report the minimiser's own times on standard error
    #[arg(long)]
    timings: bool,
    /// The frame that declares the labels [default: derived from them]
    #[arg(long, value_name = "F.mcrl", help_heading = "For mCRL2")]
    framefile: Option<PathBuf>,
    /// The folder of the tools [default: MCRL2_DIR, then PATH]
    #[arg(long, value_name = "DIR", help_heading = "For mCRL2")]
    mcrl2_dir: Option<PathBuf>,
    /// The algorithm [default: branching-bisim]
    #[arg(long, value_enum, help_heading = "For mCRL2")]
    algorithm: Option<Algorithm>,
    /// Keep the intermediate files in this folder
    #[arg(long, value_name = "DIR", help_heading = "For mCRL2")]
    keep: Option<PathBuf>,
    /// Show each command on standard error
    #[arg(short, long, help_heading = "For mCRL2")]
    verbose: bool,
}

impl Run for AutMin {
    fn run(self, monitor: &Monitor) -> Result<bool> {
        let spared: Vec<PathBuf> = [Some(self.input.clone()), self.framefile.clone()].into_iter().flatten().collect();
        let mut outputs = Outputs::sparing(&spared);
        let job = ReduceJob {
            input: &self.input,
            hidden: &self.tau,
            minimal: outputs.claim(&self.output)?,
            info: outputs.claim_optional(self.info.as_deref())?,
            monitor,
        };
        let timings = if self.engine == Engine::Native {
            ensure!(self.algorithm.is_none() && self.keep.is_none(), "--algorithm and --keep need `--engine mcrl2`");
            job.run_native()?
        } else {
            let tools = Tools::find(self.mcrl2_dir.as_deref())?;
            let frame = self
                .framefile
                .as_deref()
                .map(|path| Input::open(path, monitor)?.named(|input| input.into_text(usize::MAX)))
                .transpose()?;
            let settings = Settings {
                algorithm: self.algorithm.unwrap_or_default(),
                frame,
                keep: self.keep,
                spared,
                verbose: self.verbose,
                monitor: monitor.clone(),
            };
            job.run_mcrl2(&tools, &settings)?
        };
        if self.timings {
            monitor.detail(timings);
        }
        Ok(true)
    }
}
