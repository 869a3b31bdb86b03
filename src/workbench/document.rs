//! The specification's file, which another editor may change at any time.

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{ErrorKind, Write};
use std::path::PathBuf;
use std::sync::Mutex;

use anyhow::{Context, Result};
use serde::Serialize;

use super::session::locked;
use crate::formats::specification;
use crate::monitor::Monitor;
use crate::system::output;

pub struct Document {
    pub path: PathBuf,
    /// What a page starts with while there is no file.
    pub starter: String,
    saving: Mutex<()>,
}

/// What is on disk at one time.
#[derive(Serialize)]
pub struct Revision {
    /// It stands for the text. Both are `None` if there is no file.
    pub version: Option<String>,
    pub text: Option<String>,
}

impl Document {
    pub fn new(path: PathBuf, starter: String) -> Self {
        Self {
            path,
            starter,
            saving: Mutex::default(),
        }
    }

    pub fn read(&self) -> Result<Revision> {
        if fs::metadata(&self.path).is_err_and(|cause| cause.kind() == ErrorKind::NotFound) {
            return Ok(Revision {
                version: None,
                text: None,
            });
        }
        // A text area has no carriage returns.
        let text = specification::read(&self.path, &Monitor::default())?
            .text
            .replace("\r\n", "\n");
        Ok(Revision {
            version: Some(version_of(&text)),
            text: Some(text),
        })
    }

    /// Gives the new version. It writes nothing, and gives `None`, if the file has a text that the
    /// page has not seen.
    pub fn save(&self, text: &str, seen: Option<&str>) -> Result<Option<String>> {
        let _saving = locked(&self.saving);
        let present = self.read()?.version;
        if present.is_some() && present.as_deref() != seen {
            return Ok(None);
        }
        let has_returns = fs::read(&self.path).is_ok_and(|bytes| bytes.contains(&b'\r'));
        let lines = text.replace('\n', if has_returns { "\r\n" } else { "\n" });
        output::write_file(&self.path, |out| Ok(out.write_all(lines.as_bytes())?))
            .context("it was not saved")?;
        Ok(Some(version_of(text)))
    }
}

pub fn version_of(content: &(impl Hash + ?Sized)) -> String {
    let mut hasher = DefaultHasher::new();
    content.hash(&mut hasher);
    format!("{:016x}", hasher.finish())
}
