//! The table of a set's connected parts, as a subject gives it.

use std::collections::BTreeSet;

use anyhow::{Context, Result};

use super::Subject;
use crate::language::formula::{Formulas, Id, LoadId, Node};
use crate::model::{Channel, Image, Part, PointSet};
use crate::monitor::Monitor;
use crate::operators::objects::{self, COLUMNS};

/// A row for each part of the set that the `formula` gave.
pub fn measure_objects(
    subject: &Subject,
    (formulas, formula): (&Formulas, Id),
    set: &PointSet,
    monitor: &Monitor,
) -> Result<Vec<[f64; COLUMNS.len()]>> {
    let (image, grid) = subject
        .image()
        .zip(subject.grid())
        .context("only the objects of an image can be measured")?;
    let intensity = match measured_part(image, formulas, formula)? {
        Ok(part) => part.channels(&[Channel::Intensity], monitor)?.pop(),
        Err(lack) => {
            monitor.warning(format_args!(
                "{}: the objects have no mean, min or max: {lack}",
                image.name
            ));
            None
        }
    };
    image.note_unit_if_in_doubt(monitor);
    // A scan of one slice has a thickness.
    let axes = if image.geometry().has_depth {
        3
    } else {
        grid.shape.axes()
    };
    Ok(objects::table(
        &set.mask().bits(),
        grid,
        axes,
        intensity.as_ref(),
    ))
}

/// The first image at the time that the formula looks at, or why it has no one intensity.
fn measured_part(
    first: &Image,
    formulas: &Formulas,
    formula: Id,
) -> Result<Result<Image, &'static str>> {
    const SEVERAL: &str = "it has several frames or channels, and `partMean` measures one";
    if !first.has_pixels() {
        return Ok(Err("it was minimised for tests"));
    }
    let nodes = formulas
        .under([formula], |_| false)
        .into_iter()
        .map(|id| formulas.node(id));
    let loads = Vec::from_iter(nodes.filter_map(|node| match node {
        Node::Atom(_) => Some(LoadId::FIRST),
        _ => node.load(),
    }));
    let of_first = loads.iter().filter(|load| load.index() == 0);
    let frames = Vec::from_iter(BTreeSet::from_iter(of_first.map(|load| load.part.frame)));
    let takes_frames = loads.iter().any(|load| load.part.frame.is_some());
    let frame = match frames[..] {
        [only] => only,
        _ if takes_frames && first.pixels.extent().frames > 1 => {
            return Ok(Err(
                "the set is not made from one frame of it, and `partMean` measures one",
            ));
        }
        _ => None,
    };
    let part = first.part(Part {
        frame,
        channel: None,
    })?;
    Ok(part
        .pixels
        .refusal_of_whole()
        .map_or(Ok(part), |_| Err(SEVERAL)))
}
