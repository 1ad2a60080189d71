//! An episode: one replication, stopped at each decision of a task.

use mecsim::{Error, Event, World};
use numpy::PyArray1;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict};

use super::agent::TrainedAgent;
use super::{Kind, Sight, Task, action_among};
use crate::error::raise;
use crate::policy::NativePolicy;
use crate::simulation::{NativeSetup, Stepped};

/// One of the environments, with its options.
#[pyclass(frozen, module = "mecsim._core")]
pub struct NativeTask(Kind);

#[pymethods]
impl NativeTask {
    #[staticmethod]
    fn scheduling() -> Self {
        Self(Kind::Scheduling)
    }

    #[staticmethod]
    fn caching(candidates: usize) -> Self {
        Self(Kind::Caching { candidates })
    }

    #[staticmethod]
    fn bitrate(one_viewer: bool) -> Self {
        Self(Kind::Bitrate { one_viewer })
    }

    /// The policy of `setup`, with `act` to make this task's decisions.
    fn policy(&self, setup: &NativeSetup, name: &str, act: Py<PyAny>) -> PyResult<NativePolicy> {
        let kind = self.0;
        let policy = setup.policy()?.named(name);
        Ok(NativePolicy(policy.agent(move |world| TrainedAgent::new(kind, &act, world))))
    }
}

#[pyclass(unsendable, module = "mecsim._core")]
pub struct NativeEpisode {
    run: Stepped,
    task: Box<dyn Task>,
    /// Of the decision at hand, or at the end of the last one.
    sight: Sight,
    spare: Sight,
    has_ended: bool,
    is_first_step: bool,
}

/// The observation, and the mask as Gymnasium's spaces want it.
type Seen<'py> = (Bound<'py, PyArray1<f32>>, Bound<'py, PyArray1<i8>>);

impl NativeEpisode {
    fn advance(&mut self, py: Python<'_>) -> PyResult<()> {
        // An exception on the way leaves no decision to answer.
        self.has_ended = true;
        loop {
            let task = &mut self.task;
            let mut observer = |_, event: &Event<'_>, world: &World| task.observe(event, world);
            if self.run.advance(py, Some(&mut observer))?.is_none() {
                return Ok(());
            }
            self.spare.clear();
            if let Some(question) = self.run.simulation.question()
                && self.task.look(&question, &mut self.spare)
            {
                std::mem::swap(&mut self.sight, &mut self.spare);
                self.has_ended = false;
                return Ok(());
            }
        }
    }
}

#[pymethods]
impl NativeEpisode {
    #[new]
    fn new(
        py: Python<'_>,
        setup: &NativeSetup,
        task: &NativeTask,
        replication: u32,
    ) -> PyResult<Self> {
        let kind = task.0;
        let mut simulation = setup.start(py, replication)?;
        if let Kind::Bitrate { .. } = kind {
            let catalog = simulation.world().catalog();
            if catalog.videos().next().and_then(|video| catalog.segment(video)).is_none() {
                return Err(raise(nothing_to_decide(kind)));
            }
            simulation.stop_for_bitrates();
        }
        let mut episode = Self {
            task: kind.start(simulation.world()),
            run: Stepped::new(simulation),
            sight: Sight::default(),
            spare: Sight::default(),
            has_ended: false,
            is_first_step: true,
        };
        episode.advance(py)?;
        if episode.has_ended { Err(raise(nothing_to_decide(kind))) } else { Ok(episode) }
    }

    /// The length of an observation, and the number of actions.
    fn shape(&self) -> (usize, usize) {
        self.task.shape()
    }

    fn look<'py>(&self, py: Python<'py>) -> Seen<'py> {
        let mask = self.sight.mask.iter().map(|&allowed| i8::from(allowed)).collect::<Vec<_>>();
        (PyArray1::from_slice(py, &self.sight.features), PyArray1::from_slice(py, &mask))
    }

    fn mask<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<bool>> {
        PyArray1::from_slice(py, &self.sight.mask)
    }

    /// Gives what is seen next, the reward, whether the action was masked, and whether that was the
    /// last decision.
    fn step<'py>(&mut self, action: &Bound<'py, PyAny>) -> PyResult<(Seen<'py>, f64, bool, bool)> {
        if self.has_ended {
            return Err(PyRuntimeError::new_err("the episode has ended\n  help: call `reset`"));
        }
        let py = action.py();
        let action = action_among(action, self.sight.mask.len())?;
        let is_allowed = self.sight.mask[action];
        if is_allowed {
            let task = &self.task;
            self.run
                .simulation
                .answer(|question| Ok(task.answer(question, action)))
                .map_err(raise)?;
        }
        // What came before the first decision counts with it, so that the rewards cover the run.
        if !std::mem::take(&mut self.is_first_step) {
            self.task.clear();
        }
        self.advance(py)?;
        Ok((self.look(py), self.task.reward(), !is_allowed, self.has_ended))
    }

    /// Of the last step.
    fn terms<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        self.task.terms().into_py_dict(py)
    }

    fn metrics<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        self.run.metrics(py)
    }
}

fn nothing_to_decide(kind: Kind) -> Error {
    Error::bad_input("this scenario and policy leave the agent nothing to decide").help(match kind {
        Kind::Scheduling => "it needs requests, and a policy whose scheduler does not move streams",
        Kind::Caching { .. } => {
            "it needs room for a copy, and a policy with an eviction: one with no plan, curator, \
             `store` or `admit`"
        }
        Kind::Bitrate { .. } => "it needs a scenario with `playback`, such as `streaming`",
    })
}
