//! The library's errors as Python's exceptions.

use mecsim::{Error, ErrorKind};
use pyo3::create_exception;
use pyo3::exceptions::{PyKeyboardInterrupt, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

create_exception!(
    mecsim,
    ScenarioError,
    PyValueError,
    "A scenario, an input file or an argument is wrong. The message says where, and how to fix it."
);
create_exception!(mecsim, RunError, PyRuntimeError, "A run or a write failed.");

/// The exception for `error`, with the message that the command line would print.
pub fn raise(error: Error) -> PyErr {
    match error.kind() {
        ErrorKind::BadInput => ScenarioError::new_err(error.to_string()),
        ErrorKind::Interrupted => PyKeyboardInterrupt::new_err(()),
        _ => RunError::new_err(error.to_string()),
    }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("ScenarioError", module.py().get_type::<ScenarioError>())?;
    module.add("RunError", module.py().get_type::<RunError>())
}
