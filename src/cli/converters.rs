//! The five converters of the chain.

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Parser;

use super::runner::Run;
use crate::encode::EncodingChoice;
use crate::formats::aut;
use crate::jobs::convert::{self, Destination};
use crate::jobs::{GridOptions, results};
use crate::monitor::Monitor;
use crate::present::picture::Style;
use crate::system::input::Input;

/// Encode an image or volume as a labelled transition system
#[derive(Parser)]
#[command(
    name = "img2aut",
    after_help = "Example:\n  img2aut maze.png maze.aut --framefile maze.mcrl"
)]
pub struct Img2Aut {
    /// The image or volume, or `-`
    image: PathBuf,
    /// The transition system, or `-`
    #[arg(value_name = "OUT.aut", required_unless_present = "fakeconversion")]
    output: Option<PathBuf>,
    /// Also write the mCRL2 frame that declares the labels
    #[arg(long, value_name = "F.mcrl")]
    framefile: Option<PathBuf>,
    /// Do the work and write nothing, to time it
    #[arg(long)]
    fakeconversion: bool,
    #[command(flatten)]
    grid: GridOptions,
    /// Label pixels by this specification's tests, not by their exact colours
    #[arg(long, value_name = "FILE")]
    spec: Option<PathBuf>,
}

impl Run for Img2Aut {
    fn run(self, monitor: &Monitor) -> Result<bool> {
        let case = self.grid.pose(self.spec.as_deref(), &self.image, monitor)?;
        self.grid.ensure_spacing_is_used(Some(&case), monitor)?;
        let destination = Destination::claim(
            case.inputs()?,
            self.output.as_deref().filter(|_| !self.fakeconversion),
            self.framefile.as_deref(),
        )?;
        convert::image_to_aut(
            convert::open_image(Input::open(&self.image, monitor)?)?,
            &case,
            &destination,
            monitor,
        )
        .map(|()| true)
    }
}

/// Decode a transition system, in either encoding, as a JSON graph
#[derive(Parser)]
#[command(
    name = "aut2json",
    after_help = "Example:\n  aut2json maze.min.aut maze.min.json"
)]
pub struct Aut2Json {
    /// The transition system, or `-`
    #[arg(value_name = "IN.aut")]
    input: PathBuf,
    /// The graph, or `-`
    #[arg(value_name = "OUT.json")]
    output: PathBuf,
}

impl Run for Aut2Json {
    fn run(self, monitor: &Monitor) -> Result<bool> {
        let destination = Destination::claim([&self.input], Some(&self.output), None)?;
        destination
            .write_json(&convert::decode_anyway(
                &aut::read(Input::open(&self.input, monitor)?, &[])?,
                &self.input,
                monitor,
            ))
            .map(|()| true)
    }
}

/// Encode a JSON graph or a polyhedral model as a labelled transition system
#[derive(Parser)]
#[command(
    name = "json2aut",
    after_help = "Example:\n  json2aut paths.json paths.aut"
)]
pub struct Json2Aut {
    /// The graph, complex, poset or mesh, or `-`
    #[arg(value_name = "IN.json")]
    input: PathBuf,
    /// The transition system, or `-`
    #[arg(value_name = "OUT.aut")]
    output: PathBuf,
    /// How the graph is encoded
    #[arg(long, value_enum, default_value_t)]
    encoding: EncodingChoice,
    /// Also write the mCRL2 frame; atoms that it cannot declare are then escaped in both files
    #[arg(long, value_name = "F.mcrl")]
    framefile: Option<PathBuf>,
}

impl Run for Json2Aut {
    fn run(self, monitor: &Monitor) -> Result<bool> {
        let destination =
            Destination::claim([&self.input], Some(&self.output), self.framefile.as_deref())?;
        let graph = convert::open_graph(Input::open(&self.input, monitor)?)?;
        let encoding = self
            .encoding
            .resolve(&graph)
            .with_context(|| self.input.display().to_string())?;
        convert::warn_if_gaps_are_closed(&graph, &self.input, monitor);
        convert::graph_to_aut(&graph, encoding, &destination).map(|()| true)
    }
}

/// List the classes where a result holds
#[derive(Parser)]
#[command(
    name = "resultaut2rts",
    after_help = "Example:\n  resultaut2rts paths.aut paths.rts"
)]
pub struct ResultAut2Rts {
    /// A result on the minimal model, as .aut or .json, or `-`
    #[arg(value_name = "IN.aut")]
    input: PathBuf,
    /// The list, or `-`
    #[arg(value_name = "OUT.rts")]
    output: PathBuf,
}

impl Run for ResultAut2Rts {
    fn run(self, monitor: &Monitor) -> Result<bool> {
        results::list_classes(&self.input, &self.output, monitor).map(|()| true)
    }
}

/// Paint a result on the original image, or mark it in the original graph
#[derive(Parser)]
#[command(
    name = "glresults",
    after_help = "Example:\n  glresults maze.png maze.min.info paths.rts paths.png --style overlay"
)]
pub struct GlResults {
    /// The image, volume or JSON graph that was minimised
    image: PathBuf,
    /// Each state's class, from `autmin --info` or `ltsinfo -l`
    #[arg(value_name = "IN.info")]
    info: PathBuf,
    /// The classes where the formula holds
    #[arg(value_name = "IN.rts")]
    rts: PathBuf,
    /// The picture, or for a graph the result as .json, or `-`
    #[arg(value_name = "OUT.png")]
    output: PathBuf,
    /// How the picture shows the result
    #[arg(long, value_enum, default_value_t)]
    style: Style,
}

impl Run for GlResults {
    fn run(self, monitor: &Monitor) -> Result<bool> {
        results::paint(
            &self.image,
            &self.info,
            &self.rts,
            &self.output,
            self.style,
            monitor,
        )
        .map(|()| true)
    }
}
