//! Gathers errors, so that one run reports all that it can find.

use std::fmt;

use anyhow::{Error, Result, anyhow};

use crate::diagnostic::{Diagnostic, Span};

/// More errors would only bury the first.
const MOST: usize = 20;

/// The errors so far. As an error itself, it holds at least two.
#[derive(Debug, Default)]
#[must_use]
pub struct Faults(Vec<Error>);

/// The errors that one stands for: those that were gathered in it, or else itself.
pub fn each(error: &Error) -> &[Error] {
    match error.downcast_ref::<Faults>() {
        Some(Faults(errors)) => errors,
        None => std::slice::from_ref(error),
    }
}

/// Without the excerpts, for the cell of a table.
pub fn in_one_line(error: &Error) -> String {
    let first_line = |error: &Error| {
        format!("{error:#}")
            .lines()
            .next()
            .unwrap_or_default()
            .to_owned()
    };
    Vec::from_iter(each(error).iter().map(first_line)).join("; ")
}

pub fn lies_in_specification(error: &Error) -> bool {
    each(error).iter().all(|error| span_of(error).is_some())
}

fn span_of(error: &Error) -> Option<&Span> {
    error.downcast_ref::<Diagnostic>()?.span.as_ref()
}

impl Faults {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether it is time to stop looking.
    pub fn is_full(&self) -> bool {
        self.0.len() > MOST
    }

    /// One place gets one error.
    pub fn push(&mut self, error: Error) {
        match error.downcast::<Self>() {
            Ok(Self(errors)) => errors.into_iter().for_each(|error| self.push(error)),
            Err(error) => {
                let is_known = |span| self.0.iter().any(|known| span_of(known) == Some(span));
                if !self.is_full() && !span_of(&error).is_some_and(is_known) {
                    self.0.push(error);
                }
            }
        }
    }

    /// Keeps the error, or gives the value.
    pub fn note<T>(&mut self, outcome: Result<T>) -> Option<T> {
        outcome.map_err(|error| self.push(error)).ok()
    }

    /// Every value, or every error.
    pub fn gather<T>(outcomes: impl IntoIterator<Item = Result<T>>) -> Result<Vec<T>> {
        let mut faults = Self::default();
        let mut values = Vec::new();
        for outcome in outcomes {
            values.extend(faults.note(outcome));
            if faults.is_full() {
                break;
            }
        }
        faults.finish_with(Ok(values))
    }

    /// The outcome of a last step, unless there are errors from before it.
    pub fn finish_with<T>(mut self, last: Result<T>) -> Result<T> {
        match self.note(last) {
            Some(value) if self.is_empty() => Ok(value),
            _ => Err(self.into_error()),
        }
    }

    pub fn finish(self) -> Result<()> {
        self.finish_with(Ok(()))
    }

    fn into_error(mut self) -> Error {
        if self.0.len() == 1 {
            return self.0.remove(0);
        }
        let place =
            |error: &Error| span_of(error).map(|span| (span.file.clone(), span.start.offset));
        self.0.sort_by_cached_key(place);
        if self.is_full() {
            self.0[MOST] = anyhow!("there are more errors; these are the first {MOST}");
        }
        anyhow!(self)
    }
}

impl fmt::Display for Faults {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let lines: Vec<String> = self.0.iter().map(|error| format!("{error:#}")).collect();
        out.write_str(&lines.join("\n"))
    }
}
