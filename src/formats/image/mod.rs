//! Images and volumes. Every format is read as rows in its own pixel type.

mod animation;
mod common;
mod content;
mod cut;
mod fields;
mod folder;
mod format;
pub mod layout;
mod named_files;
mod png;
mod read;
mod reel;
mod rows;
mod slice_names;
mod tiff;
mod volume;
mod write;

pub use format::{FORMATS, Format, is_image};
pub use read::{from_array, from_itk, from_nifti, read};
pub use volume::{ItkHeader, NiftiHeader, header_beside};
pub use write::{keeps_floats, write_fields, write_indexed_png, write_mask, write_rgb};

use std::path::{Path, PathBuf};

use crate::model::{Extent, Part};
use crate::monitor::Monitor;
use crate::system::input::Input;
use rows::{Rows, whole_buffer};

/// The other files that hold a model. Nothing is said of a fault here, since reading will find it.
pub fn companions(path: &Path) -> Vec<PathBuf> {
    if path.is_dir() {
        return folder::files(path).unwrap_or_default();
    }
    // A pipe must not be read here.
    let input = path
        .is_file()
        .then(|| Input::open(path, &Monitor::default()).ok())
        .flatten();
    let head = input.as_ref().map_or(&[][..], Input::head);
    let is_tiff = Format::of_content(head) == Some(Format::Tiff);
    if is_tiff || tiff::is_ome(head) {
        tiff::companions(path, is_tiff).unwrap_or_default()
    } else {
        volume::companions(path)
    }
}

fn note_unrotated(name: &str, monitor: &Monitor) {
    monitor.note(format_args!(
        "{name}: pixels are read as stored, without the rotation that the file asks for"
    ));
}

/// Why a file with several frames, or with channels that are no colour, cannot be read whole.
fn refusal_of(extent: Extent, part: Part, is_colour: bool) -> Option<String> {
    if extent.frames > 1 && part.frame.is_none() {
        return Some(format!(
            "it has {} time frames; take one with `frame(m, k)`, or save it as a single volume",
            extent.frames
        ));
    }
    let has_many = extent.channels > 1 && part.channel.is_none() && !is_colour;
    has_many.then(|| format!("it has {} channels that are no colour; take one with `channel(m, k)`, or save one of them", extent.channels))
}
