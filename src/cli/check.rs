//! What `copamin check` and `glcheck` share.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::grid::GridArguments;
use crate::check::Route;
use crate::engine::settings::parse_number;
use crate::jobs::save::Finding;
use crate::jobs::{CaseOptions, summarise};
use crate::monitor::Monitor;
use crate::present::picture::Style;

#[derive(clap::Args)]
pub struct CheckArguments {
    /// Use this model in place of the first `load`, or of the one named as in NAME=FILE
    #[arg(long, value_name = "FILE")]
    model: Vec<PathBuf>,
    /// Use this number in place of the text's `let NAME = ...`
    #[arg(long, value_name = "NAME=NUMBER", value_parser = parse_set)]
    set: Vec<(String, f64)>,
    /// The folder for what is saved [default: the working directory]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// How pictures show a result
    #[arg(long, value_enum, default_value_t)]
    pub style: Style,
    #[command(flatten)]
    grid: GridArguments,
}

impl From<&CheckArguments> for CaseOptions {
    fn from(arguments: &CheckArguments) -> Self {
        Self {
            replacements: arguments.model.clone(),
            grid: (&arguments.grid).into(),
            numbers: arguments.set.clone(),
            out: arguments.out.clone(),
        }
    }
}

fn parse_set(text: &str) -> Result<(String, f64)> {
    let (name, number) = text
        .split_once('=')
        .context("expected a name and a number, as in lo=0.8")?;
    Ok((name.trim().to_owned(), parse_number(number)?))
}

#[derive(clap::Args)]
pub struct RouteArguments {
    /// Evaluate everything on the pixels
    #[arg(long, alias = "no-minimize")]
    no_minimise: bool,
    /// Evaluate on the minimal model wherever it gives the right answer [default: whichever is
    /// faster]
    #[arg(long, alias = "minimize", conflicts_with = "no_minimise")]
    minimise: bool,
}

impl From<&RouteArguments> for Route {
    fn from(arguments: &RouteArguments) -> Self {
        match (arguments.no_minimise, arguments.minimise) {
            (true, _) => Self::Points,
            (_, true) => Self::Minimal,
            _ => Self::Cheaper,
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
