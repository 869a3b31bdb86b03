//! A whole specification, read and checked: its loads and its commands.

use std::sync::{Arc, OnceLock};

use anyhow::{Result, anyhow};
use rustc_hash::{FxHashMap, FxHashSet};

use super::formula::{Formulas, Id};
use super::given::Premises;
use super::lower::lower;
use super::parse::Load;
use super::source::Span;
use super::syntax::{Script, Syntax};
use crate::diagnostic::Diagnostic;
use crate::faults::Faults;
use crate::model::Topology;
use crate::monitor::Monitor;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Save,
    Print,
}

#[derive(PartialEq)]
pub struct Command {
    pub action: Action,
    /// The path of a `save`, or the name of a `print`.
    pub name: String,
    pub formula: Id,
    pub name_span: Span,
    pub(super) formula_span: Span,
}

/// A `let` without parameters.
pub struct Definition {
    pub name: String,
    /// Or its errors, which are none if they lie in a definition that could not be read.
    pub formula: Result<Id, Vec<Diagnostic>>,
    pub is_imported: bool,
}

/// The meaning of a text. If it has `errors`, the statements that have them are left out.
pub struct Specification {
    pub name: String,
    pub commands: Vec<Command>,
    pub loads: Vec<Load>,
    pub formulas: Formulas,
    /// In their order. Empty unless it is surveyed.
    pub definitions: Vec<Definition>,
    /// The loads and given values that the text uses, or whose `let` they replace.
    pub(super) used_values: FxHashSet<String>,
    /// What it uses as a value, and does not define.
    pub(super) unknown_names: FxHashSet<String>,
    /// The nodes that a name without parameters stands for at the end of the text.
    pub(super) names: FxHashMap<Id, String>,
    pub(super) warnings: Vec<Diagnostic>,
    pub(super) errors: Vec<Diagnostic>,
    /// What it was lowered from. If there are errors, that has been mended.
    pub syntax: Arc<Syntax>,
    /// The same as it was written. Under other premises it may have no errors.
    pub(super) written: Arc<Syntax>,
    pub premises: Premises,
    pub(super) on_cells: OnceLock<Box<Self>>,
}

impl Specification {
    /// Fails on any error in the text.
    pub fn parse(script: Script) -> Result<Self> {
        let specification = lower(&Syntax::parse(script)?, Premises::default());
        specification.faults().finish_with(Ok(specification))
    }

    /// The same text under changed premises. It may then have other errors.
    pub(super) fn lowered_with(&self, change: impl FnOnce(&mut Premises)) -> Self {
        let mut premises = self.premises.clone();
        change(&mut premises);
        lower(&self.written, premises)
    }

    pub fn faults(&self) -> Faults {
        let mut faults = Faults::default();
        self.errors
            .iter()
            .for_each(|error| faults.push(anyhow!(error.clone())));
        faults
    }

    /// Passes on the warnings about its text, unless errors would make them noise.
    pub fn warn(&self, monitor: &Monitor) {
        if self.errors.is_empty() {
            self.warnings
                .iter()
                .for_each(|warning| monitor.report(warning.clone()));
        }
    }

    /// What it means in this kind of space. On cells, some standard definitions are others.
    pub fn on(&self, topology: Topology) -> &Self {
        if topology != Topology::Cells || self.formulas.is_on_cells {
            return self;
        }
        self.on_cells
            .get_or_init(|| Box::new(self.lowered_with(|premises| premises.is_on_cells = true)))
    }

    /// Whether it loads nothing, and only works with numbers.
    pub fn is_arithmetic(&self) -> bool {
        let is_plain = |id: Id| self.formulas.type_of(id).is_printable();
        self.loads.is_empty() && self.formulas.ids().all(is_plain)
    }

    /// The formula of a command as it was written, there or in the `let` that it names.
    pub fn formula_text(&self, command: &Command) -> &str {
        self.syntax.sources.text(command.formula_span)
    }

    /// The cause as an error that points at a stretch of the text.
    pub fn error(&self, span: Span, cause: anyhow::Error) -> anyhow::Error {
        let cause = Diagnostic::of(&cause);
        let remark = span.remark(cause.message).hints(cause.hints);
        anyhow!(Diagnostic {
            remedy: cause.remedy,
            ..self.syntax.sources.error(remark)
        })
    }

    /// An error that points at where a subformula was written.
    pub fn error_in(&self, formula: Id, cause: anyhow::Error) -> anyhow::Error {
        self.error(self.formulas.origin(formula), cause)
    }

    /// Where a subformula was written: the file, the line and the column.
    pub fn place_of(&self, formula: Id) -> String {
        self.syntax.sources.place(self.formulas.origin(formula))
    }

    pub fn prints(&self) -> impl Iterator<Item = &Command> {
        self.commands
            .iter()
            .filter(|command| command.action == Action::Print)
    }

    pub fn has_saves(&self) -> bool {
        self.commands
            .iter()
            .any(|command| command.action == Action::Save)
    }

    pub fn roots(&self) -> Vec<Id> {
        self.commands
            .iter()
            .map(|command| command.formula)
            .collect()
    }
}
