//! How the language learns of files without touching them.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use anyhow::Result;

/// Finds and reads the files that a specification names.
pub trait Resolver {
    /// The file that is meant by a name in a specification that lies in `folder`.
    fn locate(&mut self, written: &str, folder: Option<&Path>) -> Option<PathBuf>;

    /// Its text, or `None` if it has been read before.
    fn read_once(&mut self, path: &Path) -> Result<Option<String>>;
}

/// For a text that stands alone.
pub struct NoFiles;

impl Resolver for NoFiles {
    fn locate(&mut self, _: &str, _: Option<&Path>) -> Option<PathBuf> {
        None
    }

    fn read_once(&mut self, _: &Path) -> Result<Option<String>> {
        Ok(None)
    }
}

/// What a resolver answered, in order, so that a specification can be read again.
#[derive(Clone, Default)]
pub struct Recording {
    pub places: VecDeque<Option<PathBuf>>,
    pub texts: VecDeque<Option<String>>,
}

impl Resolver for Recording {
    fn locate(&mut self, _: &str, _: Option<&Path>) -> Option<PathBuf> {
        self.places.pop_front()?
    }

    fn read_once(&mut self, _: &Path) -> Result<Option<String>> {
        Ok(self.texts.pop_front().flatten())
    }
}
