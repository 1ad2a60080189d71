//! The ways to serve a request, and the way back from Python's pick to the engine's.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;

use super::values::Delivery;
use super::{Loan, Request, State};

/// The engine wants the name of a rule for ever, so each is leaked once.
const MOST_RULES: usize = 1_000;

/// The options that fit for one request.
#[pyclass(frozen, module = "mecsim")]
pub struct Options(pub Loan);

/// An option that fits. It serves only the request whose options gave it.
#[pyclass(frozen, extends = Delivery, module = "mecsim")]
pub struct Choice {
    loan: u64,
    rule: &'static str,
}

impl Choice {
    fn into_object(self, py: Python<'_>, delivery: mecsim::Delivery) -> PyResult<Py<Self>> {
        Py::new(py, PyClassInitializer::from(Delivery(delivery)).add_subclass(self))
    }
}

#[pymethods]
impl Choice {
    /// The same choice, with the name of the rule that picked it for traces and `mecsim explain`.
    fn because(this: &Bound<'_, Self>, rule: &str) -> PyResult<Py<Self>> {
        static RULES: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
        let mut rules = RULES.lock().unwrap_or_else(PoisonError::into_inner);
        if !rules.contains(rule) {
            if rules.len() == MOST_RULES {
                return Err(PyValueError::new_err(format!(
                    "there are more than {MOST_RULES} names of rules\n  help: leave figures out of them"
                )));
            }
            rules.insert(rule.to_owned().leak());
        }
        let rule = rules.get(rule).copied().unwrap_or_default();
        drop(rules);
        Self { loan: this.get().loan, rule }.into_object(this.py(), this.as_super().get().0)
    }
}

/// The one of `options` that `answer` stands for. `loan` is the number under which they were lent.
pub fn chosen<'a>(
    answer: &Bound<'_, PyAny>,
    options: &mecsim::Options<'a>,
    loan: u64,
) -> PyResult<Option<mecsim::Choice<'a>>> {
    if answer.is_none() {
        return Ok(None);
    }
    let choice = answer.cast::<Choice>().map_err(|_| {
        PyTypeError::new_err(format!(
            "{answer:?} is not a choice\n  help: give one of the options, such as \
             `options.origin()`, or None to reject the request"
        ))
    })?;
    let delivery = choice.as_super().get().0;
    let found = options.all().find(|option| **option == delivery);
    match found.filter(|_| choice.get().loan == loan) {
        Some(found) => Ok(Some(found.because(choice.get().rule))),
        None => Err(PyValueError::new_err(
            "this choice is of another request\n  help: take one from the options at hand",
        )),
    }
}

impl Options {
    fn read<T>(&self, py: Python<'_>, read: impl FnOnce(&mecsim::Options<'_>) -> T) -> PyResult<T> {
        self.0.look(py, |lent| lent.options.map(read).map(Ok))
    }

    fn choice(&self, py: Python<'_>, delivery: mecsim::Delivery) -> PyResult<Py<Choice>> {
        Choice { loan: self.0.number(), rule: "" }.into_object(py, delivery)
    }

    fn one(
        &self,
        py: Python<'_>,
        pick: impl FnOnce(&mecsim::Options<'_>) -> Option<mecsim::Delivery>,
    ) -> PyResult<Option<Py<Choice>>> {
        self.read(py, pick)?.map(|delivery| self.choice(py, delivery)).transpose()
    }

    fn many(
        &self,
        py: Python<'_>,
        pick: impl FnOnce(&mecsim::Options<'_>) -> Vec<mecsim::Delivery>,
    ) -> PyResult<Vec<Py<Choice>>> {
        self.read(py, pick)?.into_iter().map(|delivery| self.choice(py, delivery)).collect()
    }
}

#[pymethods]
impl Options {
    /// The request to serve.
    #[getter]
    fn request(&self, py: Python<'_>) -> PyResult<Request> {
        self.read(py, |options| Request(*options.request()))
    }

    /// The caches and transcoders as the request finds them.
    #[getter]
    fn state(&self, py: Python<'_>) -> PyResult<State> {
        self.read(py, |_| ()).map(|()| State(self.0.share(py)))
    }

    /// Whether the policy lets servers serve each other.
    #[getter]
    fn has_peers(&self, py: Python<'_>) -> PyResult<bool> {
        self.read(py, |options| options.has_peers())
    }

    /// Whether any server holds the version or a higher one.
    #[getter]
    fn is_cached(&self, py: Python<'_>) -> PyResult<bool> {
        self.read(py, |options| options.is_cached())
    }

    /// Serving the copy at home.
    fn local_hit(&self, py: Python<'_>) -> PyResult<Option<Py<Choice>>> {
        self.one(py, |options| options.local_hit().map(|choice| *choice))
    }

    /// Transcoding a higher copy at home.
    fn local_transcode(&self, py: Python<'_>) -> PyResult<Option<Py<Choice>>> {
        self.one(py, |options| options.local_transcode().map(|choice| *choice))
    }

    /// Fetching the version from a peer, in the order of the servers.
    fn peer_hits(&self, py: Python<'_>) -> PyResult<Vec<Py<Choice>>> {
        self.many(py, |options| options.peer_hits().map(|choice| *choice).collect())
    }

    /// Transcoding a peer's higher copy, there or at home, in the order of the servers.
    fn peer_transcodes(&self, py: Python<'_>) -> PyResult<Vec<Py<Choice>>> {
        self.many(py, |options| options.peer_transcodes().map(|choice| *choice).collect())
    }

    /// Fetching from the origin. `None` only when a link is full, or cuts leave no way.
    fn origin(&self, py: Python<'_>) -> PyResult<Option<Py<Choice>>> {
        self.one(py, |options| options.origin().map(|choice| *choice))
    }

    /// Every option that fits: those at home, those of peers, and the origin.
    fn all(&self, py: Python<'_>) -> PyResult<Vec<Py<Choice>>> {
        self.many(py, |options| options.all().map(|choice| *choice).collect())
    }

    /// The seconds that a choice's transcode would take beside the present load. Zero without
    /// playback.
    fn transcode_time(&self, choice: &Bound<'_, Choice>) -> PyResult<f64> {
        let delivery = choice.as_super().get().0;
        if choice.get().loan != self.0.number() {
            return Err(super::loan::expired());
        }
        self.read(choice.py(), |options| options.transcode_time(&delivery).seconds())
    }
}
