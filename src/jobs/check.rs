//! Checks a specification, and saves what it asks for.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use rayon::prelude::*;

use super::summarise;
use crate::check::{self, Answer, Holds, Route, Subject, Value};
use crate::encode::{self, Encoding, pixel_graph};
use crate::formats::aut::{self, Spelling};
use crate::formats::image::Format;
use crate::formats::json;
use crate::language::{Action, Command, Specification};
use crate::minimise::minimise_image;
use crate::model::{Adjacency, Graph};
use crate::present::picture::{Painter, Style};
use crate::present::report;
use crate::system;
use crate::system::monitor::Monitor;
use crate::system::output::{self, Outputs, Staged, Target};
use crate::text::counted;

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

#[derive(Clone, Copy)]
enum SaveFormat {
    Picture(Format),
    Json,
    Aut,
}

impl CheckJob<'_> {
    pub fn run(&self) -> Result<()> {
        let specification = crate::formats::specification::open(self.specification, self.monitor)?;
        let (models, subject) = self.open_models(&specification)?;

        let mut outputs = Outputs::sparing(specification.files.iter().chain(&models));
        let mut plan = |command: &Command| {
            let planned = (command.action == Action::Save).then(|| self.plan(command, &subject, &mut outputs));
            planned.transpose().map_err(|cause| specification.error_at(command, &cause))
        };
        let saves: Vec<Option<(Target, SaveFormat)>> =
            specification.commands.iter().map(&mut plan).collect::<Result<_>>()?;
        let report = outputs.claim_optional(self.report)?;
        if saves.is_empty() {
            self.monitor.warning(format_args!("{}: there is no `save` or `print`", specification.name));
        }

        let checked = check::check(&specification, &subject, self.route, self.monitor)?;
        let painter = subject.image().map(|image| Painter::new(image, self.options.style, self.monitor)).transpose()?;
        let saver = Saver {
            specification: &specification,
            subject: &subject,
            painter,
            route: self.route,
            monitor: self.monitor,
        };
        let work = specification.commands.par_iter().zip(&checked.answers).zip(&saves);
        let done: Vec<Result<_>> =
            work.map(|((command, answer), save)| saver.finish(command, answer, save.as_ref())).collect();
        let (mut staged, lines): (Vec<Option<Staged>>, Vec<String>) = done.into_iter().collect::<Result<_>>()?;
        staged.push(Some(output::write_optional(report.as_ref(), |out| {
            let minimal = checked.minimal.map_or_else(
                || check::label_for(&specification, &subject, self.monitor).map(|model| model.minimise(self.monitor)),
                Ok,
            )?;
            report::write(out, &specification, &subject, &checked.answers, &minimal, self.monitor)
        })?));
        output::commit(staged.into_iter().flatten())?;

        for (command, _) in
            specification.commands.iter().zip(&checked.answers).filter(|(_, answer)| answer.route != self.route)
        {
            let points = subject.noun();
            self.monitor.note(format_args!(
                "{}: the minimal model does not preserve its `near` or `interior`, so it was evaluated on the {points}s",
                command.name
            ));
        }
        // What is printed comes first, and the saved results end the output.
        let with_action = |action: Action| {
            specification.commands.iter().zip(&lines).filter(move |(command, _)| command.action == action)
        };
        with_action(Action::Print)
            .chain(with_action(Action::Save))
            .try_for_each(|(_, line)| summarise(line, [self.report], self.monitor))
    }

    fn open_models(&self, specification: &Specification) -> Result<(Vec<PathBuf>, Subject)> {
        if specification.is_arithmetic() && self.options.model.is_empty() && self.report.is_none() {
            return Ok((Vec::new(), Subject::Graph(Graph::default())));
        }
        let models = specification.model_paths(&self.options.model)?;
        let subject = specification.open_models(&models, self.options.adjacency, self.monitor)?;
        self.guard_minimal_model(specification, &subject, &models[0])?;
        Ok((models, subject))
    }

    fn guard_minimal_model(&self, specification: &Specification, subject: &Subject, path: &Path) -> Result<()> {
        let looks_minimal = subject.image().is_none() && path.to_string_lossy().to_lowercase().ends_with(".min.json");
        if self.model_is_minimal || matches!(subject, Subject::Graph(graph) if graph.kind.is_quotient) {
            specification.check_fit_for_minimal_model(subject)?;
        } else if let Some(Err(cause)) = looks_minimal.then(|| specification.check_fit_for_minimal_model(subject)) {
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

    fn plan(&self, command: &Command, subject: &Subject, outputs: &mut Outputs) -> Result<(Target, SaveFormat)> {
        let mut path = self.options.out.as_deref().unwrap_or(Path::new("")).join(&command.name);
        let form = match (system::extension(&path).as_str(), subject.image()) {
            ("json", _) => SaveFormat::Json,
            ("aut", _) => SaveFormat::Aut,
            (extension, Some(image)) => SaveFormat::Picture(
                Format::for_saving(extension, image.shape).context("a result is saved as a picture or as .json")?,
            ),
            // A specification for an image also serves for its minimal model.
            (extension, None) if Format::of_extension(extension).is_some() && !self.options.model.is_empty() => {
                path = if extension == "nii.gz" { path.with_extension("") } else { path }.with_extension("json");
                SaveFormat::Json
            }
            _ => bail!("the model is a graph, so a result is saved as .json or .aut"),
        };
        Ok((outputs.claim(&path)?, form))
    }
}

struct Saver<'a> {
    specification: &'a Specification,
    subject: &'a Subject,
    painter: Option<Painter<'a>>,
    route: Route,
    monitor: &'a Monitor,
}

