//! The options that say how the points of an image lie to each other.

use crate::engine::Bindings;
use crate::model::{Adjacency, Spacing};

#[derive(clap::Args)]
pub struct GridArguments {
    /// Which pixels are neighbours [default: full, or what a minimised model says]
    #[arg(long, value_enum)]
    adjacency: Option<Adjacency>,
    /// What distances are measured in; mm and um take the spacing that the file states [default: mm
    /// for a scan or a JPEG with a dpi, else pixels]
    #[arg(long, value_name = "pixels|mm|um|X,Y[,Z]", value_parser = parse_spacing)]
    spacing: Option<Spacing>,
}

fn parse_spacing(text: &str) -> Result<Spacing, &'static str> {
    Ok(match text.to_lowercase().as_str() {
        "pixels" | "pixel" | "voxels" | "px" => Spacing::Pixels,
        "mm" => Spacing::Millimetres,
        "um" | "µm" | "μm" => Spacing::Micrometres,
        _ => {
            let steps: Result<Vec<f64>, _> =
                text.split(',').map(|step| step.trim().parse()).collect();
            Spacing::Given(
                steps.map_err(|_| "expected pixels, mm, um, or numbers such as 0.5,0.5,2")?,
            )
        }
    })
}

impl From<&GridArguments> for Bindings {
    fn from(arguments: &GridArguments) -> Self {
        let mut bindings = Self::default();
        bindings.adjacency = arguments.adjacency;
        bindings.spacing.clone_from(&arguments.spacing);
        bindings
    }
}
