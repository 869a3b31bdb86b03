//! Where each `save` goes, and in which format.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use anyhow::{Context, Result, bail, ensure};

use crate::check::{PointSet, Preservation, Route, Subject, Value};
use crate::encode::{self, Encoding, pixel_graph};
use crate::formats::aut::{self, Spelling};
use crate::formats::image::{self, Format, ImageFile};
use crate::formats::json;
use crate::language::Command;
use crate::language::formula::Type;
use crate::minimise::minimise_image;
use crate::model::{Field, Graph};
use crate::operators::statistics;
use crate::present::picture::Painter;
use crate::system;
use crate::system::monitor::Monitor;
use crate::system::output::{self, Outputs, Staged, Target};
use crate::text::counted;

#[derive(Clone, Copy)]
enum SaveFormat {
    Picture(Format),
    Json,
    Aut,
}

/// What came of a command.
pub enum Finding {
    Printed {
        name: String,
        value: Value,
    },
    /// With the least and the greatest value in the file, and a line that tells of it.
    Saved {
        path: PathBuf,
        kind: Type,
        range: [f64; 2],
        summary: String,
    },
}

pub struct Save {
    kind: Type,
    target: Target,
    format: SaveFormat,
}

pub struct Saver<'a> {
    pub subject: &'a Subject,
    pub preservation: &'a Preservation<'a>,
    /// The folder that no name may leave.
    pub folder: Option<&'a Path>,
    /// Whether the subject may stand in for the image that the specification was written for.
    pub is_replaced: bool,
    pub painter: Option<Painter<'a>>,
    pub route: Route,
    pub monitor: &'a Monitor,
    /// The minimal model by colour, and the first pixel of each class.
    pub by_colour: OnceLock<(Graph, Vec<u32>)>,
}

impl Saver<'_> {
    pub fn claim(&self, command: &Command, kind: Type, outputs: &mut Outputs) -> Result<Save> {
        let mut path = self.place(&command.name)?;
        let format = match (system::extension(&path).as_str(), self.subject.image()) {
            (_, None) | ("json" | "aut", _) if kind != Type::Set => {
                bail!("only a set of points is saved as a graph, or from one")
            }
            ("json", _) => SaveFormat::Json,
            ("aut", _) => SaveFormat::Aut,
            (extension, Some(image)) => SaveFormat::Picture(
                Format::for_saving(extension, image.shape).context("a result is saved as a picture or as .json")?,
            ),
            // A specification for an image also serves for its minimal model.
            (extension, None) if Format::of_extension(extension).is_some() && self.is_replaced => {
                let stem = if extension == "nii.gz" {
                    Path::new(&command.name).with_extension("")
                } else {
                    command.name.clone().into()
                };
                path = self.place(stem.with_extension("json"))?;
                SaveFormat::Json
            }
            _ => bail!("the model is a graph, so a result is saved as .json or .aut"),
        };
        Ok(Save { kind, target: outputs.claim(&path)?, format })
    }

    fn place(&self, name: impl AsRef<Path>) -> Result<PathBuf> {
        let Some(folder) = self.folder else { return Ok(name.as_ref().to_owned()) };
        let path = folder.join(name);
        ensure!(
            output::lies_within(&path, folder),
            "this name leads outside {}, the folder of --out",
            folder.display()
        );
        Ok(path)
    }

    pub fn write(&self, command: &Command, value: &Value, save: &Save) -> Result<(Staged, Finding)> {
        let Save { target, format, .. } = save;
        if let (Value::Image(channels), &SaveFormat::Picture(format), Some(source)) =
            (value, format, self.subject.image())
        {
            return self.write_image(channels, save, format, source);
        }
        let (set, mut remark) = (value.set(), "");
        let staged = target.write(|out| match (format, &self.painter) {
            (SaveFormat::Picture(format), Some(painter)) => painter.write(out, *format, set.mask()),
            _ => {
                let graph;
                (graph, remark) = self.result_graph(command, set)?;
                write_graph(out, &graph, *format)
            }
        })?;
        let (count, name) = (set.count(), system::stem(Path::new(&command.name)));
        let summary = format!("{name}: {} -> {}{remark}", counted(count, self.subject.noun()), target.path.display());
        let on = if matches!(format, SaveFormat::Picture(format) if !matches!(format, Format::Volume(_))) {
            255.0
        } else {
            1.0
        };
        let range = [count == u64::from(self.subject.points()), count > 0].map(|holds| on * f64::from(holds));
        Ok((staged, Finding::Saved { path: target.path.clone(), kind: Type::Set, range, summary }))
    }

    fn write_image(
        &self,
        channels: &[Arc<Field>],
        save: &Save,
        format: Format,
        source: &ImageFile,
    ) -> Result<(Staged, Finding)> {
        let (fields, path): (Vec<&Field>, _) =
            (channels.iter().map(|field| &**field).collect(), save.target.path.clone());
        let ends: Vec<f32> = fields.iter().flat_map(|field| statistics::range(&field.values)).collect();
        let [low, high] = statistics::range(&ends);
        if !image::keeps_floats(format, fields.len()) && (low <= -1.0 || high >= 256.0) {
            self.monitor
                .warning(format_args!("{}: its values are clipped to 0 to 255; .nii keeps them", path.display()));
        }
        let staged = save.target.write(|out| image::write_fields(out, format, &fields, source))?;
        let summary = format!("{}: values from {low} to {high} -> {}", system::stem(&path), path.display());
        Ok((staged, Finding::Saved { path, kind: save.kind, range: [low, high].map(f64::from), summary }))
    }

    /// For an image this is its minimal model by colour, unless that cannot hold the result.
    fn result_graph(&self, command: &Command, set: &PointSet) -> Result<(Graph, &'static str)> {
        let (image, adjacency) = match self.subject {
            Subject::Graph(graph) => return Ok((graph.with_result(|point| set.contains(point)), "")),
            Subject::Images(images, adjacency) => (&images[0], *adjacency),
        };
        if self.route == Route::Points || !self.preservation.depends_only_on_colours(command) {
            let graph = pixel_graph::from_image(&image.by_colour(self.monitor)?, adjacency)?;
            return Ok((graph.with_result(|point| set.contains(point)), " (a node for each pixel)"));
        }
        let (graph, firsts) = match self.by_colour.get() {
            Some(known) => known,
            None => {
                let quotient = minimise_image(image.by_colour(self.monitor)?, adjacency);
                let firsts = quotient.first_points();
                self.by_colour.get_or_init(|| (quotient.graph, firsts))
            }
        };
        Ok((graph.with_result(|class| set.contains(firsts[class as usize])), " (a node for each class)"))
    }
}

fn write_graph(out: &mut impl Write, graph: &Graph, format: SaveFormat) -> Result<()> {
    match format {
        SaveFormat::Aut => aut::write(out, &encode::encode(graph, Encoding::for_graph(graph), false), Spelling::Spaced),
        _ => json::write(out, graph),
    }
}
