//! The one door to the checker. The commands, the Rust interface and Python all come through here,
//! so the same data gives the same answers and the same warnings through each.
//!
//! An [`Engine`] reads a specification, binds its loads to models, lays those over each other, and
//! decides what they may be asked. That gives a [`Question`], which can be evaluated.

mod bindings;
pub mod colours;
mod files;
mod open;
mod overlay;
mod question;
pub mod script;
pub mod settings;
mod stored;
mod storing;
mod sweep;
pub mod systems;

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Result, anyhow, bail};

pub use bindings::{Bindings, Operand};
pub use open::{open, open_for_questions};
pub use question::{Draft, Purpose, Question};
pub use settings::Settings;
pub use storing::write_stored;
pub use sweep::Sweeper;

use crate::check::{Memory, Subject};
use crate::diagnostic::{Diagnostic, Kind, bad_argument};
use crate::faults::Faults;
use crate::language::{Given, Load, Premises, Script, Specification, Syntax, is_name, lower};
use crate::model::OpenModel;
use crate::monitor::Monitor;
use bindings::Source;
use files::OpenFiles;

/// Where the text of a question is.
#[derive(Clone, Copy)]
pub enum Text<'a> {
    Specification(&'a str),
    Expression(&'a str),
    File(&'a std::path::Path),
    /// What an editor has in place of the file's own text.
    Edited(&'a std::path::Path, &'a str),
}

pub struct Engine {
    files: Mutex<OpenFiles>,
    memory: Option<Memory>,
}

impl Engine {
    /// It keeps no value, and takes a file that it has open to be unchanged.
    pub fn forgetful() -> Self {
        Self {
            files: Mutex::new(OpenFiles::unwatched()),
            memory: None,
        }
    }

    /// It keeps values, and files that the last question did not use, in about so many bytes.
    pub fn remembering(budget: usize) -> Self {
        let for_files = budget / 4;
        Self {
            files: Mutex::new(OpenFiles::watched(for_files)),
            memory: Some(Memory::new(budget - for_files)),
        }
    }

    fn files(&self) -> MutexGuard<'_, OpenFiles> {
        self.files.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Errors in the text are left in the specification, for [`Self::draft`] to add to.
    pub fn read(
        &self,
        text: Text,
        bindings: &Bindings,
        monitor: &Monitor,
    ) -> Result<Specification> {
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
        };
        let given = self.given_names(bindings, script.is_expression, monitor)?;
        let specification = lower(
            &Syntax::parse(script)?,
            Premises {
                given,
                ..Premises::default()
            },
        );
        specification.warn(monitor);
        Ok(specification)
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
            let name = name.unwrap_or(bindings::FIRST);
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

    pub fn ask<'a>(
        &'a self,
        specification: &'a Specification,
        bindings: &Bindings,
        purpose: Purpose,
        monitor: &Monitor,
    ) -> Result<Question<'a>> {
        let (question, ()) = self
            .draft(specification, bindings, purpose, monitor)?
            .finish_with(Ok(()))?;
        Ok(question)
    }

    /// For a caller that has more errors to look for before the work starts. This fails only if
    /// there is no subject, and then with every error so far.
    pub fn draft<'a>(
        &'a self,
        specification: &'a Specification,
        bindings: &Bindings,
        purpose: Purpose,
        monitor: &Monitor,
    ) -> Result<Draft<'a>> {
        let monitor = monitor.without_repeats();
        let question = self.bind(specification, bindings, purpose, monitor);
        let question = question.or_else(|error| specification.faults().finish_with(Err(error)))?;
        Ok(Draft::new(question, purpose))
    }

    fn bind<'a>(
        &'a self,
        specification: &'a Specification,
        bindings: &Bindings,
        purpose: Purpose,
        monitor: Monitor,
    ) -> Result<Question<'a>> {
        let mut models = self.open_models(specification, bindings, &monitor)?;
        let adjacency = overlay::lay(specification, &mut models, bindings, &monitor)?;
        let size = models.first().map_or(vec![0], OpenModel::size);
        if matches!(purpose, Purpose::Answers | Purpose::AnswersOnMinimal) {
            models = stored::minimal_that_suffices(&models, specification)
                .map_or(models, |minimal| vec![minimal]);
        }
        let subject = Subject::of(&models, adjacency)?;
        Ok(Question {
            specification: specification.on(subject.topology()),
            subject,
            serials: models.iter().map(|model| model.serial).collect(),
            size,
            memory: self.memory.as_ref(),
            monitor,
        })
    }

    /// The model of each `load`. A graph that replaces the first stands for them all, since it has
    /// their tests as its atoms. Arithmetic needs none.
    fn open_models(
        &self,
        specification: &Specification,
        bindings: &Bindings,
        monitor: &Monitor,
    ) -> Result<Vec<OpenModel>> {
        let sources = bindings.sources(specification, monitor)?;
        let paths: Vec<&PathBuf> = sources.iter().filter_map(Source::path).collect();
        let is_sound = specification.faults().is_empty();
        if !is_sound && paths.iter().any(|path| crate::system::may_wait(path)) {
            // The errors in the text must not wait for a pipe.
            specification.faults().finish()?;
        }
        self.files().set_aside_all_but(&paths);

        let Some(first) = sources.first() else {
            return Ok(Vec::new());
        };
        let first = self.open(first, 0, specification, monitor);
        let open = |place: usize| self.open(&sources[place], place, specification, monitor);
        let first = match first {
            Ok(first) => first,
            // A graph in place of the first load needs no other file. So if that cannot be read,
            // errors about the others might mislead.
            Err(error) if !matches!(sources[0], Source::Declared(_)) => return Err(error),
            Err(error) => {
                return Faults::gather(
                    [Err(error)].into_iter().chain((1..sources.len()).map(open)),
                );
            }
        };
        let within_first = stored::loads_within(&first).min(sources.len());
        let stand_in = |place: usize| {
            stored::ensure_stands_for(&first, &sources, place, specification, || open(place))
        };
        Faults::gather((1..within_first).map(stand_in))?;
        if first.image().is_none() {
            overlay::ensure_graph_is_alone(specification, &sources, within_first)?;
            return Ok(vec![first]);
        }
        let later = Faults::gather((within_first..sources.len()).map(open))?;
        Ok([vec![first; within_first], later].concat())
    }

    fn open(
        &self,
        source: &Source,
        place: usize,
        specification: &Specification,
        monitor: &Monitor,
    ) -> Result<OpenModel> {
        let model = match source {
            Source::Model(model) => (*model).clone(),
            Source::File(path) => self.files().open(path, monitor)?,
            Source::Declared(load) => {
                let opened = self.files().open(&load.path, monitor);
                opened.map_err(|cause| error_in_load(specification, load, &cause))?
            }
        };
        let takes_frames = specification
            .formulas
            .takes_part_of(place, |part| part.frame.is_some());
        for warning in &model.warnings {
            if !(takes_frames && warning.kind == Kind::FirstFrameOnly) {
                monitor.report(warning.clone());
            }
        }
        Ok(model)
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

fn error_in_load(
    specification: &Specification,
    load: &Load,
    cause: &anyhow::Error,
) -> anyhow::Error {
    let has_backslash = !load.path.exists() && load.path.to_string_lossy().contains('\\');
    let mut cause = Diagnostic::of(cause);
    if has_backslash {
        let hint = "nor is there such a file if the backslash separates folders";
        cause.hints.push(hint.to_owned());
    }
    specification.error(load.span, anyhow!(cause))
}
