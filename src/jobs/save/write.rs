//! Writes the value of a `save`.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use anyhow::{Context, Result};

use super::places::{Save, SaveFormat};
use super::{Finding, Saves};
use crate::check::{PointSet, Preservation, Route, Subject, Value, measure_objects};
use crate::encode::{self, Encoding, pixel_graph};
use crate::engine::{Atoms, Question};
use crate::formats::aut::{self, Spelling};
use crate::formats::image::{self, Format};
use crate::formats::{cells, json, table};
use crate::language::Command;
use crate::model::{Field, Graph, Image, NumberImage, Origin};
use crate::operators::objects::COLUMNS;
use crate::operators::statistics;
use crate::present::picture::{Painter, Style};
use crate::present::surface;
use crate::system;
use crate::system::output::{self, Staged, Writer};
use crate::text::counted;

pub struct Saver<'a> {
    question: &'a Question<'a>,
    preservation: &'a Preservation<'a>,
    painter: Option<Painter<'a>>,
    route: Route,
    by_colour: OnceLock<ByColour>,
}

/// The minimal model of an image by its colours.
struct ByColour {
    graph: Graph,
    /// The first pixel of each class.
    firsts: Vec<u32>,
}

impl<'a> Saver<'a> {
    pub fn new(
        question: &'a Question,
        preservation: &'a Preservation,
        style: Style,
        route: Route,
    ) -> Result<Self> {
        let painter = question
            .subject
            .image()
            .map(|image| Painter::new(image, style, &question.monitor))
            .transpose()?;
        Ok(Self {
            question,
            preservation,
            painter,
            route,
            by_colour: OnceLock::new(),
        })
    }

    pub fn write(
        &self,
        command: &Command,
        value: &Value,
        save: &Save,
    ) -> Result<(Staged, Finding)> {
        match (value, save.format, self.question.subject.image()) {
            (Value::Set(set), ..) => self.write_set(command, set, save),
            (_, SaveFormat::Picture(format), Some(source)) => {
                self.write_image(value, save, format, source)
            }
            _ => unreachable!("an image was given the place of a picture"),
        }
    }

    /// `values` has that of each command that saves a key.
    pub fn write_keys(&self, saves: &Saves, values: &[Option<Value>]) -> Result<Staged> {
        let names: Vec<String> = saves.keys.keys().cloned().collect();
        let sets: Vec<&PointSet> = saves
            .keys
            .values()
            .flat_map(|&place| &values[place])
            .map(Value::set)
            .collect();
        output::write_optional(saves.results.as_ref(), |out| {
            cells::write_results(out, &names, self.question.subject.points(), |key, cell| {
                sets[key].contains(cell)
            })
        })
    }

    fn write_set(
        &self,
        command: &Command,
        set: &PointSet,
        save: &Save,
    ) -> Result<(Staged, Finding)> {
        let Question {
            subject, monitor, ..
        } = self.question;
        let mut remark = String::new();
        let staged = output::write_optional(save.target.as_ref(), |out| {
            match (save.format, &self.painter, subject) {
                (SaveFormat::Picture(format), Some(painter), _) => {
                    if set.mask().shape().is_volume() && !format.has_slices() {
                        remark = " (three slices)".to_owned();
                    }
                    painter.write(out, format, set.mask())
                }
                (SaveFormat::Surface, _, Subject::Graph(cells)) => surface::write(
                    out,
                    cells,
                    cells.mesh.as_ref().context("it has no mesh")?,
                    set.nodes(),
                ),
                (SaveFormat::Table, ..) => {
                    let formula = (&self.question.specification.formulas, command.formula);
                    let rows = measure_objects(subject, formula, set, monitor)?;
                    remark = format!(" ({})", counted(rows.len(), "object"));
                    table::write_numbers(out, COLUMNS, &rows)
                }
                _ => {
                    let (graph, nodes) = self.result_graph(command, set)?;
                    remark = nodes.to_owned();
                    write_graph(out, &graph, save.format)
                }
            }
        })?;
        let name = match save.format {
            SaveFormat::Key => command.name.clone(),
            _ => system::stem(Path::new(&command.name)),
        };
        let count = set.count();
        let summary = format!(
            "{name}: {} -> {}{remark}",
            counted(count, subject.noun()),
            save.path.display()
        );
        let white = match save.format {
            SaveFormat::Picture(Format::Png | Format::Tiff | Format::Common(_)) => 255.0,
            _ => 1.0,
        };
        let is_full = count == u64::from(subject.points());
        let range = [is_full, count > 0].map(|is_white| white * f64::from(is_white));
        Ok((staged, save.finding(range, summary)))
    }

