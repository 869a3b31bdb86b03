//! How a stored model takes part in a question: in place of which loads, and with or without its
//! points.

use anyhow::{Result, anyhow};

use super::bindings::Source;
use crate::check::{Preservation, is_stored_atom};
use crate::language::Specification;
use crate::language::formula::{Family, Id, Node};
use crate::model::{BORDER, LoadOrigin, OpenModel, Origin, Part};

/// What the first model knows of the images that it holds the tests on, one for each `load` that it
/// stands for. Empty unless it was minimised for a specification.
fn loads_of(first: &OpenModel) -> &[LoadOrigin] {
    let origin = first.origin().filter(|origin| origin.tests.is_some());
    origin.map_or(&[], Origin::loads)
}

/// The number of loads that the first model stands for.
pub fn loads_within(first: &OpenModel) -> usize {
    loads_of(first).len().max(1)
}

/// A later `load` that the first model stands for must mean the image that it meant then. Its file
/// may be gone by now, and then only its name can be compared. `open` opens it.
pub fn ensure_stands_for(
    first: &OpenModel,
    sources: &[Source],
    place: usize,
    specification: &Specification,
    open: impl FnOnce() -> Result<OpenModel>,
) -> Result<()> {
    let Some(stored) = &loads_of(first)[place].file else {
        return Ok(());
    };
    let load = &specification.loads[place];
    let is_same = match &sources[place] {
        Source::Declared(load) if !load.path.exists() => load.file_name() == stored.name,
        source if source.path().is_some() && source.path() == sources[0].path() => true,
        _ => {
            let model = open()?;
            model.serial == first.serial
                || model
                    .image()
                    .is_some_and(|image| image.pixels.checksum() == stored.checksum)
        }
    };
    if is_same {
        return Ok(());
    }
    let message = format!(
        "the minimal model holds the tests on another image for this `load`, which was then \
         called `{}`",
        stored.name
    );
    Err(specification.error(load.span, anyhow!(message)))
}

/// The stored minimal model alone, if that gives every answer. Then no point need be unpacked.
pub fn minimal_that_suffices(
    models: &[OpenModel],
    specification: &Specification,
) -> Option<OpenModel> {
    let first = models.first()?;
    let minimal = &first.stored()?.minimal;
    let specification = specification.on(minimal.kind.topology);
    let formulas = &specification.formulas;
    let roots = specification.roots();
    let paints = roots
        .iter()
        .any(|&root| !formulas.type_of(root).is_printable());
    if paints || models.len() > loads_within(first) {
        return None;
    }
    let is_atom = |id: Id| is_stored_atom(minimal, formulas, id);
    let needs_points = |id: Id| {
        let node = formulas.node(id);
        let takes_part = node.load().is_some_and(|load| load.part != Part::WHOLE);
        match node.family() {
            _ if is_atom(id) => false,
            Family::Test if node == Node::Border => !minimal.origin.has_test(BORDER),
            Family::Test => {
                formulas.is_computed(id) || (takes_part && minimal.origin.tests.is_none())
            }
            Family::Loaded | Family::OnGrid => true,
            Family::Literal | Family::Logic | Family::Arithmetic => false,
        }
    };
    let preservation = Preservation::of(specification, minimal.kind.topology);
    let is_preserved = preservation
        .ensure_fit_for_minimal_model(minimal.origin.sizes.is_some())
        .is_ok();
    if !is_preserved || formulas.under(roots, is_atom).into_iter().any(needs_points) {
        return None;
    }
    first.as_minimal()
}
