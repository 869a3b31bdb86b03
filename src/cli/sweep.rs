//! The options of `copamin check` that try many settings.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::engine::Settings;
use crate::engine::settings::Parameter;
use crate::jobs::check::CheckJob;
use crate::jobs::sweep::{Goal, SweepJob};
use crate::system;

#[derive(clap::Args)]
#[command(next_help_heading = "Sweeps")]
pub struct SweepArguments {
    /// Try each of these numbers for NAME, given as FROM:TO:STEP or A,B,C. Several give every
    /// combination
    #[arg(long, value_name = "NAME=VALUES", value_parser = parse_parameter, conflicts_with = "report", group = "table")]
    sweep: Vec<Parameter>,
    /// Keep only the setting where this print is greatest, and write its saves
    #[arg(long, value_name = "PRINT", requires = "sweep")]
    best: Option<String>,
    /// The same where it is least
    #[arg(
        long,
        value_name = "PRINT",
        requires = "sweep",
        conflicts_with = "best"
    )]
    least: Option<String>,
    /// Draw a print against one parameter as lines, or against two as a heat map
    #[arg(long, value_name = "F.svg", requires = "sweep")]
    plot: Option<PathBuf>,
    /// The print to draw [default: that of --best or --least, or else the last]
    #[arg(long, value_name = "PRINT", requires = "plot")]
    plot_print: Option<String>,
}

impl SweepArguments {
    pub fn is_given(&self) -> bool {
        !self.sweep.is_empty()
    }

    pub fn run(self, check: CheckJob, cases: Option<&Path>, table: &Path) -> Result<()> {
        if let Some(plot) = &self.plot {
            ensure!(
                ["svg", ""].contains(&system::extension(plot).as_str()),
                "{}: a plot is written as .svg",
                plot.display()
            );
        }
        let is_least = self.least.is_some();
        let job = SweepJob {
            check: CheckJob {
                // Every setting would give the same warnings.
                monitor: &check.monitor.without_repeats(),
                ..check
            },
            settings: Settings::new(self.sweep)?,
            goal: self
                .best
                .or(self.least)
                .map(|print| Goal { print, is_least }),
            cases,
            table,
            plot: self.plot.as_deref(),
            plotted: self.plot_print.as_deref(),
        };
        job.run()
    }
}

fn parse_parameter(text: &str) -> Result<Parameter> {
    const FORMS: &str = "expected a name and its values, as in lo=0.7:0.9:0.05 or lo=1,2,5";
    let (name, values) = text.split_once('=').context(FORMS)?;
    Parameter::parse(name.trim(), values)
}
