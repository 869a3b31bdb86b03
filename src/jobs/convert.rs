//! Conversions between images, `.aut` files and JSON graphs.

use std::io;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Result, anyhow, bail, ensure};

use super::GridOptions;
use crate::check::Labelled;
use crate::diagnostic::Placing;
use crate::encode::{self, Encoding, pixel_graph};
use crate::engine::{self, Atoms, Case, Engine, Operand, Purpose};
use crate::formats::aut::{self, Spelling};
use crate::formats::image::{self, Format};
use crate::formats::{self, frame, json};
use crate::model::{Geometry, Graph, Lts, OpenModel, Origin, Topology};
use crate::monitor::Monitor;
use crate::system;
use crate::system::input::Input;
use crate::system::output::{self, Outputs, Target};

/// Where a conversion goes. With `--fakeconversion` it goes nowhere.
pub struct Destination {
    main: Option<Target>,
    frame: Option<Target>,
}

impl Destination {
    pub fn claim(
        inputs: impl IntoIterator<Item: AsRef<Path>>,
        main: Option<&Path>,
        frame: Option<&Path>,
    ) -> Result<Self> {
        let mut outputs = Outputs::sparing(inputs);
        Ok(Self {
            main: outputs.claim_optional(main)?,
            frame: outputs.claim_optional(frame.filter(|_| main.is_some()))?,
        })
    }

    fn write(
        &self,
        content: impl FnOnce(&mut output::Writer) -> Result<()>,
        actions: impl FnOnce() -> Vec<String>,
    ) -> Result<()> {
        let Some(main) = &self.main else {
            return content(&mut output::Writer::new(Box::new(io::sink())));
        };
        output::commit([
            output::write_optional(self.frame.as_ref(), |out| frame::write(out, &actions()))?,
            main.write(content)?,
        ])
    }

    pub fn write_json(&self, graph: &Graph) -> Result<()> {
        self.write(|out| json::write(out, graph), Vec::new)
    }
}

pub fn image_to_aut(
    model: OpenModel,
    case: &Case,
    to: &Destination,
    monitor: &Monitor,
) -> Result<()> {
    let name = model.name().to_owned();
    let (engine, case) = (Engine::forgetful(), case.on(Operand::Model(model)));
    let question = engine.ask(&case, Purpose::Atoms, monitor)?;
    let Labelled::Image(image, adjacency) = question.label(Atoms::OfCase)?.labelled else {
        bail!("{name}: this is no image; `json2aut` encodes a graph")
    };
    if !case.has_text
        && image
            .vocabulary
            .hides_16_bits(&image.atom_names, &image.atoms)
    {
        monitor.note(format_args!(
            "{name}: its 16-bit colours all have 8-bit names, so a threshold on the encoded \
             model would see 0 to 255; `--spec FILE` keeps such tests right"
        ));
    }
    if to.main.is_none() {
        monitor.detail(format_args!(
            "{name}: {} `change` steps",
            encode::count_changes(&image, adjacency)
        ));
        return Ok(());
    }
    to.write(
        |out| encode::write_image(out, &image, adjacency, monitor),
        || encode::frame_actions(&image),
    )
}

/// For a command that encodes an image, and takes nothing else.
pub fn open_image(input: Input) -> Result<OpenModel> {
    ensure!(
        formats::may_hold_image(&input),
        "{}: this is no image ({})",
        input.name,
        image::FORMATS
    );
    engine::open_for_questions(input, &[])
}

/// For a command that encodes a graph or a polyhedral model, and takes nothing else.
pub fn open_graph(input: Input) -> Result<Arc<Graph>> {
    let name = input.name.clone();
    ensure!(
        !aut::recognise(&input),
        "{name}: this is a transition system already, and no JSON graph"
    );
    let model = engine::open(input, &[])?;
    ensure!(
        model.image().is_none(),
        "{name}: this model is of an image, which `img2aut` encodes"
    );
    model.graph()
}

pub fn graph_to_aut(graph: &Graph, encoding: Encoding, to: &Destination) -> Result<()> {
    let lts = encode::encode(graph, encoding, to.frame.is_some());
    to.write(
        |out| aut::write(out, &lts, Spelling::Spaced),
        || lts.labels[1..].to_vec(),
    )
}

