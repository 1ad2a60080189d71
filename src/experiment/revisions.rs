//! Which saved runs a later release would give differently.
//!
//! Results do not depend on the release, except where a number in this file has been raised.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use super::manifest::HASH_PREFIX;
use super::{Experiment, Job, Run};
use crate::error::Result;
use crate::metrics::Metrics;
use crate::policy::Policy;

/// The revision of whatever a folder does not list.
const FIRST: u32 = 1;

/// Presets, schedulers, evictions and placements by name. Raise a number with any change to that one's
/// results, and the saved runs of every policy that has it as a part are done again.
const ALGORITHMS: [(&str, u32); 1] = [("priced", 2)];

/// The readers of input files. Raise the number when one reads a file that it accepted before in
/// another way. Most files still mean the same, so saved runs are checked rather than done again.
const READERS: (&str, u32) = ("readers", 2);

/// The revisions that a folder's runs were made with, of only what they depend on.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Revisions(BTreeMap<String, Revision>);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Revision {
    pub revision: u32,
    /// The names of those that depend on it, at any point of the sweep.
    pub policies: BTreeSet<String>,
}

impl Revisions {
    /// Those of this release.
    pub(super) fn of(experiment: &Experiment, identity: &Json) -> Result<Self> {
        let mut swept = identity["sweep"].as_object().into_iter().flat_map(|axes| axes.keys());
        let sweeps_policies = swept.any(|key| key.starts_with("policies"));
        let points = if sweeps_policies { experiment.point_count() } else { 1 };
        let reads_files = has_text(identity, &is_hash);
        let mut revisions = BTreeMap::new();
        for point in 0..points {
            for policy in experiment.point(point)?.policies {
                let used = ALGORITHMS.into_iter().filter(|(name, _)| has_part(&policy, name));
                for (name, revision) in used.chain(reads_files.then_some(READERS)) {
                    let unused = Revision { revision, policies: BTreeSet::new() };
                    let entry = revisions.entry(name.to_owned()).or_insert(unused);
                    entry.policies.insert(policy.name().to_owned());
                }
            }
        }
        Ok(Self(revisions))
    }

    pub(super) fn number(&self, name: &str) -> u32 {
        self.0.get(name).map_or(FIRST, |entry| entry.revision)
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (&str, &Revision)> {
        self.0.iter().map(|(name, entry)| (name.as_str(), entry))
    }

    pub(super) fn insert(&mut self, name: &str, entry: Revision) {
        self.0.insert(name.to_owned(), entry);
    }

    /// Whether any is later than in `other`.
    pub(super) fn has_later(&self, other: &Self) -> bool {
        self.iter().any(|(name, entry)| entry.revision > other.number(name))
    }

    /// What has been revised since `saved`.
    pub fn since(&self, saved: &Self) -> Revised {
        let mut revised = Revised::default();
        for (name, entry) in self.iter().filter(|(name, new)| new.revision > saved.number(name)) {
            if name == READERS.0 {
                revised.readers = true;
            } else {
                revised.policies.extend(entry.policies.iter().cloned());
            }
        }
        revised
    }

    /// For a reader of saved results: where this release may give others.
    pub(super) fn warnings(&self, identity: &Json) -> Vec<String> {
        // The first release listed nothing, so its folders tell by their scenario alone.
        let is_used = |name: &str| {
            let is_named = |section: &str| has_text(&identity[section], &|text| text == name);
            self.0.contains_key(name) || is_named("policies") || is_named("sweep")
        };
        let changed = ALGORITHMS
            .into_iter()
            .filter(|&(name, revision)| self.number(name) < revision && is_used(name))
            .map(|(name, _)| {
                format!(
                    "`{name}` has changed since these runs were saved; the command that made them \
                     does those that use it again"
                )
            });
        let may_be_misread = self.number(READERS.0) < READERS.1 && has_text(identity, &is_hash);
        let misread = may_be_misread.then(|| {
            "these runs were saved by a release that misread some input files; the command that \
             made them checks them, and does any wrong ones again"
                .to_owned()
        });
        changed.chain(misread).collect()
    }
}

/// What two releases do differently in one experiment.
#[derive(Debug, Default)]
pub(crate) struct Revised {
    /// Those whose results have changed.
    pub policies: BTreeSet<String>,
    /// Whether an input file may be read in another way.
    pub readers: bool,
}

impl Revised {
    pub fn may_change(&self, run: &Run) -> bool {
        self.readers || self.policies.contains(run.policy())
    }
}

/// The fewest of `saved` that show whether each policy's inputs are still read the same: one for
/// each policy and each combination of swept files.
pub(crate) fn spot_checks(jobs: &[Job], saved: &BTreeMap<usize, Run>, identity: &Json) -> Vec<Job> {
    let mut seen = HashSet::new();
    let is_new = |job: &&Job| {
        saved.get(&job.index).is_some_and(|run| {
            let files = run.params().filter(|(key, _)| has_text(&identity["sweep"][key], &is_hash));
            seen.insert((run.policy(), files.collect::<Vec<_>>()))
        })
    };
    jobs.iter().filter(is_new).copied().collect()
}

impl Run {
    /// Whether it has every figure of `saved`, but for rounding. It may have more.
    pub(crate) fn confirms(&self, saved: &Self) -> bool {
        let agree = |(new, old): (&Metrics, &Metrics)| {
            old.iter().all(|(key, old)| match (new.get(key), old) {
                (Some(new), Some(old)) => (new - old).abs() <= 1e-9 * old.abs(),
                (new, old) => new == old,
            })
        };
        self.all_metrics().count() == saved.all_metrics().count()
            && self.all_metrics().zip(saved.all_metrics()).all(agree)
    }

    fn all_metrics(&self) -> impl Iterator<Item = &Metrics> {
        std::iter::once(self.metrics())
            .chain(self.measured.servers.iter().map(|server| &server.metrics))
            .chain(self.measured.versions.iter().map(|version| &version.metrics))
            .chain(self.measured.genres.iter().map(|genre| &genre.metrics))
    }
}

fn has_part(policy: &Policy, name: &str) -> bool {
    let parts = policy.parts();
    let algorithms = [Some(parts.scheduler), parts.eviction, parts.placement];
    policy.preset == name || algorithms.iter().flatten().any(|it| it == name)
}

fn is_hash(text: &str) -> bool {
    text.starts_with(HASH_PREFIX)
}

/// Whether any string within `value` is `wanted`.
fn has_text(value: &Json, wanted: &dyn Fn(&str) -> bool) -> bool {
    match value {
        Json::String(text) => wanted(text),
        Json::Array(items) => items.iter().any(|item| has_text(item, wanted)),
        Json::Object(entries) => entries.values().any(|entry| has_text(entry, wanted)),
        _ => false,
    }
}
