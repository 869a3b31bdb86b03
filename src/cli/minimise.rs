//! `copamin minimise`.

use std::path::PathBuf;

use super::grid::GridArguments;
use crate::jobs::minimise::{MinimiseJob, OutputFormat};

#[derive(clap::Args)]
pub struct MinimiseArguments {
    /// An image, a volume, a JSON graph, a polyhedral model, a stored model or a transition system
    model: PathBuf,
    /// Write the minimal model here, as .json, .aut, .dot or .svg, or with the class of each point
    /// as a stored model, .copa; may be repeated
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// The format of the output, whatever its extension [default for `-`: json]
    #[arg(long, value_enum)]
    format: Option<OutputFormat>,
    /// Write each point's class, as `ltsinfo -l` does
    #[arg(long, value_name = "F.info")]
    info: Option<PathBuf>,
    /// Paint each class of the image in a colour of its own; for cells, write the .json that
    /// PolyVisualizer shows
    #[arg(long, value_name = "F.png")]
    classes: Option<PathBuf>,
    /// List the members of each class in a .json output
    #[arg(long)]
    members: bool,
    /// Tell points apart by this specification's tests, not by their exact colours or atoms
    #[arg(long, value_name = "FILE")]
    spec: Option<PathBuf>,
    #[command(flatten)]
    grid: GridArguments,
    /// For an .aut file: make these actions silent
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    tau: Vec<String>,
}

impl From<MinimiseArguments> for MinimiseJob {
    fn from(arguments: MinimiseArguments) -> Self {
        let MinimiseArguments {
            model,
            output,
            format,
            info,
            classes,
            members,
            spec,
            grid,
            tau,
        } = arguments;
        Self {
            model,
            output,
            format,
            info,
            classes,
            members,
            spec,
            grid: (&grid).into(),
            tau,
        }
    }
}
