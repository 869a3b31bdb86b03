//! A specification that is bound to its models, and what those may be asked.

use anyhow::{Result, anyhow, ensure};

use crate::check::{
    Evaluator, Labelled, Labeller, Labelling, Memory, MinimalModel, Preservation, Recall, Subject,
};
use crate::diagnostic::{Remedy, bad_argument};
use crate::language::Specification;
use crate::language::formula::Id;
use crate::model::{Image, LabelledImage, Serial};
use crate::monitor::Monitor;
use crate::text::counted;

/// What a question is for, which decides what its models must be able to answer.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// The value of each command.
    Answers,
    /// The same, from the points of a stored model even where its classes would do.
    AnswersAtPoints,
    /// The same, on a graph that the user declares to be a minimal model.
    AnswersOnMinimal,
    /// No answers, but a model with atoms: the tests of the text, or else its own.
    Atoms,
}

/// What tells the points of a model apart when it is minimised.
pub enum Atoms {
    /// The tests of the text. Without a text it is `Own`, with a note if that leaves little to merge.
    OfCase,
    /// The colours, values or atoms of the first model.
    Own,
    /// The tests under some formulas.
    TestsUnder(Vec<Id>),
}

pub struct Question<'a> {
    /// As it reads in the space of the subject.
    pub specification: &'a Specification,
    pub(super) has_text: bool,
    pub subject: Subject,
    /// The [size](Subject::size) of the models, though the subject may be only their classes.
    pub size: Vec<usize>,
    pub serials: Vec<Serial>,
    pub(super) memory: Option<&'a Memory>,
    /// It passes each warning on only once.
    pub monitor: Monitor,
}

impl Question<'_> {
    pub fn evaluator(&self) -> Evaluator<'_> {
        Evaluator {
            recall: self.memory.map(|memory| Recall {
                memory,
                models: &self.serials,
            }),
            ..Evaluator::new(self.specification, &self.subject, &self.monitor)
        }
    }

    pub fn label(&self, atoms: Atoms) -> Result<Labelling> {
        ensure!(
            self.subject.points() > 0,
            bad_argument("there is no model to minimise")
        );
        match atoms {
            Atoms::OfCase if self.has_text => Labeller::of(self.evaluator())?.label_for_writing(),
            Atoms::OfCase => {
                let labelling = self.label(Atoms::Own)?;
                if let (Some(image), Labelled::Image(labelled, _), None) =
                    (self.subject.image(), &labelling.labelled, &labelling.tests)
                {
                    note_if_many_coloured(image, labelled, &self.monitor);
                }
                Ok(labelling)
            }
            Atoms::Own => Labelling::by_own_atoms(self.subject.first_alone(), &self.monitor),
            Atoms::TestsUnder(roots) => Ok(Labeller::of_roots(self.evaluator(), roots)?.label()),
        }
    }

    pub fn minimise(&self, atoms: Atoms) -> Result<MinimalModel> {
        let labelling = self.label(atoms)?;
        self.monitor.proceed()?;
        labelling.minimise(&self.monitor)
    }

    fn has_sizes(&self) -> bool {
        self.subject
            .origin()
            .is_some_and(|origin| origin.sizes.is_some())
    }

    /// The guard that each command has passed, for a formula that is in none.
    pub fn guard_formula(&self, formula: Id) -> Result<()> {
        if !self.subject.is_quotient() {
            return Ok(());
        }
        let preservation = Preservation::of(self.specification, self.subject.topology());
        match preservation.unfitness_of(formula, self.has_sizes()) {
            Some(cause) => Err(self.specification.error_in(formula, anyhow!(cause))),
            None => Ok(()),
        }
    }

    /// Refuses what a graph that is itself a minimal model would answer wrongly.
    pub(super) fn guard(&self, purpose: Purpose) -> Result<()> {
        let is_minimal = purpose == Purpose::AnswersOnMinimal || self.subject.is_quotient();
        if !is_minimal {
            return Ok(());
        }
        let has_sizes = self.has_sizes();
        let preservation = Preservation::of(self.specification, self.subject.topology());
        match purpose {
            Purpose::Atoms => preservation.ensure_tests_fit_for_minimal_model(has_sizes),
            _ => preservation.ensure_fit_for_minimal_model(has_sizes),
        }
    }
}

/// Says so if nearly every pixel is a region of its own.
fn note_if_many_coloured(image: &Image, labelled: &LabelledImage, monitor: &Monitor) {
    let colours = labelled.atoms.len();
    let is_busy = colours >= 64 && labelled.runs.values.len() > image.shape.points() as usize / 4;
    if is_busy || image.pixels.is_lossy() {
        let colours = counted(colours, "exact colour");
        let note = format!(
            "{}: {colours} in a JPEG, photograph or scan leave little to merge",
            image.name
        );
        monitor.note_with(note, Remedy::MinimiseForTests);
    }
}
