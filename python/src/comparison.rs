//! Comparing, with its result as plain data.

use std::path::PathBuf;

use copamin::binding::{self, Comparand, Whereabouts};
use pyo3::prelude::*;

use crate::diagnostics::{Diagnostic, for_python};
use crate::lts::Lts;
use crate::model::{Minimal, Model, Neighbours};
use crate::work::run;

#[derive(FromPyObject)]
pub enum Side<'py> {
    Model(Model),
    Minimal(PyRef<'py, Minimal>),
    System(PyRef<'py, Lts>),
    File(PathBuf),
}

#[derive(IntoPyObject)]
pub struct Comparison {
    equivalent: bool,
    /// The `lets` and the formula.
    explanation: Option<(String, String)>,
    /// The side, the point, and how to name that.
    witness: Option<((usize, u64), Whereabouts)>,
    diagnostics: Vec<Diagnostic>,
}

#[pyfunction]
pub fn compare(
    py: Python,
    sides: [Side; 2],
    equivalence: Option<String>,
    hidden: Vec<String>,
    neighbours: Option<Neighbours>,
) -> PyResult<Comparison> {
    let sides = sides.map(|side| match side {
        Side::Model(model) => Comparand::Model(model.0),
        Side::Minimal(minimal) => Comparand::Minimal(minimal.0.clone()),
        Side::System(system) => Comparand::System(system.0.clone()),
        Side::File(path) => Comparand::File(path),
    });
    let (found, whereabouts) = run(py, move |_| {
        let equivalence = equivalence.map(|name| name.parse()).transpose()?;
        binding::compare(sides, equivalence, &hidden, neighbours.map(|own| own.0))
    })?;
    Ok(Comparison {
        equivalent: found.equivalent,
        explanation: found.explanation.map(|why| (why.lets, why.formula)),
        witness: found.point.zip(whereabouts),
        diagnostics: for_python(&found.diagnostics),
    })
}
