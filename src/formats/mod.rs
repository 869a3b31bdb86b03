//! One file for each format: bytes to `model` and back.

pub mod aut;
pub mod cases;
pub mod cells;
pub mod dot;
pub mod frame;
pub mod image;
pub mod info;
pub mod json;
mod lines;
pub mod rts;
pub mod stored;
pub mod table;

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use crate::model::{Graph, Image, Lts};
use crate::monitor::Monitor;
use crate::system::input::Input;
use stored::Stored;

/// Any file that holds a model. Its kind is told from its content.
pub enum ModelFile {
    Image(Image),
    Graph(Graph),
    Lts(Lts),
}

impl ModelFile {
    pub fn open(path: &Path, monitor: &Monitor) -> Result<Self> {
        Self::read(Input::open(path, monitor)?, &[])
    }

    /// `hidden` names the actions of an LTS that are silent.
    pub fn read(input: Input, hidden: &[String]) -> Result<Self> {
        if stored::recognise(&input) {
            return Ok(match stored::read(input)? {
                Stored::Image(image) => Self::Image(*image),
                Stored::Graph(graph) => Self::Graph(graph.unpack()?),
            });
        }
        if is_image(&input) {
            return image::read(input).map(Self::Image);
        }
        match input.first_word()[..] {
            [b'{', ..] => json::read(input).map(Self::Graph),
            [b'd', b'e', b's'] => aut::read(input, hidden).map(Self::Lts),
            _ if cells::ply::recognise(&input) => cells::ply::read(input).map(Self::Graph),
            _ if cells::obj::recognise(&input) => cells::obj::read(input).map(Self::Graph),
            _ if input.head().is_empty() => input.named(|_| bail!("the file is empty")),
            _ => input.named(|_| {
                bail!(
                    "this is no JSON graph, polyhedral model, .aut file, stored model or image \
                     ({})",
                    image::FORMATS
                )
            }),
        }
    }
}

/// For a command that takes only images.
pub fn read_image(input: Input) -> Result<Image> {
    if !stored::recognise(&input) {
        return image::read(input);
    }
    match stored::read(input)? {
        Stored::Image(image) => Ok(*image),
        Stored::Graph(graph) => bail!(
            "{}: this stored model is of a graph, not of an image",
            graph.name
        ),
    }
}

/// For a command that takes only graphs and polyhedral models.
pub fn read_graph(input: Input) -> Result<Graph> {
    if cells::ply::recognise(&input) {
        return cells::ply::read(input);
    }
    if cells::obj::recognise(&input) {
        return cells::obj::read(input);
    }
    if !stored::recognise(&input) {
        return json::read(input);
    }
    match stored::read(input)? {
        Stored::Graph(graph) => graph.unpack(),
        Stored::Image(image) => bail!(
            "{}: this stored model is of an image, which `img2aut` encodes",
            image.name
        ),
    }
}

/// The models' files, with those that their headers name.
pub fn with_companions(models: impl IntoIterator<Item: AsRef<Path>>) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for path in models {
        files.extend(image::companions(path.as_ref()));
        files.push(path.as_ref().to_owned());
    }
    files
}

fn is_image(input: &Input) -> bool {
    input.is_folder()
        || image::is_image(input.head())
        || input
            .path
            .as_deref()
            .and_then(image::header_beside)
            .is_some()
}

/// Reads the digits at `at`, and moves past them. `None` if there are none, or too many.
#[inline]
fn read_number(text: &[u8], at: &mut usize) -> Option<u64> {
    let start = *at;
    let mut number: u64 = 0;
    while let Some(digit) = text.get(*at).filter(|byte| byte.is_ascii_digit()) {
        number = number
            .checked_mul(10)?
            .checked_add(u64::from(digit - b'0'))?;
        *at += 1;
    }
    (*at > start).then_some(number)
}

/// A whole number with nothing but spaces around it.
fn parse_number(text: &[u8]) -> Option<u64> {
    let (text, mut at) = (text.trim_ascii(), 0);
    read_number(text, &mut at).filter(|_| at == text.len())
}
