//! `autmin`.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::{ArgAction, Parser, ValueEnum};

use super::runner::{self, Run};
use crate::jobs::reduce::ReduceJob;
use crate::mcrl2::{Algorithm, LtsFormat, Reducer, Settings};
use crate::minimise::Equivalence;
use crate::model::actions::Hidden;
use crate::monitor::Monitor;
use crate::system::input::Input;
use crate::system::output::{self, Outputs};

const MCRL2: &str = "For mCRL2";
const QUIET_LEVELS: [&str; 2] = ["quiet", "error"];
const VERBOSE_LEVELS: [&str; 3] = ["verbose", "debug", "trace"];
const LTSCONVERT: &str = "As in ltsconvert";

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Engine {
    /// Our own
    Native,
    /// mCRL2 202507 or later, as in the paper
    Mcrl2,
}

/// Minimise a transition system modulo branching bisimilarity, keeping unreachable states. With -e
/// or -D, or when called as ltsconvert, do as that does
#[derive(Parser)]
#[command(
    name = "autmin",
    after_help = "Examples:\n  autmin maze.aut maze.min.aut --info maze.min.info\n  autmin \
                  maze.aut maze.min.aut --engine mcrl2 --verbose\n  autmin -edpbranching-bisim \
                  --tau=i system.lts minimal.aut"
)]
pub struct AutMin {
    /// The transition system as .aut, .lts or .fsm, or `-`
    #[arg(value_name = "IN.aut")]
    input: Option<PathBuf>,
    /// The minimal one as .aut, .lts, .fsm or .dot, or `-`
    #[arg(value_name = "OUT.aut")]
    output: Option<PathBuf>,
    /// Also write each state's class, as `ltsinfo -l` does
    #[arg(long, value_name = "F.info")]
    info: Option<PathBuf>,
    /// The minimiser
    #[arg(long, value_enum, default_value = "native")]
    engine: Engine,
    /// Make these actions silent; `--tau i` for files from CADP
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    tau: Vec<String>,
    /// Report the minimiser's own times on standard error, or add them to a file
    #[arg(long, value_name = "FILE", require_equals = true)]
    timings: Option<Option<PathBuf>>,

    /// bisim, branching-bisim, dpbranching-bisim, weak-bisim, dpweak-bisim or none; any other needs
    /// `--engine mcrl2`. Drops unreachable states, and lets IN and OUT default to `-`
    #[arg(short, long, value_name = "NAME", value_parser = Reducer::named, help_heading = LTSCONVERT)]
    equivalence: Option<Reducer>,
    /// Keep unreachable states
    #[arg(long, help_heading = LTSCONVERT)]
    no_reach: bool,
    /// The format of IN [default: by its content]
    #[arg(short, long = "in", value_name = "FORMAT", help_heading = LTSCONVERT)]
    input_format: Option<LtsFormat>,
    /// The format of OUT [default: by its extension, else aut]
    #[arg(short, long = "out", value_name = "FORMAT", help_heading = LTSCONVERT)]
    output_format: Option<LtsFormat>,
    /// The process that declares the actions of an .lts output
    #[arg(short, long, value_name = "F.lps", help_heading = LTSCONVERT)]
    lps: Option<PathBuf>,
    /// Determinise, and do not minimise; needs `--engine mcrl2`
    #[arg(short = 'D', long, help_heading = LTSCONVERT)]
    determinise: bool,
    /// Label each state of an .lts output with the input's states in it; in .fsm, with one of them
    #[arg(long, conflicts_with_all = ["info", "keep", "no_state"], help_heading = LTSCONVERT)]
    add_state_as_state_label: bool,
    /// Leave out the input's state labels, as always
    #[arg(short, long, help_heading = LTSCONVERT)]
    no_state: bool,
    /// Give no notes or warnings
    #[arg(short, long, help_heading = LTSCONVERT)]
    quiet: bool,
    /// quiet and error are as --quiet; verbose, debug and trace are as --verbose
    #[arg(long, value_name = "LEVEL", help_heading = LTSCONVERT)]
    log_level: Option<String>,
    /// The same as --help
    #[arg(long, action = ArgAction::HelpLong, help_heading = LTSCONVERT)]
    help_all: Option<bool>,

    /// The frame that declares the labels [default: derived from them]
    #[arg(long, value_name = "F.mcrl", help_heading = MCRL2)]
    framefile: Option<PathBuf>,
    /// The folder of the tools [default: MCRL2_DIR, then PATH]
    #[arg(long, value_name = "DIR", help_heading = MCRL2)]
    mcrl2_dir: Option<PathBuf>,
    /// The algorithm [default: the suffix of -e, else the paper's]
    #[arg(long, value_enum, help_heading = MCRL2)]
    algorithm: Option<Algorithm>,
    /// Keep the intermediate files in this folder
    #[arg(long, value_name = "DIR", help_heading = MCRL2)]
    keep: Option<PathBuf>,
    /// Show each command on standard error
    #[arg(short, long, short_alias = 'd', alias = "debug", help_heading = MCRL2)]
    verbose: bool,
}

