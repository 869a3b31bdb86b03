//! Specifications on disk. What one names is looked for in the working directory, then beside it.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use crate::diagnostic::{Kind, Remedy, refusal};
use crate::formats::image;
use crate::language::{Resolver, Script, Zone, zones};
use crate::limits;
use crate::monitor::Monitor;
use crate::system::input::{Input, not_utf8};

pub fn read(path: &Path, monitor: &Monitor) -> Result<Script> {
    let input = Input::open(path, monitor)?;
    let name = input.name.clone();
    ensure!(
        !image::is_image(input.head()),
        refusal(
            Kind::Model,
            format_args!("{name}: this is an image, not a specification"),
            Remedy::GiveModel
        )
    );
    Ok(Script {
        path: Some(path.to_owned()),
        ..from_text(&name, &read_text(input)?)
    })
}

/// A text that has no file of its own, but may name some.
pub fn from_text(name: &str, text: &str) -> Script {
    Script {
        resolver: &Disk,
        ..Script::alone(name, text)
    }
}

/// The file that a name means, in the working directory or else in `folder`.
fn locate(written: &str, folder: Option<&Path>) -> Option<PathBuf> {
    places(written, folder).find(|place| place.exists() && !place.is_dir())
}

/// The same for a model, which may be a folder if there is no such file.
pub fn locate_model(written: &str, folder: Option<&Path>) -> Option<PathBuf> {
    let as_folder = || places(written, folder).find(|place| !written.is_empty() && place.is_dir());
    locate(written, folder).or_else(as_folder)
}

fn places(written: &str, folder: Option<&Path>) -> impl Iterator<Item = PathBuf> {
    // Windows separates folders with a backslash.
    let names = [written.to_owned(), written.replace('\\', "/")];
    names
        .into_iter()
        .flat_map(move |name| {
            [
                Some(PathBuf::from(&name)),
                folder.map(|folder| folder.join(name)),
            ]
        })
        .flatten()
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

struct Disk;

impl Resolver for Disk {
    fn locate(&self, written: &str, folder: Option<&Path>) -> Option<PathBuf> {
        locate(written, folder)
    }

    fn locate_model(&self, written: &str, folder: Option<&Path>) -> Option<PathBuf> {
        locate_model(written, folder)
    }

    fn identify(&self, path: &Path) -> PathBuf {
        path.canonicalize().unwrap_or_else(|_| path.to_owned())
    }

    fn read(&self, path: &Path) -> Result<String> {
        read_text(Input::open(path, &Monitor::default())?)
    }
}
