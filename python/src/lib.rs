//! The library's interface for Python. Arrays are flat here; `copamin/` gives them their axes.

mod allocator;
mod check;
mod comparison;
mod diagnostics;
mod lts;
mod model;
mod work;

#[global_allocator]
static ALLOCATOR: allocator::HugePages = allocator::HugePages;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::check::{Checker, Question};
    #[pymodule_export]
    use crate::comparison::compare;
    #[pymodule_export]
    use crate::lts::{Lts, reduce_file};
    #[pymodule_export]
    use crate::model::{Minimal, Model, Neighbours};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
