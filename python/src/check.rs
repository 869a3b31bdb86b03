//! Questions, and the checker that answers many of them.

use std::panic::AssertUnwindSafe;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use copamin::{Sweep, Value};
use numpy::IntoPyArray;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::model::{Minimal, Model, NamedUnit, Neighbours};
use crate::work::{Diagnostic, Error, raised, run};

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

    /// `tell` is called with the settings that are done, and their number.
    fn sweep(
        &self,
        py: Python,
        operands: Operands,
        parameters: Vec<(String, Vec<f64>)>,
        tell: Py<PyAny>,
    ) -> PyResult<Swept> {
        let text = self.0.clone();
        let swept = run(py, move |stop| {
            let add = |sweep: Sweep, (name, values): (String, _)| sweep.over(&name, values);
            let sweep = parameters.into_iter().fold(Sweep::new(), add);
            let (tell, is_abandoned) = (AssertUnwindSafe(tell), stop.clone());
            let sweep = sweep.on_progress(move |done, all| {
                if !is_abandoned.load(Ordering::Relaxed) {
                    // Progress that cannot be shown is no reason to stop.
                    Python::attach(|py| drop(tell.call1(py, (done, all))));
                }
            });
            bound!(text.check(), operands).stop_when(stop).sweep(&sweep)
        })?;
        let row = |row: copamin::Row| {
            let (answers, error) = match row.answers {
                Ok(answers) => (answers, None),
                Err(error) => (Vec::new(), Some(error.to_string())),
            };
            let values = answers.into_iter().map(|answer| into_python(py, answer));
            Ok((row.setting, values.collect::<PyResult<_>>()?, error))
        };
        Ok(Swept {
            prints: swept.prints,
            rows: swept.rows.into_iter().map(row).collect::<PyResult<_>>()?,
            diagnostics: swept.diagnostics.into_iter().map(Diagnostic).collect(),
        })
    }

    fn objects(&self, py: Python, operands: Operands) -> PyResult<Objects> {
        let text = self.0.clone();
        let objects = run(py, move |stop| {
            bound!(text.check(), operands).stop_when(stop).objects()
        })?;
        let column =
            |(name, numbers): (_, Vec<f64>)| (name, numbers.into_pyarray(py).into_any().unbind());
        Ok(Objects {
            columns: objects.columns.into_iter().map(column).collect(),
            diagnostics: objects.diagnostics.into_iter().map(Diagnostic).collect(),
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

/// A setting, and its prints or else its error.
type Row = (Vec<f64>, Vec<Py<PyAny>>, Option<String>);

#[derive(IntoPyObject)]
pub struct Swept {
    prints: Vec<String>,
    rows: Vec<Row>,
    diagnostics: Vec<Diagnostic>,
}

#[derive(IntoPyObject)]
pub struct Objects {
    columns: Vec<(&'static str, Py<PyAny>)>,
    diagnostics: Vec<Diagnostic>,
}

#[pyfunction]
pub fn range(from: f64, to: f64, step: f64) -> PyResult<Vec<f64>> {
    Sweep::range(from, to, step).map_err(raised)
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
