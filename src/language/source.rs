//! The texts of a specification, and messages that point into them.

use crate::diagnostic::{self, Diagnostic, Kind, Position, Severity};
use crate::model::indices;

/// Characters shown on each side of the place, when a line is long.
const CONTEXT: usize = 70;

indices! {
    /// The place of a text among those that a specification was read from.
    FileId
}

impl FileId {
    /// The standard definitions are read first.
    pub const STANDARD: Self = Self(0);
    /// The user's own text comes next, and then its imports.
    pub const MAIN: Self = Self(1);
}

/// A range of bytes in one text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

/// An error or a warning, before its line and column are looked up.
#[derive(Clone, Debug)]
pub struct Remark {
    pub span: Span,
    pub message: String,
    pub hints: Vec<String>,
}

impl Span {
    pub fn remark(self, message: impl Into<String>) -> Remark {
        Remark {
            span: self,
            message: message.into(),
            hints: Vec::new(),
        }
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

impl Remark {
    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.hints.push(hint.into());
        self
    }

    pub fn hints(self, hints: impl IntoIterator<Item: Into<String>>) -> Self {
        hints.into_iter().fold(self, Self::hint)
    }
}

struct Source {
    name: String,
    text: String,
    /// The byte at which each line starts.
    line_starts: Vec<u32>,
}

#[derive(Default)]
pub struct Sources(Vec<Source>);

impl Sources {
    pub fn add(&mut self, name: &str, text: &str) -> FileId {
        let breaks = memchr::memchr_iter(b'\n', text.as_bytes());
        self.0.push(Source {
            name: name.to_owned(),
            text: text.to_owned(),
            line_starts: [0]
                .into_iter()
                .chain(breaks.map(|at| at as u32 + 1))
                .collect(),
        });
        FileId(self.0.len() as u32 - 1)
    }

    pub fn whole_text(&self, file: FileId) -> &str {
        &self.0[file.index()].text
    }

    pub fn text(&self, span: Span) -> &str {
        &self.whole_text(span.file)[span.range()]
    }

    pub fn error(&self, remark: Remark) -> Diagnostic {
        self.diagnose(Severity::Error, self.blame(remark))
    }

    pub fn warning(&self, remark: Remark) -> Diagnostic {
        self.diagnose(Severity::Warning, self.blame(remark))
    }

    fn blame(&self, remark: Remark) -> Remark {
        super::pasted::blame(self.whole_text(remark.span.file), remark)
    }

    /// The remark as it stands, whatever characters lie around it.
    pub fn diagnose(&self, severity: Severity, remark: Remark) -> Diagnostic {
        let source = &self.0[remark.span.file.index()];
        Diagnostic {
            hints: remark.hints,
            span: Some(diagnostic::Span {
                file: source.name.clone(),
                start: source.position(remark.span.start),
                end: source.position(remark.span.end),
            }),
            excerpt: source.excerpt(remark.span),
            kind: Kind::Specification,
            ..Diagnostic::new(severity, remark.message)
        }
    }

    /// The file, the line and the column.
    pub fn place(&self, span: Span) -> String {
        let source = &self.0[span.file.index()];
        let Position { line, column, .. } = source.position(span.start);
        format!("{}:{line}:{column}", source.name)
    }
}

impl Source {
    /// The number of the line that holds a byte, and that line's text before it.
    fn line_up_to(&self, offset: u32) -> (usize, &str) {
        let line = self.line_starts.partition_point(|&start| start <= offset);
        (
            line,
            &self.text[self.line_starts[line - 1] as usize..offset as usize],
        )
    }

    fn position(&self, offset: u32) -> Position {
        let (line, before) = self.line_up_to(offset);
        Position {
            line: line as u64,
            column: before.chars().count() as u64 + 1,
            offset: offset as usize,
        }
    }

    /// The line where the span starts, and under it a mark for each of the span's characters.
    fn excerpt(&self, span: Span) -> String {
        let printable = |character: char| {
            if character.is_control() {
                ' '
            } else {
                character
            }
        };
        let (line, before) = self.line_up_to(span.start);
        let skipped = before.chars().count().saturating_sub(CONTEXT);
        let before: String = before.chars().skip(skipped).map(printable).collect();
        let after = self.text[span.start as usize..]
            .lines()
            .next()
            .unwrap_or_default();
        let after: String = after.chars().take(CONTEXT).map(printable).collect();

        let length = self.text[span.range()].chars().count();
        let marks = "^".repeat(length.min(after.chars().count()).max(1));
        let margin = " ".repeat(line.to_string().len());
        let indent = " ".repeat(before.chars().count());
        format!("\n  {line} | {before}{after}\n  {margin} | {indent}{marks}")
    }
}
