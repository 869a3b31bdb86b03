//! Carries out the statements of a script and of its imports, in order.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};

use super::advice;
use super::builtins::{ON_CELLS, REGION_CALCULUS, STANDARD};
use super::expand::Expander;
use super::formula::{LoadId, Node, Type};
use super::given::Given;
use super::habits;
use super::parse::{Expression, Statement, parse};
use super::scan::Word;
use super::source::{FileId, Remark, Sources, Span};
use super::specification::{Action, Command, Definition, Load, Script, Specification};
use crate::diagnostic::{Diagnostic, Severity};
use crate::limits;

/// Warnings about one file, past which more would only bury the rest.
const MOST_WARNINGS: usize = 20;
/// Errors past which reading stops. That is more than are shown, since some fall together.
const MOST_ERRORS: usize = 40;

pub fn read(script: Script, is_on_cells: bool) -> Specification {
    let mut reader = Reader::read(&script, is_on_cells, None);
    if !reader.errors.is_empty() {
        let defined = reader.expander.defined_names();
        reader = Reader::read(&script, is_on_cells, Some(defined));
    }
    Specification {
        name: script.name.clone(),
        commands: reader.commands,
        loads: reader.loads,
        names: reader.expander.names_of_nodes(),
        definitions: reader.definitions,
        used_values: reader.expander.used_values,
        unknown_names: reader.expander.unknown_names,
        formulas: reader.expander.formulas,
        sources: reader.sources,
        files: reader.files,
        warnings: reader.warnings,
        errors: reader.errors,
        script,
        on_cells: OnceLock::new(),
    }
}

/// One text, and how the reader came to it.
struct File<'a> {
    name: &'a str,
    text: &'a str,
    /// Where the files that it names are also looked for.
    folder: Option<&'a Path>,
    /// The imports that lead to it.
    depth: usize,
    is_expression: bool,
}

impl<'a> File<'a> {
    fn built_in(name: &'a str, text: &'a str) -> Self {
        Self {
            name,
            text,
            folder: None,
            depth: 0,
            is_expression: false,
        }
    }
}

struct Reader<'a> {
    script: &'a Script,
    /// On a second reading, after errors: the names that the first one found. See [`habits`].
    known_names: Option<FxHashSet<String>>,
    imported: FxHashSet<PathBuf>,
    /// Where each name without parameters was last defined.
    defined_at: FxHashMap<String, Span>,
    expander: Expander,
    sources: Sources,
    commands: Vec<Command>,
    definitions: Vec<Definition>,
    loads: Vec<Load>,
    files: Vec<PathBuf>,
    warnings: Vec<Diagnostic>,
    errors: Vec<Diagnostic>,
}

impl<'a> Reader<'a> {
    fn read(script: &'a Script, is_on_cells: bool, known_names: Option<FxHashSet<String>>) -> Self {
        let mut reader = Self {
            script,
            known_names: None,
            imported: script
                .path
                .iter()
                .map(|path| script.resolver.identify(path))
                .collect(),
            defined_at: FxHashMap::default(),
            expander: Expander::new(),
            sources: Sources::default(),
            commands: Vec::new(),
            definitions: Vec::new(),
            loads: Vec::new(),
            files: script.path.iter().cloned().collect(),
            warnings: Vec::new(),
            errors: Vec::new(),
        };
        reader.expander.formulas.is_on_cells = is_on_cells;
        let standard = [STANDARD, if is_on_cells { ON_CELLS } else { "" }].concat();
        reader.read_file(&File::built_in("the standard definitions", &standard));
        for (name, given) in &script.given {
            reader.give(name, *given);
        }
        reader.known_names = known_names;
        reader.read_file(&File {
            name: &script.name,
            text: &script.text,
            folder: script.path.as_deref().and_then(Path::parent),
            depth: 0,
            is_expression: script.is_expression,
        });
        reader
    }

    fn next_load(&self) -> LoadId {
        LoadId::whole(self.loads.len() as u32)
    }

