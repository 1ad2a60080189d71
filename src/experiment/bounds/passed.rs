//! Finds the results that pass their bound, and says why they can.

use indexmap::{IndexMap, IndexSet};

use super::{Best, Bound, caveats};
use crate::experiment::{Group, Results, Run};
use crate::metrics::Estimate;

/// Starts each caveat that is drawn from the runs.
const PREFIX: &str = "the bound is passed by ";

const OFFERS: &str = "accepted offers replace the requests that the bound is for";
const FORESIGHT: &str = "the bound is for policies that do not know the requests to come";
const TRACE: &str = "a trace's requests are not independent and steady, as the bound takes them";
const CHANGING: &str = "demand changes over time, and the bound takes its mean";
const CROWDS: &str = "the bound leaves out the crowds";
const REDRAW: &str = "the bound is for the first period's popularity alone";
const OUTAGES: &str = "outages change the routes, and the bound is for the whole network";
const REJECTED: &str = "rejected requests count in no mean delay";
const UNSTEADY: &str = "the run is too short beside its videos for transcoders to reach a steady \
                        state, as they start idle and end with work undone; lengthen the workload";
const CHANCE: &str = "a run is a sample, and can pass a long-run mean by chance; more requests \
                      make the excess smaller";

/// A result that equals its bound may differ from it by this share in rounding.
const ROUNDING: f64 = 1e-6;
/// The streams that are open at once, as a share of a run's requests, are about the share of its
/// transcoding that can fall outside it. Below this, that explains no excess worth a name.
const LEAST_OVERHANG: f64 = 0.01;

impl Results {
    /// A sentence for each reason why a result passes its bound, with the policies that do.
    pub(crate) fn passed_bounds(&self) -> Vec<String> {
        let groups: Vec<Group<'_>> = self.groups().collect();
        let points = groups.chunk_by(|a, b| a.params() == b.params());
        let bounded = points.filter_map(|point| Some((point, self.bound_at(point[0].params())?)));
        sentences(bounded.flat_map(|(point, bound)| point.iter().map(move |&group| (group, bound))))
    }

    /// The bounds, each with the sentences of its own point among its caveats.
    pub(crate) fn explained_bounds(&self) -> Vec<Bound> {
        let groups: Vec<Group<'_>> = self.groups().collect();
        let explain = |bound: &Bound| {
            let here = groups.iter().filter(|group| *group.params() == bound.params);
            let mut explained = bound.clone();
            explained.caveats.extend(sentences(here.map(|&group| (group, bound))));
            explained
        };
        self.bounds.iter().map(explain).collect()
    }
}

impl Bound {
    /// Drops what was said of the runs that it was saved with, since others may join them.
    pub(crate) fn forget_runs(&mut self) {
        self.caveats.retain(|caveat| !caveat.starts_with(PREFIX));
    }
}

fn sentences<'a>(groups: impl Iterator<Item = (Group<'a>, &'a Bound)>) -> Vec<String> {
    let mut policies = IndexMap::<&str, IndexSet<&str>>::new();
    for (group, bound) in groups {
        for reason in passing(group, bound).flat_map(|run| reasons(run, bound)) {
            policies.entry(reason).or_default().insert(group.policy());
        }
    }
    let sentence = |(reason, names): (&str, IndexSet<&str>)| {
        format!("{PREFIX}{}: {reason}", Vec::from_iter(names).join(", "))
    };
    policies.into_iter().map(sentence).collect()
}

/// The runs that pass the bound of their replication, or all if their mean passes the mean bound.
/// In a shard, which lacks replications, the second can happen without the first.
fn passing<'a>(group: Group<'a>, bound: &Bound) -> impl Iterator<Item = &'a Run> {
    let mean = |key| {
        Estimate::of(group.0.iter().filter_map(|run| run.metrics().get(key))).map(|all| all.mean)
    };
    let mean_passes = passes(mean, &bound.mean);
    group.0.iter().filter(move |run| {
        let best = bound.replications.get((run.replication() as usize).wrapping_sub(1));
        mean_passes || best.is_some_and(|best| passes(|key| run.metrics().get(key), best))
    })
}

fn passes(figure: impl Fn(&'static str) -> Option<f64>, best: &Best) -> bool {
    figure("hit_ratio").is_some_and(|ratio| ratio > best.hit_ratio * (1.0 + ROUNDING))
        || figure("delivery_delay_s")
            .is_some_and(|delay| delay < best.delivery_delay_s * (1.0 - ROUNDING))
}

/// Each assumption of the bound that `run` breaks. If it breaks none, chance is what is left.
fn reasons(run: &Run, bound: &Bound) -> Vec<&'static str> {
    let figure = |key| run.metrics().get(key).unwrap_or(0.0);
    let has_caveat = |text: &str| bound.caveats.iter().any(|caveat| caveat == text);
    // Only a transcoder with a limit has a utilisation.
    let is_unsteady = figure("transcoder_utilisation") > 0.0
        && figure("streams_peak") >= LEAST_OVERHANG * figure("requests");
    let known = [
        (figure("recommended") > 0.0, OFFERS),
        (caveats::says_looks_ahead(&bound.caveats, run.policy()), FORESIGHT),
        (has_caveat(caveats::TRACE), TRACE),
        (has_caveat(caveats::REDRAW), REDRAW),
        (has_caveat(caveats::CHANGING), CHANGING),
        (has_caveat(caveats::CROWDS), CROWDS),
        (has_caveat(caveats::OUTAGES), OUTAGES),
        (figure("rejected") > 0.0, REJECTED),
        (is_unsteady, UNSTEADY),
    ];
    let broken: Vec<&str> =
        known.into_iter().filter_map(|(applies, reason)| applies.then_some(reason)).collect();
    if broken.is_empty() { vec![CHANCE] } else { broken }
}
