//! Checks a specification, and saves what it asks for.

use std::path::Path;

use anyhow::Result;

use super::CaseOptions;
use super::delivery::Delivery;
use super::save::{Finding, Places, Saver, Saves};
use crate::check::{Preservation, Route, Subject};
use crate::engine::{Atoms, Case, Engine, Purpose, Question, Text};
use crate::model::{Graph, Topology};
use crate::monitor::Monitor;
use crate::present::report;
use crate::system::output::{self, Outputs};

/// A report also needs the tests under the answers. With this much memory they are found only once.
const REPORT_MEMORY: usize = 256 << 20;

#[derive(Clone, Copy)]
pub struct CheckJob<'a> {
    pub text: Text<'a>,
    pub options: &'a CaseOptions,
    pub route: Route,
    pub purpose: Purpose,
    pub report: Option<&'a Path>,
    pub monitor: &'a Monitor,
}

impl CheckJob<'_> {
    pub fn run(&self) -> Result<Vec<Finding>> {
        let engine = &match self.report {
            Some(_) => Engine::remembering(REPORT_MEMORY),
            None => Engine::forgetful(),
        };
        let case = &self.pose(engine)?;
        self.run_case(
            engine,
            case,
            Outputs::sparing(case.inputs()?).warning_to(self.monitor),
        )
    }

    pub fn pose(&self, engine: &Engine) -> Result<Case> {
        self.options.pose(engine, self.text, self.monitor)
    }

    /// Finds every error that can be found before the work, and gives each save its place.
    pub fn prepare<'a>(
        &self,
        engine: &'a Engine,
        case: &'a Case,
        outputs: &mut Outputs,
    ) -> Result<(Question<'a>, Saves)> {
        engine.ask_and_prepare(case, self.purpose, self.monitor, |question| {
            let places = Places {
                subject: &question.subject,
                folder: case.folder.as_deref(),
                is_replaced: !self.options.model.is_empty(),
            };
            places.claim_all(question.specification, outputs)
        })
    }

    pub fn run_case(
        &self,
        engine: &Engine,
        case: &Case,
        mut outputs: Outputs,
    ) -> Result<Vec<Finding>> {
        let (question, saves) = self.prepare(engine, case, &mut outputs)?;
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
        let report = outputs.claim_optional(self.report)?;
        let preservation = &Preservation::of(specification, subject.topology());
        if let Some(path) = case.files()?.first() {
            if specification.has_saves() {
                self.warn_of_graph(path, subject);
            }
        }

        let saver = Saver::new(&question, preservation, self.options.style, self.route)?;
        let mut delivery = Delivery::new(specification, &saves, saver, report.is_some());
        let evaluator = question.evaluator().by(self.route);
        evaluator.run(&specification.roots(), |place, value| {
            delivery.take(place, value)
        })?;
        let mut delivered = delivery.finish()?;
        let page = output::write_optional(report.as_ref(), |out| {
            let minimal = question.minimise(Atoms::TestsUnder(specification.roots()))?;
            report::write(out, specification, &delivered.values, &minimal, monitor)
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
