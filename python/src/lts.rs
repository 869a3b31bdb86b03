//! Transition systems.

use std::path::PathBuf;
use std::sync::Arc;

use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;

use crate::diagnostics::{Diagnostic, for_python};
use crate::work::{run, write};

/// The minimal system, the class of each state, and the warnings.
type Reduced<'py> = (Lts, Bound<'py, PyArray1<u32>>, Vec<Diagnostic>);

fn reduced(py: Python, reduced: copamin::Reduced) -> Reduced {
    (
        Lts(Arc::new(reduced.lts)),
        reduced.classes.into_pyarray(py),
        for_python(&reduced.diagnostics),
    )
}

fn borrowed(names: &[String]) -> Vec<&str> {
    names.iter().map(String::as_str).collect()
}

#[pyclass(frozen)]
pub struct Lts(pub Arc<copamin::Lts>);

#[pymethods]
impl Lts {
    #[new]
    fn new(
        py: Python,
        initial: u32,
        states: u32,
        transitions: Vec<(u32, String, u32)>,
    ) -> PyResult<Self> {
        run(py, move |_| copamin::Lts::new(initial, states, transitions))
            .map(|lts| Self(Arc::new(lts)))
    }

    #[staticmethod]
    fn open(py: Python, path: PathBuf) -> PyResult<Self> {
        run(py, |_| copamin::Lts::open(path)).map(|lts| Self(Arc::new(lts)))
    }

    #[staticmethod]
    fn from_bytes(py: Python, bytes: &[u8]) -> PyResult<Self> {
        let bytes = bytes.to_vec();
        run(py, |_| copamin::Lts::from_bytes("the pickle", bytes)).map(|lts| Self(Arc::new(lts)))
    }

    fn to_bytes(&self, py: Python) -> PyResult<Vec<u8>> {
        let (lts, mut bytes) = (self.0.clone(), Vec::new());
        run(py, move |_| lts.write(&mut bytes).map(|()| bytes))
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        let lts = self.0.clone();
        write(py, move |stop| lts.save_unless(path, &stop))
    }

    fn initial(&self) -> u32 {
        self.0.initial()
    }

    fn states(&self) -> u32 {
        self.0.states()
    }

    fn transitions(&self) -> Vec<(u32, &str, u32)> {
        self.0.transitions().collect()
    }

    fn reduce<'py>(
        &self,
        py: Python<'py>,
        equivalence: String,
        hidden: Vec<String>,
    ) -> PyResult<Reduced<'py>> {
        let lts = self.0.clone();
        let work = move |_| {
            copamin::Lts::clone(&lts)
                .hide(&borrowed(&hidden))
                .try_reduce(equivalence.parse()?)
        };
        Ok(reduced(py, run(py, work)?))
    }
}

#[pyfunction]
pub fn reduce_file(
    py: Python,
    path: PathBuf,
    equivalence: String,
    hidden: Vec<String>,
) -> PyResult<Reduced> {
    Ok(reduced(
        py,
        run(py, move |_| {
            copamin::Lts::reduce_file(path, &borrowed(&hidden), equivalence.parse()?)
        })?,
    ))
}
