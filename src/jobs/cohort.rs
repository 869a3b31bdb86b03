//! Checks one specification on many cases. Each gets a row of its prints, and a folder of its
//! saves.

use std::collections::{HashMap, HashSet};
use std::path::{Component, Path, PathBuf};

use anyhow::{Result, bail, ensure};

use super::check::{Case, CheckJob};
use super::read_specification;
use super::save::Finding;
use crate::check::Value;
use crate::engine::{Bindings, Engine, Operand};
use crate::formats::cases::{self, Cases, Row};
use crate::formats::table::{as_text, write_cells};
use crate::formats::{specification, with_companions};
use crate::language::{Action, Specification};
use crate::system::input::Input;
use crate::system::output::{self, Outputs};
use crate::system::stamp::Identity;
use crate::text::counted;
use crate::{faults, system};

/// A case that fails is reported in its row, and is an error once the others are done.
pub fn run(job: &CheckJob, table: &Path, scores: &Path) -> Result<()> {
    let engine = Engine::forgetful();
    let specification = &read_specification(&engine, job.specification, job.monitor)?;
    specification.faults().finish()?;
    let loads: Vec<&str> = specification
        .loads
        .iter()
        .map(|load| load.name.as_str())
        .collect();
    ensure!(
        !loads.is_empty(),
        "{}: there is no `load` for the cases to replace",
        specification.name
    );
    let cases = cases::read(Input::open(table, job.monitor)?, &loads)?;
    let shared = job.options.models.bindings(specification)?;
    let mut cohort = Cohort {
        job,
        engine,
        specification,
        table,
        shared,
        lines: HashMap::new(),
    };
    let mut outputs = Outputs::sparing(cohort.inputs(&cases)?);
    let target = outputs.claim(scores)?;

    let mut lines = vec![header(&cases, specification)];
    let mut headings = HashSet::new();
    if let Some(repeated) = lines[0].iter().find(|&heading| !headings.insert(heading)) {
        job.monitor.warning(format_args!(
            "{}: two columns are called `{repeated}`; rename a `print`",
            scores.display()
        ));
    }
    let prints = lines[0].len() - 2;
    let mut failed = 0;
    let mut progress = job
        .monitor
        .progress("checking the cases", Some(cases.rows.len() as u64));
    for row in &cases.rows {
        let (cells, error) = match cohort.check(row, outputs.clone()) {
            Ok(findings) => (findings.iter().filter_map(cell).collect(), String::new()),
            Err(error) => (vec![String::new(); prints], cohort.report(row, &error)),
        };
        failed += usize::from(!error.is_empty());
        lines.push([vec![as_text(&row.name)], cells, vec![as_text(&error)]].concat());
        progress.advance(1);
    }
    drop(progress);
    output::commit([target.write(|out| write_cells(out, lines))?])?;
    ensure!(
        failed == 0,
        "{failed} of {} failed; the column `error` says why",
        counted(cases.rows.len(), "case")
    );
    Ok(())
}

struct Cohort<'a> {
    job: &'a CheckJob<'a>,
    engine: Engine,
    specification: &'a Specification,
    table: &'a Path,
    /// What the command line gives, for the loads that have no column.
    shared: Bindings,
    /// The folder of each case so far, with its line in the table.
    lines: HashMap<PathBuf, u64>,
}

impl Cohort<'_> {
    /// Every file that any case reads. It warns of each load that has no column, and of each
    /// `--model` that a column replaces.
    fn inputs(&self, cases: &Cases) -> Result<Vec<PathBuf>> {
        let mut models = Vec::new();
        let loads = self
            .specification
            .loads
            .iter()
            .zip(self.shared.files(self.specification)?);
        for ((load, path), cell) in loads.zip(&cases.rows[0].files) {
            if cell.is_none() {
                self.job.monitor.warning(format_args!(
                    "{}: there is no column `{}`, so every case loads {}",
                    self.table.display(),
                    load.name,
                    path.display()
                ));
                models.push(path);
            } else if path != load.path {
                self.job.monitor.warning(format_args!(
                    "{}: the column `{}` takes the place of {}, which no case loads",
                    self.table.display(),
                    load.name,
                    path.display()
                ));
            }
        }
        let cells = cases.rows.iter().flat_map(|row| row.files.iter().flatten());
        models.extend(cells.map(|cell| self.locate(cell)));
        let others = self
            .specification
            .files
            .iter()
            .cloned()
            .chain([self.table.to_owned()]);
        Ok(with_companions(models).into_iter().chain(others).collect())
    }

    fn locate(&self, cell: &str) -> PathBuf {
        specification::locate_model(cell, self.table.parent()).unwrap_or_else(|| cell.into())
    }

    /// A file in the working folder wins over one beside the table.
    fn warn_if_shadowed(&self, cell: &str, found: &Path, row: &Row) {
        let beside = self.table.with_file_name("").join(cell.replace('\\', "/"));
        if Identity::of(&beside).is_some_and(|other| Identity::of(found) != Some(other)) {
            self.job.monitor.warning(format_args!(
                "{}: line {}: both {} and {} exist; the one in the working folder is used",
                self.table.display(),
                row.line,
                found.display(),
                beside.display()
            ));
        }
    }

    fn check(&mut self, row: &Row, outputs: Outputs) -> Result<Vec<Finding>> {
        let out = self.job.options.out.as_deref().unwrap_or(Path::new(""));
        let folder = folder_of(row, out)?;
        if let Some(earlier) = self.lines.insert(folder.clone(), row.line) {
            bail!("its name is repeated from line {earlier}");
        }
        ensure!(!row.overflows, "it has more cells than the header");
        let bindings = &self.bindings_of(row)?.over(&self.shared);
        let case = Case {
            specification: self.specification,
            bindings,
            folder: Some(&folder),
            outputs,
        };
        self.job.run_case(&self.engine, case)
    }

    fn bindings_of(&self, row: &Row) -> Result<Bindings> {
        let mut bindings = Bindings::default();
        for (place, cell) in row.files.iter().enumerate() {
            let Some(cell) = cell else { continue };
            let (name, path) = (&self.specification.loads[place].name, self.locate(cell));
            ensure!(!cell.is_empty(), "its cell for `{name}` is empty");
            // People write `-` for "missing", which elsewhere means standard input.
            ensure!(
                !system::may_wait(&path),
                "its cell for `{name}` holds `{cell}`, which is no file"
            );
            self.warn_if_shadowed(cell, &path, row);
            bindings.bind_load(place, Operand::File(path));
        }
        Ok(bindings)
    }

    /// Warns of each error of a case, and gives the text for its cell.
    fn report(&self, row: &Row, error: &anyhow::Error) -> String {
        let mut first_lines = Vec::new();
        for error in faults::each(error) {
            let text = format!("{}: line {}: {error:#}", self.table.display(), row.line);
            self.job.monitor.warning(&text);
            first_lines.extend(text.lines().next().map(str::to_owned));
        }
        first_lines.join("; ")
    }
}

fn header(cases: &Cases, specification: &Specification) -> Vec<String> {
    let prints = specification
        .commands
        .iter()
        .filter(|command| command.action == Action::Print);
    let names = prints.map(|command| command.name.as_str());
    [cases.heading.as_str()]
        .into_iter()
        .chain(names)
        .chain(["error"])
        .map(as_text)
        .collect()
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

fn cell(finding: &Finding) -> Option<String> {
    match finding {
        Finding::Printed {
            value: Value::Text(text),
            ..
        } => Some(as_text(text)),
        Finding::Printed { value, .. } => value.printed(),
        Finding::Saved { .. } => None,
    }
}
