//! Gathers errors, so that one run reports all that it can find.

use std::fmt;

use anyhow::{Error, Result, anyhow};

use crate::diagnostic::{Diagnostic, Kind};

/// More errors would only bury the first.
const MOST: usize = 20;

/// The errors so far. As an error itself, it holds at least two.
#[derive(Debug, Default)]
#[must_use]
pub struct Faults(Vec<Diagnostic>);

/// The errors that one stands for: those that were gathered in it, or else itself.
pub fn each(error: &Error) -> Vec<Diagnostic> {
    match error.downcast_ref::<Faults>() {
        Some(Faults(errors)) => errors.clone(),
        None => vec![Diagnostic::of(error)],
    }
}

pub fn lies_in_specification(error: &Error) -> bool {
    each(error)
        .iter()
        .all(|error| error.kind == Kind::Specification)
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
        for error in each(&error) {
            let is_known =
                error.span.is_some() && self.0.iter().any(|known| known.span == error.span);
            if !self.is_full() && !is_known {
                self.0.push(error);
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
            return anyhow!(self.0.remove(0));
        }
        self.0.sort_by_cached_key(|error| {
            error
                .span
                .clone()
                .map(|span| (span.file, span.start.offset))
        });
        if self.is_full() {
            let rest = format!("there are more errors; these are the first {MOST}");
            self.0[MOST] = Diagnostic::error(self.0[MOST].kind, rest);
        }
        anyhow!(self)
    }
}

impl fmt::Display for Faults {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let lines: Vec<String> = self.0.iter().map(Diagnostic::to_string).collect();
        out.write_str(&lines.join("\n"))
    }
}
