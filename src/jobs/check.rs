//! Checks a specification, and saves what it asks for.

use std::path::{Path, PathBuf};

use anyhow::Result;
use rayon::prelude::*;

use super::save::{Finding, Save, Saver};
use super::with_companions;
use crate::check::{Evaluator, Labeller, Preservation, Route, Subject, Value};
use crate::formats::specification;
use crate::language::{Action, Command, Specification};
use crate::model::{Adjacency, Graph, Topology};
use crate::monitor::Monitor;
use crate::present::picture::{Painter, Style};
use crate::present::report;
use crate::system::output::{self, Outputs, Staged};

/// The options that `copamin check` and `glcheck` share.
pub struct CheckOptions {
    pub model: Vec<PathBuf>,
    pub out: Option<PathBuf>,
    pub style: Style,
    pub adjacency: Adjacency,
}

pub struct CheckJob<'a> {
    pub specification: &'a Path,
    pub options: &'a CheckOptions,
    pub route: Route,
    /// Refuse what a graph that is itself a minimal model would answer wrongly.
    pub model_is_minimal: bool,
    pub report: Option<&'a Path>,
    pub monitor: &'a Monitor,
}

impl CheckJob<'_> {
    pub fn run(&self) -> Result<Vec<Finding>> {
        let specification = &specification::open(self.specification, self.monitor)?;
        let needs_none =
            specification.is_arithmetic() && self.options.model.is_empty() && self.report.is_none();
        let models = if needs_none {
            Vec::new()
        } else {
            specification.model_paths(&self.options.model)?
        };
        let outputs = Outputs::sparing(specification.files.iter().chain(&with_companions(&models)));
        self.run_on(specification, &models, self.options.out.as_deref(), outputs)
    }

    /// Saves within `folder`, if there is one.
    pub fn run_on(
        &self,
        specification: &Specification,
        models: &[PathBuf],
        folder: Option<&Path>,
        mut outputs: Outputs,
    ) -> Result<Vec<Finding>> {
        let (monitor, route) = (self.monitor, self.route);
        let subject = &match models {
            [] => Subject::Graph(Graph::default().into()),
            _ => specification.open_models(models, self.options.adjacency, monitor)?,
        };
        let specification = specification.on(subject.topology());
        let preservation = &Preservation::of(specification, subject.topology());
        models.first().map_or(Ok(()), |path| {
            self.guard_minimal_model(preservation, subject, path)
        })?;

        let saver = Saver {
            subject,
            preservation,
            folder,
            is_replaced: !self.options.model.is_empty(),
            painter: subject
                .image()
                .map(|image| Painter::new(image, self.options.style, monitor))
                .transpose()?,
            route,
            monitor,
            by_colour: Default::default(),
        };
        let claim = |command: &Command| {
            let claimed = (command.action == Action::Save).then(|| {
                saver.claim(
                    command,
                    specification.formulas.node(command.formula).type_of(),
                    &mut outputs,
                )
            });
            claimed
                .transpose()
                .map_err(|cause| specification.error_at(command, &cause))
        };
        let saves: Vec<Option<Save>> = specification
            .commands
            .iter()
            .map(claim)
            .collect::<Result<_>>()?;
        let results = saver.claim_results(specification, &saves, &mut outputs)?;
        let report = outputs.claim_optional(self.report)?;
        if saves.is_empty() {
            monitor.warning(format_args!(
                "{}: there is no `save` or `print`",
                specification.name
            ));
        }

        let roots = specification.roots();
        let finish =
            |place: usize, value: &Value| match (&specification.commands[place], &saves[place]) {
                (command, Some(save)) => saver.write(command, value, save),
                (command, None) => Ok((
                    Staged::Delivered,
                    Finding::Printed {
                        name: command.name.clone(),
                        value: value.clone(),
                    },
                )),
            };
        // An image is written at once and freed. The rest is small, and is written side by side.
        let mut values = vec![Value::Truth(false); roots.len()];
        let mut written: Vec<Option<(Staged, Finding)>> = saves.iter().map(|_| None).collect();
        Evaluator::new(specification, subject, monitor)
            .by(route)
            .run(&roots, |place, value| {
                match value {
                    Value::Image(_) | Value::Colours(_) if report.is_none() => {
                        written[place] = Some(finish(place, &value)?)
                    }
                    _ => values[place] = value,
                }
                Ok(())
            })?;
        let done: Vec<Result<(Staged, Finding)>> = written
            .into_par_iter()
            .enumerate()
            .map(|(place, written)| written.map_or_else(|| finish(place, &values[place]), Ok))
            .collect();
        let (mut staged, findings): (Vec<Staged>, Vec<Finding>) =
            done.into_iter().collect::<Result<_>>()?;
        staged.push(output::write_optional(report.as_ref(), |out| {
            let quotient =
                Labeller::of(Evaluator::new(specification, subject, &Monitor::default()))?
                    .label()
                    .minimise(monitor);
            report::write(out, specification, subject, &values, &quotient, monitor)
        })?);
        staged.push(results.write(subject, &values)?);
        output::commit(staged)?;

        let is_lost =
            |command: &&Command| route != Route::Points && !preservation.holds(command.formula);
        for Command { name, .. } in specification.commands.iter().filter(is_lost) {
            let operators = if subject.topology() == Topology::Cells {
                "`gamma` or `near`"
            } else {
                "`near` or `interior`"
            };
            let points = subject.noun();
            monitor.note(format_args!(
                "{name}: the minimal model does not preserve its {operators}, so it was \
                 evaluated on the {points}s"
            ));
        }
        Ok(findings)
    }

    fn guard_minimal_model(
        &self,
        preservation: &Preservation,
        subject: &Subject,
        path: &Path,
    ) -> Result<()> {
        let looks_minimal = subject.image().is_none()
            && path.to_string_lossy().to_lowercase().ends_with(".min.json");
        if self.model_is_minimal || subject.is_quotient() {
            preservation.ensure_fit_for_minimal_model()?;
        } else if let Some(Err(cause)) =
            looks_minimal.then(|| preservation.ensure_fit_for_minimal_model())
        {
            self.monitor.warning(cause);
        }
        if matches!(subject, Subject::Graph(graph) if graph.atom_named(Graph::RESULT).is_some()) {
            self.monitor.warning(format_args!(
                "{}: in a saved graph, each result replaces the model's own atom `result`",
                path.display()
            ));
        }
        Ok(())
    }
}
