//! Minimises a transition system with either engine, as `autmin` or as `ltsconvert` would.

use std::cell::OnceCell;
use std::fs::File;
use std::io;
use std::path::Path;
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};

use crate::engine::systems;
use crate::formats::aut::{self, Spelling};
use crate::formats::{dot, info};
use crate::mcrl2::{self, Algorithm, Converter, LtsFormat, Reducer, Settings, Timings, Tools};
use crate::minimise::{Equivalence, Reduction};
use crate::model::Lts;
use crate::model::actions::Hidden;
use crate::system::input::Input;
use crate::system::output::{self, Target};

pub struct ReduceJob<'a> {
    pub input: &'a Path,
    pub input_format: Option<LtsFormat>,
    pub hidden: &'a [Hidden],
    pub reducer: Reducer,
    pub determinises: bool,
    /// Whether the output says which of the input's states each of its own stands for.
    pub labels_states: bool,
    pub drops_unreachable: bool,
    pub minimal: Target,
    pub output_format: LtsFormat,
    pub info: Option<Target>,
    pub uses_mcrl2: bool,
    pub mcrl2_dir: Option<&'a Path>,
    pub lps: Option<&'a Path>,
    pub settings: Settings,
}

/// Times the phases of a run.
#[derive(Default)]
struct Stopwatch {
    phases: Vec<(String, f64)>,
}

impl Stopwatch {
    fn phase<T>(&mut self, name: &str, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        let seconds = start.elapsed().as_secs_f64();
        self.phases.push((name.to_owned(), seconds));
        result
    }

    fn stop(self, start: Instant) -> Timings {
        let total = ("total".to_owned(), start.elapsed().as_secs_f64());
        Timings {
            tool: "autmin".to_owned(),
            phases: [self.phases, vec![total]].concat(),
        }
    }
}

struct Reduced {
    system: Reduction,
    /// Those of mCRL2, if it did the work.
    timings: Option<Timings>,
    /// What `ltsinfo` printed, if that numbers the input's states.
    listing: Option<File>,
}

