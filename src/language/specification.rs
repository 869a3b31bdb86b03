//! A whole specification, read and checked: its imports, its models and its commands.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use anyhow::Result;
use rustc_hash::FxHashMap;

use super::builtins::{ON_CELLS, REGION_CALCULUS, STANDARD};
use super::expand::Expander;
use super::formula::{Formulas, Id, LoadId, Node, Type};
use super::given::{Given, Preamble};
use super::parse::{Expression, Statement, parse};
use super::resolver::{Recording, Resolver};
use super::scan::Word;
use super::source::{Remark, Sources, Span};
use crate::limits;
use crate::model::Topology;

/// Warnings about one file, past which more would only bury the rest.
const WARNINGS: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Save,
    Print,
}

pub struct Command {
    pub action: Action,
    /// The path of a `save`, or the name of a `print`.
    pub name: String,
    pub formula: Id,
    name_span: Span,
    formula_span: Span,
}

pub struct Load {
    pub name: String,
    pub path: PathBuf,
    pub span: Span,
}

pub struct Specification {
    pub name: String,
    pub commands: Vec<Command>,
    /// The files that it was read from.
    pub files: Vec<PathBuf>,
    pub warnings: Vec<String>,
    pub loads: Vec<Load>,
    pub formulas: Formulas,
    pub sources: Sources,
    preamble: Preamble,
    recording: Recording,
    on_cells: OnceLock<Box<Self>>,
}

impl Specification {
    /// `path` is where the text comes from, if that is a file.
    pub fn parse(
        name: &str,
        text: &str,
        path: Option<&Path>,
        resolver: &mut dyn Resolver,
    ) -> Result<Self> {
        Self::parse_after(Preamble::default(), name, text, path, resolver)
    }

    pub fn parse_after(
        preamble: Preamble,
        name: &str,
        text: &str,
        path: Option<&Path>,
        resolver: &mut dyn Resolver,
    ) -> Result<Self> {
        anyhow::ensure!(
            text.len() <= limits::SPECIFICATION_BYTES,
            "{name}: past the limit of {} bytes",
            limits::SPECIFICATION_BYTES
        );
        Self::read(preamble, name, text, path, resolver, false)
    }

    /// What it means in this kind of space. On cells, some standard definitions are others.
    pub fn on(&self, topology: Topology) -> Result<&Self> {
        match (topology, self.on_cells.get()) {
            (Topology::Cells, Some(known)) => Ok(known),
            (Topology::Cells, None) => {
                let read = Self::read(
                    self.preamble.clone(),
                    &self.name,
                    self.text(),
                    None,
                    &mut self.recording.clone(),
                    true,
                )?;
                Ok(self.on_cells.get_or_init(|| {
                    Box::new(Self {
                        files: self.files.clone(),
                        ..read
                    })
                }))
            }
            _ => Ok(self),
        }
    }

    fn read(
        preamble: Preamble,
        name: &str,
        text: &str,
        path: Option<&Path>,
        resolver: &mut dyn Resolver,
        is_on_cells: bool,
    ) -> Result<Self> {
        let mut reader = Reader {
            resolver,
            recording: Recording::default(),
            has_region_calculus: false,
            definitions: FxHashMap::default(),
            expander: Expander::new(),
            sources: Sources::default(),
            commands: Vec::new(),
            loads: Vec::new(),
            files: path.into_iter().map(Path::to_owned).collect(),
            warnings: Vec::new(),
        };
        reader.expander.formulas.is_on_cells = is_on_cells;
        reader.read(
            "the standard definitions",
            &[STANDARD, if is_on_cells { ON_CELLS } else { "" }].concat(),
            None,
            0,
            false,
        )?;
        preamble
            .names
            .iter()
            .for_each(|(name, given)| reader.give(name, *given));
        reader.read(
            name,
            text,
            path.and_then(Path::parent),
            0,
            preamble.is_expression,
        )?;
        let Reader {
            expander,
            sources,
            commands,
            loads,
            files,
            warnings,
            recording,
            ..
        } = reader;
        Ok(Self {
            name: name.to_owned(),
            commands,
            files,
            warnings,
            loads,
            formulas: expander.formulas,
            sources,
            preamble,
            recording,
            on_cells: OnceLock::new(),
        })
    }

    /// Whether it loads nothing, and only works with numbers.
    pub fn is_arithmetic(&self) -> bool {
        self.loads.is_empty()
            && self.formulas.ids().all(|id| {
                matches!(
                    self.formulas.type_of(id),
                    Type::Number | Type::Truth | Type::Text
                )
            })
    }

    /// Its own text, which comes after that of the standard definitions.
    pub fn text(&self) -> &str {
        self.sources.whole_text(1)
    }

    /// The formula of a command as it was written, there or in the `let` that it names.
    pub fn formula_text(&self, command: &Command) -> &str {
        self.sources.text(command.formula_span)
    }

    /// An error that points at the name of a command.
    pub fn error_at(&self, command: &Command, cause: &anyhow::Error) -> anyhow::Error {
        self.sources
            .error(command.name_span.remark(format!("{cause:#}")))
    }

    /// An error that points at where a subformula was written.
    pub fn error_in(&self, formula: Id, message: impl Into<String>) -> anyhow::Error {
        self.sources
            .error(self.formulas.origin(formula).remark(message))
    }

    /// Where a subformula was written: the file, the line and the column.
    pub fn place_of(&self, formula: Id) -> String {
        self.sources.place(self.formulas.origin(formula))
    }

    pub fn roots(&self) -> Vec<Id> {
        self.commands
            .iter()
            .map(|command| command.formula)
            .collect()
    }
}

