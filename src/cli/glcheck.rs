//! `glcheck`.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::{ArgGroup, Parser};

use super::check_command::show;
use super::runner::Run;
use crate::check::Route;
use crate::engine::{Purpose, Text};
use crate::jobs::check::CheckJob;
use crate::jobs::save::Finding;
use crate::jobs::{CaseOptions, convert};
use crate::monitor::Monitor;
use crate::system::output;

/// Check a specification on a graph as it is, with GraphLogicA's command line
#[derive(Parser)]
#[command(name = "glcheck", group = ArgGroup::new("task").required(true).args(["spec", "convert", "ops"]))]
#[command(
    after_help = "Examples:\n  glcheck maze.imgql --model maze.min.json --minimal\n  glcheck \
                  --convert maze.png maze.aut --framefile maze.mcrl"
)]
pub struct GlCheck {
    /// The specification, or `-`
    spec: Option<PathBuf>,
    /// Convert between an image, .aut and .json
    #[arg(long, num_args = 2, value_names = ["IN", "OUT"], action = clap::ArgAction::Set)]
    convert: Vec<PathBuf>,
    /// With --convert to .aut: also write the mCRL2 frame
    #[arg(long, value_name = "F.mcrl")]
    framefile: Option<PathBuf>,
    /// With --convert: do the work and write nothing, to time it
    #[arg(long)]
    fakeconversion: bool,
    /// List the operators and the standard definitions
    #[arg(long)]
    ops: bool,
    /// The model is a minimal one: refuse formulas that would have another answer on its original
    #[arg(long)]
    minimal: bool,
    #[command(flatten)]
    options: CaseOptions,
}

impl GlCheck {
    pub fn findings(self, monitor: &Monitor) -> Result<Vec<Finding>> {
        let options = &self.options;
        anyhow::ensure!(
            self.spec.is_some() || options.set.is_empty(),
            "--set needs a specification"
        );
        match (&self.spec, &self.convert[..]) {
            (Some(specification), _) => {
                return CheckJob {
                    text: Text::File(specification),
                    options,
                    route: Route::Points,
                    purpose: if self.minimal {
                        Purpose::AnswersOnMinimal
                    } else {
                        Purpose::Answers
                    },
                    report: None,
                    monitor,
                }
                .run();
            }
            (_, [from, to]) => convert::like_graphlogica(
                from,
                to,
                self.framefile.as_deref(),
                self.fakeconversion,
                &options.grid,
                monitor,
            )?,
            _ => output::print(crate::language::describe_operators())?,
        }
        Ok(Vec::new())
    }
}

impl Run for GlCheck {
    fn run(self, monitor: &Monitor) -> Result<bool> {
        show(&self.findings(monitor)?, None, monitor).map(|()| true)
    }

    fn under_another_name() -> Option<ExitCode> {
        super::logica::is_our_name().then(super::logica::run)
    }
}
