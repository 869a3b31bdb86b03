//! A diagnostic as the page's editor takes it.

use serde::Serialize;

use crate::diagnostic::{Diagnostic, Severity};
use crate::jobs::words::worded;

#[derive(Serialize)]
pub struct Problem {
    severity: &'static str,
    message: String,
    hints: Vec<String>,
    /// Its ends in the text that is edited, in the UTF-16 units that JavaScript counts.
    range: Option<[usize; 2]>,
    /// Its line, and its file if that is another.
    place: Option<String>,
}

impl Problem {
    /// `name` is what messages call the `text`.
    pub fn of(diagnostic: Diagnostic, name: &str, text: &str) -> Self {
        let Diagnostic {
            severity,
            message,
            hints,
            span,
            ..
        } = worded(diagnostic);
        let units_before = |offset: usize| Some(text.get(..offset)?.encode_utf16().count());
        let own = span.as_ref().filter(|span| span.file == name);
        Self {
            severity: match severity {
                Severity::Error => "error",
                Severity::Warning => "warning",
                Severity::Note => "note",
            },
            message,
            hints,
            range: own.and_then(|span| {
                Some([
                    units_before(span.start.offset)?,
                    units_before(span.end.offset)?,
                ])
            }),
            place: span.as_ref().map(|span| match own {
                Some(_) => format!("line {}", span.start.line),
                None => format!("{}:{}", span.file, span.start.line),
            }),
        }
    }
}
