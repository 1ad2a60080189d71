//! One run, stepped from Python.

mod setup;

use mecsim::{Decision, Keeping, Observer, Question, Reply, Simulation};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

pub use setup::NativeSetup;

use crate::error::{ScenarioError, raise};
use crate::parts::take_exception;
use crate::views::{self, Lender, Lent, Loan};

const NAMES: [(Decision, &str); 3] =
    [(Decision::Serve, "serve"), (Decision::Store, "store"), (Decision::Bitrate, "bitrate")];

/// A simulation that Python's exceptions and signals can stop.
pub struct Stepped {
    pub simulation: Simulation,
    /// The engine hears of an exception only at its next check, so it is kept here.
    failure: Option<PyErr>,
}

impl Stepped {
    pub fn new(simulation: Simulation) -> Self {
        Self { simulation, failure: None }
    }

    /// Goes on to the next decision of any kind.
    pub fn advance(
        &mut self,
        py: Python<'_>,
        observer: Option<&mut dyn Observer>,
    ) -> PyResult<Option<Decision>> {
        if let Some(failure) = &self.failure {
            return Err(failure.clone_ref(py));
        }
        py.check_signals()?;
        let decision = match observer {
            Some(observer) => self.simulation.advance_observed(observer),
            None => self.simulation.advance(),
        };
        // A part's exception comes first, since it may have caused the engine's error.
        let decision = take_exception().map_or_else(|| decision.map_err(raise), Err);
        decision.inspect_err(|failure| self.failure = Some(failure.clone_ref(py)))
    }

    /// Those that are defined so far.
    pub fn metrics<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let metrics = PyDict::new(py);
        for (key, value) in self.simulation.results().metrics().iter() {
            value.map_or(Ok(()), |value| metrics.set_item(key, value))?;
        }
        Ok(metrics)
    }
}

#[pyclass(unsendable, module = "mecsim._core")]
pub struct NativeSimulation {
    run: Stepped,
    stops: Vec<Decision>,
    decision: Option<Decision>,
    loan_number: u64,
}

impl NativeSimulation {
    /// That of the views of the decision at hand.
    pub fn loan_number(&self) -> u64 {
        self.loan_number
    }

    pub fn lend<T>(&self, look: impl FnOnce(Lent<'_>) -> T) -> T {
        let simulation = &self.run.simulation;
        let lent = Lent { state: Some(simulation.state()), ..Lent::default() };
        match &simulation.question() {
            Some(Question::Serve(options)) => look(Lent { options: Some(options), ..lent }),
            Some(Question::Bitrate(asking, _)) => {
                look(Lent { player: Some(&asking.player), ..lent })
            }
            _ => look(lent),
        }
    }

    fn expect(&self, decision: Decision) -> PyResult<()> {
        if self.decision == Some(decision) {
            return Ok(());
        }
        Err(PyRuntimeError::new_err(format!(
            "the simulation is not at a \"{}\" decision\n  \
             help: go by the decision that `advance` returned last",
            name_of(decision)
        )))
    }

    fn loan(this: &Bound<'_, Self>, decision: Decision) -> PyResult<Loan> {
        let simulation = this.try_borrow()?;
        simulation.expect(decision)?;
        Ok(Loan::Decision(Lender::of(this), simulation.loan_number))
    }

    fn advance_to(&mut self, py: Python<'_>, stops: bool) -> PyResult<()> {
        self.loan_number = Loan::next_number();
        self.decision = None;
        while let Some(decision) = self.run.advance(py, None)? {
            if stops && self.stops.contains(&decision) {
                self.decision = Some(decision);
                break;
            }
        }
        Ok(())
    }
}

fn name_of(decision: Decision) -> &'static str {
    NAMES.iter().find(|(known, _)| *known == decision).map_or("", |(_, name)| name)
}

