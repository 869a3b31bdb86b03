//! The statements of a script and of its imports. They are parsed once, and `lower` then gives them
//! a meaning for each set of numbers and each kind of space.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, ensure};
use rustc_hash::FxHashSet;

use super::builtins::{ON_CELLS, REGION_CALCULUS, STANDARD};
use super::habits;
use super::parse::{Statement, Token, parse};
use super::resolver::{NoFiles, Resolver};
use super::source::{Remark, Sources};
use crate::diagnostic::{Diagnostic, Severity};
use crate::limits;

/// Warnings about one file, past which more would only bury the rest.
const MOST_WARNINGS: usize = 20;
/// Errors past which the work stops. That is more than are shown, since some fall together.
pub const MOST_ERRORS: usize = 40;

/// A text, and how to find the files that it names.
#[derive(Clone)]
pub struct Script {
    /// What messages call it.
    pub name: String,
    pub text: String,
    /// Where the text comes from, if that is a file.
    pub path: Option<PathBuf>,
    /// Whether the text is one expression, and has no statements.
    pub is_expression: bool,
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
            resolver: &NoFiles,
        }
    }
}

pub struct Syntax {
    pub script: Script,
    pub sources: Sources,
    /// The files that it was read from.
    pub files: Vec<PathBuf>,
    /// Those of an import stand in its place. An import that failed stays, after its error.
    pub(super) statements: Vec<Statement>,
    pub(super) warnings: Vec<Diagnostic>,
    /// An error for each habit that was mended.
    pub(super) habits: Vec<Diagnostic>,
}

impl Syntax {
    /// A statement that cannot be parsed is no failure here. It is kept, with its error.
    pub fn parse(script: Script) -> Result<Arc<Self>> {
        ensure!(
            script.text.len() <= limits::SPECIFICATION_BYTES,
            "{}: past the limit of {} bytes",
            script.name,
            limits::SPECIFICATION_BYTES
        );
        Ok(Gatherer::gather(&script, None))
    }

    /// For a text that has errors: the same with the [`habits`] of other languages mended.
    pub(super) fn mended(&self, defined_names: &FxHashSet<String>) -> Arc<Self> {
        Gatherer::gather(&self.script, Some(defined_names))
    }
}

/// The text of the standard definitions. The definitions for cells come last.
pub(super) fn standard_text() -> String {
    [STANDARD, ON_CELLS].concat()
}

/// Follows the imports of a script.
struct Gatherer<'a> {
    syntax: Syntax,
    /// If habits are to be mended, the names that the text defines.
    defined_names: Option<&'a FxHashSet<String>>,
    imported: FxHashSet<PathBuf>,
}

impl<'a> Gatherer<'a> {
    fn gather(script: &Script, defined_names: Option<&'a FxHashSet<String>>) -> Arc<Syntax> {
        let identify = |path: &PathBuf| script.resolver.identify(path);
        let mut gatherer = Self {
            syntax: Syntax {
                script: script.clone(),
                sources: Sources::default(),
                files: script.path.iter().cloned().collect(),
                statements: Vec::new(),
                warnings: Vec::new(),
                habits: Vec::new(),
            },
            defined_names,
            imported: script.path.iter().map(identify).collect(),
        };
        gatherer
            .syntax
            .sources
            .add("the standard definitions", &standard_text());
        gatherer.add(script, 0);
        Arc::new(gatherer.syntax)
    }

    /// `depth` counts the imports that lead to the script.
    fn add(&mut self, script: &Script, depth: usize) {
        let folder = script.path.as_deref().and_then(Path::parent);
        for mut statement in self.statements_of(script) {
            match &mut statement {
                Statement::Import(written) => {
                    let Err(error) = self.import(written, folder, depth) else {
                        continue;
                    };
                    self.syntax
                        .statements
                        .push(Statement::Broken { error, name: None });
                }
                Statement::Load(load) => {
                    let found = script
                        .resolver
                        .locate_model(&load.path.to_string_lossy(), folder);
                    load.path = found.unwrap_or(load.path.clone());
                }
                _ => {}
            }
            self.syntax.statements.push(statement);
        }
    }

    fn statements_of(&mut self, script: &Script) -> Vec<Statement> {
        let syntax = &mut self.syntax;
        let file = syntax.sources.add(&script.name, &script.text);
        let mended = self
            .defined_names
            .map(|names| habits::mend(&script.text, file, names));
        let text = mended.as_ref().map_or(&script.text, |mended| &mended.text);
        let parsed = parse(text, file, script.is_expression);
        for habit in mended
            .into_iter()
            .flat_map(|mended| mended.errors)
            .take(MOST_ERRORS)
        {
            syntax
                .habits
                .push(syntax.sources.diagnose(Severity::Error, habit));
        }
        let more = parsed.warnings.len().saturating_sub(MOST_WARNINGS);
        for warning in parsed.warnings.into_iter().take(MOST_WARNINGS) {
            syntax
                .warnings
                .push(syntax.sources.diagnose(Severity::Warning, warning));
        }
        if more > 0 {
            let message = format!("{}: and {more} more warnings", script.name);
            syntax
                .warnings
                .push(Diagnostic::new(Severity::Warning, message));
        }
        parsed.statements
    }

    fn import(
        &mut self,
        written: &Token,
        folder: Option<&Path>,
        depth: usize,
    ) -> Result<(), Remark> {
        let resolver = self.syntax.script.resolver;
        let found = resolver
            .locate(&written.text, folder)
            .or_else(|| resolver.locate(&format!("{}.imgql", written.text), folder));
        let Some(path) = found else {
            return self.import_built_in(written);
        };
        if !self.imported.insert(resolver.identify(&path)) {
            return Ok(());
        }
        if depth >= limits::IMPORT_DEPTH {
            return Err(written.span.remark(format!(
                "imports are nested past the limit of {}",
                limits::IMPORT_DEPTH
            )));
        }
        let text = resolver
            .read(&path)
            .map_err(|cause| written.span.remark(format!("{cause:#}")))?;
        self.syntax.files.push(path.clone());
        let script = Script {
            path: Some(path.clone()),
            resolver,
            ..Script::alone(&path.display().to_string(), &text)
        };
        self.add(&script, depth + 1);
        Ok(())
    }

    fn import_built_in(&mut self, written: &Token) -> Result<(), Remark> {
        match written.text.trim_end_matches(".imgql") {
            "stdlib" => {}
            name @ "RegionCalculus" => {
                if self.imported.insert(name.into()) {
                    self.add(&Script::alone(name, REGION_CALCULUS), 0);
                }
            }
            _ => {
                let message = "there is no such file, here or beside the specification";
                return Err(written.span.remark(message));
            }
        }
        Ok(())
    }
}
