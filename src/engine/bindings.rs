//! What a caller gives for the names of a specification, and which `load` each of those replaces.

use std::path::PathBuf;

use anyhow::{Result, bail, ensure};

use crate::diagnostic::{Kind, Remedy, bad_argument, refusal};
use crate::language::{Load, Specification};
use crate::model::{Adjacency, OpenModel, Spacing};
use crate::monitor::Monitor;

/// What the first model is called, unless a `load` has this name.
pub const FIRST: &str = "model";

#[derive(Clone)]
pub enum Operand {
    File(PathBuf),
    Model(OpenModel),
    Number(f64),
}

#[derive(Clone, PartialEq)]
enum Target {
    /// The `load` at this place, whatever its name.
    Place(usize),
    Name(String),
}

#[derive(Clone)]
struct Binding {
    target: Target,
    operand: Operand,
    /// Whether it was given for any number of questions, of which not all need use it.
    is_standing: bool,
}

impl Binding {
    fn name(&self) -> Option<&str> {
        match &self.target {
            Target::Name(name) => Some(name),
            Target::Place(_) => None,
        }
    }
}

#[derive(Clone, Default)]
pub struct Bindings {
    list: Vec<Binding>,
    /// In place of what the first model says.
    pub adjacency: Option<Adjacency>,
    /// What distances are measured in, in place of what the first image says.
    pub spacing: Option<Spacing>,
    /// Whether a binding without effect is an error, as in the commands, and not only a warning:
    /// a number that the text does not take, or an adjacency for comparing two graphs.
    pub is_strict: bool,
}

