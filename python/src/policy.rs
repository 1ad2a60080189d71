//! A policy, with any parts that are written in Python.

use mecsim::Policy;
use pyo3::prelude::*;

use crate::error::raise;
use crate::parts::{PythonAbr, PythonCurator, PythonEviction, PythonPlacement, PythonScheduler};

/// Each change gives a new one. A `build` takes the world and a server or `None`, makes the user's
/// object, and gives the methods that it defines, by name.
#[pyclass(frozen, module = "mecsim._core")]
pub struct NativePolicy(pub Policy);

#[pymethods]
impl NativePolicy {
    #[staticmethod]
    fn from_yaml(text: &str) -> PyResult<Self> {
        Policy::from_yaml(text).map(Self).map_err(raise)
    }

    fn eviction(&self, build: Py<PyAny>) -> Self {
        Self(
            self.0
                .clone()
                .eviction(move |world, server| PythonEviction::new(&build, world, server)),
        )
    }

    fn scheduler(&self, build: Py<PyAny>) -> Self {
        Self(self.0.clone().scheduler(move |world| PythonScheduler::new(&build, world)))
    }

    fn curator(&self, build: Py<PyAny>) -> Self {
        Self(self.0.clone().curator(move |world| PythonCurator::new(&build, world)))
    }

    fn placement(&self, build: Py<PyAny>) -> Self {
        Self(self.0.clone().placement(move |world| PythonPlacement::new(&build, world)))
    }

    fn abr(&self, build: Py<PyAny>) -> Self {
        Self(self.0.clone().abr(move |world| PythonAbr::new(&build, world)))
    }
}
