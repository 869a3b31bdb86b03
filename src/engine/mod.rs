//! The one door, for every verb. The commands, the workbench, the Rust interface and Python all come
//! through here, so the same data gives the same answers and the same warnings through each.
//!
//! An [`Engine`] poses a [`Case`]: a text, and what is given for its names. Asking a case opens its
//! models, lays those over each other, and decides what they may be asked. That gives a
//! [`Question`], which can be evaluated, minimised and explained. Comparing and sweeping ask many.

mod bindings;
mod case;
pub mod colours;
mod compare;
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
mod verdict;

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Result, anyhow};

pub use bindings::{Bindings, Operand};
pub use case::{Case, Text};
pub use compare::{Comparer, Side};
pub use open::{open, open_for_questions};
pub use question::{Atoms, Purpose, Question};
pub use settings::Settings;
pub use storing::write_stored;
pub use sweep::Sweeper;
pub use verdict::{Verdict, Witness, explain};

use crate::check::{Memory, Subject};
use crate::diagnostic::{Diagnostic, Kind};
use crate::faults::Faults;
use crate::language::{Load, Specification};
use crate::model::OpenModel;
use crate::monitor::Monitor;
use crate::system::may_wait;
use bindings::Source;
use files::OpenFiles;

pub struct Engine {
    files: Mutex<OpenFiles>,
    memory: Option<Memory>,
}

impl Engine {
    /// An engine for a single question. It caches no values, and does not watch its files.
    pub fn forgetful() -> Self {
        Self {
            files: Mutex::new(OpenFiles::unwatched()),
            memory: None,
        }
    }

    /// An engine for many questions. It caches values and idle files in about `budget` bytes.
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

    pub fn ask<'a>(
        &'a self,
        case: &'a Case,
        purpose: Purpose,
        monitor: &Monitor,
    ) -> Result<Question<'a>> {
        let (question, ()) = self.ask_and_prepare(case, purpose, monitor, |_| Ok(()))?;
        Ok(question)
    }

    /// For a caller that has more errors to look for before the work starts. `prepare` sees the
    /// question even if that has errors, and all are then reported together.
    pub fn ask_and_prepare<'a, T>(
        &'a self,
        case: &'a Case,
        purpose: Purpose,
        monitor: &Monitor,
        prepare: impl FnOnce(&Question) -> Result<T>,
    ) -> Result<(Question<'a>, T)> {
        let question = self.bind(case, purpose, monitor.without_repeats());
        let question =
            question.or_else(|error| case.specification.faults().finish_with(Err(error)))?;
        let specification = question.specification;
        let mut faults = specification.faults();
        faults.note(question.guard(purpose));
        let prepared = faults.finish_with(prepare(&question))?;
        if specification.commands.is_empty()
            && purpose != Purpose::Atoms
            && !specification.premises.is_surveyed
        {
            question.monitor.warning(format_args!(
                "{}: there is no `save` or `print`",
                specification.name
            ));
        }
        Ok((question, prepared))
    }

    fn bind<'a>(
        &'a self,
        case: &'a Case,
        purpose: Purpose,
        monitor: Monitor,
    ) -> Result<Question<'a>> {
        let (specification, bindings) = (&*case.specification, &case.bindings);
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
            has_text: case.has_text,
            subject,
            serials: models.iter().map(|model| model.serial).collect(),
            size,
            memory: self.memory.as_ref(),
            monitor,
        })
    }

    /// The models that asking a case would use. One that cannot be opened is left out, and gets its
    /// error when the case is asked; but a pipe cannot be read again, so it fails now.
    pub fn models_in_use(&self, case: &Case) -> Result<Vec<OpenModel>> {
        let (specification, quiet) = (&case.specification, &Monitor::default());
        let mut models = Vec::new();
        let sources = sources_to_open(specification, &case.bindings, quiet)?;
        for (place, source) in sources.iter().enumerate() {
            match self.open(source, place, specification, quiet) {
                Err(error) if source.path().is_some_and(|path| may_wait(path)) => {
                    return Err(error);
                }
                opened => models.extend(opened),
            }
        }
        Ok(models)
    }

    /// The model of each `load`. A graph that replaces the first stands for them all, since it has
    /// their tests as its atoms. Arithmetic needs none.
    fn open_models(
        &self,
        specification: &Specification,
        bindings: &Bindings,
        monitor: &Monitor,
    ) -> Result<Vec<OpenModel>> {
        let sources = sources_to_open(specification, bindings, monitor)?;
        let paths: Vec<&PathBuf> = sources.iter().filter_map(Source::path).collect();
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

/// The errors in a text come first if a source is a pipe, since they must not wait for it.
fn sources_to_open<'a>(
    specification: &'a Specification,
    bindings: &'a Bindings,
    monitor: &Monitor,
) -> Result<Vec<Source<'a>>> {
    let sources = bindings.sources(specification, monitor)?;
    let mut paths = sources.iter().filter_map(Source::path);
    if paths.any(|path| may_wait(path)) {
        specification.faults().finish()?;
    }
    Ok(sources)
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
