//! Lays the models of a specification's loads over each other, point by point.

use anyhow::{Result, anyhow, ensure};

use super::Bindings;
use super::bindings::Source;
use super::stored::loads_within;
use crate::diagnostic::bad_argument;
use crate::faults::Faults;
use crate::language::{Load, Specification};
use crate::model::{Adjacency, Image, OpenModel, Spacing};
use crate::monitor::Monitor;

const GRAPH_IS_ALONE: &str = "a graph must be the only model";

/// Gives the models one geometry, and finds their adjacency. `models` has one for each `load`, or
/// one graph for them all, or none for arithmetic.
pub fn lay(
    specification: &Specification,
    models: &mut [OpenModel],
    bindings: &Bindings,
    monitor: &Monitor,
) -> Result<Adjacency> {
    let Some(first) = models.first() else {
        return Ok(Adjacency::default());
    };
    let adjacency = first.adjacency(bindings.adjacency, monitor)?;
    for (model, load) in models.iter_mut().zip(&specification.loads) {
        // An array is called by the name of its `load`.
        if let (true, Some(image)) = (model.name.is_none(), model.image_mut()) {
            image.name = format!("`{}`", load.name);
        }
    }
    if let Some(first) = models[0].image() {
        let fits = |(model, load): (_, &Load)| {
            ensure_fits(model, first).map_err(|cause| specification.error(load.span, cause))
        };
        Faults::gather(models.iter().zip(&specification.loads).map(fits))?;
    }
    share_geometry(models);
    for later in &models[1..] {
        // A stored model refuses another adjacency, wherever it stands.
        later.adjacency(Some(adjacency), monitor)?;
        if bindings.adjacency.is_none() && later.asked_adjacency.is_some_and(|own| own != adjacency)
        {
            monitor.warning("the adjacency of a later model has no effect; the first one decides");
        }
        // Numbers from the user say that the files are not to be believed.
        if !matches!(bindings.spacing, Some(Spacing::Given(_))) {
            warn_if_placed_apart(later, &models[0], monitor);
        }
    }
    if let Some(spacing) = &bindings.spacing {
        models[0].set_spacing(spacing)?;
    }
    models[0]
        .image()
        .map_or(Ok(()), Image::ensure_spacing_fits_tests)?;
    // Tests are stored by the place of their `load`.
    for later in models.iter().skip(loads_within(&models[0])) {
        ensure!(
            later.image().is_none_or(Image::has_pixels),
            bad_argument(format_args!(
                "{} was minimised for a specification, so it can only be the first `load`",
                later.name()
            ))
        );
    }
    Ok(adjacency)
}

/// The later loads beside a graph are an error, unless the graph was given in place of the first
/// and they were left as they are. `within_graph` counts those that it says it stands for.
pub fn ensure_graph_is_alone(
    specification: &Specification,
    sources: &[Source],
    within_graph: usize,
) -> Result<()> {
    let is_replaced = |(source, load): (&Source, &Load)| source.path() != Some(&load.path);
    let mut loads = sources.iter().zip(&specification.loads);
    let is_first_replaced = loads.clone().next().is_some_and(is_replaced);
    let clashing = match is_first_replaced {
        true => loads.skip(within_graph).find(|&later| is_replaced(later)),
        false => loads.nth(within_graph),
    };
    match clashing {
        Some((_, load)) => Err(specification.error(load.span, anyhow!(GRAPH_IS_ALONE))),
        None => Ok(()),
    }
}

fn ensure_fits(model: &OpenModel, first: &Image) -> Result<()> {
    let image = model.image().ok_or_else(|| anyhow!(GRAPH_IS_ALONE))?;
    ensure!(
        image.shape == first.shape,
        "{} is {}, but {} is {}",
        image.name,
        image.shape,
        first.name,
        first.shape
    );
    Ok(())
}

/// An array that says nothing of its spacing lies where the first image that does lies.
fn share_geometry(models: &mut [OpenModel]) {
    let mut images = models.iter().filter_map(OpenModel::image);
    if let Some(geometry) = images.find(|image| image.is_placed()).map(Image::geometry) {
        let images = models.iter_mut().filter_map(OpenModel::image_mut);
        for image in images.filter(|image| !image.is_placed()) {
            image.place(geometry);
        }
    }
}

fn warn_if_placed_apart(later: &OpenModel, first: &OpenModel, monitor: &Monitor) {
    let Some((image, first)) = later.image().zip(first.image()) else {
        return;
    };
    let differences = image
        .geometry()
        .differences(&first.geometry(), image.shape.axes());
    if !differences.is_empty() {
        monitor.warning(format_args!(
            "{} is laid over {} by index, though they lie differently in space: {}",
            image.name,
            first.name,
            differences.join("; ")
        ));
    }
}
