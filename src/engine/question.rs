//! A specification that is bound to its models, and what those may be asked.

use anyhow::Result;

use crate::check::{Evaluator, Labeller, Labelling, Memory, Preservation, Recall, Subject};
use crate::faults::Faults;
use crate::language::Specification;
use crate::model::Serial;
use crate::monitor::Monitor;

/// What a question is for, which decides what its models must be able to answer.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// The value of each command.
    Answers,
    /// The same, from the points of a stored model even where its classes would do.
    AnswersAtPoints,
    /// The same, on a graph that the user declares to be a minimal model.
    AnswersOnMinimal,
    /// Only the tests, as the atoms of a model.
    Tests,
}

pub struct Question<'a> {
    /// As it reads in the space of the subject.
    pub specification: &'a Specification,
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

    /// The subject with the specification's tests for its atoms.
    pub fn labelled_by_tests(&self) -> Result<Labelling> {
        Labeller::of(self.evaluator())?.label_for_writing()
    }

    fn has_sizes(&self) -> bool {
        self.subject
            .origin()
            .is_some_and(|origin| origin.sizes.is_some())
    }

    /// The guard that each command has passed, for a formula that is in none.
    pub fn guard_formula(&self, formula: crate::language::formula::Id) -> Result<()> {
        if !self.subject.is_quotient() {
            return Ok(());
        }
        let preservation = Preservation::of(self.specification, self.subject.topology());
        match preservation.unfitness_of(formula, self.has_sizes()) {
            Some(cause) => Err(self.specification.error_in(formula, anyhow::anyhow!(cause))),
            None => Ok(()),
        }
    }

    /// Refuses what a graph that is itself a minimal model would answer wrongly.
    fn guard(&self, purpose: Purpose) -> Result<()> {
        let is_minimal = purpose == Purpose::AnswersOnMinimal || self.subject.is_quotient();
        if !is_minimal {
            return Ok(());
        }
        let has_sizes = self.has_sizes();
        let preservation = Preservation::of(self.specification, self.subject.topology());
        match purpose {
            Purpose::Tests => preservation.ensure_tests_fit_for_minimal_model(has_sizes),
            _ => preservation.ensure_fit_for_minimal_model(has_sizes),
        }
    }
}

/// A question with the errors that have been found in it so far.
pub struct Draft<'a> {
    question: Question<'a>,
    faults: Faults,
    purpose: Purpose,
}

impl<'a> Draft<'a> {
    pub(super) fn new(question: Question<'a>, purpose: Purpose) -> Self {
        let mut faults = question.specification.faults();
        faults.note(question.guard(purpose));
        Self {
            question,
            faults,
            purpose,
        }
    }

    pub fn specification(&self) -> &'a Specification {
        self.question.specification
    }

    pub fn subject(&self) -> &Subject {
        &self.question.subject
    }

    /// Fails with all the errors, including those of the caller's own preparations.
    pub fn finish_with<T>(self, prepared: Result<T>) -> Result<(Question<'a>, T)> {
        let prepared = self.faults.finish_with(prepared)?;
        let Question {
            specification,
            monitor,
            ..
        } = &self.question;
        if specification.commands.is_empty()
            && self.purpose != Purpose::Tests
            && !specification.premises.is_surveyed
        {
            monitor.warning(format_args!(
                "{}: there is no `save` or `print`",
                specification.name
            ));
        }
        Ok((self.question, prepared))
    }
}
