//! The table of what a specification prints, with a row for each case of a cohort.

use std::collections::HashSet;
use std::path::Path;

use anyhow::{Result, ensure};

use super::check::CheckJob;
use super::cohort::Cohort;
use super::save::Finding;
use crate::check::Value;
use crate::engine::Engine;
use crate::formats::table::{as_text, write_cells};
use crate::language::Specification;
use crate::monitor::Monitor;
use crate::system::output::{self, Outputs, Staged, Target};
use crate::text::counted;

/// Each row has some keys, then each print, and then an error.
pub struct Scores {
    target: Target,
    lines: Vec<Vec<String>>,
    prints: usize,
}

impl Scores {
    pub fn new<'a>(
        target: Target,
        keys: impl IntoIterator<Item = &'a str>,
        specification: &'a Specification,
        monitor: &Monitor,
    ) -> Self {
        let prints = specification.prints().map(|print| print.name.as_str());
        let header: Vec<String> = keys
            .into_iter()
            .chain(prints)
            .chain(["error"])
            .map(as_text)
            .collect();
        let mut headings = HashSet::new();
        if let Some(repeated) = header.iter().find(|&heading| !headings.insert(heading)) {
            monitor.warning(format_args!(
                "{}: two columns are called `{repeated}`; rename a `print`",
                target.path.display()
            ));
        }
        Self {
            target,
            lines: vec![header],
            prints: specification.prints().count(),
        }
    }

    /// A key that is a user's text must have been through [`as_text`].
    pub fn add(&mut self, mut keys: Vec<String>, outcome: Result<&[Value], &str>) {
        let cell = |value: &Value| match value {
            Value::Text(text) => as_text(text),
            _ => value.printed().unwrap_or_default(),
        };
        match outcome {
            Ok(values) => keys.extend(values.iter().map(cell)),
            Err(_) => keys.resize(keys.len() + self.prints, String::new()),
        }
        keys.push(as_text(outcome.err().unwrap_or_default()));
        self.lines.push(keys);
    }

    pub fn write(self) -> Result<Staged> {
        self.target.write(|out| write_cells(out, self.lines))
    }
}

/// What fails is reported in its row, and is an error once the rest is done.
pub fn ensure_none_failed(failed: usize, all: usize, noun: &str) -> Result<()> {
    ensure!(
        failed == 0,
        "{failed} of {} failed; the column `error` says why",
        counted(all, noun)
    );
    Ok(())
}

/// Checks each case, and writes its saves.
pub fn of_cohort(job: &CheckJob, table: &Path, path: &Path) -> Result<()> {
    let engine = &Engine::forgetful();
    // The text is lowered twice, and warns once.
    let once = &job.monitor.without_repeats();
    let shared = &job.options.pose(engine, job.text, once)?;
    let cohort = Cohort::open(shared, table, &[], job.monitor)?;
    let typical = cohort.typical(shared);
    typical.vet(once)?;
    let mut outputs = Outputs::sparing(&cohort.inputs).warning_to(job.monitor);
    let heading = cohort.cases.heading.as_str();
    let mut scores = Scores::new(
        outputs.claim(path)?,
        [heading],
        &typical.specification,
        job.monitor,
    );

    let outcomes = cohort.each_case(shared, "checking the cases", job.monitor, |case| {
        let findings = job.run_case(engine, case, outputs.clone())?;
        Ok(Vec::from_iter(
            findings.into_iter().filter_map(Finding::printed),
        ))
    });
    for (name, outcome) in &outcomes {
        scores.add(
            vec![as_text(name)],
            outcome.as_deref().map_err(String::as_str),
        );
    }
    output::commit([scores.write()?])?;
    let failed = outcomes.iter().filter(|(_, outcome)| outcome.is_err());
    ensure_none_failed(failed.count(), outcomes.len(), "case")
}
