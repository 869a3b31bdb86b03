//! Minimises an `.aut` file with either engine.

use std::path::Path;
use std::time::Instant;

use anyhow::Result;

use crate::formats::aut::{self, Spelling};
use crate::formats::info;
use crate::mcrl2::{self, Settings, Timings, Tools};
use crate::minimise::minimise_lts;
use crate::model::{Lts, TAU};
use crate::system::input::Input;
use crate::system::monitor::Monitor;
use crate::system::output::{self, Target};

pub struct ReduceJob<'a> {
    pub input: &'a Path,
    pub hidden: &'a [String],
    pub minimal: Target,
    pub info: Option<Target>,
    pub monitor: &'a Monitor,
}

/// CADP calls the silent action `i`, and forgetting to hide it gives a larger result and no error.
pub fn hint_at_cadp_tau(lts: &Lts, path: &Path, monitor: &Monitor) {
    if lts.labels.iter().any(|label| label == "i") && lts.transitions().all(|(_, step)| step.label != TAU) {
        monitor.note(format_args!(
            "{}: it has the label `i` and no `tau`; if `i` is CADP's silent action, add `--tau i`",
            path.display()
        ));
    }
}

impl ReduceJob<'_> {
    fn read(&self) -> Result<Lts> {
        aut::read(Input::open(self.input, self.monitor)?, self.hidden)
            .inspect(|lts| hint_at_cadp_tau(lts, self.input, self.monitor))
    }

    pub fn run_native(&self) -> Result<Timings> {
        let start = Instant::now();
        let lts = self.read()?;
        let read = start.elapsed();
        let (minimal, classes) =
            self.monitor.during("minimising", || minimise_lts(lts, crate::minimise::Equivalence::Branching));
        let reduced = start.elapsed();
        let (listing, quotient) = rayon::join(
            || {
                let each_class = classes.classes().iter().copied();
                output::write_optional(self.info.as_ref(), |out| {
                    info::write(out, classes.class_count(), minimal.transition_count(), each_class)
                })
            },
            || self.minimal.write(|out| aut::write(out, &minimal, Spelling::Quoted)),
        );
        output::commit([listing?, quotient?])?;
        let total = start.elapsed();
        let phases = [("reading", read), ("reduction", reduced - read), ("writing", total - reduced), ("total", total)];
        Ok(Timings {
            tool: "autmin".to_owned(),
            phases: phases.map(|(name, time)| (name.to_owned(), time.as_secs_f64())).into(),
        })
    }

    pub fn run_mcrl2(&self, tools: &Tools, settings: &Settings) -> Result<Timings> {
        let stem = self.input.file_stem().and_then(|stem| stem.to_str()).filter(|&stem| stem != "-").unwrap_or("model");
        let mut reduction = mcrl2::reduce(self.read()?, stem, tools, settings)?;
        output::commit([
            output::write_optional(self.info.as_ref(), |out| reduction.copy_listing(out))?,
            self.minimal.write(|out| aut::write(out, &reduction.minimal, Spelling::Quoted))?,
        ])?;
        Ok(reduction.timings)
    }
}
