//! Errors that a program can match on.

use std::fmt;

use crate::diagnostic::{Diagnostic, Kind, Remedy, bad_argument};
use crate::faults;

/// What went wrong, with the file, the place and the cause in its message. If several things did,
/// the message has them all, and the kind and the place are those of the first.
///
/// ```
/// let error = copamin::Model::from_bytes("notes.txt", "Dear diary").err().unwrap();
/// assert!(error.to_string().starts_with("notes.txt: this is no JSON graph"));
/// ```
#[derive(Debug)]
pub struct Error(Vec<Diagnostic>);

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
        Self(worded(faults::each(&error)))
    }

    pub(super) fn argument(cause: impl fmt::Display) -> Self {
        Self::new(bad_argument(cause))
    }

    /// Where the cause lies.
    ///
    /// ```
    /// let error = copamin::Check::expression("1 .+. tt").run().err().unwrap();
    /// assert_eq!(error.kind(), copamin::ErrorKind::Specification);
    /// ```
    pub fn kind(&self) -> ErrorKind {
        match self.0[0].kind {
            Kind::Io => ErrorKind::Io,
            Kind::Model | Kind::FirstFrameOnly => ErrorKind::Model,
            Kind::Specification => ErrorKind::Specification,
            Kind::Argument => ErrorKind::Argument,
            Kind::Stopped => ErrorKind::Stopped,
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
        let first = &self.0[0];
        Some(match &first.span {
            Some(span) => Place {
                file: &span.file,
                line: Some(span.start.line),
                column: Some(span.start.column),
            },
            None => Place {
                file: first.file.as_ref()?,
                line: first.line,
                column: first.column,
            },
        })
    }

    /// Each thing that went wrong, in the order of the text. There is at least one.
    ///
    /// ```
    /// let error = copamin::Check::expression("one .+. two").run().err().unwrap();
    /// assert_eq!(error.diagnostics().len(), 2);
    /// ```
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        self.0.clone()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&super::texts_of(&self.0).join("\n"))
    }
}

impl std::error::Error for Error {}

/// Each diagnostic that leaves the library has been through this.
pub(super) fn worded(diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let diagnostics = diagnostics.into_iter();
    diagnostics
        .map(|diagnostic| diagnostic.worded(words))
        .collect()
}

fn words(remedy: Remedy) -> &'static str {
    match remedy {
        Remedy::CountPixels => "`Unit::Pixels` counts pixels",
        Remedy::TakeStatedSpacing => "`Unit::Millimetres` or `Unit::Micrometres` takes that",
        Remedy::GiveSpacing => "`Check::spacing` takes that, with the distance between slices",
        Remedy::GiveModel => "name the model with `load model = \"FILE\"`, or with `Check::model`",
        Remedy::HideCadpAction => "if `i` is CADP's silent action, hide it",
        Remedy::MinimiseForTests | Remedy::EncodeForTests => {
            "`Check::minimise` minimises an image for a specification's own tests"
        }
        Remedy::AskOriginal => "the original model gives the right answer, and so does a `Minimal`",
        Remedy::ReduceSystem => "`Lts::reduce_file` minimises it",
        Remedy::CompareAlike => "compare two models, or two of `Lts`",
        Remedy::OmitAdjacency | Remedy::OmitModelOptions => {
            "an adjacency has no effect here, and is for images"
        }
        Remedy::OmitSystemOptions => "an equivalence and hidden actions are for transition systems",
    }
}