#[pymethods]
impl NativeSimulation {
    #[new]
    fn new(
        py: Python<'_>,
        setup: &NativeSetup,
        replication: u32,
        decisions: Vec<String>,
    ) -> PyResult<Self> {
        let parse = |name: &String| {
            let found = NAMES.iter().find(|(_, known)| known == name);
            found.map(|(decision, _)| *decision).ok_or_else(|| {
                ScenarioError::new_err(format!(
                    "unknown decision {name:?}\n  help: use \"serve\", \"store\" or \"bitrate\""
                ))
            })
        };
        let stops = decisions.iter().map(parse).collect::<PyResult<Vec<_>>>()?;
        let mut simulation = setup.start(py, replication)?;
        if stops.contains(&Decision::Bitrate) {
            simulation.stop_for_bitrates();
        }
        Ok(Self { run: Stepped::new(simulation), stops, decision: None, loan_number: 0 })
    }

    fn advance(&mut self, py: Python<'_>) -> PyResult<Option<&'static str>> {
        self.advance_to(py, true).map(|()| self.decision.map(name_of))
    }

    fn finish(&mut self, py: Python<'_>) -> PyResult<()> {
        self.advance_to(py, false)
    }

    fn now(&self) -> f64 {
        self.run.simulation.now().seconds()
    }

    fn state(this: &Bound<'_, Self>) -> views::State {
        views::State(Loan::Simulation(Lender::of(this)))
    }

    fn options(this: &Bound<'_, Self>) -> PyResult<views::Options> {
        Self::loan(this, Decision::Serve).map(views::Options)
    }

    fn player(this: &Bound<'_, Self>) -> PyResult<views::Player> {
        Self::loan(this, Decision::Bitrate).map(views::Player)
    }

    fn delivered(&self) -> PyResult<Option<views::Stream>> {
        self.expect(Decision::Store)?;
        Ok(self.run.simulation.delivered().copied().map(views::Stream))
    }

    fn request(&self) -> Option<views::Request> {
        self.decision?;
        let request = match self.run.simulation.question()? {
            Question::Serve(options) => *options.request(),
            Question::Store(stream, _) => stream.request,
            Question::Bitrate(asking, _) => *asking.request,
            _ => return None,
        };
        Some(views::Request(request))
    }

    fn session(&self) -> PyResult<Option<u64>> {
        self.expect(Decision::Bitrate)?;
        Ok(match self.run.simulation.question() {
            Some(Question::Bitrate(asking, _)) => Some(asking.session),
            _ => None,
        })
    }

    fn serve(&mut self, choice: &Bound<'_, PyAny>) -> PyResult<()> {
        self.expect(Decision::Serve)?;
        let simulation = &mut self.run.simulation;
        // It is checked first, so that a wrong choice leaves the decision open.
        if let Some(options) = simulation.options() {
            views::chosen(choice, &options, self.loan_number)?;
        }
        simulation
            .serve(|options| views::chosen(choice, options, self.loan_number).ok()?)
            .map_err(raise)
    }

    fn store(&mut self, stores: bool, victims: Vec<(i64, i64)>) -> PyResult<()> {
        self.expect(Decision::Store)?;
        let simulation = &mut self.run.simulation;
        let home = simulation.delivered().map(|stream| stream.request.home);
        let mut keeping = Keeping::default();
        let mut evicted = std::collections::BTreeSet::new();
        for victim in victims {
            let (video, version) = views::video_and_version(simulation.world(), victim)?;
            if !home.is_some_and(|home| simulation.state().holds(home, video, version)) {
                return Err(PyValueError::new_err(format!(
                    "the home does not hold version {} of video {}",
                    victim.1, victim.0
                )));
            }
            if evicted.insert(victim) {
                keeping.evict(video, version);
            }
        }
        if stores {
            keeping.store();
        }
        simulation.answer(|_| Ok(Some(Reply::Store(keeping)))).map_err(raise)
    }

    fn choose(&mut self, version: i64) -> PyResult<()> {
        self.expect(Decision::Bitrate)?;
        let simulation = &mut self.run.simulation;
        let version = views::version_among(simulation.world().catalog().versions(), version)?;
        simulation.answer(|_| Ok(Some(Reply::Bitrate(version)))).map_err(raise)
    }

    fn metrics<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        self.run.metrics(py)
    }
}
