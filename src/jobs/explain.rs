//! Says why two points of a model differ.

use std::path::PathBuf;

use anyhow::{Context, Result};

use super::GridOptions;
use crate::check::explain::{Explanation, Naming};
use crate::check::{MinimalModel, Subject};
use crate::engine::{self, Atoms, Engine, Operand, Purpose, Verdict};
use crate::monitor::Monitor;
use crate::system::input::Input;
use crate::system::output;
use crate::text::{counted, on_one_line};

#[derive(clap::Args)]
pub struct ExplainJob {
    /// An image, a volume, a JSON graph, a polyhedral model or a stored model
    model: PathBuf,
    /// Where the formula is to hold: x,y or x,y,z from 0, or the id of a node or cell
    #[arg(value_name = "P", allow_negative_numbers = true)]
    point: String,
    /// Where it is to fail [default: everywhere outside the class of P]
    #[arg(value_name = "Q", allow_negative_numbers = true)]
    other: Option<String>,
    /// Print `equivalent`, and if that is false `lets` and `formula`, as JSON
    #[arg(long)]
    json: bool,
    /// Speak of this specification's tests, by its own names, and not of exact colours or atoms
    #[arg(long, value_name = "FILE")]
    spec: Option<PathBuf>,
    #[command(flatten)]
    grid: GridOptions,
}

impl ExplainJob {
    pub fn run(&self, monitor: &Monitor) -> Result<()> {
        let case = self.grid.pose(self.spec.as_deref(), &self.model, monitor)?;
        self.grid.ensure_spacing_is_used(Some(&case), monitor)?;
        let model = engine::open_for_questions(Input::open(&self.model, monitor)?, &[])?;
        let naming = match (&self.spec, model.stored()) {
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
        let (point, other) = (
            locate(&self.point)?,
            self.other.as_deref().map(locate).transpose()?,
        );
        let minimal = question.minimise(Atoms::OfCase)?;
        let (verdict, mut text) = explain_points(&minimal, point, other, naming, monitor)?;
        if self.json {
            text = serde_json::to_string(&verdict)?;
        }
        output::print(text + "\n")
    }
}

/// Gives the verdict, and the same for people.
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
