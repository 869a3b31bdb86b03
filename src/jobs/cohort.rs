//! The cases of a cohort, each with its own files, its own numbers, and a folder for its saves.

use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::words;
use crate::engine::{Bindings, Case, Operand, script};
use crate::formats::cases::{self, Cases, Row};
use crate::formats::with_companions;
use crate::monitor::Monitor;
use crate::system;
use crate::system::input::Input;
use crate::system::output;
use crate::system::stamp::Identity;

pub struct Cohort {
    pub cases: Cases,
    /// Every file that any case reads.
    pub inputs: Vec<PathBuf>,
    table: PathBuf,
    out: PathBuf,
    /// For each case's folder, the first line of the table that has it.
    first_lines: HashMap<PathBuf, u64>,
}

impl Cohort {
    /// `shared` is what the command line gives. Its text may have errors, since a column may define
    /// a name that it lacks. No column sets a name that is `swept`.
    pub fn open(shared: &Case, table: &Path, swept: &[&str], monitor: &Monitor) -> Result<Self> {
        let specification = &shared.specification;
        let loads: Vec<&str> = specification
            .loads
            .iter()
            .map(|load| load.name.as_str())
            .collect();
        let read = || {
            ensure!(
                !loads.is_empty(),
                "{}: there is no `load` for the cases to replace",
                specification.name
            );
            let parameters = specification.parameters();
            let mut parameters: Vec<&str> = parameters.iter().map(String::as_str).collect();
            parameters.retain(|name| !swept.contains(name));
            cases::read(Input::open(table, monitor)?, &loads, &parameters)
        };
        let cases = read().or_else(|error| specification.faults().finish().and(Err(error)))?;
        let out = shared.folder.clone().unwrap_or_default();
        let folder_and_line = |row: &Row| (out.join(&row.name), row.line);
        let mut cohort = Self {
            first_lines: cases.rows.iter().rev().map(folder_and_line).collect(),
            cases,
            inputs: Vec::new(),
            table: table.to_owned(),
            out,
        };
        cohort.inputs = cohort.inputs(shared, monitor)?;
        cohort.tell_of_parameters(shared, monitor);
        Ok(cohort)
    }

    /// With the numbers of some row, the text shows the errors that all cases have.
    pub fn typical(&self, shared: &Case) -> Case {
        let sound = self
            .cases
            .rows
            .iter()
            .find_map(|row| self.numbers_of(row).ok());
        let zeros = || Vec::from_iter(self.cases.parameters.iter().map(|name| (name.clone(), 0.0)));
        shared.with_numbers(&sound.unwrap_or_else(zeros))
    }

    /// A column may have the name of a `let` by chance, so its effect is never silent.
    fn tell_of_parameters(&self, shared: &Case, monitor: &Monitor) {
        let table = self.table.display();
        for name in &self.cases.parameters {
            if shared.specification.is_given(name) {
                monitor.warning(format_args!(
                    "{table}: the column `{name}` takes the place of --set"
                ));
            } else {
                monitor.note(format_args!(
                    "{table}: the column `{name}` sets that number for each case"
                ));
            }
        }
    }

    /// It warns of each load that has no column, and of each `--model` that a column replaces.
    fn inputs(&self, shared: &Case, monitor: &Monitor) -> Result<Vec<PathBuf>> {
        let mut models = Vec::new();
        let loads = shared.specification.loads.iter().zip(shared.files()?);
        for ((load, path), cell) in loads.zip(&self.cases.rows[0].files) {
            if cell.is_none() {
                monitor.warning(format_args!(
                    "{}: there is no column `{}`, so every case loads {}",
                    self.table.display(),
                    load.name,
                    path.display()
                ));
                models.push(path);
            } else if path != load.path {
                monitor.warning(format_args!(
                    "{}: the column `{}` takes the place of {}, which no case loads",
                    self.table.display(),
                    load.name,
                    path.display()
                ));
            }
        }
        let cells = self
            .cases
            .rows
            .iter()
            .flat_map(|row| row.files.iter().flatten());
        models.extend(cells.map(|cell| self.locate(cell)));
        models = with_companions(models);
        models.push(self.table.clone());
        models.extend_from_slice(&shared.specification.syntax.files);
        Ok(models)
    }

