//! Checks one specification on many cases. Each gets a row of its prints, and a folder of its
//! saves.

use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::check::CheckJob;
use super::save::Finding;
use super::with_companions;
use crate::check::Value;
use crate::formats::cases::{self, Case, Cases};
use crate::formats::specification;
use crate::formats::table::{as_text, write_cells};
use crate::language::Action;
use crate::system::input::Input;
use crate::system::output::{self, Outputs};
use crate::text::counted;

/// A case that fails is reported in its row, and is an error once the others are done.
pub fn run(job: &CheckJob, table: &Path, scores: &Path) -> Result<()> {
    let monitor = job.monitor;
    let specification = &specification::open(job.specification, monitor)?;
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
    let Cases { heading, cases } = cases::read(Input::open(table, monitor)?, &loads)?;
    let shared = specification.model_paths(&job.options.model)?;
    for (load, path) in loads
        .iter()
        .zip(&shared)
        .zip(&cases[0].files)
        .filter(|(_, cell)| cell.is_none())
        .map(|(load, _)| load)
    {
        monitor.warning(format_args!(
            "{}: there is no column `{load}`, so every case loads {}",
            table.display(),
            path.display()
        ));
    }
    let models_of = |case: &Case| -> Vec<PathBuf> {
        let locate = |cell: &String| {
            specification::locate(cell, table.parent()).unwrap_or_else(|| cell.into())
        };
        case.files
            .iter()
            .zip(&shared)
            .map(|(cell, shared)| cell.as_ref().map_or_else(|| shared.clone(), locate))
            .collect()
    };
    let models = with_companions(&cases.iter().flat_map(models_of).collect::<Vec<PathBuf>>());
    let mut outputs = Outputs::sparing(
        specification
            .files
            .iter()
            .chain(&models)
            .chain([&table.to_owned()]),
    );
    let target = outputs.claim(scores)?;

    let prints = specification
        .commands
        .iter()
        .filter(|command| command.action == Action::Print);
    let header: Vec<String> = [heading.as_str()]
        .into_iter()
        .chain(prints.map(|command| command.name.as_str()))
        .chain(["error"])
        .map(as_text)
        .collect();
    let (mut rows, mut lines, mut failed) = (vec![header.clone()], HashMap::new(), 0);
    let mut progress = monitor.progress("checking the cases", Some(cases.len() as u64));
    for case in &cases {
        let mut check = || {
            let folder = folder_of(case, job.options.out.as_deref().unwrap_or(Path::new("")))?;
            if let Some(earlier) = lines.insert(folder.clone(), case.line) {
                bail!("its name is repeated from line {earlier}");
            }
            ensure!(!case.overflows, "it has more cells than the header");
            let empty = loads
                .iter()
                .zip(&case.files)
                .find(|(_, cell)| cell.as_deref() == Some(""));
            empty.map_or(Ok(()), |(load, _)| {
                Err(anyhow::anyhow!("its cell for `{load}` is empty"))
            })?;
            job.run_on(
                specification,
                &models_of(case),
                Some(&folder),
                outputs.clone(),
            )
        };
        let mut row = vec![as_text(&case.name)];
        match check().with_context(|| format!("{}: line {}", table.display(), case.line)) {
            Ok(findings) => row.extend(findings.iter().filter_map(cell)),
            Err(error) => {
                failed += 1;
                monitor.warning(format_args!("{error:#}"));
                row.resize(header.len() - 1, String::new());
                row.push(as_text(
                    format!("{error:#}").lines().next().unwrap_or_default(),
                ));
            }
        }
        row.resize(header.len(), String::new());
        rows.push(row);
        progress.advance(1);
    }
    drop(progress);
    output::commit([target.write(|out| write_cells(out, rows))?])?;
    ensure!(
        failed == 0,
        "{failed} of {} failed; the column `error` says why",
        counted(cases.len(), "case")
    );
    Ok(())
}

fn folder_of(case: &Case, out: &Path) -> Result<PathBuf> {
    ensure!(!case.name.is_empty(), "the case has no name");
    let (name, folder) = (Path::new(&case.name), out.join(&case.name));
    let stays_within = name
        .components()
        .all(|part| matches!(part, Component::Normal(_)))
        && output::lies_within(&folder, out);
    ensure!(
        stays_within,
        "the name {:?} is no folder within --out",
        case.name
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
