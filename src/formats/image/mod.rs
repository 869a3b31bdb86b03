//! Images and volumes. Every format is read as rows in its own pixel type.

mod common;
mod cut;
mod fields;
mod format;
pub mod layout;
mod png;
mod read;
mod rows;
mod tiff;
mod volume;
#[cfg(feature = "cli")]
mod write;

#[cfg(feature = "cli")]
pub use format::Format;
pub use format::{FORMATS, is_image};
pub use read::{from_array, read};
pub use volume::{NiftiHeader, companions, header_beside};
#[cfg(feature = "cli")]
pub use write::{
    keeps_floats, write_fields, write_indexed_png, write_mask, write_rgb, write_rgb_png,
};

use crate::monitor::Monitor;
use rows::{Rows, whole_buffer};

fn note_unrotated(name: &str, monitor: &Monitor) {
    monitor.note(format_args!(
        "{name}: pixels are read as stored, without the rotation that the file asks for"
    ));
}

fn note_first_frame(name: &str, monitor: &Monitor) {
    monitor.note(format_args!(
        "{name}: only the first frame of an animation is read"
    ));
}
