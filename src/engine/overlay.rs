//! Lays the models of a specification's loads over each other, point by point.

use anyhow::{Result, anyhow, bail, ensure};

use super::bindings::Source;
use super::{Bindings, OpenModel};
use crate::check::Subject;
use crate::diagnostic::bad_argument;
use crate::faults::Faults;
use crate::language::{Load, Specification};
use crate::model::{Graph, Image, Spacing};
use crate::monitor::Monitor;

const GRAPH_IS_ALONE: &str = "a graph must be the only model";

/// `models` has one for each `load`, or one graph for them all, or none for arithmetic.
pub fn lay(
    specification: &Specification,
    models: &[OpenModel],
    bindings: &Bindings,
    monitor: &Monitor,
) -> Result<Subject> {
    let Some(first) = models.first() else {
        return Ok(Subject::Graph(Graph::default().into()));
    };
    let first = first
        .clone()
        .with_adjacency(bindings.adjacency)
        .settled_subject()?;
    let Subject::Images(_, adjacency) = first else {
        ensure!(
            bindings.spacing.is_none(),
            bad_argument("a graph has no spacing")
        );
        return Ok(first);
    };
    let image = |(place, model)| image_of(model, specification.loads.get(place), specification);
    let mut images = Faults::gather(models.iter().enumerate().map(image))?;
    let later_loads = specification.loads.iter().skip(1);
    let fits = |(image, load)| ensure_same_shape(image, &images[0], load, specification);
    Faults::gather(images[1..].iter().zip(later_loads).map(fits))?;

    share_geometry(&mut images, models);

    for image in &images[1..] {
        // A stored model refuses another adjacency, wherever it stands.
        image.adjacency(Some(adjacency))?;
        // Numbers from the user say that the files are not to be believed.
        if !matches!(bindings.spacing, Some(Spacing::Given(_))) {
            warn_if_placed_apart(image, &images[0], monitor);
        }
    }
    if let Some(spacing) = &bindings.spacing {
        images[0].set_spacing(spacing)?;
    }
    super::stored::ensure_tests_still_hold(models, &images)?;
    Ok(Subject::Images(images, adjacency))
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

/// An array is called by the name of its `load`.
fn image_of(
    model: &OpenModel,
    load: Option<&Load>,
    specification: &Specification,
) -> Result<Image> {
    match (model.subject.image(), load) {
        (Some(image), Some(load)) if model.name.is_none() => Ok(Image {
            name: format!("`{}`", load.name),
            ..image.clone()
        }),
        (Some(image), _) => Ok(image.clone()),
        (None, Some(load)) => Err(specification.error(load.span, anyhow!(GRAPH_IS_ALONE))),
        (None, None) => bail!(GRAPH_IS_ALONE),
    }
}

fn ensure_same_shape(
    image: &Image,
    first: &Image,
    load: &Load,
    specification: &Specification,
) -> Result<()> {
    if image.shape == first.shape {
        return Ok(());
    }
    let message = format!(
        "{} is {}, but {} is {}",
        image.name, image.shape, first.name, first.shape
    );
    Err(specification.error(load.span, anyhow!(message)))
}

/// An array that says nothing of its spacing lies where the first image that does lies.
fn share_geometry(images: &mut [Image], models: &[OpenModel]) {
    let Some(placed) = models.iter().position(|model| model.has_spacing) else {
        return;
    };
    let geometry = images[placed].geometry;
    for (image, model) in images.iter_mut().zip(models) {
        if !model.has_spacing {
            image.geometry = geometry;
        }
    }
}

fn warn_if_placed_apart(image: &Image, first: &Image, monitor: &Monitor) {
    let differences = image
        .geometry
        .differences(&first.geometry, image.shape.axes());
    if !differences.is_empty() {
        monitor.warning(format_args!(
            "{} is laid over {} by index, though they lie differently in space: {}",
            image.name,
            first.name,
            differences.join("; ")
        ));
    }
}
