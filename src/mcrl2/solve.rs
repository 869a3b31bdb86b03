//! Has `lts2pbes` and `pbessolve` decide a formula at the initial state.

use std::fs;
use std::path::PathBuf;

use anyhow::{Result, bail};

use super::Tools;
use super::child::{self, LOG, PRINTED};
use crate::formats::aut::{self, Spelling};
use crate::formats::frame;
use crate::model::Lts;
use crate::monitor::Monitor;
use crate::system::output::{write_bytes, write_file};
use crate::system::scratch::Scratch;
use crate::text::excerpt;

pub struct Solver {
    lts2pbes: PathBuf,
    pbessolve: PathBuf,
    monitor: Monitor,
}

impl Solver {
    pub fn new(tools: &Tools, monitor: &Monitor) -> Result<Self> {
        child::allow_deep_stacks();
        Ok(Self {
            lts2pbes: tools.other("lts2pbes")?,
            pbessolve: tools.other("pbessolve")?,
            monitor: monitor.clone(),
        })
    }

    /// The formula may name any of the system's labels, used or not.
    pub fn holds(&self, lts: &Lts, formula: &str) -> Result<bool> {
        let scratch = Scratch::new(None)?;
        let folder = scratch.path();
        write_file(&folder.join("model.aut"), |out| {
            aut::write(out, lts, Spelling::Quoted)
        })?;
        write_file(&folder.join("model.mcrl"), |out| {
            frame::write(out, &lts.labels[1..])
        })?;
        write_bytes(&folder.join("formula.mcf"), format!("{formula}\n"))?;
        let arguments = [
            "-m",
            "model.mcrl",
            "-f",
            "formula.mcf",
            "model.aut",
            "model.pbes",
        ];
        child::run(&self.lts2pbes, &arguments, folder, LOG, &self.monitor)?;
        child::run(&self.pbessolve, &["model.pbes"], folder, LOG, &self.monitor)?;
        match fs::read(folder.join(PRINTED))?.trim_ascii() {
            b"true" => Ok(true),
            b"false" => Ok(false),
            printed => bail!(
                "mCRL2's pbessolve printed {}, not true or false",
                excerpt(printed)
            ),
        }
    }
}