struct Reader<'a> {
    resolver: &'a mut dyn Resolver,
    recording: Recording,
    has_region_calculus: bool,
    /// Where each name without parameters was last defined.
    definitions: FxHashMap<String, Span>,
    expander: Expander,
    sources: Sources,
    commands: Vec<Command>,
    loads: Vec<Load>,
    files: Vec<PathBuf>,
    warnings: Vec<String>,
}

impl Reader<'_> {
    fn give(&mut self, name: &str, given: Given) {
        // The start of the user's text, which is read next.
        let span = Span {
            file: 1,
            start: 0,
            end: 0,
        };
        let node = given.node(
            LoadId(self.loads.len() as u32),
            &mut self.expander.formulas,
            span,
        );
        self.expander.define_value(name, node);
        self.definitions.remove(name);
        if !matches!(given, Given::Number(_)) {
            self.loads.push(Load {
                name: name.to_owned(),
                path: name.into(),
                span,
            });
        }
    }

    fn read(
        &mut self,
        name: &str,
        text: &str,
        folder: Option<&Path>,
        depth: usize,
        is_expression: bool,
    ) -> Result<()> {
        let file = self.sources.add(name, text);
        let (statements, warnings) =
            parse(text, file, is_expression).map_err(|remark| self.sources.error(remark))?;
        self.warnings.extend(
            warnings
                .iter()
                .take(WARNINGS)
                .map(|warning| self.sources.render(warning)),
        );
        if warnings.len() > WARNINGS {
            self.warnings.push(format!(
                "{name}: and {} more about precedence",
                warnings.len() - WARNINGS
            ));
        }
        for statement in statements {
            let outcome = match statement {
                Statement::Import(path) => Ok(self.import(path, folder, depth)?),
                Statement::Load { name, path } => {
                    self.definitions.remove(name.text);
                    self.expander
                        .define_value(name.text, Node::Model(LoadId(self.loads.len() as u32)));
                    let found = self
                        .locate(path.text, folder)
                        .unwrap_or_else(|| path.text.into());
                    self.loads.push(Load {
                        name: name.text.to_owned(),
                        path: found,
                        span: path.span,
                    });
                    Ok(())
                }
                Statement::Let {
                    name,
                    parameters,
                    body,
                } => {
                    let span = self.definition_of(&body);
                    self.definitions.remove(name.text);
                    self.definitions
                        .extend(parameters.is_empty().then(|| (name.text.to_owned(), span)));
                    self.expander.define(name.text, &parameters, &body)
                }
                Statement::Save(name, formula) => self.command(Action::Save, name, &formula),
                Statement::Print(name, formula) => self.command(Action::Print, name, &formula),
                Statement::Value(expression) => self.expander.expand(&expression).map(|formula| {
                    let (name_span, formula_span) = (expression.span, expression.span);
                    self.commands.push(Command {
                        action: Action::Save,
                        name: name.to_owned(),
                        formula,
                        name_span,
                        formula_span,
                    });
                }),
            };
            outcome.map_err(|remark| self.sources.error(remark))?;
        }
        Ok(())
    }

    fn locate(&mut self, written: &str, folder: Option<&Path>) -> Option<PathBuf> {
        let found = self.resolver.locate(written, folder);
        self.recording.places.push_back(found.clone());
        found
    }

    fn import(&mut self, written: Word, folder: Option<&Path>, depth: usize) -> Result<()> {
        let refuse =
            |sources: &Sources, message: String| sources.error(written.span.remark(message));
        let Some(path) = self
            .locate(written.text, folder)
            .or_else(|| self.locate(&format!("{}.imgql", written.text), folder))
        else {
            return match written.text.trim_end_matches(".imgql") {
                "stdlib" => Ok(()),
                "RegionCalculus" if std::mem::replace(&mut self.has_region_calculus, true) => {
                    Ok(())
                }
                "RegionCalculus" => {
                    self.read("RegionCalculus", REGION_CALCULUS, None, depth, false)
                }
                _ => Err(refuse(
                    &self.sources,
                    "there is no such file, here or beside the specification".to_owned(),
                )),
            };
        };
        let text = self.resolver.read_once(&path)?;
        self.recording.texts.push_back(text.clone());
        let Some(text) = text else { return Ok(()) };
        if depth >= limits::IMPORT_DEPTH {
            return Err(refuse(
                &self.sources,
                format!(
                    "imports are nested past the limit of {}",
                    limits::IMPORT_DEPTH
                ),
            ));
        }
        self.files.push(path.clone());
        self.read(
            &path.display().to_string(),
            &text,
            path.parent(),
            depth + 1,
            false,
        )
    }

    /// Where the expression stands, or where it was defined if it is only a name.
    fn definition_of(&self, expression: &Expression) -> Span {
        let defined = self.definitions.get(self.sources.text(expression.span));
        defined.copied().unwrap_or(expression.span)
    }

    fn command(
        &mut self,
        action: Action,
        name: Word,
        expression: &Expression,
    ) -> Result<(), Remark> {
        let formula = self.expander.expand(expression)?;
        let problem = match (action, self.expander.formulas.node(formula).type_of()) {
            (Action::Save, Type::Set | Type::Image | Type::Model)
            | (Action::Print, Type::Number | Type::Truth | Type::Text) => None,
            (Action::Save, found) => Some(format!(
                "`save` needs a set of points or an image, but this is {found}"
            )),
            (Action::Print, Type::Set) => Some(
                "`print` cannot show a set of points; `save` it, or print its `volume`".to_owned(),
            ),
            (Action::Print, found) => Some(format!(
                "`print` needs a number or a truth value, but this is {found}"
            )),
        };
        self.commands.push(Command {
            action,
            name: name.text.to_owned(),
            formula,
            name_span: name.span,
            formula_span: self.definition_of(expression),
        });
        problem.map_or(Ok(()), |message| Err(expression.span.remark(message)))
    }
}
