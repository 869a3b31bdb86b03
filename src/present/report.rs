//! The report: one HTML file with the image, each result as a layer, and the minimal model.

use std::io::Write;

use anyhow::Result;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use flate2::Compression;
use flate2::write::ZlibEncoder;
use rayon::prelude::*;
use serde::Serialize;

use super::escape_markup;
use super::panes::Layout;
use super::slices::middle_of;
use super::view::{
    self, Backdrop, Diagram, Kind, Look, Raster, Region, VIEWER_FILES, WebFile, web_file,
};
use crate::check::{MinimalModel, Preservation, Value};
use crate::language::Specification;
use crate::limits;
use crate::model::Shape;
use crate::monitor::Monitor;
use crate::text::counted;

const PAGE: WebFile = web_file!("report/page.html");
const OWN_FILES: [WebFile; 3] = [
    web_file!("report/style.css"),
    web_file!("report/embedded.js"),
    web_file!("report/main.js"),
];

/// Numbers are kept as levels of 16 bits, of which the last stands for NaN.
const NAN_LEVEL: u16 = u16::MAX;
/// Fractions get fewer levels, which pack better and are still more than an eye tells apart.
const LEVELS_OF_FRACTIONS: f64 = 4095.0;

#[derive(Serialize)]
struct Page<'a> {
    summary: String,
    specification: &'a str,
    notes: Vec<String>,
    noun: &'static str,
    picture: Option<Picture>,
    layers: Vec<Layer<'a>>,
    printed: Vec<[String; 2]>,
    diagram: &'a Diagram,
    classes: Option<Look>,
    rasters: Vec<Packed>,
}

#[derive(Serialize)]
struct Picture {
    layout: Layout,
    backdrop: Look,
    /// One point in so many is kept along each axis.
    step: u32,
}

#[derive(Serialize)]
struct Layer<'a> {
    name: &'a str,
    kind: &'static str,
    formula: &'a str,
    summary: String,
    look: Option<Look>,
    /// Where it holds in the diagram, if the minimal model preserves it.
    nodes: Option<Vec<usize>>,
    /// For a set in a volume.
    middle: Option<[u32; 3]>,
}

/// All the samples of a raster that are kept.
#[derive(Serialize)]
struct Packed {
    key: String,
    /// Compressed with zlib, in base 64.
    samples: String,
    levels: Option<Levels>,
}

/// Level `k` stands for the number `low + k * step`.
#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "camelCase")]
struct Levels {
    low: f64,
    step: f64,
    is_exact: bool,
}

pub fn write(
    out: &mut impl Write,
    specification: &Specification,
    values: &[Value],
    minimal: &MinimalModel,
    monitor: &Monitor,
) -> Result<()> {
    let subject = &minimal.original;
    let backdrop = subject
        .image()
        .map(|image| Backdrop::of(image, "backdrop".to_owned(), monitor))
        .transpose()?;
    let diagram = &Diagram::of_minimal(minimal, backdrop.as_ref(), limits::DRAWN_CLASSES, monitor)?;
    let mut rasters = Vec::from_iter(
        backdrop
            .iter()
            .map(|own| (own.raster.clone(), own.look.clone())),
    );
    let mut keep = |raster: Raster| {
        let look = raster.look(rasters.len().to_string());
        rasters.push((raster, look.clone()));
        look
    };

    let is_volume = subject.image().is_some_and(|image| image.shape.is_volume());
    let (mut layers, mut printed) = (Vec::new(), Vec::new());
    let preservation = Preservation::of(specification, subject.topology());
    for (command, value) in specification.commands.iter().zip(values) {
        if let Some(text) = value.printed() {
            printed.push([command.name.clone(), text]);
            continue;
        }
        let is_preserved = !value.is_image() && preservation.holds(command.formula);
        layers.push(Layer {
            name: &command.name,
            kind: if value.is_image() { "image" } else { "set" },
            formula: specification.formula_text(command),
            summary: view::summary(value, subject),
            look: Raster::of(value).map(&mut keep),
            nodes: is_preserved.then(|| diagram.nodes_in(value.set())),
            middle: (is_volume && !value.is_image()).then(|| middle_of(&value.set().mask().bits())),
        });
    }
    let classes = diagram.classes.clone().map(&mut keep);

    let step = subject.image().map_or(1, |image| step_for(image.shape));
    let noun = subject.noun();
    let scaled_down = format!(
        "Scaled down: one {noun} in {step} is shown along each axis. The counts are exact."
    );
    let picture = subject
        .image()
        .map_or(String::new(), |_| view::describe(subject) + ": ");
    let page = Page {
        summary: format!(
            "{picture}{} in {}",
            counted(subject.points(), noun),
            diagram.summary
        ),
        specification: &specification.syntax.script.text,
        notes: Vec::from_iter((step > 1).then_some(scaled_down)),
        noun,
        picture: backdrop.map(|backdrop| Picture {
            layout: Layout::of(&backdrop.image),
            backdrop: backdrop.look,
            step,
        }),
        layers,
        printed,
        diagram,
        classes,
        rasters: rasters
            .par_iter()
            .map(|(raster, look)| pack(raster, look, step))
            .collect::<Result<_>>()?,
    };
    let data = serde_json::to_string(&page)?.replace('<', "\\u003c");
    fill_template(out, &escape_markup(&specification.name), &data)
}

