//! Questions, and the checker that answers many of them.

use std::path::PathBuf;
use std::sync::Arc;

use copamin::Value;
use numpy::IntoPyArray;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::model::{Minimal, Model, NamedUnit, Neighbours};
use crate::work::{Diagnostic, Error, run};

#[derive(FromPyObject)]
enum Operand {
    Model(Model),
    Number(f64),
    File(PathBuf),
}

#[derive(FromPyObject)]
enum Spacing {
    Unit(NamedUnit),
    /// From x on.
    Steps(Vec<f64>),
}

/// What a caller gives for the names of a text. It has the fields of the Python class.
#[derive(FromPyObject)]
pub struct Operands {
    /// A model without a name replaces the first `load`.
    named: Vec<(Option<String>, Operand)>,
    spacing: Option<Spacing>,
    adjacency: Option<Neighbours>,
}

/// Gives the operands to a `Check` or a `Checker`, whose methods have the same names.
macro_rules! bound {
    ($builder:expr, $operands:expr) => {{
        let mut builder = $builder;
        if let Some(Neighbours(adjacency)) = $operands.adjacency {
            builder = builder.adjacency(adjacency);
        }
        match &$operands.spacing {
            Some(Spacing::Unit(unit)) => builder = builder.unit(unit.0),
            Some(Spacing::Steps(steps)) => builder = builder.spacing(steps),
            None => {}
        }
        for (name, operand) in &$operands.named {
            builder = match (name, operand) {
                (None, Operand::Model(model)) => builder.model(&model.0),
                (None, Operand::File(path)) => builder.model_file(path),
                (Some(name), Operand::Model(model)) => builder.load(name, &model.0),
                (Some(name), Operand::File(path)) => builder.load_file(name, path),
                (name, Operand::Number(number)) => {
                    builder.number(name.as_deref().unwrap_or_default(), *number)
                }
            };
        }
        builder
    }};
}

enum Text {
    Specification(String),
    Expression(String),
    File(PathBuf),
}

impl Text {
    fn check(&self) -> copamin::Check<'_> {
        match self {
            Self::Specification(text) => copamin::Check::specification(text),
            Self::Expression(text) => copamin::Check::expression(text),
            Self::File(path) => copamin::Check::file(path),
        }
    }
}

#[pyclass(frozen)]
pub struct Question(Arc<Text>);

#[pymethods]
impl Question {
    #[staticmethod]
    fn specification(text: String) -> Self {
        Self(Arc::new(Text::Specification(text)))
    }

    #[staticmethod]
    fn expression(text: String) -> Self {
        Self(Arc::new(Text::Expression(text)))
    }

    #[staticmethod]
    fn file(path: PathBuf) -> Self {
        Self(Arc::new(Text::File(path)))
    }

    fn is_expression(&self) -> bool {
        matches!(*self.0, Text::Expression(_))
    }

    fn files(
        &self,
        py: Python,
        operands: Operands,
        checker: Option<&Checker>,
    ) -> PyResult<Vec<PathBuf>> {
        let text = self.0.clone();
        let checker = checker.map(|checker| checker.0.clone()).unwrap_or_default();
        run(py, move |_| checker.files(&bound!(text.check(), operands)))
    }

    /// Without a checker, nothing is kept.
    fn answer(
        &self,
        py: Python,
        operands: Operands,
        checker: Option<&Checker>,
    ) -> PyResult<Outcome> {
        let text = self.0.clone();
        let checker = checker.map(|checker| checker.0.clone());
        let outcome = run(py, move |stop| {
            let check = bound!(text.check(), operands).stop_when(stop);
            checker.map_or_else(|| check.run(), |checker| checker.run(&check))
        })?;
        let named =
            |answer: copamin::Answer| Ok((answer.name().to_owned(), into_python(py, answer)?));
        Ok(Outcome {
            answers: outcome
                .answers
                .into_iter()
                .map(named)
                .collect::<PyResult<_>>()?,
            size: outcome.size,
            diagnostics: outcome.diagnostics.into_iter().map(Diagnostic).collect(),
        })
    }

    fn minimise(&self, py: Python, operands: Operands) -> PyResult<Minimal> {
        let text = self.0.clone();
        run(py, move |stop| {
            bound!(text.check(), operands).stop_when(stop).minimise()
        })
        .map(Minimal::from)
    }
}

#[derive(IntoPyObject)]
pub struct Outcome {
    /// Each answer's name and value.
    answers: Vec<(String, Py<PyAny>)>,
    size: Vec<usize>,
    diagnostics: Vec<Diagnostic>,
}

fn into_python(py: Python, answer: copamin::Answer) -> PyResult<Py<PyAny>> {
    match py.detach(|| answer.value()) {
        Value::Number(number) => number.into_py_any(py),
        Value::Truth(truth) => truth.into_py_any(py),
        Value::Text(text) => text.into_py_any(py),
        Value::Mask(_) => answer
            .into_mask()
            .map(|mask| mask.into_pyarray(py))
            .into_py_any(py),
        Value::Image(_) | Value::Colours(..) => answer
            .into_image()
            .map(|values| values.into_pyarray(py))
            .into_py_any(py),
        _ => Err(Error::new_err(format!(
            "the answer `{}` has no form in Python",
            answer.name()
        ))),
    }
}

#[pyclass(frozen)]
pub struct Checker(Arc<copamin::Checker>);

#[pymethods]
impl Checker {
    #[new]
    fn new(operands: Operands, memory: Option<usize>) -> Self {
        let checker = memory.map_or_else(copamin::Checker::new, copamin::Checker::with_memory);
        Self(Arc::new(bound!(checker, operands)))
    }
}
