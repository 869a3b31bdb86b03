//! Whole jobs, from the names of input files to outputs that are in place.

mod atom_source;
pub mod check;
pub mod cohort;
pub mod compare;
pub mod convert;
mod delivery;
pub mod explain;
pub mod info;
pub mod mcf;
pub mod minimise;
pub mod reduce;
pub mod results;
pub mod save;
pub mod scores;
pub mod sweep;
pub mod witness;
pub mod words;

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

pub use atom_source::AtomSource;

use crate::engine::{Bindings, Engine, Operand, Text};
use crate::formats::with_companions;
use crate::language::Specification;
use crate::model::{Adjacency, Spacing};
use crate::monitor::Monitor;
use crate::system::{self, output};

/// The options that say which models a specification is about.
#[derive(Clone, Default)]
pub struct ModelOptions {
    /// Each is `FILE` for the first `load`, or `NAME=FILE`.
    pub replacements: Vec<PathBuf>,
    pub grid: GridOptions,
}

/// The options that say how the points of an image lie to each other.
#[derive(Clone, Default)]
pub struct GridOptions {
    pub adjacency: Option<Adjacency>,
    pub spacing: Option<Spacing>,
}

impl GridOptions {
    pub fn bindings(&self) -> Bindings {
        let mut bindings = Bindings::default();
        bindings.adjacency = self.adjacency;
        bindings.spacing.clone_from(&self.spacing);
        bindings
    }

    /// For a job that measures no distance.
    pub fn adjacency_alone(&self) -> Result<Option<Adjacency>> {
        ensure!(
            self.spacing.is_none(),
            "--spacing has no effect here, since no specification measures a distance"
        );
        Ok(self.adjacency)
    }
}

impl ModelOptions {
    pub fn bindings(&self, specification: &Specification) -> Result<Bindings> {
        let mut bindings = self.grid.bindings();
        let mut has_first = false;
        for replacement in &self.replacements {
            // A file may have `=` in its name.
            let split = replacement.to_str().and_then(|text| text.split_once('='));
            let is_load = |name: &str| specification.loads.iter().any(|load| load.name == name);
            match split.filter(|(name, _)| is_load(name) && !replacement.exists()) {
                Some((name, path)) => bindings.bind(name, Operand::File(path.into())),
                None => {
                    ensure!(
                        !has_first,
                        "two models are given for one `load`; write `--model NAME=FILE` for any \
                         but the first"
                    );
                    has_first = true;
                    bindings.bind_first(Operand::File(replacement.clone()));
                }
            }
        }
        Ok(bindings)
    }
}

/// Errors in the text are left in it, for the engine to report with its own.
pub fn read_specification(
    engine: &Engine,
    path: &Path,
    monitor: &Monitor,
) -> Result<Specification> {
    engine.read(Text::File(path), &Bindings::default(), monitor)
}

/// The same with the numbers of `--set`, each of which must have an effect.
pub fn read_with_numbers(
    engine: &Engine,
    text: Text,
    numbers: &[(String, f64)],
    monitor: &Monitor,
) -> Result<Specification> {
    let mut bindings = Bindings::default();
    for (name, number) in numbers {
        ensure!(
            bindings.own_numbers().all(|other| other != name),
            "`{name}` is set twice"
        );
        bindings.bind(name, Operand::Number(*number));
    }
    let specification = engine.read(text, &bindings, monitor)?;
    bindings
        .own_numbers()
        .try_for_each(|name| specification.ensure_takes(name))?;
    Ok(specification)
}

/// Every file that a question reads, none of which an output may replace.
pub fn inputs_of(specification: &Specification, bindings: &Bindings) -> Result<Vec<PathBuf>> {
    let mut inputs = with_companions(bindings.files(specification)?);
    inputs.extend_from_slice(&specification.syntax.files);
    Ok(inputs)
}

/// Prints a line on standard output, or on standard error if one of the `outputs` goes there.
pub fn summarise<'a>(
    line: &str,
    outputs: impl IntoIterator<Item = Option<&'a Path>>,
    monitor: &Monitor,
) -> Result<()> {
    if outputs
        .into_iter()
        .flatten()
        .any(|path| system::is_stream(path) || path == Path::new("/dev/stdout"))
    {
        monitor.detail(line);
        return Ok(());
    }
    output::print(format!("{line}\n"))
}
