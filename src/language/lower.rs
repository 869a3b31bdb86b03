//! Carries out the statements of a text in order, which gives its loads, formulas and commands.

use std::collections::BTreeSet;
use std::sync::{Arc, LazyLock, OnceLock};

use rustc_hash::FxHashMap;

use super::advice;
use super::builtins::STANDARD;
use super::expand::Expander;
use super::formula::{LoadId, Node, Type};
use super::given::{Given, Premises};
use super::parse::{Expression, Load, Statement, Token, parse};
use super::source::{FileId, Remark, Span};
use super::specification::{Action, Command, Definition, Specification};
use super::syntax::{MOST_ERRORS, Syntax, standard_text};
use crate::diagnostic::{Diagnostic, Severity};

static STANDARD_STATEMENTS: LazyLock<Vec<Statement>> =
    LazyLock::new(|| parse(&standard_text(), FileId::STANDARD, false).statements);

/// A text with errors is lowered once more with its habits mended, which names the errors better.
pub fn lower(written: &Arc<Syntax>, premises: Premises) -> Specification {
    let mut lowering = Lowering::of(written.clone(), &premises);
    if !lowering.errors.is_empty() {
        lowering = Lowering::of(
            written.mended(&lowering.expander.defined_names()),
            &premises,
        );
    }
    Specification {
        name: written.script.name.clone(),
        commands: lowering.commands,
        loads: lowering.loads,
        names: lowering.expander.names_of_nodes(),
        definitions: lowering.definitions,
        used_values: lowering.expander.used_values,
        unknown_names: lowering.expander.unknown_names,
        formulas: lowering.expander.formulas,
        warnings: lowering.warnings,
        errors: lowering.errors,
        syntax: lowering.syntax,
        written: written.clone(),
        premises,
        on_cells: OnceLock::new(),
    }
}

struct Lowering<'a> {
    syntax: Arc<Syntax>,
    premises: &'a Premises,
    /// Where each name without parameters was last defined.
    defined_at: FxHashMap<String, Span>,
    /// For each name, the given numbers that its definition uses, directly or through others.
    builds_on: FxHashMap<String, BTreeSet<String>>,
    expander: Expander,
    commands: Vec<Command>,
    definitions: Vec<Definition>,
    loads: Vec<Load>,
    warnings: Vec<Diagnostic>,
    errors: Vec<Diagnostic>,
}

