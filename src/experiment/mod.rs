//! Runs a scenario: every point of its sweep, every policy and every replication.

mod bounds;
mod claim;
mod curve;
mod enough;
mod execute;
mod growth;
mod journal;
mod listeners;
mod manifest;
mod merge;
mod plans;
mod results;
mod revisions;
mod sessions;
mod shard;
mod simulation;
mod single;
mod sizing;
mod stalls;
mod store;
mod warmup;

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use indexmap::IndexSet;

pub use bounds::Bound;
pub(crate) use bounds::{Best, Bounding};
pub(crate) use claim::MarkedFolder;
pub use curve::{Curve, CurvePoint};
pub(crate) use enough::Enough;
pub(crate) use execute::{Progress, Records, Traces};
pub(crate) use manifest::{About, Manifest};
pub(crate) use merge::merge;
pub use plans::Planned;
pub(crate) use results::Group;
pub use results::{Results, Run};
pub(crate) use revisions::spot_checks;
pub(crate) use sessions::{SessionRow, Sessions};
pub(crate) use shard::Shard;
pub use simulation::{Canceller, Simulation};
pub use sizing::{Answer, Sizing, Survive};
pub(crate) use sizing::{Requirement, SizingFolder, Trial, Tried, Verdict};
pub(crate) use store::{Outdated, RESULTS, Saved, Store};

use crate::error::{Error, Result};
use crate::limits;
use crate::model::{Disruption, Incident, Time};
use crate::policy::Policy;
use crate::scenario::{Params, Point, Points, Scenario};
use crate::text::quoted;

/// A scenario whose every sweep point has been checked, ready to run.
#[derive(Clone, Debug)]
pub struct Experiment {
    scenario: Scenario,
    points: Arc<Points>,
    outlines: Arc<[Outline]>,
    /// Added by a program. They follow the scenario's at every point.
    added: Vec<Policy>,
    warnings: Vec<String>,
    threads: usize,
    /// Lengths of interval that a search wants measured, beside the scenario's own.
    more_intervals: Vec<Time>,
    /// Whether the user asked for the bound beside the runs.
    pub(crate) wants_bounds: bool,
}

/// What must be known of a point without resolving it again.
#[derive(Clone, Debug)]
struct Outline {
    /// Its position in the sweep.
    index: usize,
    /// What a search has down for the whole run.
    outage: Option<Disruption>,
    params: Params,
    policies: Vec<String>,
    replications: u32,
    requests: u64,
    has_playback: bool,
    /// Whether its policies can run.
    verdict: Result<()>,
}

impl Outline {
    fn of(index: usize, point: &Point, points: &Points) -> Self {
        Self {
            index,
            outage: None,
            params: point.params.clone(),
            policies: point.policies.iter().map(|policy| policy.name.clone()).collect(),
            replications: point.replications,
            requests: point.workload.expected_requests,
            has_playback: point.workload.playback.is_some(),
            verdict: point.check_policies().map_err(|error| points.blame_policies(error)),
        }
    }
}

/// One run that is still to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Job {
    /// Its position in the results.
    pub index: usize,
    pub point: usize,
    pub policy: usize,
    /// From 1.
    pub replication: u32,
}

impl Experiment {
    /// Checks `scenario` and reads the files that it names.
    pub fn new(scenario: &Scenario) -> Result<Self> {
        let points = Points::of(scenario)?;
        let mut outlines = Vec::new();
        let mut warnings = IndexSet::new();
        let mut runs = 0;
        let mut intervals = 0;
        for index in 0..points.len() {
            crate::interrupt::check()?;
            let point = points.resolve(index)?;
            let here = point.policies.len().max(1) * point.replications as usize;
            // Supposing that the other points are like the first refuses a huge sweep at once.
            let foreseen = if index == 0 && !point.params.0.contains_key("replications") {
                here * points.len()
            } else {
                0
            };
            runs += here;
            limits::RUNS.check(runs.max(foreseen)).map_err(|error| points.blame_size(error))?;
            if let Some(length) = point.interval {
                intervals += here as u64 * point.count_intervals(length)?;
                limits::ALL_INTERVALS.check(intervals).map_err(|error| {
                    points.blame_interval(error.note("lengthen the interval, or do fewer runs"))
                })?;
            }
            outlines.push(Outline::of(index, &point, &points));
            warnings.extend(point.warnings);
        }
        let warnings = warnings.into_iter().collect();
        Ok(Self { warnings, ..Self::of(scenario, Arc::new(points), outlines) })
    }

    /// Of some points that have been checked.
    fn of(scenario: &Scenario, points: Arc<Points>, outlines: Vec<Outline>) -> Self {
        Self {
            scenario: scenario.clone(),
            points,
            outlines: outlines.into(),
            added: Vec::new(),
            warnings: Vec::new(),
            threads: all_cores(),
            more_intervals: Vec::new(),
            wants_bounds: false,
        }
    }

