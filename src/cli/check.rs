//! The options that `copamin check` and `glcheck` share.

use std::path::PathBuf;

use crate::jobs::check::CheckOptions;
use crate::model::Adjacency;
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
    /// Which pixels are neighbours
    #[arg(long, value_enum, default_value_t)]
    adjacency: Adjacency,
}

impl From<CheckArguments> for CheckOptions {
    fn from(arguments: CheckArguments) -> Self {
        let CheckArguments { model, out, style, adjacency } = arguments;
        Self { model, out, style, adjacency }
    }
}
