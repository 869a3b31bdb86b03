//! Where each `save` goes, and in which format.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use anyhow::{Context, Result, bail, ensure};

use crate::check::{PointSet, Preservation, Route, Subject, Value};
use crate::encode::{self, Encoding, pixel_graph};
use crate::formats::aut::{self, Spelling};
use crate::formats::image::{self, Format};
use crate::formats::{cells, json};
use crate::language::formula::Type;
use crate::language::{Command, Specification};
use crate::minimise::minimise_image;
use crate::model::{Field, Graph, Image};
use crate::monitor::Monitor;
use crate::operators::statistics;
use crate::present::picture::Painter;
use crate::present::surface;
use crate::system;
use crate::system::output::{self, Outputs, Staged, Target};
use crate::text::counted;

/// Where PolyLogicA puts every result.
const RESULTS: &str = "result.json";

#[derive(Clone, Copy)]
enum SaveFormat {
    Picture(Format),
    Json,
    Aut,
    Surface,
    /// A key of the one `result.json`.
    Key,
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
    /// `None` for a key.
    target: Option<Target>,
    path: PathBuf,
    format: SaveFormat,
}

/// The saves on a polyhedral model that name no file.
pub struct ResultsFile {
    target: Option<Target>,
    /// The place of each name's command.
    places: BTreeMap<String, usize>,
}

