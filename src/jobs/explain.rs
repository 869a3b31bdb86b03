//! Says why two points of a model differ.

use std::path::Path;

use anyhow::{Context, Result};

use super::{ensure_spacing_is_used, pose_for_atoms};
use crate::check::explain::{Explanation, Naming};
use crate::check::{MinimalModel, Subject};
use crate::engine::{self, Atoms, Bindings, Engine, Operand, Purpose, Verdict};
use crate::monitor::Monitor;
use crate::system::input::Input;
use crate::text::{counted, on_one_line};

pub struct ExplainJob<'a> {
    pub model: &'a Path,
    pub specification: Option<&'a Path>,
    pub grid: Bindings,
    /// Where the formula is to hold.
    pub point: &'a str,
    /// Where it is to fail. Without it, that is everywhere outside the point's class.
    pub other: Option<&'a str>,
}

impl ExplainJob<'_> {
    /// Gives the verdict, and the same for people.
    pub fn run(&self, monitor: &Monitor) -> Result<(Verdict, String)> {
        let case = pose_for_atoms(self.specification, self.model, &self.grid, monitor)?;
        ensure_spacing_is_used(&case)?;
        let model = engine::open_for_questions(Input::open(self.model, monitor)?, &[])?;
        let naming = match (self.specification, model.stored()) {
            (Some(_), _) => Naming::Specification,
            (None, Some(_)) => Naming::Defined,
            (None, None) => Naming::Atoms,
        };
        let (engine, case) = (Engine::forgetful(), case.on(Operand::Model(model)));
        let question = engine.ask(&case, Purpose::Atoms, monitor)?;
        let locate = |name: &str| {
            let point = question.subject.point_named(name);
            point.with_context(|| self.model.display().to_string())
        };
        let (point, other) = (locate(self.point)?, self.other.map(locate).transpose()?);
        explain_points(
            &question.minimise(Atoms::OfCase)?,
            point,
            other,
            naming,
            monitor,
        )
    }
}

pub fn explain_points(
    minimal: &MinimalModel,
    point: u32,
    other: Option<u32>,
    naming: Naming,
    monitor: &Monitor,
) -> Result<(Verdict, String)> {
    let class_of = |point: u32| minimal.quotient.class_of(point);
    let verdict = engine::explain(
        minimal,
        class_of(point),
        other.map(class_of),
        naming,
        monitor,
    )?;
    let text = in_words(verdict.explanation.as_ref(), minimal, point, other);
    Ok((verdict, text))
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
