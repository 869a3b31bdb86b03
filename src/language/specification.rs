//! A whole specification, read and checked: its loads and its commands.

use std::path::PathBuf;
use std::sync::OnceLock;

use anyhow::{Result, anyhow, ensure};
use rustc_hash::{FxHashMap, FxHashSet};

use super::formula::{Formulas, Id};
use super::given::Given;
use super::lower;
use super::resolver::{NoFiles, Resolver};
use super::source::{FileId, Sources, Span};
use crate::diagnostic::{Diagnostic, Severity};
use crate::faults::Faults;
use crate::limits;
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

pub struct Load {
    pub name: String,
    pub path: PathBuf,
    pub span: Span,
}

impl Load {
    /// Without its folder, which differs from one machine to the next.
    pub fn file_name(&self) -> String {
        self.path
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned()
    }
}

/// All that a specification is read from.
#[derive(Clone)]
pub struct Script {
    /// What messages call it.
    pub name: String,
    pub text: String,
    /// Where the text comes from, if that is a file.
    pub path: Option<PathBuf>,
    /// Whether the text is one expression, and has no statements.
    pub is_expression: bool,
    /// The names that are defined before the text is read.
    pub given: Vec<(String, Given)>,
    /// Whether to expand every `let` without parameters, and not only those that are used.
    pub is_surveyed: bool,
    pub resolver: &'static dyn Resolver,
}

impl Script {
    /// Statements that name no other file.
    pub fn alone(name: &str, text: &str) -> Self {
        Self {
            name: name.to_owned(),
            text: text.to_owned(),
            path: None,
            is_expression: false,
            given: Vec::new(),
            is_surveyed: false,
            resolver: &NoFiles,
        }
    }

    /// Of several numbers for one name, the last counts.
    pub(super) fn given_number(&self, name: &str) -> Option<f64> {
        self.given
            .iter()
            .rev()
            .find_map(|(own, given)| match given {
                Given::Number(number) if own == name => Some(*number),
                _ => None,
            })
    }
}

/// What could be read of a script. If it has `errors`, the statements that have them are left out.
pub struct Specification {
    pub name: String,
    pub commands: Vec<Command>,
    pub loads: Vec<Load>,
    pub formulas: Formulas,
    /// In their order. Empty unless the script is surveyed.
    pub definitions: Vec<Definition>,
    /// The loads and given values that the text uses, or whose `let` they replace.
    pub(super) used_values: FxHashSet<String>,
    /// What it uses as a value, and does not define.
    pub(super) unknown_names: FxHashSet<String>,
    /// The nodes that a name without parameters stands for at the end of the text.
    pub(super) names: FxHashMap<Id, String>,
    pub sources: Sources,
    /// The files that it was read from.
    pub files: Vec<PathBuf>,
    pub warnings: Vec<Diagnostic>,
    pub(super) errors: Vec<Diagnostic>,
    pub(super) script: Script,
    pub(super) on_cells: OnceLock<Box<Self>>,
}

impl Specification {
    /// Fails on any error in the text.
    pub fn parse(script: Script) -> Result<Self> {
        let specification = Self::parse_despite_errors(script)?;
        specification.faults().finish()?;
        Ok(specification)
    }

    /// For a caller that has more errors to look for, and adds them to the [`Self::faults`].
    pub fn parse_despite_errors(script: Script) -> Result<Self> {
        ensure!(
            script.text.len() <= limits::SPECIFICATION_BYTES,
            "{}: past the limit of {} bytes",
            script.name,
            limits::SPECIFICATION_BYTES
        );
        Ok(lower::read(script, false))
    }

    pub fn faults(&self) -> Faults {
        let mut faults = Faults::default();
        self.errors
            .iter()
            .for_each(|error| faults.push(anyhow!(error.clone())));
        faults
    }

    pub fn is_surveyed(&self) -> bool {
        self.script.is_surveyed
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
            .get_or_init(|| Box::new(lower::read(self.script.clone(), true)))
    }

    /// Whether it loads nothing, and only works with numbers.
    pub fn is_arithmetic(&self) -> bool {
        let is_plain = |id: Id| self.formulas.type_of(id).is_printable();
        self.loads.is_empty() && self.formulas.ids().all(is_plain)
    }

    pub fn text(&self) -> &str {
        self.sources.whole_text(FileId::MAIN)
    }

    /// The formula of a command as it was written, there or in the `let` that it names.
    pub fn formula_text(&self, command: &Command) -> &str {
        self.sources.text(command.formula_span)
    }

    /// The cause as an error that points at a stretch of the text.
    pub fn error(&self, span: Span, cause: anyhow::Error) -> anyhow::Error {
        let cause = Diagnostic::of(&cause);
        let remark = self
            .sources
            .blame(span.remark(cause.message).hints(cause.hints));
        anyhow!(Diagnostic {
            remedy: cause.remedy,
            ..self.sources.diagnose(Severity::Error, remark)
        })
    }

    /// An error that points at where a subformula was written.
    pub fn error_in(&self, formula: Id, cause: anyhow::Error) -> anyhow::Error {
        self.error(self.formulas.origin(formula), cause)
    }

    /// Where a subformula was written: the file, the line and the column.
    pub fn place_of(&self, formula: Id) -> String {
        self.sources.place(self.formulas.origin(formula))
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