    fn write_image(
        &self,
        value: &Value,
        save: &Save,
        format: Format,
        source: &Image,
    ) -> Result<(Staged, Finding)> {
        let channels = value.channels();
        let fields: Vec<&Field> = channels.iter().map(Arc::as_ref).collect();
        let ends: Vec<f64> = fields
            .iter()
            .flat_map(|field| statistics::range(&field.values))
            .collect();
        let range = statistics::range(&ends);
        let [low, high] = range.map(|end| end as f32);
        let path = save.path.display();
        if !image::keeps_floats(format, fields.len()) && (low <= -1.0 || high >= 256.0) {
            self.question.monitor.warning(format_args!(
                "{path}: its values are clipped to 0 to 255; .nii keeps them"
            ));
        } else if loses_whole_numbers(value) {
            self.question.monitor.warning(format_args!(
                "{path}: it is saved as float32, which rounds its largest whole numbers"
            ));
        }
        let staged = output::write_optional(save.target.as_ref(), |out| {
            image::write_fields(out, format, &fields, source)
        })?;
        let summary = format!(
            "{}: values from {low} to {high} -> {path}",
            system::stem(&save.path)
        );
        Ok((staged, save.finding(range, summary)))
    }

    /// For an image this is its minimal model by colour, unless that cannot hold the result. With
    /// it comes what the summary says of that.
    fn result_graph(&self, command: &Command, set: &PointSet) -> Result<(Graph, &'static str)> {
        let (image, adjacency) = match &self.question.subject {
            Subject::Graph(graph) => {
                return Ok((graph.with_result(|point| set.contains(point)), ""));
            }
            Subject::Images(images, adjacency) => (&images[0], *adjacency),
        };
        if self.route == Route::Points || !self.preservation.depends_only_on_colours(command) {
            let mut graph =
                pixel_graph::from_image(&image.with_own_atoms(&self.question.monitor)?, adjacency)?;
            if let Some(minimal) = image.minimal_for_tests() {
                graph.origin = Origin {
                    sizes: None,
                    ..minimal.origin.clone()
                };
            }
            return Ok((
                graph.with_result(|point| set.contains(point)),
                " (a node for each pixel)",
            ));
        }
        let ByColour { graph, firsts } = match self.by_colour.get() {
            Some(known) => known,
            None => {
                let quotient = self.question.minimise(Atoms::Own)?.quotient;
                let firsts = quotient.first_points();
                self.by_colour.get_or_init(|| ByColour {
                    graph: quotient.graph,
                    firsts,
                })
            }
        };
        Ok((
            graph.with_result(|class| set.contains(firsts[class as usize])),
            " (a node for each class)",
        ))
    }
}

/// Whether rounding could give two labels one number.
fn loses_whole_numbers(value: &Value) -> bool {
    let Value::Image(NumberImage::Exact(field)) = value else {
        return false;
    };
    field
        .values
        .iter()
        .any(|&exact| exact.fract() == 0.0 && f64::from(exact as f32) != exact)
}

fn write_graph(out: &mut Writer, graph: &Graph, format: SaveFormat) -> Result<()> {
    match format {
        SaveFormat::Aut => aut::write(
            out,
            &encode::encode(graph, Encoding::for_graph(graph), false),
            Spelling::Spaced,
        ),
        _ => json::write(out, graph),
    }
}

impl Save {
    fn finding(&self, range: [f64; 2], summary: String) -> Finding {
        Finding::Saved {
            path: self.path.clone(),
            kind: self.kind,
            range,
            summary,
        }
    }
}
