//! Errors that a program can match on.

use std::{fmt, io};

use crate::diagnostic::{Diagnostic, diagnostics_of};
use crate::faults;
use crate::monitor::Stopped;
use crate::place::{AtLine, BadArgument, InFile, bad_argument};

/// What went wrong, with the file, the place and the cause in its message. If several things did,
/// the message has them all, and the kind and the place are those of the first.
///
/// ```
/// let error = copamin::Model::from_bytes("notes.txt", "Dear diary").err().unwrap();
/// assert!(error.to_string().starts_with("notes.txt: this is no JSON graph"));
/// ```
#[derive(Debug)]
pub struct Error(anyhow::Error);

/// Where the cause of an [`Error`] lies.
///
/// ```
/// use copamin::{ErrorKind, Model};
///
/// assert!(matches!(Model::open("absent.png"), Err(error) if error.kind() == ErrorKind::Io));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The system could not read or write a file.
    Io,
    /// A model is damaged, of a kind that is not read, or past a limit.
    Model,
    /// A specification is wrong, or does not fit its models.
    Specification,
    /// A value that was passed to a function is wrong.
    Argument,
    /// The caller asked to stop.
    Stopped,
}

/// A file, and as much as is known of the place in it. Lines and columns count from 1.
///
/// ```
/// let error = copamin::Lts::from_bytes("s.aut", "des (0,1,2)\n(0,a,7)").err().unwrap();
/// assert!(matches!(error.place(), Some(copamin::Place { file: "s.aut", line: Some(2), .. })));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place<'a> {
    /// What the message calls the file.
    pub file: &'a str,
    /// The line, in a text format.
    pub line: Option<u64>,
    /// The column, in a specification or in JSON.
    pub column: Option<u64>,
}

impl Error {
    pub(super) fn new(error: anyhow::Error) -> Self {
        Self(error)
    }

    pub(super) fn argument(cause: impl fmt::Display) -> Self {
        Self(bad_argument(cause))
    }

    /// Where the cause lies.
    ///
    /// ```
    /// let error = copamin::Check::expression("1 .+. tt").run().err().unwrap();
    /// assert_eq!(error.kind(), copamin::ErrorKind::Specification);
    /// ```
    pub fn kind(&self) -> ErrorKind {
        // Decoders report damage as I/O errors too, but those do not come from the system.
        let from_system = |cause: &io::Error| cause.raw_os_error().is_some();
        match self.first() {
            error if error.is::<Stopped>() => ErrorKind::Stopped,
            error if error.is::<BadArgument>() => ErrorKind::Argument,
            error if error.is::<Diagnostic>() => ErrorKind::Specification,
            error
                if error
                    .chain()
                    .filter_map(|cause| cause.downcast_ref())
                    .any(from_system) =>
            {
                ErrorKind::Io
            }
            _ => ErrorKind::Model,
        }
    }

    /// The place, if the fault is in the content of a file or of a text.
    ///
    /// ```
    /// let error = copamin::Check::specification("print \"a\" 1\nprint \"b\" oops").run().err().unwrap();
    /// let place = error.place().unwrap();
    /// assert_eq!((place.line, place.column), (Some(2), Some(11)));
    /// ```
    pub fn place(&self) -> Option<Place<'_>> {
        let error = self.first();
        if let Some(diagnostic) = error.downcast_ref::<Diagnostic>() {
            let span = diagnostic.span.as_ref()?;
            return Some(Place {
                file: &span.file,
                line: Some(span.start.line),
                column: Some(span.start.column),
            });
        }
        let at = error.downcast_ref::<AtLine>();
        Some(Place {
            file: &error.downcast_ref::<InFile>()?.0,
            line: at.map(|at| at.line),
            column: at.and_then(|at| at.column),
        })
    }

    /// Each thing that went wrong, in the order of the text. There is at least one.
    ///
    /// ```
    /// let error = copamin::Check::expression("one .+. two").run().err().unwrap();
    /// assert_eq!(error.diagnostics().len(), 2);
    /// ```
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        diagnostics_of(&self.0)
    }

    fn first(&self) -> &anyhow::Error {
        &faults::each(&self.0)[0]
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{:#}", self.0)
    }
}

impl std::error::Error for Error {}
