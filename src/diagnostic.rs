//! Errors, warnings and notes as data. Each front decides how to show them.

use std::fmt;

/// How much a [`Diagnostic`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// There is no answer.
    Error,
    /// The answer may not be what was meant.
    Warning,
    /// The answer is right, and something about it is worth knowing.
    Note,
}

/// A place between two characters of a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Position {
    /// The line, from 1.
    pub line: u64,
    /// The character in that line, from 1.
    pub column: u64,
    /// The bytes before it, in UTF-8.
    pub offset: usize,
}

/// A stretch of a specification.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Span {
    /// What messages call the file, or `specification` or `expression` for a text.
    pub file: String,
    /// Before its first character.
    pub start: Position,
    /// After its last character.
    pub end: Position,
}

/// An error, a warning or a note. It is displayed as the commands show it.
///
/// ```
/// let error = copamin::Check::expression("volme(tt)").run().err().unwrap();
/// let diagnostic = &error.diagnostics()[0];
/// assert_eq!(diagnostic.message, "`volme` is not defined");
/// assert_eq!(diagnostic.hints, ["did you mean `volume`?"]);
/// assert_eq!(diagnostic.span.as_ref().map(|span| span.end.column), Some(6));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Diagnostic {
    /// How much it matters.
    pub severity: Severity,
    /// What is the matter. Without a span, this also names the file and the place.
    pub message: String,
    /// What to do about it.
    pub hints: Vec<String>,
    /// Where it is, if that is in a specification.
    pub span: Option<Span>,
    /// The line of the span with the span underlined, each after a line break.
    pub(crate) excerpt: String,
}

impl Diagnostic {
    pub(crate) fn new(severity: Severity, message: impl fmt::Display) -> Self {
        Self {
            severity,
            message: message.to_string(),
            hints: Vec::new(),
            span: None,
            excerpt: String::new(),
        }
    }
}

/// Each of the errors that one stands for.
pub(crate) fn diagnostics_of(error: &anyhow::Error) -> Vec<Diagnostic> {
    let diagnose = |error: &anyhow::Error| match error.downcast_ref::<Diagnostic>() {
        Some(diagnostic) => diagnostic.clone(),
        None => Diagnostic::new(Severity::Error, format_args!("{error:#}")),
    };
    crate::faults::each(error).iter().map(diagnose).collect()
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if let Some(Span { file, start, .. }) = &self.span {
            write!(out, "{file}:{}:{}: ", start.line, start.column)?;
        }
        out.write_str(&self.message)?;
        self.hints
            .iter()
            .try_for_each(|hint| write!(out, "; {hint}"))?;
        out.write_str(&self.excerpt)
    }
}
