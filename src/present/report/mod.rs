//! The report: one HTML file with the image, each result as a layer, and the minimal model.

use std::io::Write;
use std::sync::Arc;

use anyhow::Result;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde::Serialize;

use super::colours::typical_colours;
use super::{Drawing, Rgb, appearance, escape_markup, render_svg, unpack};
use crate::check::{Preservation, Subject, Value};
use crate::formats::image::write_rgb_png;
use crate::language::Specification;
use crate::limits;
use crate::minimise::{Classes, Quotient};
use crate::model::{Field, Image, Runs, Shape};
use crate::monitor::Monitor;
use crate::operators::statistics;
use crate::text::counted;

/// The most that is shown: pixels along a side, and points in all.
const SHOWN_SIDE: u32 = 1024;
const SHOWN_POINTS: u64 = 4 << 20;

#[derive(Serialize)]
struct Page<'a> {
    summary: String,
    specification: &'a str,
    notes: Vec<String>,
    noun: &'static str,
    view: Option<View>,
    layers: Vec<Layer<'a>>,
    printed: Vec<String>,
    /// Each class's size, and its atoms as a place in `atoms`.
    sizes: Vec<u64>,
    atom_sets: Vec<u32>,
    atoms: Vec<String>,
}

/// The image, of which every `step`-th pixel is shown along each axis.
#[derive(Serialize)]
struct View {
    width: u32,
    height: u32,
    step: u32,
    /// A PNG for each slice.
    slices: Vec<String>,
    classes: String,
}

#[derive(Serialize)]
struct Layer<'a> {
    name: &'a str,
    formula: &'a str,
    count: String,
    pixels: Option<String>,
    /// For a number or colour image, what is shown in place of the model.
    slices: Option<Vec<String>>,
    /// Where it holds, if the minimal model preserves it.
    classes: Option<Vec<u32>>,
}

/// The points of an image that are shown.
struct ShownPoints {
    full: Shape,
    shown: Shape,
    step: u32,
}

impl ShownPoints {
    fn of(full: Shape) -> Self {
        let shrunk = |step: u32| Shape {
            width: full.width.div_ceil(step),
            height: full.height.div_ceil(step),
            depth: full.depth.div_ceil(step),
        };
        let fits = |shape: Shape| {
            shape.width.max(shape.height).max(shape.depth) <= SHOWN_SIDE
                && u64::from(shape.points()) <= SHOWN_POINTS
        };
        let step = (1..).find(|&step| fits(shrunk(step))).unwrap_or(1);
        Self {
            full,
            shown: shrunk(step),
            step,
        }
    }

    fn row(&self, shown_row: u32) -> impl Iterator<Item = u32> {
        let (y, z) = (
            shown_row % self.shown.height * self.step,
            shown_row / self.shown.height * self.step,
        );
        let first = (z * self.full.height + y) * self.full.width;
        (first..first + self.full.width).step_by(self.step as usize)
    }

    /// The values as runs: a length and a value in turn, seven bits to a byte, in base 64.
    fn encode(&self, value: impl Fn(u32) -> u32) -> String {
        let values: Vec<u32> = (0..self.shown.rows())
            .flat_map(|row| self.row(row))
            .map(value)
            .collect();
        let mut bytes = Vec::new();
        for mut number in values
            .chunk_by(|left, right| left == right)
            .flat_map(|run| [run.len() as u32, run[0]])
        {
            while number >= 0x80 {
                bytes.push(number as u8 | 0x80);
                number >>= 7;
            }
            bytes.push(number as u8);
        }
        STANDARD.encode(bytes)
    }

    /// A PNG for each slice.
    fn slices(&self, colour: impl Fn(u32) -> Rgb) -> Result<Vec<String>> {
        let slice = |z: u32| {
            let mut png = Vec::new();
            write_rgb_png(
                &mut png,
                Shape {
                    depth: 1,
                    ..self.shown
                },
                |y, bytes| {
                    *bytes = self
                        .row(z * self.shown.height + y)
                        .flat_map(&colour)
                        .collect();
                },
            )?;
            Ok(format!("data:image/png;base64,{}", STANDARD.encode(png)))
        };
        (0..self.shown.depth).map(slice).collect()
    }

    /// A number image is stretched to all greys. Also says from what.
    fn picture(&self, channels: &[Arc<Field>]) -> Result<(String, Vec<String>)> {
        let [field] = channels else {
            return Ok((
                "a colour image".to_owned(),
                self.slices(|point| {
                    [0, 1, 2].map(|part| channels[part].values[point as usize] as u8)
                })?,
            ));
        };
        let [low, high] = statistics::range(&field.values).map(|end| end as f32);
        let grey =
            |point: u32| [((field.values[point as usize] - low) / (high - low) * 255.0) as u8; 3];
        Ok((
            format!("from {low} (black) to {high} (white)"),
            self.slices(grey)?,
        ))
    }

