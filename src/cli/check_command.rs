//! `copamin check`.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::ArgGroup;

use super::sweep::SweepArguments;
use crate::check::Route;
use crate::engine::{Purpose, Text};
use crate::jobs::check::CheckJob;
use crate::jobs::save::Finding;
use crate::jobs::{CaseOptions, RouteOptions, scores, summarise};
use crate::monitor::Monitor;

#[derive(clap::Args)]
#[command(group = ArgGroup::new("table").multiple(true))]
pub struct CheckCommand {
    /// The specification, or `-`
    spec: PathBuf,
    #[command(flatten)]
    options: CaseOptions,
    #[command(flatten)]
    route: RouteOptions,
    /// Also write a page with the image, the results and the minimal model
    #[arg(long, value_name = "F.html")]
    report: Option<PathBuf>,
    /// Check each row of this table: a column `case` of names, one of files for each `load`, and
    /// one for any number to set. Each case saves in a folder of its name
    #[arg(long, value_name = "F.csv", conflicts_with = "report", group = "table")]
    cases: Option<PathBuf>,
    /// With --cases or --sweep: the table of what is printed [default: standard output]
    #[arg(long, value_name = "F.csv", requires = "table")]
    csv: Option<PathBuf>,
    #[command(flatten)]
    sweep: SweepArguments,
}

impl CheckCommand {
    pub fn run(self, monitor: &Monitor) -> Result<()> {
        let (route, report) = (self.route.route(), self.report.as_deref());
        let job = CheckJob {
            text: Text::File(&self.spec),
            options: &self.options,
            route,
            purpose: match route == Route::Points || report.is_some() {
                true => Purpose::AnswersAtPoints,
                false => Purpose::Answers,
            },
            report,
            monitor,
        };
        let table = &self.csv.unwrap_or("-".into());
        match self.cases.as_deref() {
            cases if self.sweep.is_given() => self.sweep.run(job, cases, table),
            Some(cases) => scores::of_cohort(&job, cases, table),
            None => show(&job.run()?, report, monitor),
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
