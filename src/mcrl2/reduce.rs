//! The paper's mCRL2 calls, from an LTS to its minimal LTS and each state's class.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use rustc_hash::FxHashMap;

use super::child::LOG;
use super::{Algorithm, Timings, Tools, anchors, child};
use crate::formats::aut::{self, Spelling};
use crate::formats::{frame, info};
use crate::minimise::Equivalence;
use crate::model::{Class, Lts, actions};
use crate::monitor::Monitor;
use crate::system::input::Input;
use crate::system::output;
use crate::system::scratch::Scratch;

const RENAMED: &str = "renamed'";
const ANCHOR: &str = "renamed'anchor";

#[derive(Default)]
pub struct Settings {
    pub equivalence: Equivalence,
    pub algorithm: Algorithm,
    /// The text of a frame to use in place of a derived one.
    pub frame: Option<String>,
    /// The folder in which the intermediate files end up.
    pub keep: Option<PathBuf>,
    /// The user's files, which no kept file may replace.
    pub spared: Vec<PathBuf>,
    pub verbose: bool,
    pub monitor: Monitor,
}

pub struct Classified {
    /// With mCRL2's numbering and order, and the original labels.
    pub minimal: Lts,
    pub class_of: Vec<Class>,
    pub timings: Timings,
    /// What `ltsinfo` printed, still open though its folder is gone. `None` if it counts anchors.
    pub listing: Option<File>,
}

/// Intermediate files are named after `stem`.
pub fn reduce(lts: Lts, stem: &str, tools: &Tools, settings: &Settings) -> Result<Classified> {
    let scratch = Scratch::new(settings.keep.as_deref())?;
    // The dot keeps a name such as `-x` from being taken for an option.
    let stem = if stem.starts_with('-') {
        format!("./{stem}")
    } else {
        stem.to_owned()
    };
    let mut run = ToolCalls {
        tools,
        settings,
        folder: scratch.path(),
        stem,
        complete: Vec::new(),
    };
    let outcome = run.reduce(lts);
    if let Some(folder) = &settings.keep {
        for name in &run.complete {
            let place = folder.join(name);
            if !(place.is_file()
                && settings
                    .spared
                    .iter()
                    .any(|spared| output::is_same_file(spared, &place)))
            {
                fs::rename(run.folder.join(name), &place)
                    .with_context(|| format!("cannot write {}", place.display()))?;
            }
        }
    }
    outcome
}

struct ToolCalls<'a> {
    tools: &'a Tools,
    settings: &'a Settings,
    folder: &'a Path,
    stem: String,
    /// The files that have been written whole.
    complete: Vec<String>,
}