    fn give(&mut self, name: &str, given: Given) {
        // The start of the user's text, which is read next.
        let span = Span {
            file: FileId::MAIN,
            start: 0,
            end: 0,
        };
        let node = given.node(self.next_load(), &mut self.expander.formulas, span);
        self.expander.define_value(name, node);
        if !matches!(given, Given::Number(_)) {
            self.loads.push(Load {
                name: name.to_owned(),
                path: name.into(),
                span,
            });
        }
    }

    fn read_file(&mut self, file: &File) {
        let id = self.sources.add(file.name, file.text);
        let mended = self
            .known_names
            .as_ref()
            .map(|names| habits::mend(file.text, id, names));
        let (text, habits) = mended.map_or((file.text.to_owned(), Vec::new()), |mended| {
            (mended.text, mended.errors)
        });
        for habit in habits.into_iter().take(MOST_ERRORS) {
            self.errors
                .push(self.sources.diagnose(Severity::Error, habit));
        }
        let parsed = parse(&text, id, file.is_expression);
        self.warn(file, parsed.warnings);
        for statement in parsed.statements {
            if self.errors.len() < MOST_ERRORS {
                self.carry_out(statement, file);
            }
        }
    }

    fn warn(&mut self, file: &File, warnings: Vec<Remark>) {
        let more = warnings.len().saturating_sub(MOST_WARNINGS);
        for warning in warnings.into_iter().take(MOST_WARNINGS) {
            self.warnings
                .push(self.sources.diagnose(Severity::Warning, warning));
        }
        if more > 0 {
            let message = format!("{}: and {more} more warnings", file.name);
            self.warnings
                .push(Diagnostic::new(Severity::Warning, message));
        }
    }

    fn fail(&mut self, error: Remark) {
        self.errors.push(
            self.sources
                .diagnose(Severity::Error, self.sources.blame(error)),
        );
    }

    fn carry_out(&mut self, statement: Statement, file: &File) {
        match statement {
            Statement::Import(written) => {
                if let Err(error) = self.import(written, file) {
                    self.expander.lacks_import = true;
                    self.fail(error);
                }
            }
            Statement::Load { name, path } => self.load(name, path, file),
            Statement::Let {
                name,
                parameters,
                body,
            } => {
                self.define(name, &parameters, &body);
                if self.script.is_surveyed && parameters.is_empty() {
                    self.survey(name);
                }
            }
            Statement::Save(name, formula) => self.command(Action::Save, name, &formula),
            Statement::Print(name, formula) => self.command(Action::Print, name, &formula),
            Statement::Value(expression) => {
                let name = Word {
                    text: file.name,
                    span: expression.span,
                };
                let command = self.expand(Action::Save, name, &expression);
                self.commands.extend(command);
            }
            Statement::Broken { error, name } => {
                if let Some(name) = name {
                    self.expander.define_as_broken(name.text);
                }
                self.fail(error);
            }
        }
    }

    fn load(&mut self, name: Word, path: Word, file: &File) {
        self.defined_at.remove(name.text);
        self.expander
            .define_value(name.text, Node::Model(self.next_load()));
        let found = self.script.resolver.locate_model(path.text, file.folder);
        self.loads.push(Load {
            name: name.text.to_owned(),
            path: found.unwrap_or_else(|| path.text.into()),
            span: path.span,
        });
    }

    fn define(&mut self, name: Word, parameters: &[Word], body: &Expression) {
        // `let t = t .*. 3` builds on the number that was given.
        let given = self
            .script
            .given_number(name.text)
            .filter(|_| !body.mentions(name.text));
        if let Some(number) = given.filter(|_| parameters.is_empty() && self.may_be_number(body)) {
            self.expander.define_value(name.text, Node::number(number));
            self.expander.used_values.insert(name.text.to_owned());
            self.defined_at.remove(name.text);
            return;
        }
        if given.is_some() {
            let message = format!(
                "this is no number, and hides the one that was given for `{}`",
                name.text
            );
            self.warnings.push(
                self.sources
                    .diagnose(Severity::Warning, name.span.remark(message)),
            );
        }
        let span = self.definition_of(body);
        match parameters {
            [] => self.defined_at.insert(name.text.to_owned(), span),
            _ => self.defined_at.remove(name.text),
        };
        if let Err(error) = self.expander.define(name.text, parameters, body) {
            self.fail(error);
        }
    }