impl ResultsFile {
    pub fn write(self, subject: &Subject, values: &[Value]) -> Result<Staged> {
        let (names, sets): (Vec<String>, Vec<&PointSet>) = self
            .places
            .into_iter()
            .map(|(name, place)| (name, values[place].set()))
            .unzip();
        output::write_optional(self.target.as_ref(), |out| {
            cells::write_results(out, &names, subject.points(), |key, cell| {
                sets[key].contains(cell)
            })
        })
    }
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
        let cells = match self.subject {
            Subject::Graph(graph) if graph.is_polyhedral() && kind == Type::Set => Some(graph),
            _ => None,
        };
        if cells.is_some()
            && !["json", "aut", "ply"]
                .contains(&system::extension(Path::new(&command.name)).as_str())
        {
            return Ok(Save {
                kind,
                target: None,
                path: self.place(RESULTS)?,
                format: SaveFormat::Key,
            });
        }
        let mut path = self.place(&command.name)?;
        let format = match (system::extension(&path).as_str(), self.subject.image()) {
            (_, None) | ("json" | "aut", _) if kind != Type::Set => {
                bail!("only a set of points is saved as a graph, or from one")
            }
            ("json", _) => SaveFormat::Json,
            ("aut", _) => SaveFormat::Aut,
            ("ply", None) if cells.is_some() => {
                ensure!(
                    cells.is_some_and(|cells| cells.mesh.is_some()),
                    "a surface needs coordinates, which a poset or a minimal model does not have"
                );
                SaveFormat::Surface
            }
            (extension, Some(image)) => SaveFormat::Picture(
                Format::for_saving(extension, image.shape)
                    .context("a result is saved as a picture or as .json")?,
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
        Ok(Save {
            kind,
            target: Some(outputs.claim(&path)?),
            path,
            format,
        })
    }

    pub fn claim_results(
        &self,
        specification: &Specification,
        saves: &[Option<Save>],
        outputs: &mut Outputs,
    ) -> Result<ResultsFile> {
        let mut file = ResultsFile {
            target: None,
            places: BTreeMap::new(),
        };
        for (place, (command, save)) in specification.commands.iter().zip(saves).enumerate() {
            let Some(Save {
                format: SaveFormat::Key,
                path,
                ..
            }) = save
            else {
                continue;
            };
            if file.places.insert(command.name.clone(), place).is_some() {
                return Err(specification.error_at(
                    command,
                    &anyhow::anyhow!("two results would have this name in {RESULTS}"),
                ));
            }
            if file.target.is_none() {
                file.target = Some(
                    outputs
                        .claim(path)
                        .map_err(|cause| specification.error_at(command, &cause))?,
                );
            }
        }
        Ok(file)
    }

    fn place(&self, name: impl AsRef<Path>) -> Result<PathBuf> {
        let Some(folder) = self.folder else {
            return Ok(name.as_ref().to_owned());
        };
        let path = folder.join(name);
        ensure!(
            output::lies_within(&path, folder),
            "this name leads outside {}, the folder of --out",
            folder.display()
        );
        Ok(path)
    }

    pub fn write(
        &self,
        command: &Command,
        value: &Value,
        save: &Save,
    ) -> Result<(Staged, Finding)> {
        let Save {
            target,
            path,
            format,
            ..
        } = save;
        if let (true, &SaveFormat::Picture(format), Some(source)) =
            (value.is_image(), format, self.subject.image())
        {
            return self.write_image(&value.channels(), save, format, source);
        }
        let (set, mut remark) = (value.set(), "");
        let staged = output::write_optional(target.as_ref(), |out| {
            match (format, &self.painter, self.subject) {
                (SaveFormat::Picture(format), Some(painter), _) => {
                    painter.write(out, *format, set.mask())
                }
                (SaveFormat::Surface, _, Subject::Graph(cells)) => surface::write(
                    out,
                    cells,
                    cells.mesh.as_ref().context("it has no mesh")?,
                    set.nodes(),
                ),
                _ => {
                    let graph;
                    (graph, remark) = self.result_graph(command, set)?;
                    write_graph(out, &graph, *format)
                }
            }
        })?;
        let (count, name) = (
            set.count(),
            if target.is_some() {
                system::stem(Path::new(&command.name))
            } else {
                command.name.clone()
            },
        );
        let summary = format!(
            "{name}: {} -> {}{remark}",
            counted(count, self.subject.noun()),
            path.display()
        );
        let on = if matches!(format, SaveFormat::Picture(format) if !matches!(format, Format::Volume(_)))
        {
            255.0
        } else {
            1.0
        };
        let range = [count == u64::from(self.subject.points()), count > 0]
            .map(|holds| on * f64::from(holds));
        Ok((
            staged,
            Finding::Saved {
                path: path.clone(),
                kind: Type::Set,
                range,
                summary,
            },
        ))
    }

    fn write_image(
        &self,
        channels: &[Arc<Field>],
        save: &Save,
        format: Format,
        source: &Image,
    ) -> Result<(Staged, Finding)> {
        let (fields, path): (Vec<&Field>, _) = (
            channels.iter().map(|field| &**field).collect(),
            save.path.clone(),
        );
        let ends: Vec<f64> = fields
            .iter()
            .flat_map(|field| statistics::range(&field.values))
            .collect();
        let [low, high] = statistics::range(&ends).map(|end| end as f32);
        if !image::keeps_floats(format, fields.len()) && (low <= -1.0 || high >= 256.0) {
            self.monitor.warning(format_args!(
                "{}: its values are clipped to 0 to 255; .nii keeps them",
                path.display()
            ));
        }
        let staged = output::write_optional(save.target.as_ref(), |out| {
            image::write_fields(out, format, &fields, source)
        })?;
        let summary = format!(
            "{}: values from {low} to {high} -> {}",
            system::stem(&path),
            path.display()
        );
        Ok((
            staged,
            Finding::Saved {
                path,
                kind: save.kind,
                range: [low, high].map(f64::from),
                summary,
            },
        ))
    }

    /// For an image this is its minimal model by colour, unless that cannot hold the result.
    fn result_graph(&self, command: &Command, set: &PointSet) -> Result<(Graph, &'static str)> {
        let (image, adjacency) = match self.subject {
            Subject::Graph(graph) => {
                return Ok((graph.with_result(|point| set.contains(point)), ""));
            }
            Subject::Images(images, adjacency) => (&images[0], *adjacency),
        };
        if self.route == Route::Points || !self.preservation.depends_only_on_colours(command) {
            let graph = pixel_graph::from_image(&image.by_colour(self.monitor)?, adjacency)?;
            return Ok((
                graph.with_result(|point| set.contains(point)),
                " (a node for each pixel)",
            ));
        }
        let (graph, firsts) = match self.by_colour.get() {
            Some(known) => known,
            None => {
                let quotient = minimise_image(image.by_colour(self.monitor)?, adjacency);
                let firsts = quotient.first_points();
                self.by_colour.get_or_init(|| (quotient.graph, firsts))
            }
        };
        Ok((
            graph.with_result(|class| set.contains(firsts[class as usize])),
            " (a node for each class)",
        ))
    }
}

fn write_graph(out: &mut impl Write, graph: &Graph, format: SaveFormat) -> Result<()> {
    match format {
        SaveFormat::Aut => aut::write(
            out,
            &encode::encode(graph, Encoding::for_graph(graph), false),
            Spelling::Spaced,
        ),
        _ => json::write(out, graph),
    }
}
