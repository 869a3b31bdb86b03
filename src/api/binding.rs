//! What the Python package needs beyond the library's interface. None of it is part of that
//! interface, and any of it may change.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;

use super::{
    Adjacency, Check, Checker, Comparison, Equivalence, Error, Lts, Minimal, Model, Sweep,
};
use crate::diagnostic::{Diagnostic, Words};
use crate::engine::settings::Parameter;
use crate::engine::{Side, Text};
use crate::formats::image::{from_itk, from_nifti};
use crate::model::actions::Hidden;
use crate::model::{Form, Geometry, Image, OpenModel, SpacingSource};
use crate::monitor::Monitor;
use crate::system::input::Input;

pub use crate::diagnostic::Remedy;
pub use crate::formats::image::ItkHeader;

/// A diagnostic of the library, with its remedy in the words of another front.
pub fn reworded(mut diagnostic: Diagnostic, words: Words) -> Diagnostic {
    if diagnostic.remedy.is_some() {
        diagnostic.hints.pop();
    }
    diagnostic.worded(words)
}

pub fn diagnostics_of_model(model: &Model) -> &[Diagnostic] {
    &model.diagnostics
}

pub fn diagnostics_of_minimal(minimal: &Minimal) -> &[Diagnostic] {
    &minimal.diagnostics
}

/// A checker for a single question, which caches no values.
pub fn forgetful_checker() -> Checker {
    Checker::forgetful()
}

/// A checker with the files and the memory of another, and with no models of its own.
pub fn sharing(checker: &Checker) -> Checker {
    Checker {
        engine: checker.engine.clone(),
        bindings: Default::default(),
    }
}

/// Has a checker do whatever is asked of the check.
pub fn by<'a>(check: Check<'a>, checker: &'a Checker) -> Check<'a> {
    check.by(checker)
}

/// The models that a check would use, as far as they can be opened. Its checker keeps them open.
pub fn models_in_use(check: &Check) -> Result<Vec<Model>, Error> {
    let (models, _) = check.pose(|engine, case, _| engine.models_in_use(&case))?;
    Ok(models.into_iter().map(Model::new).collect())
}

pub fn is_same(one: &Model, other: &Model) -> bool {
    one.open.serial == other.open.serial
}

pub fn has_x_first(model: &Model) -> bool {
    model.open.image().is_some_and(|image| image.is_x_first)
}

pub fn was_x_first(minimal: &Minimal) -> bool {
    minimal.model.original.is_x_first()
}

/// Adds a parameter whose values are a text, as `FROM:TO:STEP` or `A,B,C`.
pub fn sweep_over(mut sweep: Sweep, name: &str, text: &str) -> Result<Sweep, Error> {
    let parameter = Parameter::parse(name, text)
        .map_err(|cause| cause.context(format!("the values of `{name}`")));
    sweep.parameters.push(parameter.map_err(Error::new)?);
    Ok(sweep)
}

fn model_of(image: Result<Image>) -> Result<Model, Error> {
    let image = image.map_err(Error::new)?;
    Ok(Model::new(OpenModel::new(
        Some(&image.name.clone()),
        Form::Image(image.into()),
    )))
}

/// The voxels have x varying fastest, and the type and byte order that the header states.
pub fn nifti_model(
    name: &str,
    header: &[u8],
    voxels: Vec<u8>,
    is_set: bool,
) -> Result<Model, Error> {
    let mut image = from_nifti(name, header, voxels);
    if let Ok(image) = &mut image {
        image.is_set = is_set;
    }
    model_of(image)
}

pub fn itk_model(name: &str, header: &ItkHeader, voxels: Vec<u8>) -> Result<Model, Error> {
    model_of(from_itk(name, header, voxels))
}

/// Gives a picture the geometry that its dots per inch have in a `JPEG`, `PNG` or `TIFF` file.
pub fn with_density(mut model: Model, format: &str, dpi: [f64; 2]) -> Model {
    let source = match format {
        "JPEG" => SpacingSource::JpegDensity,
        "PNG" => SpacingSource::PngDensity,
        _ => SpacingSource::TiffResolution,
    };
    if let Some(image) = model.open.image_mut() {
        image.place(Geometry::of_density(source, dpi.map(|dots| 25.4 / dots)));
    }
    model
}

/// One of the two things that [`compare`] takes.
pub enum Comparand {
    File(PathBuf),
    Model(Model),
    Minimal(Arc<Minimal>),
    System(Arc<Lts>),
}

/// Of the model that has the point of a comparison: its size, whether it has x first, and the name
/// of that point.
pub type Whereabouts = (Vec<usize>, bool, String);

pub fn compare(
    [first, second]: [Comparand; 2],
    equivalence: Option<Equivalence>,
    hidden: &[String],
    adjacency: Option<Adjacency>,
) -> Result<(Comparison, Option<Whereabouts>), Error> {
    let mut options = Check::new(Text::Absent);
    options.bindings.adjacency = adjacency.map(Adjacency::inner);
    let side = |given: Comparand, monitor: &Monitor| match given {
        Comparand::File(path) => Input::open(&path, monitor).map(Side::File),
        Comparand::Model(model) => Ok(Side::Model(model.open)),
        Comparand::Minimal(minimal) => Ok(Side::Minimal(minimal.model.clone())),
        Comparand::System(lts) => Ok(Side::System(lts.system.clone())),
    };
    let sides = |monitor: &Monitor| Ok([side(first, monitor)?, side(second, monitor)?]);
    let found = super::comparison::compare(&options, equivalence, &Hidden::all(hidden), sides)?;
    let whereabouts = found.0.witness.as_ref().map(|witness| {
        let model = &witness.model;
        (
            model.size(),
            model.is_x_first(),
            model.point_name(witness.point),
        )
    });
    Ok((Comparison::new(found), whereabouts))
}
