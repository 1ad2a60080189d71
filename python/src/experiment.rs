//! A checked scenario, and all that can be computed from one. Documents go to Python as JSON.

use std::path::PathBuf;

use mecsim::{Batch, Error, Experiment};
use pyo3::prelude::*;

use crate::error::raise;
use crate::interrupt::{attached, detached};
use crate::policy::NativePolicy;
use crate::report::NativeReport;
use crate::scenario::NativeScenario;

#[pyclass(frozen, module = "mecsim._core")]
pub struct NativeExperiment {
    experiment: Experiment,
    /// The names of the policies that have a part written in Python.
    in_python: Vec<String>,
}

#[pymethods]
impl NativeExperiment {
    /// Each of `added` comes with whether it has a part written in Python.
    #[new]
    fn new(
        py: Python<'_>,
        scenario: &NativeScenario,
        added: Vec<(PyRef<'_, NativePolicy>, bool)>,
        jobs: Option<usize>,
    ) -> PyResult<Self> {
        let scenario = scenario.0.clone();
        let mut experiment = detached(py, move || Experiment::new(&scenario))?;
        let mut in_python = Vec::new();
        for (policy, is_python) in added {
            in_python.extend(is_python.then(|| policy.0.name().to_owned()));
            experiment = experiment.with_policy(policy.0.clone()).map_err(raise)?;
        }
        Ok(Self { experiment: jobs.into_iter().fold(experiment, Experiment::jobs), in_python })
    }

    fn warnings(&self) -> Vec<String> {
        self.experiment.warnings().to_vec()
    }

    /// The report, and the files of the event traces.
    fn run(
        &self,
        py: Python<'_>,
        order: Vec<String>,
        bound: bool,
        trace: Option<PathBuf>,
        sessions: Option<PathBuf>,
        command: String,
    ) -> PyResult<(NativeReport, Vec<PathBuf>)> {
        let experiment = self.experiment.clone();
        let mut batch = detached(py, move || {
            let mut batch = Batch::new(&experiment)?.order(order);
            batch = trace.into_iter().try_fold(batch, Batch::trace)?;
            batch = sessions.into_iter().try_fold(batch, Batch::sessions)?;
            if bound { batch.bound() } else { Ok(batch) }
        })?;
        let traces = batch.trace_files();
        // These go first, since it is they that are likely to fail.
        for policy in &self.in_python {
            attached(py, || batch.run_here(policy))?;
        }
        Ok((detached(py, move || batch.finish(command))?.into(), traces))
    }

    fn check(&self, py: Python<'_>) -> PyResult<String> {
        let experiment = self.experiment.clone();
        detached(py, move || experiment.check_json())
    }

    fn plans(&self, py: Python<'_>) -> PyResult<String> {
        let experiment = self.experiment.clone();
        let work = move || experiment.plans_json();
        if self.in_python.is_empty() { detached(py, work) } else { attached(py, work) }
    }

    fn curves(&self, py: Python<'_>) -> PyResult<String> {
        let experiment = self.experiment.clone();
        detached(py, move || experiment.curves_json())
    }

    fn bounds(&self, py: Python<'_>, backhaul: bool) -> PyResult<String> {
        let experiment = self.experiment.clone();
        detached(py, move || {
            let bounds = if backhaul { experiment.backhaul_bounds() } else { experiment.bounds() };
            serde_json::to_string(&bounds?).map_err(unwritable)
        })
    }
}

fn unwritable(cause: serde_json::Error) -> Error {
    Error::failed(format!("cannot write JSON: {cause}"))
}
