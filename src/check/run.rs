//! Answers the commands of a specification, each on the minimal model if that preserves it.
//!
//! A threshold may be a number that depends on a `volume`. Then the work has *stages*: each labels
//! the model by the tests whose numbers are known, and works out the numbers for the next.

use anyhow::Result;
use rustc_hash::FxHashMap;

use super::evaluate::{Numbers, constants, evaluate};
use super::labelling::Tests;
use super::preserve::Preservation;
use super::{Labelled, Subject};
use crate::language::formula::{Id, Node, Type};
use crate::language::{Command, Specification};
use crate::limits;
use crate::minimise::{Classes, Quotient};
use crate::model::{BitSet, Channel, Mask};
use crate::operators::{GraphSpace, PixelSpace, Space};
use crate::system::monitor::Monitor;

/// Where formulas are evaluated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    /// On the minimal model, unless it does not preserve them.
    Minimal,
    /// On the points of the model itself.
    Full,
}

#[derive(Clone, Debug)]
pub enum Holds {
    Pixels(Mask),
    Nodes(BitSet),
}

impl Holds {
    pub fn at(&self, point: u32) -> bool {
        match self {
            Self::Pixels(mask) => mask.contains(point),
            Self::Nodes(set) => set.contains(point),
        }
    }
}

#[derive(Clone, Debug)]
pub enum Value {
    /// What `print` shows.
    Printed(String),
    Set {
        holds: Holds,
        count: u64,
    },
}

pub struct Answer {
    pub value: Value,
    /// The one that it took.
    pub route: Route,
}

pub struct Checked {
    /// One for each command.
    pub answers: Vec<Answer>,
    /// Minimal for the specification's tests, if it was needed.
    pub minimal: Option<Quotient>,
}

pub fn check(specification: &Specification, subject: &Subject, route: Route, monitor: &Monitor) -> Result<Checked> {
    let mut checker = Checker::new(specification, subject, route, monitor)?;
    let roots: Vec<Id> = specification.commands.iter().map(|command| command.formula).collect();
    let (sets, minimal) = checker.stage(&roots, true)?;
    let answer = |formula: Id| {
        let value = match specification.formulas.node(formula) {
            Node::Text(text) => Value::Printed(specification.formulas.text(text).to_owned()),
            node => match node.type_of() {
                Type::Truth => Value::Printed((checker.numbers[&formula] != 0.0).to_string()),
                Type::Number => Value::Printed(checker.numbers[&formula].to_string()),
                _ => sets[&formula].clone(),
            },
        };
        Answer { value, route: checker.route_of(formula) }
    };
    Ok(Checked { answers: roots.into_iter().map(answer).collect(), minimal })
}

/// The subject with the specification's tests for atoms.
pub fn label_for(specification: &Specification, subject: &Subject, monitor: &Monitor) -> Result<Labelled> {
    let checker = Checker::new(specification, subject, Route::Minimal, monitor)?;
    let mut roots = specification.commands.iter().map(|command| command.formula).peekable();
    anyhow::ensure!(
        roots.peek().is_some(),
        "{}: there is no `save` or `print`, so there are no tests to minimise for",
        specification.name
    );
    checker.tests(roots).label(subject, true, monitor)
}

struct Checker<'a> {
    specification: &'a Specification,
    subject: &'a Subject,
    /// `None` if nothing is minimised.
    preservation: Option<Preservation>,
    numbers: Numbers,
    monitor: &'a Monitor,
}

impl<'a> Checker<'a> {
    /// Runs every stage but the last.
    fn new(specification: &'a Specification, subject: &'a Subject, route: Route, monitor: &'a Monitor) -> Result<Self> {
        let formulas = &specification.formulas;
        let preservation = (route == Route::Minimal).then(|| Preservation::of(formulas, is_symmetric(subject)));
        let mut checker = Self { specification, subject, preservation, numbers: constants(formulas), monitor };
        let mut stage_of = vec![0; formulas.nodes().len()];
        let mut stages: Vec<Vec<Id>> = Vec::new();
        for id in formulas.under(specification.commands.iter().map(|command| command.formula), |_| false) {
            let node = formulas.node(id);
            let mut stage = node.operands().map(|operand| stage_of[operand as usize]).max().unwrap_or(0);
            if let Some(number) = node.operands().find(|number| node.is_test() && !checker.numbers.contains_key(number))
            {
                if stage >= limits::THRESHOLD_DEPTH as usize {
                    let message =
                        format!("thresholds depend on volumes past the limit of {} deep", limits::THRESHOLD_DEPTH);
                    return Err(specification.sources.error(formulas.origin(id).remark(message)));
                }
                stages.resize(stages.len().max(stage + 1), Vec::new());
                stages[stage].push(number);
                stage += 1;
            }
            stage_of[id as usize] = stage;
        }
        for numbers in stages {
            checker.stage(&numbers, false)?;
        }
        Ok(checker)
    }