impl ReduceJob<'_> {
    pub fn run(&self) -> Result<Timings> {
        self.ensure_engine_fits()?;
        let tools = self
            .uses_mcrl2
            .then(|| Tools::find(self.mcrl2_dir))
            .transpose()?;
        let converter = OnceCell::new();
        // A missing tool must be noticed before the work, not after it.
        let exporter = matches!(self.output_format, LtsFormat::Lts | LtsFormat::Fsm)
            .then(|| self.converter(&converter))
            .transpose()?;

        let (start, mut watch) = (Instant::now(), Stopwatch::default());
        // The other formats have no state labels.
        if let Some(exporter) = exporter.filter(|_| self.labels_states) {
            let system = watch.phase("reading", || self.read(&converter, None))?;
            watch.phase("reduction", || {
                self.write_with_state_labels(&system.lts, exporter)
            })?;
            return Ok(watch.stop(start));
        }
        let merging = match self.reducer {
            Reducer::Bisimilarity(equivalence, _) if !self.uses_mcrl2 => Some(equivalence),
            _ => None,
        };
        let system = watch.phase("reading", || self.read(&converter, merging))?;
        let reduced = match &tools {
            Some(tools) if !self.needs_classes_from_mcrl2() => {
                self.reduce_by_ltsconvert(system, tools, self.converter(&converter)?)?
            }
            Some(tools) => {
                let system = self.drop_unreachable(system, &mut watch);
                self.reduce_as_in_paper(system, tools, &mut watch)?
            }
            None => {
                let system = self.drop_unreachable(system, &mut watch);
                Reduced {
                    system: self.reduce_natively(system, &mut watch)?,
                    timings: None,
                    listing: None,
                }
            }
        };
        watch.phase("writing", || {
            self.write(&reduced.system, reduced.listing, exporter)
        })?;
        Ok(reduced.timings.unwrap_or(watch.stop(start)))
    }

    /// The real `ltsconvert`, which is looked for only when it is needed.
    fn converter<'c>(&self, found: &'c OnceCell<Converter>) -> Result<&'c Converter> {
        if let Some(converter) = found.get() {
            return Ok(converter);
        }
        let tools = Tools::find(self.mcrl2_dir)
            .context(".lts and .fsm files go through the real ltsconvert")?;
        let converter = Converter::new(tools, &self.settings.monitor, self.settings.verbose)?;
        Ok(found.get_or_init(|| converter))
    }

    fn read(
        &self,
        converter: &OnceCell<Converter>,
        merging: Option<Equivalence>,
    ) -> Result<Reduction> {
        let mut input = Input::open(self.input, &self.settings.monitor)?;
        match self.input_format.or(LtsFormat::of_foreign(&input)) {
            None | Some(LtsFormat::Aut) => {}
            Some(format) => input = self.converter(converter)?.import(input, format)?,
        }
        systems::read(input, self.hidden, merging)
    }

    fn drop_unreachable(&self, system: Reduction, watch: &mut Stopwatch) -> Reduction {
        match self.drops_unreachable {
            true => watch.phase("reachability check", || system.reachable()),
            false => system,
        }
    }

    fn reduce_natively(&self, system: Reduction, watch: &mut Stopwatch) -> Result<Reduction> {
        let Reducer::Bisimilarity(equivalence, _) = self.reducer else {
            return Ok(system);
        };
        let monitor = &self.settings.monitor;
        watch
            .phase("reduction", || {
                monitor.during("minimising", || system.minimised(equivalence))
            })
            .with_context(|| self.input.display().to_string())
    }

    /// One call, which gives no classes.
    fn reduce_by_ltsconvert(
        &self,
        system: Reduction,
        tools: &Tools,
        converter: &Converter,
    ) -> Result<Reduced> {
        let (lts, timings) = converter.reduce(system.lts, &self.options(tools))?;
        Ok(Reduced {
            system: Reduction::of(lts),
            timings: Some(timings),
            listing: None,
        })
    }

    fn reduce_as_in_paper(
        &self,
        system: Reduction,
        tools: &Tools,
        watch: &mut Stopwatch,
    ) -> Result<Reduced> {
        let has_all_states = system.lts.states == system.original_states();
        let stem = self.input.file_stem().and_then(|stem| stem.to_str());
        let stem = stem.filter(|&stem| stem != "-").unwrap_or("model");
        let mut timings = None;
        let mut listing = None;
        let system = system.then(|lts| {
            let mut classified = mcrl2::reduce(lts, stem, tools, &self.settings)?;
            // mCRL2 times its own reading, so only our later phases are put before its own.
            classified
                .timings
                .phases
                .splice(..0, watch.phases.drain(1..));
            timings = Some(classified.timings);
            listing = classified.listing.filter(|_| has_all_states);
            anyhow::Ok((classified.minimal, classified.class_of))
        })?;
        Ok(Reduced {
            system,
            timings,
            listing,
        })
    }

    /// Whether to make the paper's calls, which give each state's class.
    fn needs_classes_from_mcrl2(&self) -> bool {
        let settings = &self.settings;
        let gives_classes = matches!(self.reducer, Reducer::Bisimilarity(..))
            && !self.determinises
            && settings.algorithm != Algorithm::Signatures;
        let has_files = self.info.is_some() || settings.keep.is_some() || settings.frame.is_some();
        gives_classes && (!self.drops_unreachable || has_files)
    }

    fn ensure_engine_fits(&self) -> Result<()> {
        if self.uses_mcrl2 {
            let wants_classes = self.info.is_some() || self.settings.keep.is_some();
            ensure!(
                !wants_classes || self.needs_classes_from_mcrl2(),
                "mCRL2 gives no classes for this reduction; --info and --keep need one of the \
                 five bisimilarities, without -sig or -D"
            );
        } else if let Reducer::Other(name) = self.reducer {
            bail!(
                "{name} needs `--engine mcrl2`; {} are native",
                Reducer::native_names()
            );
        }
        ensure!(
            self.uses_mcrl2 || !self.determinises,
            "--determinise needs `--engine mcrl2`"
        );
        ensure!(
            !self.determinises || self.reducer == Reducer::None,
            "--determinise takes no equivalence, as in ltsconvert"
        );
        Ok(())
    }

    fn options(&self, tools: &Tools) -> Vec<String> {
        let name = match self.reducer {
            Reducer::None => "none".to_owned(),
            Reducer::Bisimilarity(equivalence, _) => {
                self.settings.algorithm.name(equivalence, tools.release)
            }
            Reducer::Other(name) => name.to_owned(),
        };
        let mut options = Vec::new();
        if !self.drops_unreachable {
            options.push("--no-reach".to_owned());
        }
        if self.determinises {
            options.push("-D".to_owned());
        }
        options.push(format!("-e{name}"));
        options
    }

    /// Only the real `ltsconvert` writes state labels, so it reduces too.
    fn write_with_state_labels(&self, lts: &Lts, converter: &Converter) -> Result<()> {
        let mut options = self.options(converter.tools());
        options.push("--add-state-as-state-label".to_owned());
        let frame = self.settings.frame.as_deref();
        converter.prepare_export(lts, LtsFormat::Lts, self.lps, frame)?;
        let export = |out: &mut _| converter.export_reduced(out, self.output_format, &options);
        output::commit([self.minimal.write(export)?])
    }

    /// `listing` is what `ltsinfo` printed, if that numbers the input's states.
    fn write(
        &self,
        system: &Reduction,
        listing: Option<File>,
        converter: Option<&Converter>,
    ) -> Result<()> {
        let lts = &system.lts;
        let write_listing = |out: &mut output::Writer| match listing {
            Some(mut listing) => Ok(io::copy(&mut listing, out).map(drop)?),
            None => info::write(
                out,
                lts.states as usize,
                lts.transition_count(),
                system.classes(),
            ),
        };
        let frame = self.settings.frame.as_deref();
        let write_system = |out: &mut output::Writer| match converter {
            Some(converter) => converter.export(out, lts, self.output_format, self.lps, frame),
            None if self.output_format == LtsFormat::Dot => dot::write(out, lts),
            None => aut::write(out, lts, Spelling::Quoted),
        };
        let (classes, minimal) = rayon::join(
            || output::write_optional(self.info.as_ref(), write_listing),
            || self.minimal.write(write_system),
        );
        output::commit([classes?, minimal?])
    }
}
