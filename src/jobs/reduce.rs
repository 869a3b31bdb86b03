//! Minimises a transition system with either engine, as `autmin` or as `ltsconvert` would.

use std::cell::OnceCell;
use std::fs::File;
use std::io;
use std::path::Path;
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};

use crate::engine::systems;
use crate::formats::aut::{self, Spelling};
use crate::formats::info;
use crate::mcrl2::{self, Algorithm, Converter, LtsFormat, Reducer, Settings, Timings, Tools};
use crate::minimise::Reduction;
use crate::system::input::Input;
use crate::system::output::{self, Target};

pub struct ReduceJob<'a> {
    pub input: &'a Path,
    pub input_format: Option<LtsFormat>,
    pub hidden: &'a [String],
    pub reducer: Reducer,
    pub determinises: bool,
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
struct Stopwatch {
    timings: Timings,
    start: Instant,
}

impl Stopwatch {
    fn phase<T>(&mut self, name: &str, work: impl FnOnce() -> T) -> T {
        let (start, result) = (Instant::now(), work());
        self.timings
            .phases
            .push((name.to_owned(), start.elapsed().as_secs_f64()));
        result
    }
}

impl ReduceJob<'_> {
    pub fn run(&self) -> Result<Timings> {
        self.ensure_engine_fits()?;
        let monitor = &self.settings.monitor;
        let tools = self
            .uses_mcrl2
            .then(|| Tools::find(self.mcrl2_dir))
            .transpose()?;
        let converter = OnceCell::new();
        let converter = || match converter.get() {
            Some(known) => anyhow::Ok(known),
            None => {
                let tools = Tools::find(self.mcrl2_dir)
                    .context(".lts, .fsm and .dot files go through the real ltsconvert")?;
                let new = Converter::new(tools, monitor, self.settings.verbose)?;
                Ok(converter.get_or_init(|| new))
            }
        };
        if self.output_format != LtsFormat::Aut {
            converter()?;
        }

        let mut watch = Stopwatch {
            timings: Timings {
                tool: "autmin".to_owned(),
                phases: Vec::new(),
            },
            start: Instant::now(),
        };
        let mut system = watch.phase("reading", || {
            let mut input = Input::open(self.input, monitor)?;
            if let Some(format) = self
                .input_format
                .or(LtsFormat::of_foreign(&input))
                .filter(|&format| format != LtsFormat::Aut)
            {
                input = converter()?.import(input, format)?;
            }
            let merging = match self.reducer {
                Reducer::Bisimilarity(equivalence, _) if !self.uses_mcrl2 => Some(equivalence),
                _ => None,
            };
            systems::read(input, self.hidden, merging)
        })?;
        let is_left_to_ltsconvert = self.uses_mcrl2 && !self.needs_classes_from_mcrl2();
        if self.drops_unreachable && !is_left_to_ltsconvert {
            system = watch.phase("reachability check", || system.reachable());
        }
        let (mut theirs, mut listing) = (None, None);
        system = match (&tools, self.reducer) {
            (Some(tools), _) if is_left_to_ltsconvert => {
                let (lts, timings) = converter()?.reduce(
                    system.lts,
                    &self
                        .options(tools)
                        .iter()
                        .map(String::as_str)
                        .collect::<Vec<_>>(),
                )?;
                theirs = Some(timings);
                Reduction::of(lts)
            }
            (Some(tools), _) => {
                let is_whole = system.lts.states == system.original_states();
                let stem = self
                    .input
                    .file_stem()
                    .and_then(|stem| stem.to_str())
                    .filter(|&stem| stem != "-")
                    .unwrap_or("model");
                system.then(|lts| {
                    let mut classified = mcrl2::reduce(lts, stem, tools, &self.settings)?;
                    classified
                        .timings
                        .phases
                        .splice(..0, watch.timings.phases.drain(1..));
                    (theirs, listing) = (
                        Some(classified.timings),
                        classified.listing.filter(|_| is_whole),
                    );
                    anyhow::Ok((classified.minimal, classified.class_of))
                })?
            }
            (None, Reducer::Bisimilarity(equivalence, _)) => watch.phase("reduction", || {
                monitor.during("minimising", || system.minimised(equivalence))
            }),
            (None, _) => system,
        };
        let converter = (self.output_format != LtsFormat::Aut)
            .then(converter)
            .transpose()?;
        watch.phase("writing", || self.write(&system, listing, converter))?;
        watch
            .timings
            .phases
            .push(("total".to_owned(), watch.start.elapsed().as_secs_f64()));
        Ok(theirs.unwrap_or(watch.timings))
    }

    /// Whether to make the paper's calls, which give each state's class.
    fn needs_classes_from_mcrl2(&self) -> bool {
        let Settings {
            keep,
            frame,
            algorithm,
            ..
        } = &self.settings;
        let can = matches!(self.reducer, Reducer::Bisimilarity(..))
            && !self.determinises
            && *algorithm != Algorithm::Signatures;
        can && (!self.drops_unreachable || self.info.is_some() || keep.is_some() || frame.is_some())
    }

    fn ensure_engine_fits(&self) -> Result<()> {
        if self.uses_mcrl2 {
            let wants_classes = self.info.is_some() || self.settings.keep.is_some();
            ensure!(
                !wants_classes || self.needs_classes_from_mcrl2(),
                "mCRL2 gives no classes for this reduction; --info and --keep need bisim, \
                 branching-bisim or dpbranching-bisim, without -sig or -D"
            );
        } else if let Reducer::Other(name) = self.reducer {
            bail!(
                "{name} needs `--engine mcrl2`; bisim, branching-bisim and dpbranching-bisim are \
                 native"
            );
        }
        ensure!(
            self.uses_mcrl2 || !self.determinises,
            "--determinise needs `--engine mcrl2`"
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
        let flags = [
            (!self.drops_unreachable, "--no-reach"),
            (self.determinises, "-D"),
        ];
        flags
            .into_iter()
            .filter(|flag| flag.0)
            .map(|flag| flag.1.to_owned())
            .chain([format!("-e{name}")])
            .collect()
    }

    /// `listing` is what `ltsinfo` printed, if that numbers the input's states.
    fn write(
        &self,
        system: &Reduction,
        listing: Option<File>,
        converter: Option<&Converter>,
    ) -> Result<()> {
        let lts = &system.lts;
        let (classes, minimal) = rayon::join(
            || {
                output::write_optional(self.info.as_ref(), |out| match listing {
                    Some(mut listing) => Ok(io::copy(&mut listing, out).map(drop)?),
                    None => info::write(
                        out,
                        lts.states as usize,
                        lts.transition_count(),
                        system.classes(),
                    ),
                })
            },
            || {
                self.minimal.write(|out| match converter {
                    Some(converter) => converter.export(
                        out,
                        lts,
                        self.output_format,
                        self.lps,
                        self.settings.frame.as_deref(),
                    ),
                    None => aut::write(out, lts, Spelling::Quoted),
                })
            },
        );
        output::commit([classes?, minimal?])
    }
}
