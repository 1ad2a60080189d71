//! What the runs measured.

use indexmap::IndexSet;
use serde::{Deserialize, Serialize};

use super::Bound;
use crate::metrics::{Estimate, Measured, Metrics};
use crate::scenario::Params;

/// One policy at one point of the sweep, in one replication.
// Saved runs are read back, so a field that is added, at any depth, needs `#[serde(default)]`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Run {
    pub(crate) policy: String,
    pub(crate) replication: u32,
    pub(crate) params: Params,
    #[serde(flatten)]
    pub(crate) measured: Measured,
}

impl Run {
    /// The name of its policy.
    pub fn policy(&self) -> &str {
        &self.policy
    }

    /// Counts from 1.
    pub fn replication(&self) -> u32 {
        self.replication
    }

    /// Each swept key, with its value in this run.
    pub fn params(&self) -> impl Iterator<Item = (&str, String)> {
        self.params.texts()
    }

    /// The figures of the whole network.
    pub fn metrics(&self) -> &Metrics {
        &self.measured.metrics
    }

    /// Each server's name, with the figures of its own requests and its transcoder.
    pub fn servers(&self) -> impl Iterator<Item = (&str, &Metrics)> {
        self.measured.servers.iter().map(|server| (server.server.as_str(), &server.metrics))
    }

    pub(crate) fn is_playback(&self) -> bool {
        self.measured.playback.is_some()
    }

    /// What the workload's arrivals are called in this run, and how many of them it counted.
    pub(crate) fn arrivals(&self) -> (&'static str, Option<f64>) {
        match self.is_playback() {
            true => ("session", self.metrics().get("sessions")),
            false => ("request", self.metrics().get("requests")),
        }
    }

    /// The key of every metric that any of `runs` has, in the order of the one that has most.
    pub(crate) fn metric_keys(runs: &[Self]) -> IndexSet<&str> {
        let fullest = runs.iter().max_by_key(|run| run.metrics().iter().count());
        let metrics = fullest.into_iter().chain(runs).flat_map(|run| run.metrics().iter());
        metrics.map(|(key, _)| key).collect()
    }
}

/// The runs of an experiment. `Display` gives the table that `mecsim run` prints.
#[derive(Clone, Debug, PartialEq)]
pub struct Results {
    pub(crate) name: String,
    pub(crate) description: String,
    pub(crate) runs: Vec<Run>,
    /// Of the points that have one, in their order.
    pub(crate) bounds: Vec<Bound>,
}

/// The replications of one policy at one point. Never empty.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Group<'a>(pub &'a [Run]);

impl<'a> Group<'a> {
    pub fn policy(self) -> &'a str {
        &self.0[0].policy
    }

    pub fn params(self) -> &'a Params {
        &self.0[0].params
    }

    pub fn is_playback(self) -> bool {
        self.0[0].is_playback()
    }

    /// The sum of a metric over the replications.
    pub fn total(self, key: &str) -> f64 {
        self.0.iter().filter_map(|run| run.metrics().get(key)).sum()
    }

    /// `jccp, network.storage=5%`.
    pub fn describe(self) -> String {
        let text = format!("{}, {}", self.policy(), self.params().describe());
        text.trim_end_matches(", ").to_owned()
    }
}

impl Results {
    /// In the order sweep point, policy, replication.
    pub fn runs(&self) -> &[Run] {
        &self.runs
    }

    /// The mean of the metric `key` over the replications of `policy`, at the first point of the
    /// sweep. For other points, give [`Estimate::of`] the runs that you want.
    pub fn estimate(&self, policy: &str, key: &str) -> Option<Estimate> {
        let group = self.groups().find(|group| group.policy() == policy)?;
        Estimate::of(group.0.iter().filter_map(|run| run.metrics().get(key)))
    }

    pub(crate) fn bound_at(&self, params: &Params) -> Option<&Bound> {
        self.bounds.iter().find(|bound| bound.params == *params)
    }

    pub(crate) fn groups(&self) -> impl Iterator<Item = Group<'_>> {
        self.runs.chunk_by(|a, b| a.policy == b.policy && a.params == b.params).map(Group)
    }
}
