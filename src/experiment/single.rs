//! One run on the caller's thread, for observers and the debugger.

use std::path::Path;

use super::enough::{Enough, Until};
use super::{Experiment, Job, Run, Simulation};
use crate::error::{Error, Result};
use crate::interrupt;
use crate::model::Observer;
use crate::policy::Policy;
use crate::text::{quoted, suggest};
use crate::trace::{self, EventLog, Header};

impl Experiment {
    /// The run of `policy` at the first point of the sweep, not yet started. Any `replication`, from
    /// 1, has the requests that every other policy gets in it.
    pub fn simulation(&self, policy: &str, replication: u32) -> Result<Simulation> {
        if replication == 0 {
            return Err(Error::bad_input("there is no replication 0").help("they count from 1"));
        }
        let point = self.point(0)?;
        let policy = &point.policies[self.position_of(policy)?];
        Simulation::new(&point, policy, replication, interrupt::check)
    }

    /// The policy of this name at the first point of the sweep, to make another from.
    pub fn policy(&self, name: &str) -> Result<Policy> {
        Ok(self.point(0)?.policies.swap_remove(self.position_of(name)?))
    }

    /// Does the first run of `policy` on this thread, and shows `observer` every event.
    pub fn run_observed(&self, policy: &str, observer: &mut dyn Observer) -> Result<Run> {
        self.simulation(policy, 1)?.run_observed(observer)
    }

    /// Does the first run of `policy` on this thread, and writes its event trace to `path`, for
    /// `mecsim step` and `mecsim explain`. Only an earlier trace is overwritten.
    pub fn run_traced(&self, policy: &str, path: impl AsRef<Path>) -> Result<Run> {
        trace::check_replaceable(path.as_ref())?;
        self.record(
            path.as_ref(),
            Job { index: 0, point: 0, policy: self.position_of(policy)?, replication: 1 },
            None,
        )
    }

    pub(crate) fn position_of(&self, policy: &str) -> Result<usize> {
        let unknown = || {
            Error::bad_input(format!("unknown policy {}", quoted(policy)))
                .help(suggest(policy, self.policy_names(0)))
        };
        self.policy_names(0).position(|name| name == policy).ok_or_else(unknown)
    }

    #[cfg(test)]
    pub(crate) fn run_first(
        &self,
        policy: usize,
        listener: &mut dyn crate::engine::Listener,
    ) -> Result<Run> {
        let point = self.point(0)?;
        Simulation::new(&point, &point.policies[policy], 1, || Ok(()))?
            .run_with(Some(listener), |_| Ok(()))
    }

    /// That of the first policy at the first point.
    #[cfg(test)]
    pub(crate) fn event_log(&self, replication: u32, enough: Option<Enough>) -> Result<EventLog> {
        self.event_log_of(Job { replication, ..self.all_jobs()?[0] }, enough)
    }

    /// The trace of `job`, which may stop soon after `enough` requests.
    pub(crate) fn event_log_of(&self, job: Job, enough: Option<Enough>) -> Result<EventLog> {
        let folder = tempfile::tempdir()
            .map_err(|cause| Error::failed(format!("cannot make a temporary folder: {cause}")))?;
        let path = folder.path().join("trace.jsonl.zst");
        self.record(&path, job, enough).and_then(|_| EventLog::read(&path))
    }

    #[cfg(test)]
    pub(crate) fn record_first(
        &self,
        path: &Path,
        replication: u32,
        enough: Option<Enough>,
    ) -> Result<Run> {
        self.record(path, Job { replication, ..self.all_jobs()?[0] }, enough)
    }

    fn record(&self, path: &Path, job: Job, enough: Option<Enough>) -> Result<Run> {
        let point = self.point(job.point)?;
        let policy = &point.policies[job.policy];
        let mut simulation = Simulation::new(&point, policy, job.replication, interrupt::check)?;
        // Later requests take the room that an interrupted stream would find.
        if let (Some(Enough::Request(last)), None) = (enough, &point.workload.playback)
            && point.workload.incidents.is_empty()
        {
            simulation.stop_after(last);
        }
        let header =
            Header::new(self.scenario.name(), &point, policy, job.replication, simulation.world());
        trace::record(path, &header, |recorder| {
            simulation.run_with(Some(&mut Until::new(recorder, enough)), |_| interrupt::check())
        })
    }
}
