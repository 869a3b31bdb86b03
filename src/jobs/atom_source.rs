//! Where the atoms of a model that is written come from: its own pixels or nodes, or the tests of a
//! specification that is given with `--spec`.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::{GridOptions, inputs_of, read_specification};
use crate::check::{Labelled, Labelling};
use crate::engine::{Bindings, Engine, Operand, Purpose};
use crate::formats::with_companions;
use crate::language::Specification;
use crate::model::{Image, LabelledImage, OpenModel};
use crate::monitor::Monitor;
use crate::text::counted;

pub struct AtomSource {
    engine: Engine,
    specification: Option<Specification>,
    /// The files that will be read.
    pub inputs: Vec<PathBuf>,
}

impl AtomSource {
    /// `model` takes the place of the first `load`.
    pub fn open(specification: Option<&Path>, model: &Path, monitor: &Monitor) -> Result<Self> {
        let engine = Engine::forgetful();
        let Some(path) = specification else {
            return Ok(Self {
                engine,
                specification: None,
                inputs: with_companions([model]),
            });
        };
        let specification = read_specification(&engine, path, monitor)?;
        specification.faults().finish()?;
        let mut bindings = Bindings::default();
        bindings.bind_first(Operand::File(model.to_owned()));
        let inputs = inputs_of(&specification, &bindings)?;
        Ok(Self {
            engine,
            specification: Some(specification),
            inputs,
        })
    }

    /// For a job that keeps no geometry, and so has a use for a spacing only in the tests.
    pub fn ensure_uses(&self, grid: &GridOptions) -> Result<()> {
        if self.is_specification() {
            Ok(())
        } else {
            grid.adjacency_alone().map(drop)
        }
    }

    pub fn is_specification(&self) -> bool {
        self.specification.is_some()
    }

    pub fn label(
        &self,
        model: OpenModel,
        grid: &GridOptions,
        monitor: &Monitor,
    ) -> Result<Labelling> {
        let Some(specification) = &self.specification else {
            let mut model = model;
            model
                .warnings
                .drain(..)
                .for_each(|warning| monitor.report(warning));
            let adjacency = model.adjacency(grid.adjacency, monitor)?;
            if let Some(spacing) = &grid.spacing {
                model.set_spacing(spacing)?;
            }
            model
                .image()
                .map_or(Ok(()), Image::ensure_spacing_fits_tests)?;
            let subject = crate::check::Subject::of(std::slice::from_ref(&model), adjacency)?;
            let labelling = Labelling::by_own_atoms(subject, monitor)?;
            if let (Some(image), Labelled::Image(labelled, _)) =
                (model.image(), &labelling.labelled)
            {
                note_if_many_coloured(image, labelled, monitor);
            }
            return Ok(labelling);
        };
        let mut bindings = grid.bindings();
        bindings.bind_first(Operand::Model(model));
        self.engine
            .ask(specification, &bindings, Purpose::Tests, monitor)?
            .labelled_by_tests()
    }
}

/// Says so if nearly every pixel is a region of its own.
fn note_if_many_coloured(image: &Image, labelled: &LabelledImage, monitor: &Monitor) {
    let colours = labelled.atoms.len();
    let is_busy = colours >= 64 && labelled.runs.values.len() > image.shape.points() as usize / 4;
    if (is_busy || image.pixels.is_lossy()) && image.has_pixels() {
        let colours = counted(colours, "exact colour");
        let note = format!(
            "{}: {colours} in a JPEG, photograph or scan leave little to merge",
            image.name
        );
        monitor.note_with(note, crate::diagnostic::Remedy::MinimiseForTests);
    }
}
