//! `copamin`, and its subcommands.

use std::path::PathBuf;

use anyhow::Result;
use clap::Parser;

use super::check_command::CheckCommand;
use super::crosscheck::CrosscheckArguments;
use super::info::InfoArguments;
use super::runner::Run;
use super::{experiment, manual};
use crate::experiment::generate::{self, Family};
use crate::jobs::compare::CompareJob;
use crate::jobs::explain::ExplainJob;
use crate::jobs::minimise::MinimiseJob;
use crate::jobs::{CaseOptions, GridOptions};
use crate::language::describe_operators;
use crate::monitor::Monitor;
use crate::system::output;
use crate::workbench::Workbench;

/// Spatial model checking of images, volumes and graphs through minimised models
#[derive(Parser)]
#[command(
    name = "copamin",
    after_help = "Example:\n  copamin check maze.imgql --model maze.png --out results"
)]
pub enum Copamin {
    /// Check a specification, on the minimal model where that gives the same answer
    #[command(
        after_help = "Examples:\n  copamin check maze.imgql --model maze.png --out results \
                      --style overlay --report maze.html\n  copamin check tumour.imgql --sweep \
                      hi=0.9:0.99:0.01 --best dice --plot dice.svg"
    )]
    Check(CheckCommand),
    /// Edit a specification in the browser, and see the answer as you type
    #[command(
        after_help = "Examples:\n  copamin explore maze.imgql\n  copamin explore scan.nii.gz \
                      --port 8800 --no-open"
    )]
    Explore(Workbench),
    /// Merge the points that no formula tells apart
    #[command(
        alias = "minimize",
        after_help = "Example:\n  copamin minimise maze.png -o maze.min.json -o maze.svg \
                      --classes classes.png"
    )]
    Minimise(MinimiseJob),
    /// Say what is in a file: its size, its spacing, its values and its commonest atoms
    #[command(after_help = "Example:\n  copamin info scan.nii.gz")]
    Info(InfoArguments),
    /// Give a formula that tells two points apart, or that holds on one point's class
    #[command(
        after_help = "Examples:\n  copamin explain maze.png 3,3 27,93\n  copamin explain \
                      graph.json n7 --json"
    )]
    Explain(ExplainJob),
    /// Say whether two models or transition systems are equivalent, and if not, why
    #[command(
        after_help = "Examples:\n  copamin compare small.png large.png\n  copamin compare \
                      spec.aut impl.aut --tau i --counter-example why.mcf"
    )]
    Compare(CompareJob),
    /// Check that our minimisers and mCRL2 agree on each model
    #[command(
        after_help = "Example:\n  copamin crosscheck maze.png graph.json --random 100 --seed 1"
    )]
    Crosscheck(CrosscheckArguments),
    /// Write a model and its formulas for mCRL2's lts2pbes and pbessolve
    #[command(
        after_help = "Example:\n  copamin mcf maze.imgql --out witness\n  lts2pbes -m \
                      witness/model.mcrl -f witness/paths.mcf witness/model.aut | pbessolve"
    )]
    Mcf {
        /// The specification, or `-`
        spec: PathBuf,
        /// Use this model in place of the first `load`, or of the one named as in NAME=FILE
        #[arg(long, value_name = "FILE")]
        model: Vec<PathBuf>,
        /// The folder for model.aut, model.mcrl and a NAME.mcf for each `save` [default: the
        /// working directory]
        #[arg(long, value_name = "DIR")]
        out: Option<PathBuf>,
        #[command(flatten)]
        grid: GridOptions,
    },
    /// Draw one of our benchmark models
    #[command(after_help = "Example:\n  copamin generate maze --size 1024 -o maze.png")]
    Generate {
        /// The kind of picture
        family: Family,
        /// Its height in pixels, voxels or rooms
        #[arg(long, value_name = "N")]
        size: u32,
        /// The file, or `-`: a picture is .png, a complex .json, and a phantom .nii.gz, .nii, .nrrd
        /// or .mha
        #[arg(short, long, value_name = "OUT")]
        output: PathBuf,
        /// For a phantom: also write the mask of its tumour
        #[arg(long, value_name = "FILE")]
        truth: Option<PathBuf>,
    },
    /// The steps of `make experiments` that measure and tabulate
    #[command(
        subcommand,
        after_help = "Example:\n  copamin experiment same chain/paths.png full/paths.png"
    )]
    Experiment(experiment::Experiment),
    /// List the operators of the language, and the standard definitions
    #[command(after_help = "Example:\n  copamin operators | grep dist")]
    Operators,
    /// Print shell completions for all eight commands
    #[command(after_help = "Example:\n  source <(copamin completions bash)")]
    Completions(manual::Completions),
    /// Write the man pages of all eight commands
    #[command(after_help = "Example:\n  copamin manpages ~/.local/share/man/man1")]
    Manpages(manual::Manpages),
}

impl Run for Copamin {
    fn run(self, monitor: &Monitor) -> Result<bool> {
        match self {
            Self::Check(check) => check.run(monitor)?,
            Self::Explore(explore) => explore.run(monitor)?,
            Self::Minimise(minimise) => minimise.run(monitor)?,
            Self::Info(info) => info.run(monitor)?,
            Self::Explain(explain) => explain.run(monitor)?,
            Self::Compare(compare) => return compare.run(monitor),
            Self::Crosscheck(arguments) => return arguments.run(monitor),
            Self::Mcf {
                spec,
                model,
                out,
                grid,
            } => {
                let options = CaseOptions {
                    model,
                    out,
                    grid,
                    ..CaseOptions::default()
                };
                crate::jobs::mcf::write(&spec, &options, monitor)?
            }
            Self::Generate {
                family,
                size,
                output,
                truth,
            } => generate::write(family, size, &output, truth.as_deref())?,
            Self::Experiment(experiment) => return experiment.run(monitor),
            Self::Operators => output::print(describe_operators())?,
            Self::Completions(completions) => completions.run()?,
            Self::Manpages(pages) => pages.run()?,
        }
        Ok(true)
    }
}
