//! Lends Python what the engine owns, for the length of a callback or of a decision.
//!
//! No Python object holds a reference. It holds the number of its loan, and finds what was lent only
//! while that loan is the current one.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::thread::{self, ThreadId};

use mecsim::{Options, Planning, Player, State};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use scoped_tls_hkt::scoped_thread_local;

use crate::simulation::NativeSimulation;

/// What one callback or decision may look at.
#[derive(Clone, Copy, Default)]
pub struct Lent<'a> {
    pub state: Option<&'a State>,
    pub options: Option<&'a Options<'a>>,
    pub player: Option<&'a Player<'a>>,
    pub planning: Option<&'a Planning<'a>>,
}

struct Current<'a> {
    number: u64,
    lent: Lent<'a>,
}

scoped_thread_local!(static CURRENT: for<'a> &'a Current<'a>);

/// A claim on what was lent.
pub enum Loan {
    /// Until the callback of this number returns.
    Callback(u64),
    /// Until the simulation leaves the decision of this number.
    Decision(Lender, u64),
    /// On whatever a simulation is at.
    Simulation(Lender),
}

/// A simulation with its thread. On any other, even a look at it would panic.
pub struct Lender(Py<NativeSimulation>, ThreadId);

impl Lender {
    pub fn of(simulation: &Bound<'_, NativeSimulation>) -> Self {
        Self(simulation.clone().unbind(), thread::current().id())
    }

    fn share(&self, py: Python<'_>) -> Self {
        Self(self.0.clone_ref(py), self.1)
    }

    fn borrow<'py>(&'py self, py: Python<'py>) -> PyResult<PyRef<'py, NativeSimulation>> {
        if thread::current().id() == self.1 { Ok(self.0.try_borrow(py)?) } else { Err(expired()) }
    }
}

/// Runs `callback` with a loan that ends when it returns.
pub fn lend<T>(lent: Lent<'_>, callback: impl FnOnce(Loan) -> T) -> T {
    let number = Loan::next_number();
    CURRENT.set(&Current { number, lent }, || callback(Loan::Callback(number)))
}

impl Loan {
    /// One that no loan on any thread has had.
    pub fn next_number() -> u64 {
        static NEXT: AtomicU64 = AtomicU64::new(1);
        NEXT.fetch_add(1, Relaxed)
    }

    pub fn number(&self) -> u64 {
        match self {
            Self::Callback(number) | Self::Decision(_, number) => *number,
            Self::Simulation(_) => 0,
        }
    }

    pub fn share(&self, py: Python<'_>) -> Self {
        match self {
            Self::Callback(number) => Self::Callback(*number),
            Self::Decision(simulation, number) => Self::Decision(simulation.share(py), *number),
            Self::Simulation(simulation) => Self::Simulation(simulation.share(py)),
        }
    }

    /// `look` gives `None` if what it wants is not lent. It must not call into Python.
    pub fn look<T>(
        &self,
        py: Python<'_>,
        look: impl FnOnce(Lent<'_>) -> Option<PyResult<T>>,
    ) -> PyResult<T> {
        let seen = match self {
            Self::Callback(_) if !CURRENT.is_set() => None,
            Self::Callback(number) => {
                CURRENT.with(|current| (current.number == *number).then(|| look(current.lent))?)
            }
            Self::Decision(simulation, number) => {
                let simulation = simulation.borrow(py)?;
                (simulation.loan_number() == *number).then(|| simulation.lend(look)).flatten()
            }
            Self::Simulation(simulation) => simulation.borrow(py)?.lend(look),
        };
        seen.unwrap_or_else(|| Err(expired()))
    }
}

pub fn expired() -> PyErr {
    PyRuntimeError::new_err(
        "this object was valid only during the call or the decision that gave it, and on its thread\n  \
         help: keep the values that you read from it, not the object",
    )
}
