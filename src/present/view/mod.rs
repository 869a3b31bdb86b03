//! What the viewer in `web/viewer/` shows. The report and the workbench both feed it from here.

mod backdrop;
mod diagram;
mod raster;

pub use backdrop::Backdrop;
pub use diagram::Diagram;
pub use raster::{Kind, Look, Raster, Region};

use crate::check::{Subject, Value};
use crate::text::counted;

/// The files of the viewer, each after those that it imports.
pub const VIEWER_FILES: [(&str, &str); 8] = [
    web_file!("viewer/style.css"),
    web_file!("viewer/dom.js"),
    web_file!("viewer/paint.js"),
    web_file!("viewer/camera.js"),
    web_file!("viewer/pane.js"),
    web_file!("viewer/viewer.js"),
    web_file!("viewer/layers.js"),
    web_file!("viewer/diagram.js"),
];

/// A file of `web/`, as its path there and its text.
macro_rules! web_file {
    ($path:literal) => {
        (
            $path,
            include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/web/", $path)),
        )
    };
}
pub(crate) use web_file;

/// Such as `scan.nii, 240x240x155`, or `7 points`.
pub fn describe(subject: &Subject) -> String {
    match subject.image() {
        Some(image) if image.pixels.refusal_of_whole().is_some() => format!(
            "{}, {}, its first frame or channel",
            image.name, image.shape
        ),
        Some(image) => format!("{}, {}", image.name, image.shape),
        None => counted(subject.points(), subject.noun()),
    }
}

/// What is said of a layer, beside its name. An image has its range to say more.
pub fn summary(value: &Value, subject: &Subject) -> String {
    match value {
        Value::Set(set) => counted(set.count(), subject.noun()),
        Value::Colours(_) => "colours".to_owned(),
        _ => "numbers".to_owned(),
    }
}