fn step_for(shape: Shape) -> u32 {
    let fits = |&step: &u32| {
        let sides = shape.sides().map(|side| u64::from(side.div_ceil(step)));
        sides.iter().all(|&side| side <= limits::REPORTED_SIDE)
            && sides.iter().product::<u64>() <= limits::REPORTED_POINTS
    };
    (1..).find(fits).unwrap_or(1)
}

fn pack(raster: &Raster, look: &Look, step: u32) -> Result<Packed> {
    let region = Region {
        start: [0; 3],
        step: [step; 3],
        count: raster.shape().sides().map(|side| side.div_ceil(step)),
    };
    let mut bytes = Vec::new();
    raster.sample(region, &mut bytes)?;
    let levels = (look.kind == Kind::Numbers).then(|| into_levels(&mut bytes, look.range));
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::new(2));
    encoder.write_all(&bytes)?;
    Ok(Packed {
        key: look.key.clone(),
        samples: STANDARD.encode(encoder.finish()?),
        levels,
    })
}

/// Replaces float32 samples by their levels, which halves them and lets them pack.
fn into_levels(bytes: &mut Vec<u8>, [low, high]: [f64; 2]) -> Levels {
    let numbers = bytes
        .chunks_exact(4)
        .map(|own| f64::from(f32::from_le_bytes([own[0], own[1], own[2], own[3]])));
    let is_whole = |number: f64| number.is_nan() || number.fract() == 0.0;
    let is_exact = low == high
        || (high - low < f64::from(NAN_LEVEL) && is_whole(low) && numbers.clone().all(is_whole));
    let step = if is_exact {
        1.0
    } else {
        (high - low) / LEVELS_OF_FRACTIONS
    };
    let level = |number: f64| match number.is_nan() {
        true => NAN_LEVEL,
        false => ((number.clamp(low, high) - low) / step + 0.5) as u16,
    };
    *bytes = numbers
        .flat_map(|number| level(number).to_le_bytes())
        .collect();
    Levels {
        low,
        step,
        is_exact,
    }
}

/// One pass, so that nothing in a user's text is taken for a `{{place}}`.
fn fill_template(out: &mut impl Write, title: &str, data: &str) -> Result<()> {
    for part in PAGE.text().split("{{").flat_map(|part| part.split("}}")) {
        match part {
            "title" => out.write_all(title.as_bytes())?,
            "data" => out.write_all(data.as_bytes())?,
            "style" => write_joined(out, ".css")?,
            "script" => write_joined(out, ".js")?,
            markup => out.write_all(markup.as_bytes())?,
        }
    }
    Ok(())
}

/// The modules become one, so they need no imports. Each of those must stand on one line.
fn write_joined(out: &mut impl Write, extension: &str) -> Result<()> {
    let files = VIEWER_FILES
        .iter()
        .chain(&OWN_FILES)
        .filter(|file| file.path.ends_with(extension));
    for line in String::from_iter(files.map(|file| file.text())).lines() {
        if !line.starts_with("import ") {
            writeln!(out, "{line}")?;
        }
    }
    Ok(())
}
