//! A policy that a program adds to those of a scenario.

use pyo3::prelude::*;

use crate::error::raise;

#[pyclass(frozen, module = "mecsim._core")]
pub struct NativePolicy(pub mecsim::Policy);

#[pymethods]
impl NativePolicy {
    #[new]
    fn new(name: &str, like: &str) -> PyResult<Self> {
        Ok(Self(mecsim::Policy::preset(like).map_err(raise)?.named(name)))
    }
}
