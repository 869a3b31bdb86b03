//! A specification with what it is to be checked on. Every verb starts from one.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, bail};

use super::bindings::FIRST;
use super::{Bindings, Engine, Operand, script};
use crate::diagnostic::{Diagnostic, bad_argument};
use crate::formats::with_companions;
use crate::language::{Given, Premises, Script, Specification, Syntax, is_name, lower};
use crate::model::OpenModel;
use crate::monitor::Monitor;

/// Where the text of a case is.
#[derive(Clone, Copy, PartialEq)]
pub enum Text<'a> {
    Specification(&'a str),
    Expression(&'a str),
    File(&'a Path),
    /// What an editor has in place of the file's own text.
    Edited(&'a Path, &'a str),
    /// There is only a model, which is to be taken with its own atoms.
    Absent,
}

#[derive(Clone)]
pub struct Case {
    /// Errors in the text are left in it, so that they are reported with those of the models.
    pub specification: Arc<Specification>,
    pub has_text: bool,
    pub bindings: Bindings,
    /// The folder that no save may leave.
    pub folder: Option<PathBuf>,
}

impl Engine {
    pub fn pose(&self, text: Text, bindings: Bindings, monitor: &Monitor) -> Result<Case> {
        let script = match text {
            Text::Specification(text) => script::from_text("specification", text),
            Text::Expression(text) => Script {
                is_expression: true,
                ..script::from_text("expression", text)
            },
            Text::File(path) => script::read(path, monitor)?,
            Text::Edited(path, text) => Script {
                path: Some(path.to_owned()),
                ..script::from_text(&path.display().to_string(), text)
            },
            Text::Absent => Script::alone("no specification", ""),
        };
        let premises = Premises {
            given: self.given_names(&bindings, script.is_expression, monitor)?,
            ..Premises::default()
        };
        let specification = lower(&Syntax::parse(script)?, premises);
        specification.warn(monitor);
        let case = Case {
            specification: specification.into(),
            has_text: text != Text::Absent,
            bindings,
            folder: None,
        };
        case.vet_numbers(monitor)?;
        Ok(case)
    }

    /// A number always defines its name. A model does so only in an expression, which has no loads.
    fn given_names(
        &self,
        bindings: &Bindings,
        is_expression: bool,
        monitor: &Monitor,
    ) -> Result<Vec<(String, Given)>> {
        let mut names = Vec::new();
        for (name, operand) in bindings.in_order() {
            let given = match operand {
                Operand::Number(number) => Given::Number(*number),
                _ if !is_expression => continue,
                _ if name.is_none() => Given::Model,
                Operand::Model(model) => given_as(model)?,
                Operand::File(path) => given_as(&self.files().open(path, monitor)?)?,
            };
            let name = name.unwrap_or(FIRST);
            if !is_name(name) {
                bail!(bad_argument(format_args!(
                    "a formula cannot spell the name `{name}`; start with a lower-case letter, \
                     then use letters and digits"
                )));
            }
            names.push((name.to_owned(), given));
        }
        Ok(names)
    }
}

/// What the name of a model stands for in an expression.
fn given_as(model: &OpenModel) -> Result<Given> {
    Ok(match model.image() {
        Some(image) if image.pixels.refusal_of_whole().is_some() => Given::Model,
        Some(image) if image.is_set => Given::Set,
        Some(image) if image.own_channels()?.len() == 1 => Given::Image,
        _ => Given::Model,
    })
}

impl Case {
    /// The same with more numbers, which win over those that it has.
    pub fn with_numbers(&self, numbers: &[(String, f64)]) -> Self {
        let mut case = self.clone();
        if !numbers.is_empty() {
            case.specification = self.specification.with_numbers(numbers).into();
        }
        case
    }

    /// The same with this model in place of the first `load`.
    pub fn on(&self, model: Operand) -> Self {
        let mut case = self.clone();
        case.bindings.bind_first(model);
        case
    }

    /// The files that the models come from.
    pub fn files(&self) -> Result<Vec<PathBuf>> {
        self.bindings.files(&self.specification)
    }

    /// Every file that it reads, none of which an output may replace.
    pub fn inputs(&self) -> Result<Vec<PathBuf>> {
        let mut inputs = with_companions(self.files()?);
        inputs.extend_from_slice(&self.specification.syntax.files);
        Ok(inputs)
    }

    /// For a case that is typical of many: finds the slips that all of those would have.
    pub fn vet(&self, monitor: &Monitor) -> Result<()> {
        self.specification.faults().finish()?;
        self.specification.warn(monitor);
        self.vet_numbers(monitor)
    }

    /// A number that the text does not take may be misspelt, so it is never passed over in silence.
    fn vet_numbers(&self, monitor: &Monitor) -> Result<()> {
        let specification = &self.specification;
        for (name, is_standing) in self.bindings.numbers() {
            let Err(idle) = specification.ensure_takes(name) else {
                continue;
            };
            if self.bindings.is_strict {
                return Err(idle);
            }
            // A standing number need not suit every text, but may be meant for one of its own.
            let is_own = |name: &String| !specification.is_given(name);
            if !is_standing || specification.parameters().iter().any(is_own) {
                monitor.warning(Diagnostic::of(&idle).message);
            }
        }
        Ok(())
    }
}