/// Where the model of one `load` comes from.
pub enum Source<'a> {
    /// The file that the specification names.
    Declared(&'a Load),
    File(&'a PathBuf),
    Model(&'a OpenModel),
}

impl<'a> Source<'a> {
    pub fn path(&self) -> Option<&'a PathBuf> {
        match *self {
            Self::Declared(load) => Some(&load.path),
            Self::File(path) => Some(path),
            Self::Model(_) => None,
        }
    }
}

impl Bindings {
    pub fn bind_first(&mut self, operand: Operand) {
        self.bind_load(0, operand);
    }

    /// Replaces the `load` at a place, and any model that was given for it in this way before.
    pub fn bind_load(&mut self, place: usize, operand: Operand) {
        let target = Target::Place(place);
        self.list.retain(|binding| binding.target != target);
        self.list.push(Binding {
            target,
            operand,
            is_standing: false,
        });
    }

    pub fn bind(&mut self, name: &str, operand: Operand) {
        self.list.push(Binding {
            target: Target::Name(name.to_owned()),
            operand,
            is_standing: false,
        });
    }

    /// Joins these, which are for one question, with those that stand for many. Where both bind the
    /// same thing, these win.
    pub fn over(&self, standing: &Self) -> Self {
        let mut own = self.list.clone();
        let mut list = Vec::new();
        for binding in &standing.list {
            list.push(
                match own.iter().position(|own| own.target == binding.target) {
                    Some(place) => own.remove(place),
                    None => Binding {
                        is_standing: true,
                        ..binding.clone()
                    },
                },
            );
        }
        list.extend(own);
        Self {
            list,
            adjacency: self.adjacency.or(standing.adjacency),
            spacing: self.spacing.clone().or_else(|| standing.spacing.clone()),
            is_strict: self.is_strict || standing.is_strict,
        }
    }

    /// An expression calls its first model `model`, so there that name replaces a standing one.
    pub fn over_in_expression(&self, standing: &Self) -> Self {
        let mut own = self.clone();
        if standing.list.iter().any(|binding| binding.name().is_none()) {
            for binding in own
                .list
                .iter_mut()
                .filter(|binding| binding.name() == Some(FIRST))
            {
                binding.target = Target::Place(0);
            }
        }
        own.over(standing)
    }

    /// Each name with its operand. The first model comes first, and has no name.
    pub(super) fn in_order(&self) -> Vec<(Option<&str>, &Operand)> {
        let mut named: Vec<_> = self
            .list
            .iter()
            .map(|binding| (binding.name(), &binding.operand))
            .collect();
        named.sort_by_key(|&(name, _)| (name.is_some(), name != Some(FIRST)));
        named
    }

    /// The names that are given a number, each with whether that stands for many questions.
    pub fn numbers(&self) -> impl Iterator<Item = (&str, bool)> {
        let numbers = self
            .list
            .iter()
            .filter(|binding| matches!(binding.operand, Operand::Number(_)));
        numbers.filter_map(|binding| Some((binding.name()?, binding.is_standing)))
    }

    /// The files that the models come from.
    pub(super) fn files(&self, specification: &Specification) -> Result<Vec<PathBuf>> {
        let sources = self.sources(specification, &Monitor::default());
        let sources = sources.or_else(|error| specification.faults().finish_with(Err(error)))?;
        Ok(sources.iter().filter_map(Source::path).cloned().collect())
    }

    /// One for each `load`, or one for a specification that has none. Arithmetic needs none at all.
    pub(super) fn sources<'a>(
        &'a self,
        specification: &'a Specification,
        monitor: &Monitor,
    ) -> Result<Vec<Source<'a>>> {
        let loads = &specification.loads;
        let Choice { for_load, unused } = self.choose(specification)?;
        if loads.is_empty() && for_load[0].is_none() {
            // A broken `load` has its own error.
            specification.faults().finish()?;
            ensure!(
                specification.is_arithmetic(),
                refusal(
                    Kind::Argument,
                    format_args!("{}: there is no model", specification.name),
                    Remedy::GiveModel
                )
            );
            return Ok(Vec::new());
        }
        let source = |(place, binding): (usize, Option<&'a Binding>)| match (
            binding.map(|binding| &binding.operand),
            loads.get(place),
        ) {
            (Some(Operand::Model(model)), _) => Source::Model(model),
            (Some(Operand::File(path)), _) => Source::File(path),
            (_, load) => Source::Declared(load.expect("a place without a load has a binding")),
        };
        let sources: Vec<Source> = for_load.into_iter().enumerate().map(source).collect();
        // If a name is misspelt, the file that it was to replace is read instead.
        if sources
            .iter()
            .any(|source| matches!(source, Source::Declared(_)))
        {
            for name in unused {
                monitor.warning(format_args!(
                    "{}: there is no `load {name}`, so that model is not used",
                    specification.name
                ));
            }
        }
        Ok(sources)
    }

    fn choose(&self, specification: &Specification) -> Result<Choice<'_>> {
        let loads = &specification.loads;
        let mut choice = Choice {
            for_load: vec![None; loads.len().max(1)],
            unused: Vec::new(),
        };
        for binding in &self.list {
            let name = binding.name().unwrap_or(FIRST);
            let named = match &binding.target {
                Target::Place(place) => Some(*place),
                Target::Name(name) => loads.iter().position(|load| load.name == *name),
            };
            let place = match (&binding.operand, named) {
                (Operand::Number(_), None) => continue,
                (Operand::Number(_), Some(_)) => bail!(bad_argument(format_args!(
                    "`{name}` is a load, and a number cannot replace it"
                ))),
                (_, Some(place)) => place,
                (_, None) if name == FIRST => 0,
                (_, None) if binding.is_standing => {
                    choice.unused.push(name);
                    continue;
                }
                (_, None) => {
                    // That `load` may be among the statements that could not be read.
                    specification.faults().finish()?;
                    bail!(bad_argument(format_args!(
                        "{}: there is no `load {name}` to replace",
                        specification.name
                    )))
                }
            };
            // A binding for this question beats a standing one. Two of the same sort clash.
            match choice.for_load[place] {
                Some(other) if other.is_standing == binding.is_standing => {
                    let name = loads.get(place).map_or(name, |load| &load.name);
                    bail!(bad_argument(format_args!(
                        "two models are given for `{name}`"
                    )))
                }
                Some(_) if binding.is_standing => {}
                _ => choice.for_load[place] = Some(binding),
            }
        }
        Ok(choice)
    }
}

struct Choice<'a> {
    /// What replaces each `load`, if anything does.
    for_load: Vec<Option<&'a Binding>>,
    /// The standing models that no `load` is named after.
    unused: Vec<&'a str>,
}
