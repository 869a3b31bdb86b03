//! How a stored model takes part in a question: in place of which loads, and with or without its
//! points.

use anyhow::{Result, ensure};

use super::bindings::Source;
use super::{Bindings, OpenModel};
use crate::check::{Preservation, is_stored_atom};
use crate::language::formula::{Id, Node, Type};
use crate::language::{Load, Specification};
use crate::model::{BORDER, COMPUTED, Image};
use crate::place::bad_argument;

/// The number of loads that the first model stands for. One that was minimised for a specification
/// holds the tests on all of its images.
pub fn loads_within(first: &OpenModel) -> usize {
    let minimal = first.subject.image().and_then(Image::minimal_for_tests);
    minimal.map_or(1, |minimal| minimal.origin.loads().len())
}

/// A later `load` that the first model stands for must not mean another file than it did.
pub fn ensure_stands_for(
    first: &OpenModel,
    sources: &[Source],
    place: usize,
    specification: &Specification,
) -> Result<()> {
    let load: &Load = &specification.loads[place];
    let minimal = first.stored_minimal().expect("it stands for several loads");
    let stored_for = minimal.origin.loads()[place]
        .file
        .as_deref()
        .unwrap_or_default();
    let is_same = match &sources[place] {
        Source::Declared(load) => load.file_name() == stored_for,
        Source::File(path) => sources[0].path() == Some(path),
        Source::Model(model) => model.serial == first.serial,
    };
    if is_same {
        return Ok(());
    }
    let message = format!(
        "the stored model holds the tests on `{stored_for}` for this `load`, and no other model \
         can take its place"
    );
    Err(specification.sources.error(load.span.remark(message)))
}

/// Tests are stored by the place of their `load`, and computed sets for one spacing.
pub fn ensure_tests_still_hold(models: &[OpenModel], images: &[Image]) -> Result<()> {
    for (place, (model, image)) in models.iter().zip(images).enumerate() {
        let Some(minimal) = image.minimal_for_tests() else {
            continue;
        };
        ensure!(
            place < loads_within(&models[0]) && model.serial == models[0].serial,
            bad_argument(format_args!(
                "{} was minimised for a specification, so it can only be the first `load`",
                image.name
            ))
        );
        let has_computed = minimal
            .origin
            .tests
            .iter()
            .flatten()
            .any(|test| test.atom.starts_with(COMPUTED));
        ensure!(
            !has_computed || has_own_spacing(image),
            bad_argument(format_args!(
                "{} holds sets that were computed for another spacing",
                image.name
            ))
        );
    }
    Ok(())
}

fn has_own_spacing(image: &Image) -> bool {
    let axes = image.shape.axes();
    image
        .pixels
        .as_stored()
        .is_some_and(|stored| stored.spacing()[..axes] == image.geometry.spacing[..axes])
}

/// The stored minimal model alone, if that gives every answer. Then no point need be unpacked.
pub fn minimal_that_suffices(
    models: &[OpenModel],
    specification: &Specification,
    bindings: &Bindings,
) -> Option<OpenModel> {
    let first = models.first()?;
    let minimal = first.stored_minimal()?;
    let specification = specification.on(minimal.kind.topology);
    let formulas = &specification.formulas;
    let roots = specification.roots();
    let paints = roots.iter().any(|&root| {
        matches!(
            formulas.type_of(root),
            Type::Set | Type::Image | Type::Model
        )
    });
    // Another spacing must be checked against the points' own.
    let is_respaced = bindings.spacing.is_some()
        || first
            .subject
            .image()
            .is_some_and(|image| !has_own_spacing(image));
    if paints || is_respaced || models.len() > loads_within(first) {
        return None;
    }
    let is_atom = |id: Id| is_stored_atom(minimal, formulas, id);
    let needs_points = |id: Id| match formulas.node(id) {
        _ if is_atom(id) => false,
        Node::Border => !minimal.origin.has_test(BORDER),
        node => {
            formulas.is_computed(id)
                || matches!(node, Node::OnGrid(_) | Node::Channel(..) | Node::Model(_))
        }
    };
    let preservation = Preservation::of(specification, minimal.kind.topology);
    let is_preserved = preservation
        .ensure_fit_for_minimal_model(minimal.origin.sizes.is_some())
        .is_ok();
    (is_preserved && !formulas.under(roots, is_atom).into_iter().any(needs_points))
        .then(|| first.as_minimal())?
}