impl Saver<'_> {
    /// Writes a command's output, if it has one, and gives its line of the summary.
    fn finish(
        &self,
        command: &Command,
        answer: &Answer,
        save: Option<&(Target, SaveFormat)>,
    ) -> Result<(Option<Staged>, String)> {
        let (holds, count, (target, form)) = match (&answer.value, save) {
            (Value::Printed(value), _) => return Ok((None, format!("{}={value}", command.name))),
            (Value::Set { holds, count }, save) => (holds, count, save.context("a set has nowhere to go")?),
        };
        let mut remark = "";
        let staged = target.write(|out| match (form, holds, &self.painter) {
            (SaveFormat::Picture(format), Holds::Pixels(mask), Some(painter)) => painter.write(out, *format, mask),
            _ => {
                let graph;
                (graph, remark) = self.result_graph(command, holds)?;
                write_graph(out, &graph, *form)
            }
        })?;
        let file_name = Path::new(&command.name).file_name().unwrap_or_default().to_string_lossy();
        let name = file_name
            .get(..file_name.len().saturating_sub(system::extension(Path::new(&command.name)).len() + 1))
            .unwrap_or(&file_name);
        Ok((
            Some(staged),
            format!("{name}: {} -> {}{remark}", counted(count, self.subject.noun()), target.path.display()),
        ))
    }

    /// For an image this is its minimal model by colour, unless that cannot hold the result.
    fn result_graph(&self, command: &Command, holds: &Holds) -> Result<(Graph, &'static str)> {
        let (image, adjacency) = match self.subject {
            Subject::Graph(graph) => return Ok((graph.with_result(|point| holds.at(point)), "")),
            Subject::Images(images, adjacency) => (images[0].by_colour(self.monitor)?, *adjacency),
        };
        if self.route == Route::Full || !self.specification.depends_only_on_colours(command) {
            return Ok((
                pixel_graph::from_image(&image, adjacency)?.with_result(|point| holds.at(point)),
                " (a node for each pixel)",
            ));
        }
        let minimal = minimise_image(image, adjacency);
        let firsts = minimal.first_points();
        Ok((minimal.graph.with_result(|class| holds.at(firsts[class as usize])), " (a node for each class)"))
    }
}

fn write_graph(out: &mut impl Write, graph: &Graph, form: SaveFormat) -> Result<()> {
    match form {
        SaveFormat::Aut => aut::write(out, &encode::encode(graph, Encoding::for_graph(graph), false), Spelling::Spaced),
        _ => json::write(out, graph),
    }
}