    fn view(&self, colours: &Runs, minimal: &Quotient) -> Result<View> {
        let slices = self.slices(|point| unpack(colours.value_at(point)))?;
        let classes = self.encode(|point| minimal.class_of(point).0);
        Ok(View {
            width: self.shown.width,
            height: self.shown.height,
            step: self.step,
            slices,
            classes,
        })
    }
}

pub fn write(
    out: &mut impl Write,
    specification: &Specification,
    subject: &Subject,
    values: &[Value],
    minimal: &Quotient,
    monitor: &Monitor,
) -> Result<()> {
    let (noun, classes) = (subject.noun(), minimal.graph.points());
    let sample = subject.image().map(|image| ShownPoints::of(image.shape));
    let colours = subject
        .image()
        .map(|image| appearance(image, monitor))
        .transpose()?;
    let firsts = minimal.first_points();
    let mut notes = Vec::new();
    if let Some(ShownPoints {
        full,
        shown,
        step: step @ 2..,
    }) = &sample
    {
        notes.push(format!(
            "Scaled down from {full} to {shown}: one {noun} in {step} is shown along each axis. \
             The counts are exact."
        ));
    }

    let mut drawing = Drawing::of(&minimal.graph);
    if let (Some(colours), Classes::Pixels(runs)) = (&colours, &minimal.classes) {
        drawing.fill_with(typical_colours(colours, runs, classes));
        drawing.legend.clear();
    }
    let is_drawn = classes <= limits::DRAWN_CLASSES;
    if !is_drawn {
        notes.push(format!(
            "The minimal model has too many classes to draw; the limit is {}.",
            limits::DRAWN_CLASSES
        ));
    }
    let atom_sets = minimal.graph.atom_set_numbers();
    let mut atoms = Vec::new();
    for (node, &set) in drawing.nodes.iter().zip(&atom_sets) {
        atoms.extend((set as usize == atoms.len()).then(|| node.atoms.clone()));
    }

    let (mut layers, mut printed) = (Vec::new(), Vec::new());
    let preservation = Preservation::of(specification, subject.topology());
    for (command, value) in specification.commands.iter().zip(values) {
        match value {
            Value::Set(holds) => layers.push(Layer {
                name: &command.name,
                formula: specification.formula_text(command),
                count: counted(holds.count(), noun),
                slices: None,
                pixels: sample
                    .as_ref()
                    .map(|sample| sample.encode(|point| holds.contains(point).into())),
                classes: (is_drawn && preservation.holds(command.formula)).then(|| {
                    (0..classes as u32)
                        .filter(|&class| holds.contains(firsts[class as usize]))
                        .collect()
                }),
            }),
            Value::Image(_) | Value::Colours(_) => {
                let (count, slices) = sample
                    .as_ref()
                    .map(|sample| sample.picture(&value.channels()))
                    .transpose()?
                    .unwrap_or_default();
                layers.push(Layer {
                    name: &command.name,
                    formula: specification.formula_text(command),
                    count,
                    pixels: None,
                    slices: Some(slices),
                    classes: None,
                });
            }
            _ => printed.extend(
                value
                    .printed()
                    .map(|text| format!("{} = {text}", command.name)),
            ),
        }
    }
    let size = subject
        .image()
        .map_or(String::new(), |Image { name, shape, .. }| {
            format!("{name}, {shape}: ")
        });
    let page = Page {
        summary: format!(
            "{size}{} in {}",
            counted(subject.points(), noun),
            counted(classes, "class")
        ),
        specification: specification.text(),
        notes,
        noun,
        view: sample
            .as_ref()
            .zip(colours.as_ref())
            .map(|(sample, colours)| sample.view(colours, minimal))
            .transpose()?,
        layers,
        printed,
        sizes: minimal.sizes(),
        atom_sets,
        atoms,
    };
    let svg = if is_drawn {
        render_svg(&drawing)?
    } else {
        String::new()
    };
    fill_template(
        out,
        &escape_markup(&specification.name),
        &svg,
        &serde_json::to_string(&page)?.replace('<', "\\u003c"),
    )
}

/// One pass, so that nothing in a user's text is taken for a `{{place}}`.
fn fill_template(out: &mut impl Write, title: &str, svg: &str, data: &str) -> Result<()> {
    for part in include_str!("page.html")
        .split("{{")
        .flat_map(|part| part.split("}}"))
    {
        let text = match part {
            "title" => title,
            "svg" => svg,
            "data" => data,
            "style" => include_str!("page.css"),
            "script" => include_str!("page.js"),
            markup => markup,
        };
        out.write_all(text.as_bytes())?;
    }
    Ok(())
}
