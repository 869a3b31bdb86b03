//! Finds an ICRL or `eta` formula that holds at one class of a minimal model and fails at others.

pub(super) mod levels;
mod parts;
mod search;
mod spelling;

use anyhow::{Context, Result, ensure};

use super::{Evaluator, Route, Subject};
use crate::language::{Script, Specification};
use crate::model::{Class, Graph};
use crate::monitor::Monitor;
use search::Search;

/// The search recurses once for each level, and the limit on its work keeps those under 20,000.
const STACK_BYTES: usize = 128 << 20;

#[derive(serde::Serialize)]
pub struct Explanation {
    /// The definitions of the shared parts, a line each.
    pub lets: String,
    pub formula: String,
}

/// How a formula refers to the tests that a model was minimised for.
#[derive(Clone, Copy, PartialEq)]
pub enum Naming {
    /// By their atoms. It then suits the minimal model.
    Atoms,
    /// By the specification's names. It then goes at the end of that.
    Specification,
    /// By those names, with a `let` for each. It then needs only the specification's loads.
    Defined,
}

/// A formula that holds at `class` and not at `other`; without one, at `class` alone.
pub fn explain(
    minimal: &Graph,
    Class(class): Class,
    other: Option<Class>,
    naming: Naming,
) -> Result<Explanation> {
    let others: Vec<u32> = (0..minimal.points() as u32)
        .filter(|&point| other.map_or(point != class, |other| point == other.0))
        .collect();
    explain_against(minimal, class, &others, naming)
}

/// A formula that holds at `class` and at none of the `others`.
pub fn explain_against(
    minimal: &Graph,
    class: u32,
    others: &[u32],
    naming: Naming,
) -> Result<Explanation> {
    let search = || {
        let mut search = Search::new(minimal, class, others)?;
        let root = search.separate(&[class], others)?;
        anyhow::Ok(
            [Naming::Atoms, naming]
                .map(|naming| spelling::spell(&search.parts, root, minimal, naming)),
        )
    };
    let [by_atoms, explanation] = on_deep_stack(search)?;
    verify(&by_atoms, minimal, class, others)
        .context("the formula failed its check, which is a fault in copamin")?;
    Ok(explanation)
}

pub(super) fn on_deep_stack<T: Send>(search: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    std::thread::scope(|scope| {
        let searcher = std::thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn_scoped(scope, search)?;
        searcher
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// Reads the text back and evaluates it, as a user would.
fn verify(explanation: &Explanation, minimal: &Graph, class: u32, others: &[u32]) -> Result<()> {
    let text = format!(
        "{}save \"formula\" {}",
        explanation.lets, explanation.formula
    );
    let specification = &Specification::parse(Script::alone("the formula", &text))?;
    let subject = &Subject::Graph(minimal.clone().into());
    let values = Evaluator::new(specification, subject, &Monitor::default())
        .by(Route::Points)
        .values(&specification.roots())?;
    let holds = values[0].set();
    let separates = holds.contains(class) && !others.iter().any(|&other| holds.contains(other));
    ensure!(separates, "it does not separate the points");
    Ok(())
}
