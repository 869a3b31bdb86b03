//! Checks a specification, and saves what it asks for.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::delivery::Delivery;
use super::save::{Finding, Places, Saver, Saves};
use super::{ModelOptions, inputs_of, read_with_numbers};
use crate::check::{Evaluator, Labeller, Preservation, Route, Subject, Value};
use crate::engine::{Bindings, Engine, Purpose, Question, Text};
use crate::language::Specification;
use crate::model::{Graph, Topology};
use crate::monitor::Monitor;
use crate::present::picture::Style;
use crate::present::report;
use crate::system::output::{self, Outputs, Writer};

/// A report also needs the tests under the answers. With this much memory they are found only once.
const REPORT_MEMORY: usize = 256 << 20;

/// The options that `copamin check` and `glcheck` share.
pub struct CheckOptions {
    pub models: ModelOptions,
    /// Those of `--set`.
    pub numbers: Vec<(String, f64)>,
    pub out: Option<PathBuf>,
    pub style: Style,
}

#[derive(Clone, Copy)]
pub struct CheckJob<'a> {
    pub specification: &'a Path,
    pub options: &'a CheckOptions,
    pub route: Route,
    pub purpose: Purpose,
    pub report: Option<&'a Path>,
    pub monitor: &'a Monitor,
}

/// One run of a specification: on its own models, or on one case of a cohort.
#[derive(Clone)]
pub struct Case<'a> {
    pub specification: &'a Specification,
    pub bindings: &'a Bindings,
    /// The folder that no save may leave.
    pub folder: Option<&'a Path>,
    pub outputs: Outputs,
}

impl CheckJob<'_> {
    pub fn run(&self) -> Result<Vec<Finding>> {
        let engine = &match self.report {
            Some(_) => Engine::remembering(REPORT_MEMORY),
            None => Engine::forgetful(),
        };
        let specification = &self.read(engine)?;
        let bindings = &self.options.models.bindings(specification)?;
        let outputs = Outputs::sparing(inputs_of(specification, bindings)?);
        self.run_case(
            engine,
            Case {
                specification,
                bindings,
                folder: self.options.out.as_deref(),
                outputs,
            },
        )
    }

    /// Errors in the text are left in it.
    pub fn read(&self, engine: &Engine) -> Result<Specification> {
        read_with_numbers(
            engine,
            Text::File(self.specification),
            &self.options.numbers,
            self.monitor,
        )
    }

    /// For the specification once cases or settings have given it the numbers that it lacked.
    pub fn vet(&self, specification: &Specification) -> Result<()> {
        specification.faults().finish()?;
        specification.warn(self.monitor);
        let mut set = self.options.numbers.iter();
        set.try_for_each(|(name, _)| specification.ensure_takes(name))
    }

    /// Finds every error that can be found before the work, and gives each save its place.
    pub fn prepare<'a>(
        &self,
        engine: &'a Engine,
        case: &mut Case<'a>,
    ) -> Result<(Question<'a>, Saves)> {
        let draft = engine.draft(
            case.specification,
            case.bindings,
            self.purpose,
            self.monitor,
        )?;
        let places = Places {
            subject: draft.subject(),
            folder: case.folder,
            is_replaced: !self.options.models.replacements.is_empty(),
        };
        let claimed = places.claim_all(draft.specification(), &mut case.outputs);
        draft.finish_with(claimed)
    }

    pub fn run_case<'a>(&self, engine: &'a Engine, mut case: Case<'a>) -> Result<Vec<Finding>> {
        let (question, saves) = self.prepare(engine, &mut case)?;
        let Question {
            specification,
            subject,
            monitor,
            ..
        } = &question;
        anyhow::ensure!(
            self.report.is_none() || subject.points() > 0,
            "{}: there is no model to report on",
            specification.name
        );
        let report = case.outputs.claim_optional(self.report)?;
        let preservation = &Preservation::of(specification, subject.topology());
        if let Some(path) = case.bindings.files(case.specification)?.first() {
            if specification.has_saves() {
                self.warn_of_graph(path, subject);
            }
        }

        let saver = Saver::new(
            subject,
            preservation,
            self.options.style,
            self.route,
            monitor,
        )?;
        let mut delivery = Delivery::new(specification, &saves, saver, report.is_some());
        let evaluator = question.evaluator().by(self.route);
        evaluator.run(&specification.roots(), |place, value| {
            delivery.take(place, value)
        })?;
        let mut delivered = delivery.finish()?;
        let page = output::write_optional(report.as_ref(), |out| {
            write_report(out, evaluator, &delivered.values)
        })?;
        delivered.staged.push(page);
        output::commit(delivered.staged)?;
        self.note_unpreserved(&question, preservation);
        Ok(delivered.findings)
    }

    fn warn_of_graph(&self, path: &Path, subject: &Subject) {
        let Subject::Graph(graph) = subject else {
            return;
        };
        if graph.atom_named(Graph::RESULT).is_some() {
            self.monitor.warning(format_args!(
                "{}: in a saved graph, each result replaces the model's own atom `result`",
                path.display()
            ));
        }
    }

    fn note_unpreserved(&self, question: &Question, preservation: &Preservation) {
        let operators = match question.subject.topology() {
            Topology::Cells => "`gamma` or `near`",
            _ => "`near` or `interior`",
        };
        for command in &question.specification.commands {
            if self.route != Route::Points && !preservation.holds(command.formula) {
                self.monitor.note(format_args!(
                    "{}: the minimal model does not preserve its {operators}, so it was \
                     evaluated on the {}s",
                    command.name,
                    question.subject.noun()
                ));
            }
        }
    }
}

/// `values` are those of the commands.
fn write_report(out: &mut Writer, evaluator: Evaluator, values: &[Value]) -> Result<()> {
    let minimal = Labeller::of(evaluator)?
        .label()
        .minimise(evaluator.monitor)?;
    report::write(
        out,
        evaluator.specification,
        values,
        &minimal,
        evaluator.monitor,
    )
}
