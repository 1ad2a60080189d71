//! Python objects as the parts of a policy.
//!
//! The library's traits cannot return an exception. The first is kept on the run's thread, no Python
//! is called after it, and each part's `check` then fails the run.

mod abr;
mod curator;
mod eviction;
mod placement;
mod scheduler;

use std::cell::RefCell;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

pub use abr::PythonAbr;
pub use curator::PythonCurator;
pub use eviction::PythonEviction;
pub use placement::PythonPlacement;
pub use scheduler::PythonScheduler;

use crate::views::World;

thread_local! {
    static EXCEPTION: RefCell<Option<PyErr>> = const { RefCell::new(None) };
}

/// The exception that failed a run on this thread. It goes before the run's own error.
pub fn take_exception() -> Option<PyErr> {
    EXCEPTION.take()
}

/// Fails once a part on this thread has raised.
pub fn check() -> mecsim::Result<()> {
    match EXCEPTION.with_borrow(Option::is_some) {
        true => Err(mecsim::Error::failed("a part of the policy raised an exception")),
        false => Ok(()),
    }
}

/// What `call` gives, or `None` if it or an earlier call has raised.
pub fn guarded<T>(call: impl FnOnce(Python<'_>) -> PyResult<T>) -> Option<T> {
    check().ok()?;
    Python::attach(call).map_err(|exception| EXCEPTION.set(Some(exception))).ok()
}

/// A method of a user's object. Empty if its class leaves it to the base class, so that it costs
/// nothing.
#[derive(Default)]
struct Method(Option<Py<PyAny>>);

impl Method {
    fn call<T>(&self, call: impl FnOnce(&Bound<'_, PyAny>) -> PyResult<T>) -> Option<T> {
        let method = self.0.as_ref()?;
        guarded(|py| call(method.bind(py)))
    }
}

/// Makes a user's object with `build`, which gives its own methods by name, and picks `names`.
fn methods<const N: usize>(
    build: &Py<PyAny>,
    world: &mecsim::World,
    server: Option<mecsim::ServerId>,
    names: [&str; N],
) -> [Method; N] {
    let built = guarded(|py| {
        let arguments = (World(world.clone()), server.map(mecsim::ServerId::index));
        let own = build.bind(py).call1(arguments)?.cast_into::<PyDict>()?;
        Ok(names.map(|name| Method(own.get_item(name).ok().flatten().map(Bound::unbind))))
    });
    built.unwrap_or_else(|| names.map(|_| Method::default()))
}

/// `method` returned `answer` where it should have returned `wanted`.
pub fn wrong_answer(method: &Bound<'_, PyAny>, answer: &Bound<'_, PyAny>, wanted: &str) -> PyErr {
    let name = method.getattr("__qualname__").unwrap_or_else(|_| method.clone());
    PyTypeError::new_err(format!("`{name}` returned {answer:?}, but must return {wanted}"))
}
