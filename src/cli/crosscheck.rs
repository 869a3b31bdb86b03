//! `copamin crosscheck`.

use std::path::PathBuf;

use anyhow::Result;

use crate::crosscheck::{CrosscheckJob, answers};
use crate::jobs::GridOptions;
use crate::mcrl2::Algorithm;
use crate::minimise::Equivalence;
use crate::model::actions::Hidden;
use crate::monitor::Monitor;

#[derive(clap::Args)]
pub struct CrosscheckArguments {
    /// Images, volumes, JSON graphs, polyhedral models, stored models and transition systems
    #[arg(value_name = "MODEL", required_unless_present_any = ["random", "random_complexes", "spec"])]
    models: Vec<PathBuf>,
    /// Compare answers, not classes: have mCRL2 confirm this specification at every point of each
    /// MODEL, or of its own `load`
    #[arg(long, value_name = "FILE", conflicts_with_all = ["random", "random_complexes", "against", "csv", "no_mcrl2", "equivalence", "tau"])]
    spec: Option<PathBuf>,
    /// The one equivalence to compare under [default: branching-bisim; for transition systems, all
    /// five]
    #[arg(short, long, value_enum, value_name = "NAME")]
    equivalence: Option<Equivalence>,
    /// Also draw N images, N directed graphs and N transition systems
    #[arg(long, value_name = "N")]
    random: Option<u32>,
    /// Also draw N simplicial complexes
    #[arg(long, value_name = "N")]
    random_complexes: Option<u32>,
    /// The seed of the random models
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
    /// The folder in which a random model that fails is saved
    #[arg(long, value_name = "DIR", default_value = ".")]
    out: PathBuf,
    /// Also compare this listing of the one MODEL's classes
    #[arg(long, value_name = "F.info", conflicts_with_all = ["random", "random_complexes"])]
    against: Option<PathBuf>,
    /// Also write the rows as CSV; alone, print them so
    #[arg(long, value_name = "F.csv", num_args = 0..=1, default_missing_value = "-")]
    csv: Option<PathBuf>,
    /// Compare our own engines only
    #[arg(long, alias = "without-mcrl2")]
    no_mcrl2: bool,
    /// The folder of the mCRL2 tools [default: MCRL2_DIR, then PATH]
    #[arg(long, value_name = "DIR", conflicts_with = "no_mcrl2")]
    mcrl2_dir: Option<PathBuf>,
    /// mCRL2's algorithm
    #[arg(long, value_enum, default_value_t)]
    algorithm: Algorithm,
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
            return answers::confirm_all(
                spec,
                &self.models,
                &grid,
                self.mcrl2_dir.as_deref(),
                monitor,
            );
        }
        self.grid.ensure_spacing_is_used(None)?;
        let job = CrosscheckJob {
            models: self.models,
            random: self.random,
            random_complexes: self.random_complexes,
            seed: self.seed,
            out: self.out,
            against: self.against,
            csv: self.csv,
            no_mcrl2: self.no_mcrl2,
            mcrl2_dir: self.mcrl2_dir,
            algorithm: self.algorithm,
            equivalence: self.equivalence,
            adjacency: grid.adjacency,
            tau: Hidden::all(&self.tau),
        };
        job.run(monitor)
    }
}