    fn route_of(&self, formula: Id) -> Route {
        if self.preservation.as_ref().is_some_and(|preservation| preservation.holds(formula)) {
            Route::Minimal
        } else {
            Route::Full
        }
    }

    fn tests(&self, roots: impl IntoIterator<Item = Id>) -> Tests<'a> {
        let needed = self.specification.formulas.under(roots, |_| false);
        Tests::new(self.specification, needed.into_iter(), &self.numbers, self.subject.image().is_some())
    }

    fn stage(&mut self, roots: &[Id], is_last: bool) -> Result<(FxHashMap<Id, Value>, Option<Quotient>)> {
        let formulas = &self.specification.formulas;
        let tests = self.tests(roots.iter().copied());
        let labelled = tests.label(self.subject, is_last, self.monitor)?;
        let (on_minimal, on_full): (Vec<Id>, Vec<Id>) =
            roots.iter().partition(|&&root| self.route_of(root) == Route::Minimal);
        let mut values = FxHashMap::default();
        match &labelled {
            _ if on_full.is_empty() => {}
            Labelled::Image(image, adjacency) => {
                let space = PixelSpace { image, adjacency: *adjacency };
                for (id, set) in evaluate(formulas, &on_full, &space, &tests.atom_of, &mut self.numbers, self.monitor) {
                    values
                        .insert(id, Value::Set { count: set.count(), holds: Holds::Pixels(Mask::Pixels(set.into())) });
                }
            }
            Labelled::Graph(graph) => {
                let space = GraphSpace::new(graph, None);
                for (id, set) in evaluate(formulas, &on_full, &space, &tests.atom_of, &mut self.numbers, self.monitor) {
                    values.insert(id, Value::Set { count: space.volume(&set), holds: Holds::Nodes(set) });
                }
            }
        }
        if on_minimal.is_empty() {
            return Ok((values, None));
        }
        let minimal = labelled.minimise(self.monitor);
        let space = GraphSpace::new(&minimal.graph, Some(minimal.sizes()));
        for (id, set) in evaluate(formulas, &on_minimal, &space, &tests.atom_of, &mut self.numbers, self.monitor) {
            let count = space.volume(&set);
            let holds = match &minimal.classes {
                Classes::Pixels(runs) => Holds::Pixels(Mask::Classes(runs.clone(), set)),
                Classes::Nodes(classes) => Holds::Nodes(BitSet::from_fn(classes.classes().len(), |point| {
                    set.contains(classes.class_of(point))
                })),
            };
            values.insert(id, Value::Set { holds, count });
        }
        Ok((values, Some(minimal)))
    }
}

fn is_symmetric(subject: &Subject) -> bool {
    subject.topology() == crate::model::Topology::Symmetric
}

impl Specification {
    pub fn is_preserved(&self, command: &Command, subject: &Subject) -> bool {
        Preservation::of(&self.formulas, is_symmetric(subject)).holds(command.formula)
    }

    /// Whether a command's answer on an image is the same throughout each class by colour.
    pub fn depends_only_on_colours(&self, command: &Command) -> bool {
        let sees_more = |id: Id| match self.formulas.node(id) {
            Node::Threshold { model, channel, .. } => model > 0 || channel == Channel::Alpha,
            node => node == Node::Border,
        };
        Preservation::of(&self.formulas, true).holds(command.formula)
            && !self.formulas.under([command.formula], |_| false).into_iter().any(sees_more)
    }

    /// Refuses what a graph that is itself a minimal model would answer wrongly.
    pub fn check_fit_for_minimal_model(&self, subject: &Subject) -> Result<()> {
        let preservation = Preservation::of(&self.formulas, is_symmetric(subject));
        for command in &self.commands {
            let counts = self
                .formulas
                .under([command.formula], |_| false)
                .into_iter()
                .any(|id| matches!(self.formulas.node(id), Node::Volume(_)));
            let cause = match (preservation.holds(command.formula), counts) {
                (false, _) => {
                    "a minimal model does not preserve this formula: `near` and `interior` spread over whole classes"
                }
                (true, true) => "on a minimal model `volume` counts classes, not the points in them",
                (true, false) => continue,
            };
            return Err(self.error_at(
                command,
                &anyhow::anyhow!("{cause}; `copamin check` on the original model gives the right answer"),
            ));
        }
        Ok(())
    }
}
