//! `copamin compare`.

use std::path::PathBuf;

use anyhow::Result;

use super::grid::GridArguments;
use crate::jobs::compare::{CompareJob, as_json};
use crate::jobs::summarise;
use crate::minimise::Equivalence;
use crate::model::actions::Hidden;
use crate::monitor::Monitor;

const SYSTEMS: &str = "For transition systems";

#[derive(clap::Args)]
pub struct Compare {
    /// A transition system, an image, a graph, a polyhedral model or a stored model
    #[arg(value_name = "A")]
    first: PathBuf,
    /// The one to compare it with
    #[arg(value_name = "B")]
    second: PathBuf,
    /// Print `equivalent`, and any `lets` and `formula`, as JSON
    #[arg(long)]
    json: bool,
    /// Compare two models by this specification's tests, and not by exact colours or atoms
    #[arg(long, value_name = "FILE")]
    spec: Option<PathBuf>,
    #[command(flatten)]
    grid: GridArguments,
    /// The equivalence [default: branching-bisim]
    #[arg(short, long, value_enum, value_name = "NAME", help_heading = SYSTEMS)]
    equivalence: Option<Equivalence>,
    /// Make these actions silent
    #[arg(long, value_name = "A,B", value_delimiter = ',', help_heading = SYSTEMS)]
    tau: Vec<String>,
    /// If they differ, write the formula for lts2pbes
    #[arg(long, value_name = "F.mcf", help_heading = SYSTEMS)]
    counter_example: Option<PathBuf>,
}

impl Compare {
    /// True if they are equivalent.
    pub fn run(&self, monitor: &Monitor) -> Result<bool> {
        let job = CompareJob {
            files: [&self.first, &self.second],
            equivalence: self.equivalence,
            hidden: &Hidden::all(&self.tau),
            counter_example: self.counter_example.as_deref(),
            specification: self.spec.as_deref(),
            grid: (&self.grid).into(),
        };
        let (verdict, mut text) = job.run(monitor)?;
        if self.json {
            text = as_json(&verdict)?;
        }
        summarise(&text, [job.counter_example], monitor)?;
        Ok(verdict.equivalent)
    }
}
