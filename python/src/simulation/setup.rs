//! A checked scenario with one policy, from which any replication can be started.

use mecsim::{Experiment, Simulation};
use pyo3::prelude::*;

use crate::error::raise;
use crate::interrupt::{attached, detached};
use crate::policy::NativePolicy;
use crate::scenario::NativeScenario;

#[pyclass(frozen, module = "mecsim._core")]
pub struct NativeSetup {
    experiment: Experiment,
    policy: String,
}

impl NativeSetup {
    pub fn start(&self, py: Python<'_>, replication: u32) -> PyResult<Simulation> {
        attached(py, || self.experiment.simulation(&self.policy, replication))
    }

    pub fn policy(&self) -> PyResult<mecsim::Policy> {
        self.experiment.policy(&self.policy).map_err(raise)
    }
}

#[pymethods]
impl NativeSetup {
    /// `policy` is the name of one of the scenario's, or of `own`.
    #[new]
    fn new(
        py: Python<'_>,
        scenario: &NativeScenario,
        policy: String,
        own: Option<&NativePolicy>,
    ) -> PyResult<Self> {
        let scenario = scenario.0.clone();
        let mut experiment = detached(py, move || Experiment::new(&scenario))?;
        if let Some(own) = own {
            experiment = experiment.with_policy(own.0.clone()).map_err(raise)?;
        }
        Ok(Self { experiment, policy })
    }

    #[getter]
    fn warnings(&self) -> Vec<String> {
        self.experiment.warnings().to_vec()
    }
}