    /// Adds a policy of your own to those of the scenario.
    pub fn with_policy(mut self, policy: Policy) -> Result<Self> {
        if (0..self.outlines.len())
            .any(|point| self.policy_names(point).any(|name| name == policy.name()))
        {
            return Err(Error::bad_input(format!(
                "there are two policies named {}",
                quoted(policy.name())
            ))
            .help("rename yours with `Policy::named`"));
        }
        self.added.push(policy);
        Ok(self)
    }

    /// Sets how many runs go at once; by default, one for each core. Results do not depend on it.
    #[must_use]
    pub fn jobs(self, jobs: usize) -> Self {
        Self { threads: jobs.max(1), ..self }
    }

    /// What is allowed in the scenario but probably not meant.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Does every run. Fails if one does.
    pub fn run(&self) -> Result<Results> {
        let mut runs = BTreeMap::new();
        self.execute(
            self.all_jobs()?,
            &Records::default(),
            |_| {},
            |job, run| run.map(|run| _ = runs.insert(job.index, run)),
        )?;
        Ok(self.results(runs, Vec::new()))
    }

    /// `runs` go by the index of their job.
    pub(crate) fn results(&self, runs: BTreeMap<usize, Run>, mut bounds: Vec<Bound>) -> Results {
        // A saved run may have been given a swept file by another path.
        let jobs = self.all_jobs().unwrap_or_default();
        let named = |(index, run): (usize, Run)| Run {
            params: self.outlines[jobs[index].point].params.clone(),
            ..run
        };
        bounds.retain(|bound| bound.point < self.outlines.len());
        bounds.sort_by_key(|bound| bound.point);
        bounds
            .iter_mut()
            .for_each(|bound| bound.params = self.outlines[bound.point].params.clone());
        self.results_of(runs.into_iter().map(named).collect(), bounds)
    }

    fn results_of(&self, runs: Vec<Run>, bounds: Vec<Bound>) -> Results {
        let name = self.scenario.name().to_owned();
        Results { name, description: self.scenario.description().to_owned(), runs, bounds }
    }

    pub(crate) fn has_added_policies(&self) -> bool {
        !self.added.is_empty()
    }

    pub(crate) fn scenario(&self) -> &Scenario {
        &self.scenario
    }

    pub(crate) fn point_count(&self) -> usize {
        self.outlines.len()
    }

    /// Whether any point has it.
    pub(crate) fn has_playback(&self) -> bool {
        self.outlines.iter().any(|outline| outline.has_playback)
    }

    pub(crate) fn params(&self, point: usize) -> &Params {
        &self.outlines[point].params
    }

    pub(crate) fn point(&self, index: usize) -> Result<Point> {
        let Outline { index, outage, .. } = self.outlines[index];
        let mut point = self.points.resolve(index)?;
        point.more_intervals.clone_from(&self.more_intervals);
        if let Some(disruption) = outage {
            let always = Incident { begins: Time::ZERO, ends: Time::NEVER, disruption };
            let workload = Arc::make_mut(&mut point.workload);
            workload.incidents = workload.incidents.iter().copied().chain([always]).collect();
        }
        self.added.iter().for_each(|policy| point.add_policy(policy.clone()));
        Ok(point)
    }

    fn policy_names(&self, point: usize) -> impl Iterator<Item = &str> {
        self.outlines[point]
            .policies
            .iter()
            .map(String::as_str)
            .chain(self.added.iter().map(Policy::name))
    }

    pub(crate) fn policy_name(&self, job: Job) -> &str {
        self.policy_names(job.point).nth(job.policy).unwrap_or_default()
    }

    fn check_policies(&self) -> Result<()> {
        self.outlines.iter().try_for_each(|outline| outline.verdict.clone())
    }

    /// Every run, in the order of the results.
    pub(crate) fn all_jobs(&self) -> Result<Vec<Job>> {
        self.check_policies()?;
        let mut jobs = Vec::new();
        for (point, outline) in self.outlines.iter().enumerate() {
            let policies = self.policy_names(point).count();
            if policies == 0 {
                return Err(self.points.blame_policies(
                    Error::bad_input("there is no policy to run")
                        .help("list some, such as `policies: [jccp, lru]`"),
                ));
            }
            for (policy, replication) in (0..policies).flat_map(|policy| {
                (1..=outline.replications).map(move |replication| (policy, replication))
            }) {
                jobs.push(Job { index: jobs.len(), point, policy, replication });
            }
        }
        Ok(jobs)
    }

    /// `jccp, replication 3, network.storage=5%`.
    pub(crate) fn describe(&self, job: Job) -> String {
        let text = format!(
            "{}, replication {}, {}",
            self.policy_name(job),
            job.replication,
            self.outlines[job.point].params.describe()
        );
        text.trim_end_matches(", ").to_owned()
    }
}

/// Asking the system reads several files, and a search makes thousands of experiments.
fn all_cores() -> usize {
    static CORES: OnceLock<usize> = OnceLock::new();
    *CORES.get_or_init(|| std::thread::available_parallelism().map_or(1, usize::from))
}
