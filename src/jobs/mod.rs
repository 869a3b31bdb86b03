//! Whole jobs, from the names of input files to outputs that are in place.

pub mod check;
pub mod cohort;
pub mod convert;
pub mod mcf;
pub mod minimise;
pub mod models;
pub mod reduce;
pub mod results;
pub mod save;
pub mod systems;
pub mod witness;

use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::check::{Evaluator, Labelled, Labeller, Subject};
use crate::language::Specification;
use crate::model::{Image, LabelledImage};
use crate::monitor::Monitor;
use crate::system::{self, output};
use crate::text::counted;

/// A specification given with `--spec`, and the models that it is about.
pub struct AtomSource {
    specification: Option<Specification>,
    models: Vec<PathBuf>,
}

impl AtomSource {
    /// `model` takes the place of the first `load`.
    pub fn open(specification: Option<&Path>, model: &Path, monitor: &Monitor) -> Result<Self> {
        let specification = specification
            .map(|path| crate::formats::specification::open(path, monitor))
            .transpose()?;
        let models = match &specification {
            Some(specification) => specification.model_paths(&[model.to_owned()])?,
            None => vec![model.to_owned()],
        };
        Ok(Self {
            specification,
            models,
        })
    }

    pub fn is_specification(&self) -> bool {
        self.specification.is_some()
    }

    pub fn inputs(&self) -> Vec<PathBuf> {
        let mut inputs = with_companions(&self.models);
        inputs.extend(
            self.specification
                .iter()
                .flat_map(|specification| specification.files.clone()),
        );
        inputs
    }

    /// The subject with the specification's tests for atoms, or with its own if there is none.
    pub fn label(&self, subject: Subject, monitor: &Monitor) -> Result<(Subject, Labelled)> {
        let Some(specification) = &self.specification else {
            let labelled = subject.with_own_atoms(monitor)?;
            if let (Some(file), Labelled::Image(image, _)) = (subject.image(), &labelled) {
                note_if_many_coloured(file, image, monitor);
            }
            return Ok((subject, labelled));
        };
        let subject = specification.add_other_models(subject, &self.models, monitor)?;
        let labelled = Labeller::of(Evaluator::new(
            specification.on(subject.topology()),
            &subject,
            monitor,
        ))?
        .label_for_writing()?;
        Ok((subject, labelled))
    }
}

/// The models' files with those that their headers name, none of which an output may replace.
pub fn with_companions(models: &[PathBuf]) -> Vec<PathBuf> {
    models
        .iter()
        .flat_map(|path| crate::formats::image::companions(path))
        .chain(models.to_vec())
        .collect()
}

/// Prints a line on standard output, or on standard error if one of the `outputs` goes there.
pub fn summarise<'a>(
    line: &str,
    outputs: impl IntoIterator<Item = Option<&'a Path>>,
    monitor: &Monitor,
) -> Result<()> {
    if outputs
        .into_iter()
        .flatten()
        .any(|path| system::is_stream(path) || path == Path::new("/dev/stdout"))
    {
        monitor.detail(line);
        return Ok(());
    }
    output::print(format!("{line}\n"))
}

/// Says so if nearly every pixel is a region of its own.
fn note_if_many_coloured(image: &Image, labelled: &LabelledImage, monitor: &Monitor) {
    let colours = labelled.atoms.len();
    let is_busy = colours >= 64 && labelled.runs.values.len() > image.shape.points() as usize / 4;
    if is_busy || image.pixels.is_lossy() {
        monitor.note(format_args!(
            "{}: {} in a JPEG, photograph or scan leave little to merge; `--spec FILE` minimises \
             for a specification's own tests",
            image.name,
            counted(colours, "exact colour")
        ));
    }
}
