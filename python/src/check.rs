//! Questions, and the checker that answers many of them.

use std::panic::AssertUnwindSafe;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use copamin::{Check, Sweep, Value, binding};
use numpy::IntoPyArray;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::diagnostics::{Diagnostic, Error, for_python, message_of, raised};
use crate::model::{Minimal, Model, NamedUnit, Neighbours};
use crate::work::run;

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

#[derive(FromPyObject)]
enum Values {
    Text(String),
    Numbers(Vec<f64>),
}

/// What a caller gives for the names of a text. It has the fields of the Python class.
#[derive(FromPyObject)]
pub struct Operands {
    /// A model without a name replaces the first `load`.
    named: Vec<(Option<String>, Operand)>,
    /// The same for many questions, of which not all need use each.
    standing: Vec<(Option<String>, Operand)>,
    spacing: Option<Spacing>,
    adjacency: Option<Neighbours>,
    checker: Checker,
}

/// Gives operands to a `Check` or a `Checker`, whose methods have the same names.
macro_rules! bound {
    ($builder:expr, $named:expr) => {
        $named
            .iter()
            .fold($builder, |builder, (name, operand)| match (name, operand) {
                (None, Operand::Model(model)) => builder.model(&model.0),
                (None, Operand::File(path)) => builder.model_file(path),
                (Some(name), Operand::Model(model)) => builder.load(name, &model.0),
                (Some(name), Operand::File(path)) => builder.load_file(name, path),
                (name, Operand::Number(number)) => {
                    builder.number(name.as_deref().unwrap_or_default(), *number)
                }
            })
    };
}

enum Text {
    Specification(String),
    Expression(String),
    File(PathBuf),
}

#[pyclass(frozen)]
pub struct Question(Arc<Text>);

impl Question {
    /// Does one verb on this question, with these operands.
    fn ask<T: Send + 'static>(
        &self,
        py: Python,
        operands: Operands,
        verb: impl FnOnce(Check, Arc<AtomicBool>) -> Result<T, copamin::Error> + Send + 'static,
    ) -> PyResult<T> {
        let text = self.0.clone();
        run(py, move |stop| {
            let mut check = match &*text {
                Text::Specification(text) => Check::specification(text),
                Text::Expression(text) => Check::expression(text),
                Text::File(path) => Check::file(path),
            };
            if let Some(Neighbours(adjacency)) = operands.adjacency {
                check = check.adjacency(adjacency);
            }
            match &operands.spacing {
                Some(Spacing::Unit(unit)) => check = check.unit(unit.0),
                Some(Spacing::Steps(steps)) => check = check.spacing(steps),
                None => {}
            }
            let checker = bound!(binding::sharing(&operands.checker.0), operands.standing);
            let check = bound!(check, operands.named).stop_when(stop.clone());
            verb(binding::by(check, &checker), stop)
        })
    }
}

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

    fn models_in_use(&self, py: Python, operands: Operands) -> PyResult<Vec<Model>> {
        let models = self.ask(py, operands, |check, _| binding::models_in_use(&check))?;
        Ok(models.into_iter().map(Model).collect())
    }

    fn answer(&self, py: Python, operands: Operands) -> PyResult<Outcome> {
        let outcome = self.ask(py, operands, |check, _| check.run())?;
        let named =
            |answer: copamin::Answer| Ok((answer.name().to_owned(), into_python(py, answer)?));
        Ok(Outcome {
            answers: outcome
                .answers
                .into_iter()
                .map(named)
                .collect::<PyResult<_>>()?,
            size: outcome.size,
            diagnostics: for_python(&outcome.diagnostics),
        })
    }

    /// `tell` is called with the settings that are done, and their number.
    fn sweep(
        &self,
        py: Python,
        operands: Operands,
        parameters: Vec<(String, Values)>,
        tell: Py<PyAny>,
    ) -> PyResult<Swept> {
        let mut sweep = Sweep::new();
        for (name, values) in parameters {
            sweep = match values {
                Values::Text(text) => binding::sweep_over(sweep, &name, &text).map_err(raised)?,
                Values::Numbers(numbers) => sweep.over(&name, numbers),
            };
        }
        let swept = self.ask(py, operands, move |check, is_abandoned| {
            let tell = AssertUnwindSafe(tell);
            let sweep = sweep.on_progress(move |done, all| {
                if !is_abandoned.load(Ordering::Relaxed) {
                    // Progress that cannot be shown is no reason to stop.
                    Python::attach(|py| drop(tell.call1(py, (done, all))));
                }
            });
            check.sweep(&sweep)
        })?;
        let row = |row: copamin::Row| {
            let (answers, error) = match row.answers {
                Ok(answers) => (answers, None),
                Err(error) => (Vec::new(), Some(message_of(&error))),
            };
            let values = answers.into_iter().map(|answer| into_python(py, answer));
            Ok((row.setting, values.collect::<PyResult<_>>()?, error))
        };
        Ok(Swept {
            prints: swept.prints,
            rows: swept.rows.into_iter().map(row).collect::<PyResult<_>>()?,
            diagnostics: for_python(&swept.diagnostics),
        })
    }

    fn objects(&self, py: Python, operands: Operands) -> PyResult<Objects> {
        let objects = self.ask(py, operands, |check, _| check.objects())?;
        let column =
            |(name, numbers): (_, Vec<f64>)| (name, numbers.into_pyarray(py).into_any().unbind());
        Ok(Objects {
            columns: objects.columns.into_iter().map(column).collect(),
            diagnostics: for_python(&objects.diagnostics),
        })
    }

    fn minimise(&self, py: Python, operands: Operands) -> PyResult<Minimal> {
        self.ask(py, operands, |check, _| check.minimise())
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

/// The files and the values that are kept between calls. Each call brings its own operands.
#[pyclass(frozen, from_py_object)]
#[derive(Clone)]
pub struct Checker(Arc<copamin::Checker>);

#[pymethods]
impl Checker {
    #[new]
    fn new(memory: Option<usize>) -> Self {
        Self(
            memory
                .map_or_else(copamin::Checker::new, copamin::Checker::with_memory)
                .into(),
        )
    }

    #[staticmethod]
    fn forgetful() -> Self {
        Self(binding::forgetful_checker().into())
    }
}
