//! mCRL2's own formats and reductions, through the real `ltsconvert`.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::child::{self, LOG};
use super::{Timings, Tools, anchors};
use crate::formats::aut::{self, Spelling};
use crate::formats::frame;
use crate::model::{Interner, Lts, actions};
use crate::monitor::Monitor;
use crate::system::input::Input;
use crate::system::scratch::Scratch;
use crate::system::{self, output};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LtsFormat {
    Aut,
    Lts,
    Fsm,
    Dot,
}

impl LtsFormat {
    fn extension(self) -> &'static str {
        ["aut", "lts", "fsm", "dot"][self as usize]
    }

    pub fn of_name(path: &Path) -> Option<Self> {
        [Self::Aut, Self::Lts, Self::Fsm, Self::Dot]
            .into_iter()
            .find(|format| format.extension() == system::extension(path))
    }

    /// `None` unless it is one that only mCRL2 reads. An `.fsm` file has no signature.
    pub fn of_foreign(input: &Input) -> Option<Self> {
        let is_aut = aut::recognise(input);
        let by_name = input
            .path
            .as_deref()
            .and_then(Self::of_name)
            .filter(|format| !is_aut && matches!(format, Self::Lts | Self::Fsm));
        input
            .head()
            .starts_with(&[0, 0x8B, 0xAF])
            .then_some(Self::Lts)
            .or(by_name)
    }
}

pub struct Converter {
    tools: Tools,
    scratch: Scratch,
    monitor: Monitor,
    is_verbose: bool,
}

impl Converter {
    pub fn new(tools: Tools, monitor: &Monitor, is_verbose: bool) -> Result<Self> {
        child::allow_deep_stacks();
        Ok(Self {
            tools,
            scratch: Scratch::new(None)?,
            monitor: monitor.clone(),
            is_verbose,
        })
    }

    pub fn tools(&self) -> &Tools {
        &self.tools
    }

    fn path(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    /// The `options` come first on its command line.
    fn ltsconvert(&self, options: &[String], rest: &[&str]) -> Result<()> {
        let options = Vec::from_iter(options.iter().map(String::as_str));
        self.run(&self.tools.ltsconvert, &[&options, rest].concat())
    }

    fn run(&self, tool: &Path, arguments: &[&str]) -> Result<()> {
        if self.is_verbose {
            self.monitor.detail(child::command_line(tool, arguments));
        }
        child::run(tool, arguments, self.scratch.path(), LOG, &self.monitor)
    }

    fn write_aut(&self, name: &str, lts: &Lts) -> Result<()> {
        output::write_file(&self.path(name), |out| {
            aut::write(out, lts, Spelling::Quoted)
        })
    }

    /// The same system as `.aut` text, with every state.
    pub fn import(&self, input: Input, format: LtsFormat) -> Result<Input> {
        let (name, copy) = (input.name.clone(), format!("input.{}", format.extension()));
        let convert = || {
            output::write_file(&self.path(&copy), |out| {
                Ok(io::copy(&mut input.into_reader(), out).map(drop)?)
            })?;
            self.ltsconvert(&[], &["--no-reach", &copy, "input.aut"])?;
            Input::from_reader(&name, File::open(self.path("input.aut"))?, &self.monitor)
        };
        convert().context(name.clone())
    }

    /// Leaves the whole reduction to `ltsconvert`.
    pub fn reduce(&self, lts: Lts, options: &[String]) -> Result<(Lts, Timings)> {
        self.write_aut("whole.aut", &lts)?;
        drop(lts);
        self.ltsconvert(options, &["--timings", "whole.aut", "reduced.aut"])?;
        let timings = Timings::parse(&fs::read_to_string(self.path(LOG))?);
        let reduced = aut::read(Input::open(&self.path("reduced.aut"), &self.monitor)?, &[]);
        Ok((reduced.context("mCRL2's output cannot be used")?, timings))
    }

    pub fn export(
        &self,
        out: &mut impl Write,
        lts: &Lts,
        format: LtsFormat,
        lps: Option<&Path>,
        frame: Option<&str>,
    ) -> Result<()> {
        let name = self.prepare_export(lts, format, lps, frame)?;
        Ok(io::copy(&mut File::open(self.path(&name))?, out).map(drop)?)
    }

    /// Reduces the `.lts` file that was prepared, with these options of `ltsconvert`.
    pub fn export_reduced(
        &self,
        out: &mut impl Write,
        format: LtsFormat,
        options: &[String],
    ) -> Result<()> {
        let name = format!("reduced.{}", format.extension());
        self.ltsconvert(options, &["output.lts", &name])?;
        Ok(io::copy(&mut File::open(self.path(&name))?, out).map(drop)?)
    }

    /// Makes a scratch file, and gives its name. An `.lts` file declares its actions: as `lps` or
    /// `frame` does, else as the imported file did, else without data.
    pub fn prepare_export(
        &self,
        lts: &Lts,
        format: LtsFormat,
        lps: Option<&Path>,
        frame: Option<&str>,
    ) -> Result<String> {
        let last = lts.states - 1;
        ensure!(
            last == 0 || anchors::names_last_state(lts),
            "this format would lose state {last}, which no transition names; write .aut"
        );
        self.write_aut("output.aut", lts)?;
        let name = format!("output.{}", format.extension());
        let mut options = Vec::new();
        if format == LtsFormat::Lts {
            self.declare(lts, lps, frame)
                .context("an .lts file must declare its actions; give their process with --lps")?;
            options.extend(["-l", "actions.lps"].map(str::to_owned));
        }
        self.ltsconvert(&options, &["--no-reach", "output.aut", &name])?;
        Ok(name)
    }

    fn declare(&self, lts: &Lts, lps: Option<&Path>, frame: Option<&str>) -> Result<()> {
        let mut names = Interner::<String>::default();
        for action in lts
            .labels
            .iter()
            .flat_map(|label| actions::actions(label))
            .filter(|&action| action != "tau")
        {
            names.intern(action.trim());
        }
        if let Some(lps) = lps {
            return fs::copy(lps, self.path("actions.lps"))
                .map(drop)
                .with_context(|| format!("cannot read {}", lps.display()));
        }
        if frame.is_none()
            && self.path("input.lts").exists()
            && !names.items().iter().all(|name| actions::can_declare(name))
        {
            // With its actions hidden the system is tiny, and still has its data types.
            let mut bare: Vec<&str> = names
                .items()
                .iter()
                .filter_map(|name| name.split('(').next())
                .collect();
            bare.sort_unstable();
            bare.dedup();
            let hiding = format!("--tau={}", bare.join(","));
            let options = ["-n", "-ebranching-bisim", &hiding].map(str::to_owned);
            self.ltsconvert(&options, &["input.lts", "types.lts"])?;
            return self.run(&self.tools.other("lts2lps")?, &["types.lts", "actions.lps"]);
        }
        output::write_file(&self.path("actions.mcrl2"), |out| match frame {
            Some(text) => Ok(out.write_all(text.as_bytes())?),
            None => frame::write(out, names.items()),
        })?;
        self.run(&self.tools.mcrl22lps, &["actions.mcrl2", "actions.lps"])
    }
}

/// An `.lts` or `.fsm` file as `.aut` text, and any other as it is.
pub fn through_ltsconvert(input: Input, mcrl2_dir: Option<&Path>) -> Result<Input> {
    let Some(format) = LtsFormat::of_foreign(&input) else {
        return Ok(input);
    };
    let tools = Tools::find(mcrl2_dir)
        .with_context(|| format!("{}: only the real ltsconvert reads this format", input.name))?;
    Converter::new(tools, &input.monitor, false)?.import(input, format)
}
