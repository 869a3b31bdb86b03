//! `copamin crosscheck`.

use std::path::PathBuf;

use crate::crosscheck::CrosscheckJob;
use crate::mcrl2::Algorithm;
use crate::model::Adjacency;

#[derive(clap::Args)]
pub struct CrosscheckArguments {
    /// Images, volumes, JSON graphs and .aut files
    #[arg(value_name = "MODEL", required_unless_present = "random")]
    models: Vec<PathBuf>,
    /// Also draw N images, N directed graphs and N transition systems
    #[arg(long, value_name = "N")]
    random: Option<u32>,
    /// The seed of the random models
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
    /// The folder in which a random model that fails is saved
    #[arg(long, value_name = "DIR", default_value = ".")]
    out: PathBuf,
    /// Also compare this listing of the one MODEL's classes
    #[arg(long, value_name = "F.info", conflicts_with = "random")]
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
    /// Which pixels are neighbours
    #[arg(long, value_enum, default_value_t)]
    adjacency: Adjacency,
    /// In .aut files, make these actions silent
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    tau: Vec<String>,
}

impl From<CrosscheckArguments> for CrosscheckJob {
    fn from(arguments: CrosscheckArguments) -> Self {
        let CrosscheckArguments {
            models,
            random,
            seed,
            out,
            against,
            csv,
            no_mcrl2,
            mcrl2_dir,
            algorithm,
            adjacency,
            tau,
        } = arguments;
        Self { models, random, seed, out, against, csv, no_mcrl2, mcrl2_dir, algorithm, adjacency, tau }
    }
}