    fn locate(&self, cell: &str) -> PathBuf {
        script::locate_model(cell, self.table.parent()).unwrap_or_else(|| cell.into())
    }

    /// A file in the working folder wins over one beside the table.
    fn warn_if_shadowed(&self, cell: &str, found: &Path, row: &Row, monitor: &Monitor) {
        let beside = self.table.with_file_name("").join(cell.replace('\\', "/"));
        if Identity::of(&beside).is_some_and(|other| Identity::of(found) != Some(other)) {
            monitor.warning(format_args!(
                "{}: line {}: both {} and {} exist; the one in the working folder is used",
                self.table.display(),
                row.line,
                found.display(),
                beside.display()
            ));
        }
    }

    /// The case of one row.
    pub fn case(&self, shared: &Case, row: &Row, monitor: &Monitor) -> Result<Case> {
        let folder = folder_of(row, &self.out)?;
        let first_line = self.first_lines[&folder];
        ensure!(
            first_line == row.line,
            "its name is repeated from line {first_line}"
        );
        ensure!(!row.overflows, "it has more cells than the header");
        Ok(Case {
            bindings: self
                .bindings_of(row, shared, monitor)?
                .over(&shared.bindings),
            folder: Some(folder),
            ..shared.with_numbers(&self.numbers_of(row)?)
        })
    }

    fn numbers_of(&self, row: &Row) -> Result<Vec<(String, f64)>> {
        let number = |(name, cell): (&String, &String)| {
            let number = self.cases.number(cell).with_context(|| {
                format!("its cell for `{name}` holds {cell:?}, which is no number")
            })?;
            Ok((name.clone(), number))
        };
        self.cases
            .parameters
            .iter()
            .zip(&row.numbers)
            .map(number)
            .collect()
    }

    fn bindings_of(&self, row: &Row, shared: &Case, monitor: &Monitor) -> Result<Bindings> {
        let mut bindings = Bindings::default();
        for (place, cell) in row.files.iter().enumerate() {
            let Some(cell) = cell else { continue };
            let (name, path) = (&shared.specification.loads[place].name, self.locate(cell));
            ensure!(!cell.is_empty(), "its cell for `{name}` is empty");
            // People write `-` for "missing", which elsewhere means standard input.
            ensure!(
                !system::may_wait(&path),
                "its cell for `{name}` holds `{cell}`, which is no file"
            );
            self.warn_if_shadowed(cell, &path, row, monitor);
            bindings.bind_load(place, Operand::File(path));
        }
        Ok(bindings)
    }

    /// Does some work on each case. One that fails gets a warning for each error, and gives the text
    /// for its cell.
    pub fn each_case<T>(
        &self,
        shared: &Case,
        task: &str,
        monitor: &Monitor,
        work: impl Fn(&Case) -> Result<T>,
    ) -> Vec<(&str, Result<T, String>)> {
        let mut progress = monitor.progress(task, Some(self.cases.rows.len() as u64));
        let mut outcomes = Vec::new();
        for row in &self.cases.rows {
            let report = |error: anyhow::Error| {
                let place = format!("{}: line {}", self.table.display(), row.line);
                for error in words::errors_in_words(&error) {
                    monitor.warning(format_args!("{place}: {error}"));
                }
                format!("{place}: {}", words::in_one_line(&error))
            };
            let outcome = self.case(shared, row, monitor).and_then(|case| work(&case));
            outcomes.push((row.name.as_str(), outcome.map_err(report)));
            progress.advance(1);
        }
        outcomes
    }
}

fn folder_of(row: &Row, out: &Path) -> Result<PathBuf> {
    ensure!(!row.name.is_empty(), "the case has no name");
    let folder = out.join(&row.name);
    let is_plain = Path::new(&row.name)
        .components()
        .all(|part| matches!(part, Component::Normal(_)));
    ensure!(
        is_plain && output::lies_within(&folder, out),
        "the name {:?} is no folder within --out",
        row.name
    );
    Ok(folder)
}
