//! Models, and their minimal models.

use std::path::PathBuf;
use std::sync::Arc;

use copamin::binding::{self, ItkHeader};
use copamin::{Adjacency, Unit};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::diagnostics::{Diagnostic, Error, for_python, raised};
use crate::work::{run, write};

/// A unit of distances, as Python names it.
pub struct NamedUnit(pub Unit);

impl FromPyObject<'_, '_> for NamedUnit {
    type Error = PyErr;

    fn extract(name: Borrowed<PyAny>) -> PyResult<Self> {
        match name.extract::<String>()?.as_str() {
            "pixels" => Ok(Self(Unit::Pixels)),
            "mm" => Ok(Self(Unit::Millimetres)),
            "um" => Ok(Self(Unit::Micrometres)),
            other => Err(Error::new_err(format!("{other:?} is no unit"))),
        }
    }
}

/// An adjacency, as Python names it.
#[pyclass(frozen, from_py_object)]
#[derive(Clone)]
pub struct Neighbours(pub Adjacency);

#[pymethods]
impl Neighbours {
    #[new]
    fn new(name: &str) -> PyResult<Self> {
        match name {
            "full" => Ok(Self(Adjacency::Full)),
            "face" => Ok(Self(Adjacency::Face)),
            _ => Err(Error::new_err(format!(
                "the adjacency is \"full\" or \"face\", not {name:?}"
            ))),
        }
    }
}

#[pyclass(frozen, from_py_object)]
#[derive(Clone)]
pub struct Model(pub copamin::Model);

#[pymethods]
impl Model {
    #[staticmethod]
    fn open(py: Python, path: PathBuf) -> PyResult<Self> {
        run(py, |_| copamin::Model::open(path)).map(Self)
    }

    #[staticmethod]
    fn from_bytes(py: Python, name: String, bytes: &[u8]) -> PyResult<Self> {
        let bytes = bytes.to_vec();
        run(py, move |_| copamin::Model::from_bytes(&name, bytes)).map(Self)
    }

    /// The values are copied while the GIL keeps other threads from changing them.
    #[staticmethod]
    fn from_array(
        values: &Bound<PyAny>,
        size: Vec<usize>,
        channels: Option<usize>,
    ) -> PyResult<Self> {
        macro_rules! as_any_of {
            ($($sample:ty),+) => {$(
                if let Ok(values) = values.extract::<PyReadonlyArray1<$sample>>() {
                    let model = match channels {
                        Some(channels) => copamin::Model::from_colours(&size, channels, values.as_slice()?),
                        None => copamin::Model::from_values(&size, values.as_slice()?),
                    };
                    return model.map(Self).map_err(raised);
                }
            )+};
        }
        as_any_of!(bool, u8, u16, u32, u64, i8, i16, i32, i64, f32, f64);
        Err(Error::new_err(format!(
            "an array of {} is no image",
            values.getattr("dtype")?
        )))
    }

    #[staticmethod]
    fn from_nifti(name: &str, header: &[u8], voxels: &[u8], is_set: bool) -> PyResult<Self> {
        let model = binding::nifti_model(name, header, voxels.to_vec(), is_set);
        model.map(Self).map_err(raised)
    }

    #[staticmethod]
    fn from_itk(name: &str, header: &Bound<PyAny>, voxels: &[u8]) -> PyResult<Self> {
        let (size, components, sample, steps, origin, note) = header.extract()?;
        let header = ItkHeader {
            size,
            components,
            sample,
            steps,
            origin,
            note,
        };
        let model = binding::itk_model(name, &header, voxels.to_vec());
        model.map(Self).map_err(raised)
    }

    #[staticmethod]
    fn from_arcs(py: Python, atoms: Vec<Vec<String>>, arcs: Vec<(u32, u32)>) -> PyResult<Self> {
        run(py, |_| copamin::Model::from_arcs(atoms, arcs)).map(Self)
    }

    fn with_spacing(&self, spacing: Vec<f64>) -> PyResult<Self> {
        self.0
            .clone()
            .with_spacing(&spacing)
            .map(Self)
            .map_err(raised)
    }

