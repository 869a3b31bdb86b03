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

use crate::model::Form;
use crate::system::input::Input;

/// An image, a graph, a polyhedral model or a stored model. Its kind is told from its content.
pub fn read_model(input: Input) -> Result<Form> {
    if stored::recognise(&input) {
        return stored::read(input);
    }
    if is_image(&input) {
        return image::read(input).map(|image| Form::Image(image.into()));
    }
    let graph = match input.first_word()[..] {
        [b'{', ..] => json::read(input),
        _ if cells::ply::recognise(&input) => cells::ply::read(input),
        _ if cells::obj::recognise(&input) => cells::obj::read(input),
        _ if input.head().is_empty() => input.named(|_| bail!("the file is empty")),
        _ => input.named(|_| {
            bail!(
                "this is no JSON graph, polyhedral model, .aut file, stored model or image ({})",
                image::FORMATS
            )
        }),
    };
    Ok(Form::Graph(graph?.into()))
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

/// An empty file passes, so that reading it says what is wrong.
pub fn may_hold_image(input: &Input) -> bool {
    is_image(input) || stored::recognise(input) || input.head().is_empty()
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
