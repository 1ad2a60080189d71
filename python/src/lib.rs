//! `mecsim._core`, the extension module under the Python package. What users call is in
//! `python/mecsim`.

mod env;
mod error;
mod experiment;
mod interrupt;
mod parts;
mod policy;
mod report;
mod scenario;
mod simulation;
mod sizing;
mod views;

use pyo3::prelude::*;

/// The `mecsim` command, which gives its exit status.
#[pyfunction]
fn command_line(py: Python<'_>, arguments: Vec<std::ffi::OsString>) -> u8 {
    py.detach(|| mecsim::cli::main_with(arguments))
}

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(command_line, module)?)?;
    error::register(module)?;
    module.add_class::<policy::NativePolicy>()?;
    module.add_class::<experiment::NativeExperiment>()?;
    report::register(module)?;
    module.add_function(wrap_pyfunction!(sizing::size, module)?)?;
    module.add_class::<scenario::NativeScenario>()?;
    module.add_class::<simulation::NativeSetup>()?;
    module.add_class::<simulation::NativeSimulation>()?;
    module.add_class::<env::NativeTask>()?;
    module.add_class::<env::NativeEpisode>()?;
    views::register(module)
}
