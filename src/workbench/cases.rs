//! The cohort of a workbench. Opening it looks at every case's files, so it is kept between edits.

use std::fs;
use std::path::Path;
use std::sync::{Arc, Mutex};

use anyhow::Result;

use super::{locked, version_of};
use crate::diagnostic::Diagnostic;
use crate::engine::Case;
use crate::jobs::cohort::Cohort;
use crate::monitor::Monitor;

#[derive(Default)]
pub struct KeptCohort(Mutex<Option<Opened>>);

struct Opened {
    /// It stands for the table, and for all of the specification that gives its columns a meaning.
    version: String,
    cohort: Arc<Cohort>,
    warnings: Vec<Diagnostic>,
}

impl KeptCohort {
    pub fn open(&self, shared: &Case, table: &Path, monitor: &Monitor) -> Result<Arc<Cohort>> {
        let specification = &shared.specification;
        let loads = Vec::from_iter(
            specification
                .loads
                .iter()
                .map(|load| (&load.name, &load.path)),
        );
        let version = version_of(&(fs::read(table).ok(), loads, specification.parameters()));
        let mut kept = locked(&self.0);
        let opened = match kept.take().filter(|opened| opened.version == version) {
            Some(opened) => opened,
            None => {
                let (cohort, warnings) =
                    monitor.holding_back(|monitor| Cohort::open(shared, table, &[], monitor));
                Opened {
                    version,
                    cohort: cohort?.into(),
                    warnings,
                }
            }
        };
        for warning in &opened.warnings {
            monitor.report(warning.clone());
        }
        Ok(kept.insert(opened).cohort.clone())
    }
}
