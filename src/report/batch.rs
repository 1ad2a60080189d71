//! An experiment's runs for a program, with whatever `mecsim run` can record beside them.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::finished::{Inputs, Report};
use super::sessions;
use crate::error::Result;
use crate::experiment::{Bound, Experiment, Job, Records, Run, Sessions, Traces};

/// The runs of an [`Experiment`] on their way to a [`Report`].
///
/// ```
/// use mecsim::{Batch, Experiment, Scenario};
///
/// let scenario = Scenario::load("jccp")?.set("workload.requests", "300")?;
/// let mut batch = Batch::new(&Experiment::new(&scenario)?)?.order(["lru", "jccp"]);
/// batch.run_here("jccp")?;
/// let report = batch.finish("my program")?;
/// assert_eq!(report.results().runs()[0].policy(), "lru");
/// # Ok::<(), mecsim::Error>(())
/// ```
#[derive(Debug)]
pub struct Batch {
    experiment: Experiment,
    inputs: Inputs,
    /// Those that are still to do.
    jobs: Vec<Job>,
    records: Records,
    order: Vec<String>,
    runs: BTreeMap<usize, Run>,
    bounds: Vec<Bound>,
}

impl Batch {
    /// Fails if a policy cannot run at some point of the sweep.
    pub fn new(experiment: &Experiment) -> Result<Self> {
        Ok(Self {
            experiment: experiment.clone(),
            inputs: Inputs::of(experiment),
            jobs: experiment.all_jobs()?,
            records: Records::default(),
            order: Vec::new(),
            runs: BTreeMap::new(),
            bounds: Vec::new(),
        })
    }

    /// Records the events of the runs that are still to do, as `--trace` does.
    pub fn trace(mut self, path: impl AsRef<Path>) -> Result<Self> {
        self.records.traces = Traces::at(path.as_ref(), &self.experiment, &self.jobs)?;
        Ok(self)
    }

    /// The file that [`trace`](Self::trace) gives each run that is still to do.
    pub fn trace_files(&self) -> Vec<PathBuf> {
        self.jobs
            .iter()
            .filter_map(|&job| self.records.traces.path(&self.experiment, job))
            .collect()
    }

    /// Records the sessions of the runs that are still to do, as `--sessions` does.
    pub fn sessions(mut self, path: impl AsRef<Path>) -> Result<Self> {
        sessions::check(path.as_ref(), &self.experiment, None, None)?;
        self.records.sessions = Some(Arc::new(Sessions::bound_for(path.as_ref())?));
        Ok(self)
    }

    /// Computes the bound now, to stand beside the runs as with `--bound`.
    pub fn bound(self) -> Result<Self> {
        let points = 0..self.experiment.point_count();
        let bounds = self.experiment.bounding_beside_runs(points)?.solve(&|_, _| {})?;
        Ok(Self { bounds, ..self })
    }

    /// Puts these policies first in the results, in this order. Differences are from the first.
    #[must_use]
    pub fn order(self, policies: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { order: policies.into_iter().map(Into::into).collect(), ..self }
    }

    /// Does the runs of `policy` now, one after another on this thread. That suits parts which share
    /// something that other threads cannot use.
    pub fn run_here(&mut self, policy: &str) -> Result<()> {
        let is_own = |job: &Job| self.experiment.policy_name(*job) == policy;
        let (own, others): (Vec<Job>, Vec<Job>) = self.jobs.iter().copied().partition(is_own);
        if own.is_empty() {
            self.experiment.position_of(policy)?;
        }
        let done = self.experiment.execute_here(own, &self.records)?;
        self.runs.extend(done.into_iter().map(|(job, run)| (job.index, run)));
        self.jobs = others;
        Ok(())
    }

    /// Does all other runs in parallel, and fails if one does. The report shows `command` as the way
    /// to make it again.
    pub fn finish(self, command: impl Into<String>) -> Result<Report> {
        let Self { experiment, inputs, jobs, records, order, mut runs, bounds } = self;
        let keep = |job: Job, run: Result<Run>| run.map(|run| _ = runs.insert(job.index, run));
        experiment.execute(jobs, &records, |_| {}, keep)?;
        records.sessions.iter().try_for_each(|kept| sessions::write(kept, &experiment))?;

        let mut results = experiment.results(runs, bounds);
        let rank =
            |run: &Run| order.iter().position(|name| name == run.policy()).unwrap_or(order.len());
        let mut is_reordered = false;
        for point in results.runs.chunk_by_mut(|a, b| a.params == b.params) {
            is_reordered |= !point.is_sorted_by_key(rank);
            point.sort_by_key(rank);
        }
        let is_as_listed = !is_reordered && !experiment.has_added_policies();
        Ok(Report::new(results, experiment, inputs, command.into(), is_as_listed))
    }
}
