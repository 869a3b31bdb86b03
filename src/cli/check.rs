//! What `copamin check` and `glcheck` share.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::grid::GridArguments;
use crate::jobs::check::CheckOptions;
use crate::jobs::save::Finding;
use crate::jobs::{ModelOptions, summarise};
use crate::monitor::Monitor;
use crate::present::picture::Style;

#[derive(clap::Args)]
pub struct CheckArguments {
    /// Use this model in place of the first `load`, or of the one named as in NAME=FILE
    #[arg(long, value_name = "FILE")]
    model: Vec<PathBuf>,
    /// The folder for what is saved [default: the working directory]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// How pictures show a result
    #[arg(long, value_enum, default_value_t)]
    style: Style,
    #[command(flatten)]
    grid: GridArguments,
}

impl From<CheckArguments> for CheckOptions {
    fn from(arguments: CheckArguments) -> Self {
        let CheckArguments {
            model,
            out,
            style,
            grid,
        } = arguments;
        Self {
            models: ModelOptions {
                replacements: model,
                grid: (&grid).into(),
            },
            out,
            style,
        }
    }
}

/// What is printed comes first, and the saved results end the output.
pub fn show(findings: &[Finding], report: Option<&Path>, monitor: &Monitor) -> Result<()> {
    let (mut printed, mut saved) = (Vec::new(), Vec::new());
    for finding in findings {
        match finding {
            Finding::Printed { name, value } => {
                printed.push(format!("{name}={}", value.printed().unwrap_or_default()))
            }
            Finding::Saved { summary, .. } => saved.push(summary.clone()),
        }
    }
    printed
        .iter()
        .chain(&saved)
        .try_for_each(|line| summarise(line, [report], monitor))
}
