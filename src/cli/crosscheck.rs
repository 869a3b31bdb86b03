//! `copamin crosscheck`.

use std::path::PathBuf;

use anyhow::Result;

use crate::crosscheck::{CrosscheckJob, answers};
use crate::jobs::GridOptions;
use crate::model::actions::Hidden;
use crate::monitor::Monitor;

#[derive(clap::Args)]
pub struct CrosscheckArguments {
    /// Compare answers, not classes: have mCRL2 confirm this specification at every point of each
    /// MODEL, or of its own `load`
    #[arg(long, value_name = "FILE", conflicts_with_all = ["random", "random_complexes", "against", "csv", "no_mcrl2", "equivalence", "tau"])]
    spec: Option<PathBuf>,
    #[command(flatten)]
    job: CrosscheckJob,
    #[command(flatten)]
    grid: GridOptions,
    /// In .aut files, make these actions silent
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    tau: Vec<String>,
}

impl CrosscheckArguments {
    /// True if everything agrees.
    pub fn run(self, monitor: &Monitor) -> Result<bool> {
        let grid = self.grid.bindings();
        if let Some(spec) = &self.spec {
            let mcrl2_dir = self.job.mcrl2_dir.as_deref();
            return answers::confirm_all(spec, &self.job.models, &grid, mcrl2_dir, monitor);
        }
        self.grid.ensure_spacing_is_used(None, monitor)?;
        let hidden = Hidden::all(&self.tau);
        self.job.run(grid.adjacency, &hidden, monitor)
    }
}
