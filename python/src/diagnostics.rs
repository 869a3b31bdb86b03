//! Errors and warnings in Python's own words.

use copamin::binding::{Remedy, reworded};
use copamin::{ErrorKind, Severity};
use pyo3::prelude::*;

pyo3::import_exception!(copamin._errors, Error);

fn words(remedy: Remedy) -> &'static str {
    match remedy {
        Remedy::CountPixels => "`spacing=\"pixels\"` counts pixels",
        Remedy::TakeStatedSpacing => "`spacing=\"mm\"` or `\"um\"` takes that",
        Remedy::GiveSpacing => "`spacing` takes that as numbers, with the distance between slices",
        Remedy::GiveModel => {
            "name the model with `load model = \"FILE\"`, or give it after the text"
        }
        Remedy::HideCadpAction => "if `i` is CADP's silent action, add `tau=\"i\"`",
        Remedy::MinimiseForTests | Remedy::EncodeForTests => {
            "`minimise(image, specification=...)` minimises for a specification's own tests"
        }
        Remedy::AskOriginal => "the original model gives the right answer, and so does a `Minimal`",
        Remedy::ReduceSystem => "`reduce` minimises it",
        Remedy::CompareAlike => "only one is a system: compare two models, or two of `Lts`",
        Remedy::OmitAdjacency | Remedy::OmitModelOptions => {
            "`adjacency` has no effect here, and is for images"
        }
        Remedy::OmitSystemOptions => "`equivalence` and `tau` are for transition systems",
    }
}

pub fn for_python(diagnostics: &[copamin::Diagnostic]) -> Vec<Diagnostic> {
    let diagnostics = diagnostics.iter().cloned();
    diagnostics
        .map(|diagnostic| Diagnostic(reworded(diagnostic, words)))
        .collect()
}

pub fn message_of(error: &copamin::Error) -> String {
    let errors = for_python(&error.diagnostics());
    Vec::from_iter(errors.iter().map(|error| error.0.to_string())).join("\n")
}

/// Becomes a `copamin.Diagnostic`.
pub struct Diagnostic(copamin::Diagnostic);

impl<'py> IntoPyObject<'py> for Diagnostic {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        let module = py.import("copamin._errors")?;
        let text = self.0.to_string();
        let copamin::Diagnostic {
            severity,
            message,
            hints,
            span,
            ..
        } = self.0;
        let severity = match severity {
            Severity::Error => "error",
            Severity::Note => "note",
            _ => "warning",
        };
        let span = span.map(
            |copamin::Span {
                 file, start, end, ..
             }| {
                module.call_method1(
                    "Span",
                    (file, start.line, start.column, end.line, end.column),
                )
            },
        );
        module.call_method1(
            "Diagnostic",
            (severity, message, hints, span.transpose()?, text),
        )
    }
}

pub fn raised(error: copamin::Error) -> PyErr {
    let kind = match error.kind() {
        ErrorKind::Io => "io",
        ErrorKind::Specification => "specification",
        ErrorKind::Argument => "argument",
        _ => "model",
    };
    let place = error.place();
    let file = place.map(|place| place.file.to_owned());
    let line = place.and_then(|place| place.line);
    let column = place.and_then(|place| place.column);
    let diagnostics = for_python(&error.diagnostics());
    Error::new_err((message_of(&error), kind, file, line, column, diagnostics))
}
