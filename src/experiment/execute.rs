//! Does runs in parallel, on `tokio`'s blocking threads.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError, SyncSender};
use std::time::Duration;

use super::listeners::Both;
use super::sessions::SessionLog;
use super::{Experiment, Job, Run, Sessions, Simulation};
use crate::engine::Listener;
use crate::error::{Error, Result};
use crate::files::file_name;
use crate::interrupt;
use crate::scenario::Point;
use crate::text::grouped;
use crate::trace::{self, Header};

const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Progress {
    pub runs_done: usize,
    pub runs: usize,
    pub requests_done: u64,
    /// An estimate.
    pub requests: u64,
}

/// What is kept of each run beside its results.
#[derive(Clone, Debug, Default)]
pub(crate) struct Records {
    pub traces: Traces,
    pub sessions: Option<Arc<Sessions>>,
}

/// Where the event traces go.
#[derive(Clone, Debug, Default)]
pub(crate) enum Traces {
    #[default]
    None,
    File(PathBuf),
    Folder(PathBuf),
}

impl Traces {
    /// Makes sure that the traces of `jobs` can go to `path` and overwrite nothing but traces.
    pub fn at(path: &Path, experiment: &Experiment, jobs: &[Job]) -> Result<Self> {
        let refuse = |message: String, help: &str| {
            Err(Error::bad_input(message).place(format!("--trace {}", path.display())).help(help))
        };
        let traces = match (trace::is_trace_name(path), jobs.len()) {
            (true, 0 | 1) => Self::File(path.to_owned()),
            (true, runs) => {
                return refuse(
                    format!("a file records one run, and there are {}", grouped(runs)),
                    "pick one with --policy, --replications 1 and --set, or name a folder",
                );
            }
            _ if path.exists() && !path.is_dir() => {
                return refuse(
                    "this is not a folder".to_owned(),
                    "name a folder, or a file that ends in .jsonl or .jsonl.zst",
                );
            }
            _ => Self::Folder(path.to_owned()),
        };
        jobs.iter()
            .filter_map(|&job| traces.path(experiment, job))
            .try_for_each(|path| trace::check_replaceable(&path))?;
        Ok(traces)
    }

    pub fn path(&self, experiment: &Experiment, job: Job) -> Option<PathBuf> {
        match self {
            Self::None => None,
            Self::File(path) => Some(path.clone()),
            Self::Folder(folder) => {
                let point = if experiment.point_count() > 1 {
                    format!("p{}-", job.point + 1)
                } else {
                    String::new()
                };
                Some(folder.join(format!(
                    "{point}{}-r{}.jsonl",
                    file_name(experiment.policy_name(job)),
                    job.replication
                )))
            }
        }
    }
}

/// What the workers share.
struct Queue {
    experiment: Experiment,
    records: Records,
    jobs: Vec<Job>,
    next: AtomicUsize,
    requests_done: AtomicU64,
    abandoned: AtomicBool,
}

