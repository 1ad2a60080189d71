//! Parts of a policy that are written in Python.

use std::cell::RefCell;

use pyo3::PyErr;

thread_local! {
    static EXCEPTION: RefCell<Option<PyErr>> = const { RefCell::new(None) };
}

/// The exception that failed a run on this thread. It goes before the run's own error.
pub fn take_exception() -> Option<PyErr> {
    EXCEPTION.take()
}
