//! A scenario and the changes to it. Every value comes as YAML.

use std::path::PathBuf;

use mecsim::Scenario;
use pyo3::prelude::*;

use crate::error::raise;

/// A scenario as written. Each change gives a new one.
#[pyclass(frozen, module = "mecsim._core")]
pub struct NativeScenario(pub Scenario);

#[pymethods]
impl NativeScenario {
    #[staticmethod]
    fn load(path_or_name: PathBuf) -> PyResult<Self> {
        Scenario::load(path_or_name).map(Self).map_err(raise)
    }

    #[staticmethod]
    fn from_yaml(text: &str) -> PyResult<Self> {
        Scenario::from_yaml(text).map(Self).map_err(raise)
    }

    #[getter]
    fn name(&self) -> &str {
        self.0.name()
    }

    fn set(&self, key: &str, value: &str) -> PyResult<Self> {
        self.0.clone().set(key, value).map(Self).map_err(raise)
    }

    fn sweep(&self, key: &str, values: Vec<String>) -> PyResult<Self> {
        self.0.clone().sweep(key, values).map(Self).map_err(raise)
    }

    fn including(&self, names: Vec<String>) -> PyResult<Self> {
        self.0.clone().including(&names).map(Self).map_err(raise)
    }

    fn policies(&self, names: Vec<String>) -> PyResult<Self> {
        self.0.clone().policies(names).map(Self).map_err(raise)
    }
}
