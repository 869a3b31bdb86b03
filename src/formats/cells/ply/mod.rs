//! A PLY mesh with coloured vertices, as text or in either byte order.

mod header;
mod write;

use anyhow::{Context, Result, ensure};

use super::surface::Surface;
use crate::formats::image::layout::Layout;
use crate::model::{Channel, Graph};
use crate::system::input::Input;
use crate::text::{counted, excerpt};
use header::{Coding, Element, Header, Scalar};
pub use write::write;

const CUT_SHORT: &str = "the data ends too soon; is the file cut short?";

pub fn recognise(input: &Input) -> bool {
    input.first_word() == b"ply"
}

pub fn read(input: Input) -> Result<Graph> {
    input.named(|input| {
        let (name, monitor) = (input.name.clone(), input.monitor.clone());
        let is_binary = memchr::memmem::find(input.head(), b"format binary").is_some();
        let bytes = if is_binary {
            input.into_bytes()?
        } else {
            input.into_text_bytes(usize::MAX)?
        };
        let (header, rest) = Header::read(&bytes)?;
        let vertices = header
            .element("vertex")
            .context("the header has no `element vertex`")?;
        let mut body = Body {
            coding: header.coding,
            rest,
        };
        let mut surface = Surface::default();
        for element in header
            .elements
            .iter()
            .filter(|element| !element.properties.is_empty())
        {
            for number in 1..=element.count {
                let place = || format!("{} {number}", element.name);
                let record = body.record(element).with_context(place)?;
                add(&record, vertices.count, &mut surface).with_context(place)?;
            }
        }
        ensure!(
            surface.vertices() as u64 == vertices.count,
            "its vertices have no properties"
        );
        // Some writers end binary data with a line break.
        ensure!(
            body.rest.trim_ascii().is_empty(),
            "it has more numbers than its header says, with {} left over; the file is damaged",
            counted(body.rest.len(), "byte")
        );
        let full = match vertices.scalar("red").or(vertices.scalar("diffuse_red")) {
            Some(Scalar { bytes: 1, .. }) => u8::MAX.into(),
            Some(Scalar { bytes: 2, .. }) => u16::MAX.into(),
            _ => surface.guess_full_colour(),
        };
        surface.into_cells(full, &name, &monitor)
    })
}

/// One vertex, face or other thing, with the numbers of each of its properties.
struct Record<'a> {
    element: &'a Element,
    values: Vec<Vec<f64>>,
}

impl Record<'_> {
    fn list(&self, name: &str) -> Option<&[f64]> {
        let place = self
            .element
            .properties
            .iter()
            .position(|property| property.name == name)?;
        Some(&self.values[place])
    }

    fn numbers<const COUNT: usize>(&self, names: [&str; COUNT]) -> Option<[f64; COUNT]> {
        let numbers: Option<Vec<f64>> = names
            .iter()
            .map(|name| self.list(name)?.first().copied())
            .collect();
        numbers?.try_into().ok()
    }
}

fn add(record: &Record, vertices: u64, surface: &mut Surface) -> Result<()> {
    let corners = |numbers: &[f64]| {
        let corner = |&number: &f64| {
            let exists = number.fract() == 0.0 && (0.0..vertices as f64).contains(&number);
            ensure!(
                exists,
                "the corner {number} does not exist; there are {vertices} vertices, counted from 0"
            );
            Ok(number as u32)
        };
        numbers.iter().map(corner).collect::<Result<Vec<u32>>>()
    };
    match record.element.name.as_str() {
        "vertex" => {
            let [x, y] = record
                .numbers(["x", "y"])
                .context("it has no `x` and `y`")?;
            let [z] = record.numbers(["z"]).unwrap_or_default();
            let colour = record.numbers(["red", "green", "blue"]).or(record.numbers([
                "diffuse_red",
                "diffuse_green",
                "diffuse_blue",
            ]));
            ensure!(
                colour.iter().flatten().all(|part| part.is_finite()),
                "its colour is no number"
            );
            surface.add_vertex([x, y, z], colour);
        }
        "face" => {
            let list = record
                .list("vertex_indices")
                .or(record.list("vertex_index"));
            surface.add_face(corners(list.context("it has no `vertex_indices`")?)?);
        }
        "edge" => {
            let ends = record.numbers(["vertex1", "vertex2"]);
            surface.add_line(&corners(
                &ends.context("it has no `vertex1` and `vertex2`")?,
            )?);
        }
        "tristrips" => anyhow::bail!("strips of triangles are not read; save the mesh with faces"),
        _ => {}
    }
    Ok(())
}

struct Body<'a> {
    coding: Coding,
    rest: &'a [u8],
}

impl Body<'_> {
    fn record<'e>(&mut self, element: &'e Element) -> Result<Record<'e>> {
        let mut values = Vec::new();
        for property in &element.properties {
            let count = property.count.map_or(Ok(1.0), |count| self.number(count))?;
            let mut numbers = Vec::new();
            for _ in 0..count as u64 {
                numbers.push(self.number(property.scalar)?);
            }
            values.push(numbers);
        }
        Ok(Record { element, values })
    }

    fn number(&mut self, scalar: Scalar) -> Result<f64> {
        let Coding::Binary { big_endian } = self.coding else {
            return self.word();
        };
        let (bytes, rest) = self
            .rest
            .split_at_checked(scalar.bytes)
            .context(CUT_SHORT)?;
        self.rest = rest;
        let pixel = Layout::real(scalar.number, scalar.bytes, big_endian).pixel_from(bytes);
        Ok(pixel
            .map_err(anyhow::Error::msg)?
            .channel(Channel::Intensity))
    }

    fn word(&mut self) -> Result<f64> {
        let text = self.rest.trim_ascii_start();
        ensure!(!text.is_empty(), CUT_SHORT);
        let length = text
            .iter()
            .position(u8::is_ascii_whitespace)
            .unwrap_or(text.len());
        let (word, rest) = text.split_at(length);
        self.rest = rest;
        let number = std::str::from_utf8(word)
            .ok()
            .and_then(|word| word.parse().ok());
        number.with_context(|| format!("{} is no number", excerpt(word)))
    }
}