impl AutMin {
    /// Whether it has ltsconvert's defaults: no reduction, no unreachable states, and streams.
    fn is_ltsconvert(&self) -> bool {
        self.equivalence.is_some()
            || self.determinise
            || runner::called_as().eq_ignore_ascii_case("ltsconvert")
    }

    /// Scripts for ltsconvert pass these, so they are no error.
    fn warn_of_idle_options(&self, reducer: Reducer, makes_lts: bool, monitor: &Monitor) {
        let has_algorithms =
            matches!(reducer, Reducer::Bisimilarity(equivalence, _) if !equivalence.is_weak());
        let known_levels = [
            &QUIET_LEVELS[..],
            &VERBOSE_LEVELS,
            &["warn", "warning", "info", "status"],
        ]
        .concat();
        for (is_idle, option) in [
            (self.algorithm.is_some() && !has_algorithms, "--algorithm"),
            (self.lps.is_some() && !makes_lts, "--lps"),
            (
                self.add_state_as_state_label && !makes_lts,
                "--add-state-as-state-label",
            ),
            (
                self.log_level.is_some() && !self.has_log_level(&known_levels),
                "this --log-level",
            ),
        ] {
            if is_idle {
                monitor.warning(format_args!("{option} has no effect here"));
            }
        }
    }

    fn has_log_level(&self, levels: &[&str]) -> bool {
        self.log_level
            .as_deref()
            .is_some_and(|level| levels.contains(&level))
    }
}

impl Run for AutMin {
    fn run(self, monitor: &Monitor) -> Result<bool> {
        let is_ltsconvert = self.is_ltsconvert();
        ensure!(
            is_ltsconvert || self.output.is_some(),
            "IN.aut and OUT.aut are required, unless -e is given; `--help` says more"
        );
        let is_quiet = self.quiet || self.has_log_level(&QUIET_LEVELS);
        let is_verbose = self.verbose || self.has_log_level(&VERBOSE_LEVELS);
        let uses_mcrl2 = self.engine == Engine::Mcrl2;
        ensure!(
            uses_mcrl2 || (self.algorithm.is_none() && self.keep.is_none()),
            "--algorithm and --keep need `--engine mcrl2`"
        );
        let [input, output] =
            [&self.input, &self.output].map(|path| path.as_deref().unwrap_or(Path::new("-")));
        let spared: Vec<PathBuf> = [input]
            .into_iter()
            .chain(self.framefile.as_deref())
            .chain(self.lps.as_deref())
            .map(Path::to_owned)
            .collect();
        let mut outputs = Outputs::sparing(&spared).warning_to(monitor);
        let reducer = self.equivalence.unwrap_or(match is_ltsconvert {
            true => Reducer::None,
            false => Reducer::Bisimilarity(Equivalence::Branching, None),
        });
        let (equivalence, suffix) = if let Reducer::Bisimilarity(equivalence, suffix) = reducer {
            (equivalence, suffix)
        } else {
            Default::default()
        };
        let by_name = LtsFormat::of_name(output);
        let output_format = self.output_format.or(by_name).unwrap_or(LtsFormat::Aut);
        let makes_lts = output_format == LtsFormat::Lts
            || (output_format == LtsFormat::Fsm && self.add_state_as_state_label);
        if !is_quiet {
            self.warn_of_idle_options(reducer, makes_lts, monitor);
        }
        let read_frame =
            |path: &Path| Input::open(path, monitor)?.named(|input| input.into_text(usize::MAX));
        let job = ReduceJob {
            input,
            input_format: self.input_format,
            hidden: &Hidden::all(&self.tau),
            reducer,
            determinises: self.determinise,
            labels_states: self.add_state_as_state_label,
            drops_unreachable: is_ltsconvert && !self.no_reach,
            minimal: outputs.claim(output)?,
            output_format,
            info: outputs.claim_optional(self.info.as_deref())?,
            uses_mcrl2,
            mcrl2_dir: self.mcrl2_dir.as_deref(),
            lps: self.lps.as_deref(),
            settings: Settings {
                equivalence,
                algorithm: self.algorithm.or(suffix).unwrap_or_default(),
                frame: self
                    .framefile
                    .as_deref()
                    .filter(|_| uses_mcrl2 || makes_lts)
                    .map(read_frame)
                    .transpose()?,
                keep: self.keep,
                spared,
                verbose: is_verbose,
                monitor: if is_quiet {
                    Monitor::default()
                } else {
                    monitor.clone()
                },
            },
        };
        let record = outputs.claim_optional(self.timings.as_ref().and_then(Option::as_deref))?;
        let mut timings = job.run()?;
        timings
            .phases
            .retain(|(name, _)| !is_ltsconvert || !["reading", "writing"].contains(&name.as_str()));
        let text = if is_ltsconvert {
            timings.in_bare_seconds()
        } else {
            timings.to_string()
        };
        match record {
            Some(record) => {
                let earlier = record.path.is_file().then(|| std::fs::read(&record.path));
                let mut all = earlier.transpose()?.unwrap_or_default();
                writeln!(all, "{text}")?;
                output::commit([record.write(|out| Ok(out.write_all(&all)?))?])?;
            }
            None if self.timings.is_some() => monitor.detail(text),
            None => {}
        }
        Ok(true)
    }
}
