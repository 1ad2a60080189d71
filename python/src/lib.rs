//! `mecsim._core`, the extension module under the Python package. What users call is in
//! `python/mecsim`.

mod error;
mod scenario;

use pyo3::prelude::*;

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    error::register(module)?;
    module.add_class::<scenario::NativeScenario>()?;
    Ok(())
}