/// An earlier release, or another program, may have written a result without the key that keeps
/// its ids.
pub fn warn_if_gaps_are_closed(graph: &Graph, path: &Path, monitor: &Monitor) {
    let may_be_result =
        graph.kind.topology == Topology::Directed && graph.atom_named(Graph::RESULT).is_some();
    if may_be_result && !graph.kind.has_twins_between_ids && graph.ids_among_twins().is_some() {
        monitor.note(format_args!(
            "{}: the states are numbered without the gaps between its ids; if those ids are \
             classes, give this file itself to `resultaut2rts`",
            path.display()
        ));
    }
}

/// For conversions and drawings, which give no verdict: a general LTS only gets a warning.
pub fn decode_anyway(lts: &Lts, path: &Path, monitor: &Monitor) -> Graph {
    let (graph, fault) = encode::decode(lts);
    if let Some(fault) = fault {
        monitor.warning(format_args!(
            "{}: {fault}, so its transitions become plain arcs",
            path.display()
        ));
    }
    graph
}

/// GraphLogicA's `--convert`: the input is told by its content, and the output by its extension.
pub fn like_graphlogica(
    from: &Path,
    to: &Path,
    frame: Option<&Path>,
    is_fake: bool,
    grid: &GridOptions,
    monitor: &Monitor,
) -> Result<()> {
    let (case, adjacency) = (grid.pose(None, from, monitor)?, grid.adjacency);
    grid.ensure_spacing_is_used(None, monitor)?;
    let input = Input::open(from, monitor)?;
    let is_system = aut::recognise(&input);
    let extension = match (system::is_stream(to), is_system) {
        (true, true) => "json".to_owned(),
        (true, false) => "aut".to_owned(),
        (false, _) => system::extension(to),
    };
    if frame.is_some() && extension != "aut" {
        monitor.warning("only a conversion to .aut writes a frame");
    }
    let destination = Destination::claim(
        case.inputs()?,
        Some(to).filter(|_| !is_fake),
        frame.filter(|_| extension == "aut"),
    )?;
    let refusal = anyhow!(
        "cannot convert {} to {}: an image becomes .aut or .json, an .aut file .json, and a graph \
         .aut or an image",
        from.display(),
        to.display()
    );
    if is_system {
        ensure!(extension == "json", refusal);
        Origin::default().adjacency_for(adjacency, &input.name, monitor)?;
        return destination.write_json(&decode_anyway(&aut::read(input, &[])?, from, monitor));
    }
    let model = engine::open(input, &[])?;
    match (model.image(), extension.as_str()) {
        (Some(_), "aut") => image_to_aut(model, &case, &destination, monitor),
        (Some(image), "json") => {
            let adjacency = model.adjacency(adjacency, monitor)?;
            let graph = pixel_graph::with_coordinates(&image.with_own_atoms(monitor)?, adjacency);
            destination.write_json(&graph.in_file(&image.name)?)
        }
        (None, extension) if extension == "aut" || Format::of_extension(extension).is_some() => {
            model.adjacency(adjacency, monitor)?;
            convert_graph(
                &*model.graph()?,
                model.name(),
                extension,
                &destination,
                monitor,
            )
        }
        _ => Err(refusal),
    }
}

/// To `.aut` in the encoding that GraphLogicA has, or to a picture.
fn convert_graph(
    graph: &Graph,
    name: &str,
    extension: &str,
    to: &Destination,
    monitor: &Monitor,
) -> Result<()> {
    if extension != "aut" {
        let (shape, pixels) = pixel_graph::to_picture(graph).in_file(name)?;
        let format = Format::for_saving(extension, shape)?;
        let row = |row: u32, bytes: &mut Vec<u8>| {
            *bytes = pixels[(row * shape.width) as usize..][..shape.width as usize].concat()
        };
        return to.write(
            |out| image::write_rgb(out, format, shape, &Geometry::default(), row),
            Vec::new,
        );
    }
    if graph.is_polyhedral() {
        return graph_to_aut(graph, Encoding::Cells, to);
    }
    if let Some((source, target)) = graph.arc_without_twin() {
        monitor.warning(format_args!(
            "{name}: the arc from {:?} to {:?} has no twin, so minimising this symmetric encoding \
             may give wrong classes; json2aut encodes directed graphs",
            graph.id(source),
            graph.id(target)
        ));
    }
    graph_to_aut(graph, Encoding::Symmetric, to)
}
