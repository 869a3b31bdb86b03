//! Turns the options of a command into a case for the engine.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use crate::engine::{Bindings, Case, Engine, Operand, Text};
use crate::monitor::Monitor;

/// The options that say what a specification is checked on.
#[derive(Clone, Default)]
pub struct CaseOptions {
    /// Each is `FILE` for the first `load`, or `NAME=FILE`.
    pub replacements: Vec<PathBuf>,
    /// The adjacency and the spacing.
    pub grid: Bindings,
    /// Those of `--set`, each of which must have an effect.
    pub numbers: Vec<(String, f64)>,
    pub out: Option<PathBuf>,
}

impl CaseOptions {
    pub fn pose(&self, engine: &Engine, text: Text, monitor: &Monitor) -> Result<Case> {
        let mut bindings = self.grid.clone();
        bindings.is_strict = true;
        for (name, number) in &self.numbers {
            ensure!(
                bindings.numbers().all(|(other, _)| other != name),
                "`{name}` is set twice"
            );
            bindings.bind(name, Operand::Number(*number));
        }
        let mut case = engine.pose(text, bindings, monitor)?;
        case.folder.clone_from(&self.out);
        let mut has_first = false;
        for replacement in &self.replacements {
            // A file may have `=` in its name.
            let split = replacement.to_str().and_then(|text| text.split_once('='));
            let is_load = |name: &str| {
                case.specification
                    .loads
                    .iter()
                    .any(|load| load.name == name)
            };
            match split.filter(|(name, _)| is_load(name) && !replacement.exists()) {
                Some((name, path)) => case.bindings.bind(name, Operand::File(path.into())),
                None => {
                    ensure!(
                        !has_first,
                        "two models are given for one `load`; write `--model NAME=FILE` for any \
                         but the first"
                    );
                    has_first = true;
                    case.bindings.bind_first(Operand::File(replacement.clone()));
                }
            }
        }
        Ok(case)
    }
}

/// For a job on one model, whose atoms are its own, or the tests of the file of `--spec`.
pub fn pose_for_atoms(
    specification: Option<&Path>,
    model: &Path,
    grid: &Bindings,
    monitor: &Monitor,
) -> Result<Case> {
    let text = specification.map_or(Text::Absent, Text::File);
    let mut case = Engine::forgetful().pose(text, grid.clone(), monitor)?;
    case.bindings.is_strict = true;
    case.specification.faults().finish()?;
    Ok(case.on(Operand::File(model.to_owned())))
}

/// For a job that keeps no geometry, and so has a use for a spacing only in the tests of a text.
pub fn ensure_spacing_is_used(case: &Case) -> Result<()> {
    if case.has_text {
        Ok(())
    } else {
        ensure_no_spacing(&case.bindings)
    }
}

pub fn ensure_no_spacing(grid: &Bindings) -> Result<()> {
    ensure!(
        grid.spacing.is_none(),
        "--spacing has no effect here, since no specification measures a distance"
    );
    Ok(())
}
