//! What the viewer in `web/viewer/` shows. The report and the workbench both feed it from here.

mod backdrop;
mod diagram;
mod raster;

pub use backdrop::Backdrop;
pub use diagram::Diagram;
pub use raster::{Kind, Look, Raster, Region};

use std::borrow::Cow;

use crate::check::{Subject, Value};
use crate::text::counted;

/// The files of the viewer, each after those that it imports.
pub const VIEWER_FILES: [WebFile; 8] = [
    web_file!("viewer/style.css"),
    web_file!("viewer/dom.js"),
    web_file!("viewer/paint.js"),
    web_file!("viewer/camera.js"),
    web_file!("viewer/pane.js"),
    web_file!("viewer/viewer.js"),
    web_file!("viewer/layers.js"),
    web_file!("viewer/diagram.js"),
];

/// A file of `web/`, which is compiled into the binary.
#[derive(Clone, Copy)]
pub struct WebFile {
    /// Its path within `web/`.
    pub path: &'static str,
    pub compiled: &'static str,
}

impl WebFile {
    /// A debug build prefers the file on the disk, so that an edit shows after a reload.
    pub fn text(self) -> Cow<'static, str> {
        #[cfg(debug_assertions)]
        if let Ok(text) =
            std::fs::read_to_string(format!("{}/web/{}", env!("CARGO_MANIFEST_DIR"), self.path))
        {
            return text.into();
        }
        self.compiled.into()
    }
}

macro_rules! web_file {
    ($path:literal) => {
        $crate::present::view::WebFile {
            path: $path,
            compiled: include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/web/", $path)),
        }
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
