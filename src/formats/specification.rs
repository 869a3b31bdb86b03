//! Specifications on disk. What one names is looked for in the working directory, then beside it.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::image;
use crate::language::{Preamble, Resolver, Specification, Zone, zones};
use crate::limits;
use crate::monitor::Monitor;
use crate::system::input::{Input, not_utf8};

pub fn open(path: &Path, monitor: &Monitor) -> Result<Specification> {
    let (name, text) = read(path, monitor)?;
    parse(Preamble::default(), &name, &text, Some(path), monitor)
}

/// What messages call the file, and its text.
pub fn read(path: &Path, monitor: &Monitor) -> Result<(String, String)> {
    let input = Input::open(path, monitor)?;
    let name = input.name.clone();
    ensure!(
        !image::is_image(input.head()),
        "{name}: this is an image, not a specification; an image goes after `load` or `--model`"
    );
    Ok((name, read_text(input)?))
}

pub fn parse(
    preamble: Preamble,
    name: &str,
    text: &str,
    path: Option<&Path>,
    monitor: &Monitor,
) -> Result<Specification> {
    let already_read = path
        .and_then(|path| path.canonicalize().ok())
        .into_iter()
        .collect();
    let specification = Specification::parse_after(
        preamble,
        name,
        text,
        path,
        &mut Disk {
            already_read,
            monitor,
        },
    )?;
    specification
        .warnings
        .iter()
        .for_each(|warning| monitor.warning(warning));
    Ok(specification)
}

/// The file that a name means, in the working directory or else in `folder`.
pub fn locate(written: &str, folder: Option<&Path>) -> Option<PathBuf> {
    // Windows separates folders with a backslash.
    let names = [written.to_owned(), written.replace('\\', "/")];
    let places = names.iter().flat_map(|name| {
        [
            Some(PathBuf::from(name)),
            folder.map(|folder| folder.join(name)),
        ]
    });
    places
        .flatten()
        .find(|place| place.exists() && !place.is_dir())
}

fn read_text(input: Input) -> Result<String> {
    input.named(|input| {
        let (bytes, mut text, mut place) = (
            input.into_text_bytes(limits::SPECIFICATION_BYTES)?,
            String::new(),
            Zone::Code,
        );
        for chunk in bytes.utf8_chunks() {
            place = zones(chunk.valid(), place)
                .last()
                .map_or(place, |(_, _, zone)| zone);
            text += chunk.valid();
            // The code page is a guess, which in a comment changes no answer.
            ensure!(
                chunk.invalid().is_empty() || place == Zone::Comment,
                not_utf8(text.as_bytes())
            );
            text += &encoding_rs::WINDOWS_1252
                .decode_without_bom_handling(chunk.invalid())
                .0;
        }
        Ok(text)
    })
}

struct Disk<'a> {
    already_read: HashSet<PathBuf>,
    monitor: &'a Monitor,
}

impl Resolver for Disk<'_> {
    fn locate(&mut self, written: &str, folder: Option<&Path>) -> Option<PathBuf> {
        locate(written, folder)
    }

    fn read_once(&mut self, path: &Path) -> Result<Option<String>> {
        let is_new = self.already_read.insert(
            path.canonicalize()
                .with_context(|| path.display().to_string())?,
        );
        is_new
            .then(|| read_text(Input::open(path, self.monitor)?))
            .transpose()
    }
}
