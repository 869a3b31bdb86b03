//! How the language learns of files without touching them.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

/// Finds and reads the files that a specification names.
pub trait Resolver: Sync {
    /// The file that is meant by a name in a specification that lies in `folder`.
    fn locate(&self, written: &str, folder: Option<&Path>) -> Option<PathBuf>;

    /// The same for a model, which may be a folder.
    fn locate_model(&self, written: &str, folder: Option<&Path>) -> Option<PathBuf> {
        self.locate(written, folder)
    }

    /// A path that is the same for all names of one file.
    fn identify(&self, path: &Path) -> PathBuf;

    fn read(&self, path: &Path) -> Result<String>;
}

/// For a text that stands alone.
pub struct NoFiles;

impl Resolver for NoFiles {
    fn locate(&self, _: &str, _: Option<&Path>) -> Option<PathBuf> {
        None
    }

    fn identify(&self, path: &Path) -> PathBuf {
        path.to_owned()
    }

    fn read(&self, path: &Path) -> Result<String> {
        bail!("cannot read {}", path.display())
    }
}