    /// What has an error may be meant as one.
    fn may_be_number(&mut self, body: &Expression) -> bool {
        let formula = self.expander.expand(body).ok();
        formula.is_none_or(|formula| self.expander.formulas.type_of(formula) == Type::Number)
    }

    /// Expands a name that has just been defined. It is no error if that fails, unless it is used.
    fn survey(&mut self, name: Word) {
        let formula = self.expander.expand(&Expression::of_name(name));
        let diagnose = |error| {
            self.sources
                .diagnose(Severity::Error, self.sources.blame(error))
        };
        let formula = formula.map_err(|errors| errors.into_iter().map(diagnose).collect());
        self.definitions.push(Definition {
            name: name.text.to_owned(),
            formula,
            is_imported: name.span.file != FileId::MAIN,
        });
    }

    fn import(&mut self, written: Word, importer: &File) -> Result<(), Remark> {
        let resolver = self.script.resolver;
        let found = resolver
            .locate(written.text, importer.folder)
            .or_else(|| resolver.locate(&format!("{}.imgql", written.text), importer.folder));
        let Some(path) = found else {
            return self.import_built_in(written);
        };
        if !self.imported.insert(resolver.identify(&path)) {
            return Ok(());
        }
        if importer.depth >= limits::IMPORT_DEPTH {
            return Err(written.span.remark(format!(
                "imports are nested past the limit of {}",
                limits::IMPORT_DEPTH
            )));
        }
        let text = resolver
            .read(&path)
            .map_err(|cause| written.span.remark(format!("{cause:#}")))?;
        self.files.push(path.clone());
        self.read_file(&File {
            name: &path.display().to_string(),
            text: &text,
            folder: path.parent(),
            depth: importer.depth + 1,
            is_expression: false,
        });
        Ok(())
    }

    fn import_built_in(&mut self, written: Word) -> Result<(), Remark> {
        match written.text.trim_end_matches(".imgql") {
            "stdlib" => {}
            name @ "RegionCalculus" => {
                if self.imported.insert(name.into()) {
                    self.read_file(&File::built_in(name, REGION_CALCULUS));
                }
            }
            _ => {
                return Err(written
                    .span
                    .remark("there is no such file, here or beside the specification"));
            }
        }
        Ok(())
    }

    /// Where the expression stands, or where it was defined if it is only a name.
    fn definition_of(&self, expression: &Expression) -> Span {
        let defined = self.defined_at.get(self.sources.text(expression.span));
        defined.copied().unwrap_or(expression.span)
    }

    fn expand(&mut self, action: Action, name: Word, expression: &Expression) -> Option<Command> {
        match self.expander.expand(expression) {
            Ok(formula) => Some(Command {
                action,
                name: name.text.to_owned(),
                formula,
                name_span: name.span,
                formula_span: self.definition_of(expression),
            }),
            Err(errors) => {
                errors.into_iter().for_each(|error| self.fail(error));
                None
            }
        }
    }

    fn command(&mut self, action: Action, name: Word, expression: &Expression) {
        let Some(command) = self.expand(action, name, expression) else {
            return;
        };
        let found = self.expander.formulas.type_of(command.formula);
        let span = expression.span;
        if found.is_printable() == (action == Action::Print) {
            return self.commands.push(command);
        }
        let error = match (action, found) {
            (Action::Save, _) => span
                .remark(format!(
                    "`save` needs a set of points or an image, but this is {found}"
                ))
                .hint("`print` it"),
            (Action::Print, Type::Set) => span
                .remark("`print` cannot show a set of points")
                .hint("`save` it, or print its `volume`"),
            (Action::Print, _) => span
                .remark(format!(
                    "`print` needs a number or a truth value, but this is {found}"
                ))
                .hints(advice::for_type(found, Type::Number)),
        };
        self.fail(error);
    }
}
