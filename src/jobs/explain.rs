//! Says why two points of a model differ.

use std::path::Path;

use anyhow::{Context, Result};
use serde::Serialize;

use super::{AtomSource, GridOptions};
use crate::check::explain::{Explanation, Naming, explain};
use crate::check::{MinimalModel, Subject};
use crate::engine::open_for_questions;
use crate::monitor::Monitor;
use crate::system::input::Input;
use crate::text::{counted, on_one_line};

pub struct ExplainJob<'a> {
    pub model: &'a Path,
    pub specification: Option<&'a Path>,
    pub grid: GridOptions,
    /// Where the formula is to hold.
    pub point: &'a str,
    /// Where it is to fail. Without it, that is everywhere outside the point's class.
    pub other: Option<&'a str>,
}

#[derive(Serialize)]
pub struct Reply {
    equivalent: bool,
    #[serde(flatten)]
    explanation: Option<Explanation>,
    /// The same for people.
    #[serde(skip)]
    pub text: String,
}

impl ExplainJob<'_> {
    pub fn run(&self, monitor: &Monitor) -> Result<Reply> {
        let atom_source = AtomSource::open(self.specification, self.model, monitor)?;
        atom_source.ensure_uses(&self.grid)?;
        let model = open_for_questions(Input::open(self.model, monitor)?, &[])?;
        let subject = Subject::of(std::slice::from_ref(&model), Default::default())?;
        let locate = |name: &str| {
            subject
                .point_named(name)
                .with_context(|| self.model.display().to_string())
        };
        let point = locate(self.point)?;
        let other = self.other.map(locate).transpose()?;
        let naming = match (self.specification, model.stored()) {
            (Some(_), _) => Naming::Specification,
            (None, Some(_)) => Naming::Defined,
            (None, None) => Naming::Atoms,
        };

        let minimal = atom_source
            .label(model, &self.grid, monitor)?
            .minimise(monitor)?;
        Reply::of(&minimal, point, other, naming, monitor)
    }
}

impl Reply {
    pub fn of(
        minimal: &MinimalModel,
        point: u32,
        other: Option<u32>,
        naming: Naming,
        monitor: &Monitor,
    ) -> Result<Self> {
        let quotient = &minimal.quotient;
        let class = quotient.class_of(point);
        let other_class = other.map(|other| quotient.class_of(other));
        let equivalent = other_class == Some(class);
        let search = || explain(&quotient.graph, class, other_class, naming);
        let explanation = (!equivalent)
            .then(|| monitor.during("searching", search))
            .transpose()?;
        let text = in_words(explanation.as_ref(), minimal, point, other);
        Ok(Self {
            equivalent,
            explanation,
            text,
        })
    }
}

fn in_words(
    explanation: Option<&Explanation>,
    minimal: &MinimalModel,
    point: u32,
    other: Option<u32>,
) -> String {
    let MinimalModel { quotient, original } = minimal;
    let here = name_in_comment(original, point);
    let there = name_in_comment(original, other.unwrap_or(point));
    let Some(Explanation { lets, formula }) = explanation else {
        let logic = if quotient.graph.is_polyhedral() {
            "eta"
        } else {
            "ICRL"
        };
        let over = if quotient.graph.origin.tests.is_some() {
            " over these tests"
        } else {
            ""
        };
        return format!(
            "{here} and {there} are equivalent: no {logic} formula{over} tells them apart"
        );
    };
    if other.is_some() {
        return format!("// Holds at {here} and not at {there}.\n{lets}{formula}");
    }
    let size = counted(
        quotient.sizes()[quotient.class_of(point).index()],
        original.noun(),
    );
    format!("// Holds on exactly the class of {here} ({size}).\n{lets}{formula}")
}

/// A comment ends with its line.
pub(super) fn name_in_comment(subject: &Subject, point: u32) -> String {
    on_one_line(&subject.point_name(point))
}
