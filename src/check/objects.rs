//! The table of a set's connected parts, as a subject gives it.

use anyhow::{Context, Result};

use super::Subject;
use crate::model::{Channel, PointSet};
use crate::monitor::Monitor;
use crate::operators::objects::{self, COLUMNS};

/// A row for each part. The values are those of the first load's intensity, if it has one.
pub fn measure_objects(
    subject: &Subject,
    set: &PointSet,
    monitor: &Monitor,
) -> Result<Vec<[f64; COLUMNS.len()]>> {
    let (image, grid) = subject
        .image()
        .zip(subject.grid())
        .context("only the objects of an image can be measured")?;
    let lack = match image.minimal_for_tests() {
        Some(_) => Some("it was minimised for tests"),
        None => image
            .pixels
            .refusal_of_whole()
            .map(|_| "it has several frames or channels, and `partMean` measures one"),
    };
    let intensity = match lack {
        Some(cause) => {
            monitor.warning(format_args!(
                "{}: the objects have no mean, min or max: {cause}",
                image.name
            ));
            None
        }
        None => image.channels(&[Channel::Intensity], monitor)?.pop(),
    };
    image.note_unit_if_in_doubt(monitor);
    Ok(objects::table(&set.mask().bits(), grid, intensity.as_ref()))
}
