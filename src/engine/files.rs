//! The files that an engine has open, so that each is read once for as long as it stays the same.

use std::path::{Path, PathBuf};

use anyhow::Result;
use rustc_hash::FxHashMap;

use super::open_for_questions;
use crate::cache::{Block, Cache};
use crate::formats::with_companions;
use crate::model::OpenModel;
use crate::monitor::Monitor;
use crate::system::input::Input;
use crate::system::stamp::Stamp;

struct OpenFile {
    model: OpenModel,
    /// One for each file that it was read from, if those are watched.
    stamps: Vec<Stamp>,
}

pub struct OpenFiles {
    /// Those of the last question, which are kept whatever their size.
    in_use: FxHashMap<PathBuf, OpenFile>,
    set_aside: Cache<PathBuf, OpenFile>,
    watches: bool,
}

impl OpenFiles {
    pub fn unwatched() -> Self {
        Self {
            watches: false,
            ..Self::watched(0)
        }
    }

    /// `budget` is for the files that are not in use.
    pub fn watched(budget: usize) -> Self {
        Self {
            in_use: FxHashMap::default(),
            set_aside: Cache::new(budget),
            watches: true,
        }
    }

    pub fn open(&mut self, path: &Path, monitor: &Monitor) -> Result<OpenModel> {
        let path = path.to_owned();
        let known = self
            .in_use
            .remove(&path)
            .or_else(|| self.set_aside.remove(&path));
        let unchanged =
            known.and_then(|mut file| file.stamps.iter_mut().all(Stamp::holds).then_some(file));
        let file = match unchanged {
            Some(file) => file,
            None => self.read(&path, monitor)?,
        };
        let model = file.model.clone();
        self.in_use.insert(path, file);
        Ok(model)
    }

    fn read(&self, path: &Path, monitor: &Monitor) -> Result<OpenFile> {
        // The stamps come first, so that a change during the reading is noticed next time.
        let watched = if self.watches {
            with_companions([path])
        } else {
            Vec::new()
        };
        let stamps = watched.into_iter().filter_map(Stamp::of).collect();
        let model = open_for_questions(Input::open(path, monitor)?, &[])?;
        Ok(OpenFile { model, stamps })
    }

    pub fn set_aside_all_but(&mut self, wanted: &[&PathBuf]) {
        for (path, file) in std::mem::take(&mut self.in_use) {
            if wanted.contains(&&path) {
                self.in_use.insert(path, file);
            } else {
                let blocks = vec![Block::own(file.model.bytes())];
                self.set_aside.insert(path, file, blocks);
            }
        }
    }
}
