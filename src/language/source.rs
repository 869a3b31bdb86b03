//! Specification files, and messages that point into them.

use anyhow::anyhow;

use crate::place::{AtLine, InSpecification};

/// Characters shown on each side of the place, when a line is long.
const CONTEXT: usize = 70;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    pub file: u32,
    pub start: u32,
    pub end: u32,
}

/// An error or a warning, with its place.
#[derive(Debug)]
pub struct Remark {
    pub span: Span,
    pub message: String,
}

impl Span {
    pub fn remark(self, message: impl Into<String>) -> Remark {
        Remark {
            span: self,
            message: message.into(),
        }
    }
}

#[derive(Default)]
pub struct Sources {
    /// Each file's name and text.
    files: Vec<(String, String)>,
}

impl Sources {
    pub fn add(&mut self, name: &str, text: &str) -> u32 {
        self.files.push((name.to_owned(), text.to_owned()));
        self.files.len() as u32 - 1
    }

    pub fn whole_text(&self, file: u32) -> &str {
        &self.files[file as usize].1
    }

    pub fn text(&self, span: Span) -> &str {
        &self.files[span.file as usize].1[span.start as usize..span.end as usize]
    }

    pub fn error(&self, remark: Remark) -> anyhow::Error {
        let remark = super::pasted::blame(self.whole_text(remark.span.file), remark);
        let (file, line, column) = self.locate(remark.span);
        anyhow!(InSpecification {
            file: file.to_owned(),
            at: AtLine {
                line,
                column: Some(column),
                text: self.render(&remark)
            }
        })
    }

    pub fn place(&self, span: Span) -> String {
        let (file, line, column) = self.locate(span);
        format!("{file}:{line}:{column}")
    }

    fn locate(&self, span: Span) -> (&str, u64, u64) {
        let (name, text) = &self.files[span.file as usize];
        let mut lines = text[..span.start as usize].split('\n');
        (
            name,
            lines.clone().count() as u64,
            lines.next_back().unwrap_or_default().chars().count() as u64 + 1,
        )
    }

    /// The message, then the line with the place underlined.
    pub fn render(&self, Remark { span, message }: &Remark) -> String {
        let (before, after) = self.whole_text(span.file).split_at(span.start as usize);
        let number = (before.matches('\n').count() + 1).to_string();
        let printable = |c: char| if c.is_control() { ' ' } else { c };
        let before: Vec<char> = before
            .rsplit('\n')
            .next()
            .unwrap_or_default()
            .chars()
            .map(printable)
            .collect();
        let after: String = after
            .lines()
            .next()
            .unwrap_or_default()
            .chars()
            .take(CONTEXT)
            .map(printable)
            .collect();
        let shown = &before[before.len().saturating_sub(CONTEXT)..];
        let underline = "^".repeat(
            self.text(*span)
                .chars()
                .count()
                .min(after.chars().count())
                .max(1),
        );
        format!(
            "{}: {message}\n  {number} | {}{after}\n  {} | {}{underline}",
            self.place(*span),
            String::from_iter(shown),
            " ".repeat(number.len()),
            " ".repeat(shown.len())
        )
    }
}