impl ToolCalls<'_> {
    fn reduce(&mut self, mut lts: Lts) -> Result<Classified> {
        let [input, mcrl, lps, full, min_lts, min_info, min_aut] = [
            "input.aut",
            "mcrl",
            "lps",
            "lts",
            "min.lts",
            "min.info",
            "min.aut",
        ]
        .map(|ending| format!("{}.{ending}", self.stem));
        let (states, tools, settings) = (lts.states, self.tools, self.settings);
        let original_names = rename_labels(&mut lts);
        let is_anchored = anchors::add(&mut lts, ANCHOR);
        let is_unchanged = original_names.is_empty() && !is_anchored;
        let frame = settings.frame.as_ref().filter(|_| is_unchanged);
        if frame.is_none() && settings.frame.is_some() {
            settings.monitor.note("mCRL2 needs some labels renamed or added, so a derived frame replaces the given one");
        }
        self.write(&mcrl, |out| match frame {
            Some(text) => Ok(out.write_all(text.as_bytes())?),
            None => frame::write(out, &lts.labels[1..]),
        })?;
        // Written anew, since mCRL2 refuses a byte-order mark and can hang without a final newline.
        self.write(&input, |out| aut::write(out, &lts, Spelling::Quoted))?;
        drop(lts);

        child::allow_deep_stacks();
        if settings.verbose {
            let folder = settings.keep.as_deref().unwrap_or(self.folder);
            let folder = child::quoted(&folder.to_string_lossy());
            settings.monitor.detail(format_args!("cd {folder}"));
        }
        let algorithm = settings.algorithm.name(settings.equivalence, tools.release);
        let algorithm = format!("-e{algorithm}");
        self.step(&tools.mcrl22lps, &[&mcrl, &lps], &lps)?;
        // Without `--no-reach`, states are dropped and renumbered before they are labelled. And
        // done in one call, these two lose the labels.
        self.convert(&["-l", &lps, &input], &full)?;
        let labelling = "--add-state-as-state-label";
        self.convert(&["--timings", labelling, &algorithm, &full], &min_lts)?;
        let timings = Timings::parse(&fs::read_to_string(self.folder.join(LOG))?);
        self.step(&tools.ltsinfo, &["-l", &min_lts], &min_info)?;
        self.convert(&["-enone", "--in=lts", &min_lts, "--out=aut"], &min_aut)?;

        let open = |name: &str| Input::open(&self.folder.join(name), &settings.monitor);
        let read = || {
            let mut minimal = aut::read(open(&min_aut)?, &[])?;
            if is_anchored {
                minimal = anchors::remove(&minimal, ANCHOR);
            }
            minimal
                .labels
                .iter_mut()
                .for_each(|label| *label = original_names.get(label).unwrap_or(label).clone());
            let model = format!("the {states} states of the LTS");
            let listing = info::read(open(&min_info)?, &[states], &model)?;
            ensure!(
                listing.classes == minimal.states,
                "it lists {} classes for {} states",
                listing.classes,
                minimal.states
            );
            Ok(Classified {
                minimal,
                class_of: listing.class_of,
                timings,
                listing: (!is_anchored)
                    .then(|| File::open(self.folder.join(&min_info)))
                    .transpose()?,
            })
        };
        read().context("mCRL2's output cannot be used")
    }

    fn write(
        &mut self,
        name: &str,
        content: impl FnOnce(&mut BufWriter<File>) -> Result<()>,
    ) -> Result<()> {
        let path = self.folder.join(name);
        let write = || {
            let mut out = BufWriter::with_capacity(1 << 16, File::create(&path)?);
            content(&mut out)?;
            anyhow::Ok(out.flush()?)
        };
        write().with_context(|| {
            format!(
                "cannot write {} (TMPDIR or --keep chooses another place)",
                path.display()
            )
        })?;
        self.complete.push(name.to_owned());
        Ok(())
    }

    /// Has `ltsconvert` make the `product`, with every state.
    fn convert(&mut self, arguments: &[&str], product: &str) -> Result<()> {
        let arguments = [&["--no-reach"], arguments, &[product]].concat();
        self.step(&self.tools.ltsconvert, &arguments, product)
    }

    /// A `product` that no argument names is what the tool prints on standard error.
    fn step(&mut self, tool: &Path, arguments: &[&str], product: &str) -> Result<()> {
        let is_printed = !arguments.contains(&product);
        if self.settings.verbose {
            let words = child::command_line(tool, arguments);
            self.settings.monitor.detail(if is_printed {
                format!("{words} 2> {}", child::quoted(product))
            } else {
                words
            });
        }
        let log = if is_printed { product } else { LOG };
        child::run(tool, arguments, self.folder, log, &self.settings.monitor)?;
        self.complete.push(product.to_owned());
        Ok(())
    }
}

/// Renames the labels that a frame cannot declare, and gives the old name of each new one.
fn rename_labels(lts: &mut Lts) -> FxHashMap<String, String> {
    let unfit = lts
        .labels
        .iter_mut()
        .enumerate()
        .skip(1)
        .filter(|(_, label)| !actions::can_declare(label) || label.starts_with(RENAMED));
    let mut original_names = FxHashMap::default();
    for (number, label) in unfit {
        let name = format!("{RENAMED}{number}");
        original_names.insert(name.clone(), std::mem::replace(label, name));
    }
    original_names
}
