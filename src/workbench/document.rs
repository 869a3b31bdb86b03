//! The specification's file, which another editor may change at any time.

use std::fs;
use std::io::{ErrorKind, Write};
use std::path::PathBuf;
use std::sync::Mutex;

use anyhow::{Context, Result};
use serde::Serialize;

use super::{locked, version_of};
use crate::engine::script;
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
    /// It stands for the content. `None` if there is no file.
    pub version: Option<String>,
    /// `None` also if the file is there and cannot be read.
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

    pub fn read(&self) -> Revision {
        if fs::metadata(&self.path).is_err_and(|cause| cause.kind() == ErrorKind::NotFound) {
            return Revision {
                version: None,
                text: None,
            };
        }
        // A text area has no carriage returns.
        let script = script::read(&self.path, &Monitor::default());
        let text = script
            .ok()
            .map(|script| script.text.replace("\r\n", "\n").replace('\r', "\n"));
        let version = match &text {
            Some(text) => version_of(text),
            None => version_of(&fs::read(&self.path).ok()),
        };
        Revision {
            version: Some(version),
            text,
        }
    }

    /// Gives the new version. It writes nothing, and gives `None`, if the file has a text that the
    /// page has not seen.
    pub fn save(&self, text: &str, seen: Option<&str>) -> Result<Option<String>> {
        let _saving = locked(&self.saving);
        let present = self.read().version;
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
