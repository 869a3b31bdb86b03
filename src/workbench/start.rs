//! Finds the specification to edit, or starts one for a model.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::Workbench;
use super::document::Document;
use super::suggest;
use crate::engine::{open_for_questions, script};
use crate::language::{Premises, Script, Syntax, lower};
use crate::monitor::Monitor;
use crate::system::{self, input::Input};

/// What a new specification calls its model.
const LOAD: &str = "m";

pub fn document_for(options: &Workbench, monitor: &Monitor) -> Result<Document> {
    let start = options.start.as_path();
    let files = [start]
        .into_iter()
        .chain(options.cases.as_deref())
        .chain(options.case.model.iter().map(PathBuf::as_path));
    for path in files {
        ensure!(
            !system::may_wait(path),
            "{}: the workbench reads its files many times, so it takes no pipe",
            path.display()
        );
    }
    let script = script::read(start, monitor);
    let has_extension = ["imgql", "grql"].contains(&system::extension(start).as_str());
    if has_extension
        || script
            .as_ref()
            .is_ok_and(|script| has_statements(script.clone()))
    {
        return script.map(|_| Document::new(start.to_owned(), String::new()));
    }
    let starter = starter_for(start, monitor)?;
    Ok(Document::new(unused_name(&system::stem(start)), starter))
}

fn has_statements(script: Script) -> bool {
    Syntax::parse(script).is_ok_and(|syntax| {
        let own = lower(&syntax, Premises::default());
        !own.loads.is_empty() || (own.faults().is_empty() && !own.commands.is_empty())
    })
}

/// In the working folder. Saving a new specification must not replace an old one.
fn unused_name(stem: &str) -> PathBuf {
    let stem = if stem.is_empty() { "model" } else { stem };
    let numbered = (2..).map(|number| format!("{stem}-{number}.imgql"));
    let mut names = [format!("{stem}.imgql")]
        .into_iter()
        .chain(numbered)
        .map(PathBuf::from);
    names
        .find(|name| name.symlink_metadata().is_err())
        .unwrap_or_default()
}

fn starter_for(model: &Path, monitor: &Monitor) -> Result<String> {
    let opened = open_for_questions(Input::open(model, monitor)?, &[])?;
    let written = model.to_str().filter(|text| !text.contains(['"', '\n']));
    let written = written.with_context(|| {
        format!(
            "{}: a `load` cannot spell this name; give it with --model, beside a specification",
            model.display()
        )
    })?;
    let lets = suggest::first_lets(&opened, LOAD, monitor)?;
    Ok(format!(
        "load {LOAD} = \"{written}\"\n\n// Each `let` becomes a layer.\n{lets}"
    ))
}
