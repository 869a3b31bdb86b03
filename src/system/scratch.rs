//! A temporary folder that is gone after success, an error or Ctrl-C.

use std::path::Path;

use anyhow::{Context, Result};
use tempfile::TempDir;

use super::cleanup::{self, Registration};

pub struct Scratch {
    folder: TempDir,
    _listed: Registration,
}

impl Scratch {
    /// Within `parent`, or else the system's temporary folder.
    pub fn new(parent: Option<&Path>) -> Result<Self> {
        let parent = parent.map_or_else(std::env::temp_dir, Path::to_owned);
        let create = || {
            std::fs::create_dir_all(&parent).and_then(|()| {
                tempfile::Builder::new()
                    .prefix(".copamin-")
                    .tempdir_in(&parent)
            })
        };
        let (folder, _listed) =
            cleanup::register(create, |folder| super::signals::folder(folder.path()))
                .with_context(|| {
                    format!("cannot make a temporary folder in {}", parent.display())
                })?;
        Ok(Self { folder, _listed })
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }
}
