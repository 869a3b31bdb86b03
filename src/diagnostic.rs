//! Errors, warnings and notes as data. Each front decides how to show them.
//!
//! An error travels as an `anyhow::Error`. Whoever knows its kind, its place or a remedy makes a
//! [`Diagnostic`] of it, and [`Diagnostic::of`] finds that again at the front.

use std::{fmt, io};

use anyhow::{Result, anyhow};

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

/// An error, a warning or a note. It is displayed with its place and its hints.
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
    pub(crate) kind: Kind,
    /// The file, the line and the column, as far as they are known.
    pub(crate) file: Option<String>,
    pub(crate) line: Option<u64>,
    pub(crate) column: Option<u64>,
    pub(crate) remedy: Option<Remedy>,
    /// The line of the span with the span underlined, each after a line break.
    pub(crate) excerpt: String,
}

/// What a [`Diagnostic`] is about, for code that must act on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Io,
    Model,
    Specification,
    Argument,
    Stopped,
    /// An animation is read as a still picture. That is no news to whoever takes its frames.
    FirstFrameOnly,
}

/// A hint that names an option or a command, and that each front therefore words for itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Remedy {
    /// Measure distances in pixels.
    CountPixels,
    /// Measure them by the spacing that the file states.
    TakeStatedSpacing,
    /// Give the spacing as numbers, with the distance between slices.
    GiveSpacing,
    /// Give a model beside the text.
    GiveModel,
    /// Hide the action `i`.
    HideCadpAction,
    /// Minimise the image for the tests of the specification.
    MinimiseForTests,
    /// The same for a graph that came from the paper's chain.
    EncodeForTests,
    /// Ask the original model, or a stored one.
    AskOriginal,
    /// Treat the file as a transition system.
    ReduceSystem,
    /// Give two of a kind to compare.
    CompareAlike,
    /// Leave out the adjacency.
    OmitAdjacency,
    /// Leave out the options that are only for models.
    OmitModelOptions,
    /// Leave out those that are only for transition systems.
    OmitSystemOptions,
}

/// How one front words each remedy.
pub type Words = fn(Remedy) -> &'static str;

impl Diagnostic {
    pub(crate) fn new(severity: Severity, message: impl fmt::Display) -> Self {
        Self {
            severity,
            message: message.to_string(),
            hints: Vec::new(),
            span: None,
            kind: Kind::Model,
            file: None,
            line: None,
            column: None,
            remedy: None,
            excerpt: String::new(),
        }
    }

    pub(crate) fn error(kind: Kind, message: impl fmt::Display) -> Self {
        Self {
            kind,
            ..Self::new(Severity::Error, message)
        }
    }

    /// One error, with its contexts before its message.
    pub(crate) fn of(error: &anyhow::Error) -> Self {
        let Some(cause) = error.downcast_ref::<Self>() else {
            // Decoders report damage as I/O errors too, but those do not come from the system.
            let mut causes = error
                .chain()
                .filter_map(|cause| cause.downcast_ref::<io::Error>());
            let is_io = causes.any(|cause| cause.raw_os_error().is_some());
            let kind = if is_io { Kind::Io } else { Kind::Model };
            return Self::error(kind, format_args!("{error:#}"));
        };
        let contexts = error.chain().rev().skip(1);
        contexts.fold(cause.clone(), Self::within)
    }

    /// Puts a context, such as the name of a file, before its message.
    pub(crate) fn within(mut self, context: impl fmt::Display) -> Self {
        self.message = format!("{context}: {}", self.message);
        self
    }

    pub(crate) fn with_remedy(mut self, remedy: Remedy) -> Self {
        self.remedy = Some(remedy);
        self
    }

    /// Makes its remedy its last hint. A front does this once, before it shows the diagnostic.
    pub(crate) fn worded(mut self, words: Words) -> Self {
        self.hints.extend(self.remedy.map(words).map(str::to_owned));
        self
    }
}

/// An error in what a program or a command line gave.
pub fn bad_argument(cause: impl fmt::Display) -> anyhow::Error {
    anyhow!(Diagnostic::error(Kind::Argument, cause))
}

/// An error with a hint that each front words for itself.
pub fn refusal(kind: Kind, cause: impl fmt::Display, remedy: Remedy) -> anyhow::Error {
    anyhow!(Diagnostic::error(kind, cause).with_remedy(remedy))
}

pub fn stopped() -> anyhow::Error {
    anyhow!(Diagnostic::error(Kind::Stopped, "the work was stopped"))
}

pub fn at_line(line: u64, cause: anyhow::Error) -> anyhow::Error {
    let mut placed = Diagnostic::of(&cause).within(format_args!("line {line}"));
    placed.line = Some(line);
    anyhow!(placed)
}

/// Says where an error lies, both in its message and as data.
pub trait Placing {
    fn in_file(self, name: &str) -> Self;
    fn at_line(self, line: u64) -> Self;
}

impl<T> Placing for Result<T> {
    fn in_file(self, name: &str) -> Self {
        self.map_err(|cause| {
            let mut placed = Diagnostic::of(&cause).within(name);
            placed.file = Some(name.to_owned());
            anyhow!(placed)
        })
    }

    fn at_line(self, line: u64) -> Self {
        self.map_err(|cause| at_line(line, cause))
    }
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