    fn with_unit(&self, unit: NamedUnit) -> PyResult<Self> {
        self.0.clone().with_unit(unit.0).map(Self).map_err(raised)
    }

    fn with_place_of(&self, other: &Self) -> Self {
        Self(self.0.clone().with_place_of(&other.0))
    }

    fn with_x_first(&self) -> Self {
        Self(self.0.clone().with_x_first())
    }

    fn with_density(&self, format: &str, dpi: [f64; 2]) -> Self {
        Self(binding::with_density(self.0.clone(), format, dpi))
    }

    fn has_x_first(&self) -> bool {
        binding::has_x_first(&self.0)
    }

    fn is_same(&self, other: &Self) -> bool {
        binding::is_same(&self.0, &other.0)
    }

    fn diagnostics(&self) -> Vec<Diagnostic> {
        for_python(binding::diagnostics_of_model(&self.0))
    }

    fn minimise(&self, py: Python, neighbours: Option<Neighbours>) -> PyResult<Minimal> {
        let mut model = self.0.clone();
        if let Some(Neighbours(adjacency)) = neighbours {
            model = model.with_adjacency(adjacency);
        }
        run(py, move |_| model.minimise()).map(Minimal::from)
    }
}

#[pyclass(frozen)]
pub struct Minimal(pub Arc<copamin::Minimal>);

impl From<copamin::Minimal> for Minimal {
    fn from(minimal: copamin::Minimal) -> Self {
        Self(Arc::new(minimal))
    }
}

#[pymethods]
impl Minimal {
    #[staticmethod]
    fn open(py: Python, path: PathBuf) -> PyResult<Self> {
        run(py, |_| copamin::Minimal::open(path)).map(Self::from)
    }

    #[staticmethod]
    fn from_bytes(py: Python, bytes: Vec<u8>) -> PyResult<Self> {
        run(py, |_| copamin::Minimal::from_bytes("the pickle", bytes)).map(Self::from)
    }

    fn to_bytes(&self, py: Python) -> PyResult<Vec<u8>> {
        let minimal = self.0.clone();
        run(py, move |_| minimal.to_bytes())
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        let minimal = self.0.clone();
        write(py, move |stop| minimal.save_unless(path, &stop))
    }

    fn to_model(&self, py: Python) -> PyResult<Model> {
        let minimal = self.0.clone();
        run(py, move |_| minimal.to_model()).map(Model)
    }

    fn labels<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<u32>> {
        py.detach(|| self.0.labels().to_vec()).into_pyarray(py)
    }

    fn size(&self) -> Vec<usize> {
        self.0.size().to_vec()
    }

    /// `None` for an image.
    fn node_ids(&self) -> Option<Vec<String>> {
        let [nodes] = *self.0.size() else { return None };
        (0..nodes as u64)
            .map(|node| self.0.point_name(node))
            .collect()
    }

    fn classes(&self) -> u64 {
        self.0.classes()
    }

    fn atoms(&self) -> Vec<Vec<&str>> {
        (0..self.0.classes())
            .map(|class| self.0.atoms(class))
            .collect()
    }

    fn arcs(&self) -> Vec<(u32, u32)> {
        self.0.arcs().to_vec()
    }

    fn is_symmetric(&self) -> bool {
        self.0.is_symmetric()
    }

    fn diagnostics(&self) -> Vec<Diagnostic> {
        for_python(binding::diagnostics_of_minimal(&self.0))
    }

    fn explain(
        &self,
        py: Python,
        class: u64,
        other: Option<u64>,
        by_names: bool,
    ) -> PyResult<(String, String)> {
        let minimal = self.0.clone();
        run(py, move |_| match by_names {
            true => minimal.explain_by_names(class, other),
            false => minimal.explain(class, other),
        })
        .map(|why| (why.lets, why.formula))
    }

    fn has_x_first(&self) -> bool {
        binding::was_x_first(&self.0)
    }

    fn to_json(&self, py: Python) -> PyResult<String> {
        let minimal = self.0.clone();
        run(py, move |_| minimal.to_json())
    }

    fn to_svg(&self, py: Python) -> PyResult<String> {
        let minimal = self.0.clone();
        run(py, move |_| minimal.to_svg())
    }
}
