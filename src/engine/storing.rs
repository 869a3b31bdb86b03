//! Stores a minimal model, with the colours that it is to be shown in later.

use std::io::Write;

use anyhow::Result;

use super::colours::colours_of_classes;
use crate::check::{MinimalModel, Subject};
use crate::formats::stored::{self, Points};
use crate::minimise::Classes;
use crate::monitor::Monitor;

pub fn write_stored(out: &mut dyn Write, minimal: &MinimalModel, monitor: &Monitor) -> Result<()> {
    let colours = colours_of_classes(minimal, monitor)?;
    let mut first;
    let points = match (&minimal.original, &minimal.quotient.classes) {
        (Subject::Images(images, _), Classes::Pixels(classes)) => {
            first = images[0].clone();
            first.is_x_first = minimal.original.is_x_first();
            Points::Pixels {
                image: &first,
                classes,
                colours: colours.as_deref(),
            }
        }
        (Subject::Graph(graph), Classes::Nodes(classes)) => Points::Nodes {
            graph,
            classes: classes.classes(),
        },
        _ => unreachable!("the classes are those of the original"),
    };
    monitor.during("storing", || {
        stored::write(out, &minimal.quotient.graph, points)
    })
}
