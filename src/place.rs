//! Where a fault lies, as parts of an error that a program can find again.

use std::fmt;

/// The name of a file, as the context of an error.
#[derive(Debug)]
pub struct InFile(pub String);

/// A line, as an error or as the context of one.
#[derive(Debug)]
pub struct AtLine {
    pub line: u64,
    pub column: Option<u64>,
    /// What is shown.
    pub text: String,
}

/// Shown as `line 7`.
pub fn line(line: u64) -> AtLine {
    AtLine {
        line,
        column: None,
        text: format!("line {line}"),
    }
}

impl fmt::Display for InFile {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.0)
    }
}

impl fmt::Display for AtLine {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.text)
    }
}

/// The message of an error in what a program passed to the library.
#[derive(Debug)]
pub struct BadArgument(String);

pub fn bad_argument(cause: impl fmt::Display) -> anyhow::Error {
    anyhow::anyhow!(BadArgument(cause.to_string()))
}

impl fmt::Display for BadArgument {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.0)
    }
}