impl<'a> Lowering<'a> {
    fn of(syntax: Arc<Syntax>, premises: &'a Premises) -> Self {
        let mut lowering = Self {
            syntax: syntax.clone(),
            premises,
            defined_at: FxHashMap::default(),
            builds_on: FxHashMap::default(),
            expander: Expander::new(),
            commands: Vec::new(),
            definitions: Vec::new(),
            loads: Vec::new(),
            warnings: syntax.warnings.clone(),
            errors: syntax.habits.clone(),
        };
        lowering.expander.formulas.is_on_cells = premises.is_on_cells;
        for statement in STANDARD_STATEMENTS.iter() {
            // The definitions for cells follow the others in the standard text.
            let is_for_cells = matches!(statement, Statement::Let { name, .. }
                if name.span.range().start >= STANDARD.len());
            if premises.is_on_cells || !is_for_cells {
                lowering.carry_out(statement);
            }
        }
        for (name, given) in &premises.given {
            lowering.give(name, *given);
        }
        for statement in &syntax.statements {
            if lowering.errors.len() < MOST_ERRORS {
                lowering.carry_out(statement);
            }
        }
        lowering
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

    fn fail(&mut self, error: Remark) {
        self.errors.push(self.syntax.sources.error(error));
    }

    fn carry_out(&mut self, statement: &Statement) {
        match statement {
            // An import that could be read has been replaced by its statements.
            Statement::Import(_) => self.expander.lacks_import = true,
            Statement::Load(load) => {
                self.defined_at.remove(&load.name);
                self.builds_on.remove(&load.name);
                self.expander
                    .define_value(&load.name, Node::Model(self.next_load()));
                self.loads.push(load.clone());
            }
            Statement::Let {
                name,
                parameters,
                body,
            } => {
                self.define(name, parameters, body);
                if self.premises.is_surveyed && parameters.is_empty() {
                    self.survey(name);
                }
            }
            Statement::Save(name, formula) => self.command(Action::Save, name, formula),
            Statement::Print(name, formula) => self.command(Action::Print, name, formula),
            Statement::Value(expression) => {
                let name = Token {
                    text: self.syntax.script.name.clone(),
                    span: expression.span,
                };
                let command = self.expand(Action::Save, &name, expression);
                self.commands.extend(command);
            }
            Statement::Broken { error, name } => {
                if let Some(name) = name {
                    self.expander.define_as_broken(&name.text);
                }
                self.fail(error.clone());
            }
        }
    }

    /// The given numbers that a definition uses, directly or through earlier definitions.
    fn numbers_under(&self, parameters: &[Token], body: &Expression) -> BTreeSet<String> {
        let is_free = |name: &&str| parameters.iter().all(|parameter| parameter.text != *name);
        let mut numbers = BTreeSet::new();
        for name in body.names().filter(is_free) {
            numbers.extend(self.premises.number(name).map(|_| name.to_owned()));
            numbers.extend(self.builds_on.get(name).into_iter().flatten().cloned());
        }
        numbers
    }

    fn define(&mut self, name: &Token, parameters: &[Token], body: &Expression) {
        let mut given = self.premises.number(&name.text);
        if !self.premises.given.is_empty() {
            // A `let` that builds on the given number, as `let t = t .*. 3` does, is not replaced.
            let numbers = self.numbers_under(parameters, body);
            given = given.filter(|_| !numbers.contains(&name.text));
            self.builds_on.insert(name.text.clone(), numbers);
        }
        if let Some(number) = given.filter(|_| parameters.is_empty() && self.may_be_number(body)) {
            self.expander.define_value(&name.text, Node::number(number));
            self.expander.used_values.insert(name.text.clone());
            self.defined_at.remove(&name.text);
            return;
        }
        if given.is_some() {
            let message = format!(
                "this is no number, and hides the one that was given for `{}`",
                name.text
            );
            self.warnings.push(
                self.syntax
                    .sources
                    .diagnose(Severity::Warning, name.span.remark(message)),
            );
        }
        let span = self.definition_of(body);
        match parameters {
            [] => self.defined_at.insert(name.text.clone(), span),
            _ => self.defined_at.remove(&name.text),
        };
        if let Err(error) = self.expander.define(&name.text, parameters, body) {
            self.fail(error);
        }
    }

    /// What has an error may be meant as one.
    fn may_be_number(&mut self, body: &Expression) -> bool {
        let formula = self.expander.expand(body).ok();
        formula.is_none_or(|formula| self.expander.formulas.type_of(formula) == Type::Number)
    }

    /// Expands a name that has just been defined. It is no error if that fails, unless it is used.
    fn survey(&mut self, name: &Token) {
        let formula = self.expander.expand(&Expression::of_name(name));
        let diagnose = |error| self.syntax.sources.error(error);
        let formula = formula.map_err(|errors| errors.into_iter().map(diagnose).collect());
        self.definitions.push(Definition {
            name: name.text.clone(),
            formula,
            is_imported: name.span.file != FileId::MAIN,
        });
    }

    /// Where the expression stands, or where it was defined if it is only a name.
    fn definition_of(&self, expression: &Expression) -> Span {
        let defined = self
            .defined_at
            .get(self.syntax.sources.text(expression.span));
        defined.copied().unwrap_or(expression.span)
    }

    fn expand(&mut self, action: Action, name: &Token, expression: &Expression) -> Option<Command> {
        match self.expander.expand(expression) {
            Ok(formula) => Some(Command {
                action,
                name: name.text.clone(),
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

    fn command(&mut self, action: Action, name: &Token, expression: &Expression) {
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