impl Experiment {
    /// Hands each run to `done` as it finishes or fails, in no particular order. Stops early if
    /// `done` fails or the user interrupts.
    pub(crate) fn execute(
        &self,
        jobs: Vec<Job>,
        records: &Records,
        mut show: impl FnMut(Progress),
        mut done: impl FnMut(Job, Result<Run>) -> Result<()>,
    ) -> Result<()> {
        let requests = jobs.iter().map(|job| self.outlines[job.point].requests).sum();
        let mut progress = Progress { runs_done: 0, runs: jobs.len(), requests_done: 0, requests };
        let workers = self.threads.min(jobs.len());
        let queue = Arc::new(Queue::new(self, records, jobs));

        // Nothing here blocks on the runtime, so a program may call this from inside its own.
        let runtime = tokio::runtime::Builder::new_current_thread()
            .max_blocking_threads(workers.max(1))
            .build();
        let runtime =
            runtime.map_err(|cause| Error::failed(format!("cannot start the runs: {cause}")))?;
        let (sender, finished) = mpsc::sync_channel(64);
        for sender in std::iter::repeat_n(sender, workers) {
            let queue = Arc::clone(&queue);
            runtime.spawn_blocking(interrupt::inherited(move || queue.work(&sender)));
        }
        let mut outcome = Ok(());
        loop {
            match finished.recv_timeout(PROGRESS_INTERVAL) {
                Ok((job, run)) if outcome.is_ok() => {
                    progress.runs_done += 1;
                    outcome = done(job, run);
                    queue.abandoned.store(outcome.is_err(), Relaxed);
                }
                Ok(_) | Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
            show(Progress { requests_done: queue.requests_done.load(Relaxed), ..progress });
        }
        runtime.shutdown_background();
        outcome.and_then(|()| interrupt::check())
    }

    /// Does `jobs` in order on this thread, up to the first that fails.
    pub(crate) fn execute_here(
        &self,
        jobs: Vec<Job>,
        records: &Records,
    ) -> Result<Vec<(Job, Run)>> {
        let queue = Queue::new(self, records, jobs);
        let mut last_point = None;
        let run = |&job: &Job| match queue.run(job, &mut last_point) {
            Ok(run) => Ok((job, run)),
            Err(error) => Err(error.note(format!("in the run of {}", self.describe(job)))),
        };
        queue.jobs.iter().map(run).collect()
    }
}

impl Queue {
    fn new(experiment: &Experiment, records: &Records, jobs: Vec<Job>) -> Self {
        Self {
            experiment: experiment.clone(),
            records: records.clone(),
            jobs,
            next: 0.into(),
            requests_done: 0.into(),
            abandoned: false.into(),
        }
    }

    fn carry_on(&self) -> Result<()> {
        if self.abandoned.load(Relaxed) { Err(Error::interrupted()) } else { interrupt::check() }
    }

    fn work(&self, finished: &SyncSender<(Job, Result<Run>)>) {
        let mut last_point = None;
        while let Some(&job) = self.jobs.get(self.next.fetch_add(1, Relaxed)) {
            // A user's policy may panic, and that should cost only its own run.
            let run = catch_unwind(AssertUnwindSafe(|| self.run(job, &mut last_point)))
                .unwrap_or_else(|_| Err(Error::failed("it panicked")));
            let run = run.map_err(|error| {
                error.note(format!("in the run of {}", self.experiment.describe(job)))
            });
            let was_stopped = run.is_err() && self.carry_on().is_err();
            if was_stopped || finished.send((job, run)).is_err() {
                return;
            }
        }
    }

    fn run(&self, job: Job, last_point: &mut Option<(usize, Point)>) -> Result<Run> {
        self.carry_on()?;
        let (_, point) = match last_point {
            Some(last) if last.0 == job.point => last,
            _ => last_point.insert((job.point, self.experiment.point(job.point)?)),
        };
        tracing::info!("starting {}", crate::text::printable(&self.experiment.describe(job)));
        let Some(sessions) = &self.records.sessions else { return self.simulate(job, point, None) };
        let mut log = sessions.begin();
        let run = self.simulate(job, point, Some(&mut log))?;
        sessions.keep(job, log).map(|()| run)
    }

    fn simulate(&self, job: Job, point: &Point, log: Option<&mut SessionLog>) -> Result<Run> {
        let policy = &point.policies[job.policy];
        let simulation = Simulation::new(point, policy, job.replication, || self.carry_on())?;
        let served = |requests| {
            self.requests_done.fetch_add(requests, Relaxed);
            self.carry_on()
        };
        let Some(path) = self.records.traces.path(&self.experiment, job) else {
            return simulation.run_with(log.map(|log| log as &mut dyn Listener), served);
        };
        let header = Header::new(
            self.experiment.scenario.name(),
            point,
            policy,
            job.replication,
            simulation.world(),
        );
        trace::record(&path, &header, |recorder| match log {
            Some(log) => simulation.run_with(Some(&mut Both(log, recorder)), served),
            None => simulation.run_with(Some(recorder), served),
        })
    }
}
