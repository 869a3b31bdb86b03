//! A question with its models.

use std::path::PathBuf;
use std::sync::Arc;

use copamin::{Adjacency, Value};
use numpy::IntoPyArray;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::model::{Minimal, Model, adjacency};
use crate::work::{Error, run};

struct Question {
    text: String,
    file: Option<PathBuf>,
    is_expression: bool,
}

/// Each model or number, by its name. A model without one replaces the first `load`.
type Operands = (Vec<(Option<String>, Model)>, Vec<(String, f64)>);

/// Each answer's name and value, the size of the models, and the warnings.
type Outcome<'py> = (Vec<(String, Bound<'py, PyAny>)>, Vec<usize>, Vec<String>);

impl Question {
    fn with<'a>(
        &'a self,
        (models, numbers): &'a Operands,
        adjacency: Adjacency,
    ) -> copamin::Check<'a> {
        let mut check = match &self.file {
            Some(path) => copamin::Check::file(path),
            None if self.is_expression => copamin::Check::expression(&self.text),
            None => copamin::Check::specification(&self.text),
        };
        for (name, Model(model)) in models {
            check = match name {
                Some(name) => check.load(name, model),
                None => check.model(model),
            };
        }
        numbers
            .iter()
            .fold(check, |check, (name, number)| check.number(name, *number))
            .adjacency(adjacency)
    }
}

#[pyclass(frozen)]
pub struct Check(Arc<Question>);

#[pymethods]
impl Check {
    #[new]
    fn new(text: String, file: Option<PathBuf>, is_expression: bool) -> Self {
        Self(Arc::new(Question {
            text,
            file,
            is_expression,
        }))
    }

    fn loads(&self, py: Python, numbers: Vec<(String, f64)>) -> PyResult<Vec<(String, PathBuf)>> {
        let question = self.0.clone();
        run(py, move |_| {
            question
                .with(&(Vec::new(), numbers), Adjacency::Full)
                .loads()
        })
    }

    fn run<'py>(
        &self,
        py: Python<'py>,
        operands: Operands,
        neighbours: &str,
    ) -> PyResult<Outcome<'py>> {
        let (question, adjacency) = (self.0.clone(), adjacency(neighbours)?);
        let outcome = run(py, move |stop| {
            question.with(&operands, adjacency).stop_when(stop).run()
        })?;
        let named = |answer: copamin::Answer| {
            let name = answer.name().to_owned();
            let value = match py.detach(|| answer.value()) {
                Value::Number(number) => number.into_bound_py_any(py),
                Value::Truth(truth) => truth.into_bound_py_any(py),
                Value::Text(text) => text.into_bound_py_any(py),
                Value::Mask(_) => answer
                    .into_mask()
                    .map(|mask| mask.into_pyarray(py))
                    .into_bound_py_any(py),
                Value::Image(_) | Value::Colours(..) => answer
                    .into_image()
                    .map(|values| values.into_pyarray(py))
                    .into_bound_py_any(py),
                _ => Err(Error::new_err(format!(
                    "the answer `{name}` has no form in Python"
                ))),
            };
            Ok((name, value?))
        };
        Ok((
            outcome
                .answers
                .into_iter()
                .map(named)
                .collect::<PyResult<_>>()?,
            outcome.size,
            outcome.warnings,
        ))
    }

    fn minimise(&self, py: Python, operands: Operands, neighbours: &str) -> PyResult<Minimal> {
        let (question, adjacency) = (self.0.clone(), adjacency(neighbours)?);
        run(py, move |stop| {
            question
                .with(&operands, adjacency)
                .stop_when(stop)
                .minimise()
        })
        .map(Minimal::from)
    }
}
