//! `copamin explain`.

use std::path::PathBuf;

use anyhow::Result;

use super::grid::GridArguments;
use crate::jobs::explain::ExplainJob;
use crate::monitor::Monitor;
use crate::system::output;

#[derive(clap::Args)]
pub struct Explain {
    /// An image, a volume, a JSON graph, a polyhedral model or a stored model
    model: PathBuf,
    /// Where the formula is to hold: x,y or x,y,z from 0, or the id of a node or cell
    #[arg(value_name = "P", allow_negative_numbers = true)]
    point: String,
    /// Where it is to fail [default: everywhere outside the class of P]
    #[arg(value_name = "Q", allow_negative_numbers = true)]
    other: Option<String>,
    /// Print `equivalent`, and if that is false `lets` and `formula`, as JSON
    #[arg(long)]
    json: bool,
    /// Speak of this specification's tests, by its own names, and not of exact colours or atoms
    #[arg(long, value_name = "FILE")]
    spec: Option<PathBuf>,
    #[command(flatten)]
    grid: GridArguments,
}

impl Explain {
    pub fn run(&self, monitor: &Monitor) -> Result<()> {
        let job = ExplainJob {
            model: &self.model,
            specification: self.spec.as_deref(),
            grid: (&self.grid).into(),
            point: &self.point,
            other: self.other.as_deref(),
        };
        let (verdict, mut text) = job.run(monitor)?;
        if self.json {
            text = serde_json::to_string(&verdict)?;
        }
        output::print(text + "\n")
    }
}
