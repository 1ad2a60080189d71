//! Notices what casts doubt on results, such as a warm-up that was too short.

use std::ops::Range;

use indexmap::IndexSet;

use super::{Bound, Group, Results, Run};
use crate::metrics::{Estimate, Measured};

/// A smaller rise in the hit ratio changes no conclusion.
const LEAST_RISE: f64 = 0.01;
/// A sweep makes hundreds of comparisons, so chance must be ruled out firmly.
const STANDARD_ERRORS: f64 = 4.0;
/// In fewer, the steps that count only in part would decide.
const FEWEST_SHIFTED_STEPS: f64 = 4.0;

impl Results {
    /// What casts doubt on these results, such as a hit ratio that was still climbing.
    pub fn warnings(&self) -> Vec<String> {
        let climbing: Vec<(Group<'_>, [f64; 2])> =
            self.groups().filter_map(|group| Some((group, climb(group)?))).collect();
        let steepest =
            climbing.iter().max_by(|(_, a), (_, b)| (a[1] - a[0]).total_cmp(&(b[1] - b[0])));
        let climb = steepest.map(|(group, [early, late])| {
            let policies: IndexSet<&str> =
                climbing.iter().map(|(group, _)| group.policy()).collect();
            format!(
                "the hit ratio of {} is still climbing (under {}: {:.1}% in the first half, \
                 {:.1}% in the second); for figures of warm caches, lengthen `workload.warmup`",
                policies.into_iter().collect::<Vec<_>>().join(", "),
                group.describe(),
                early * 100.0,
                late * 100.0
            )
        });
        let empty = self.runs.iter().map(Run::arrivals).find(|&(_, count)| count == Some(0.0));
        climb
            .into_iter()
            .chain(empty.map(|(noun, _)| {
                format!(
                    "a run had no {noun} to count; lengthen the workload or shorten its warm-up"
                )
            }))
            .chain(self.transcode_stalls())
            .chain(self.missing_metrics())
            .chain(Bound::all_caveats(&self.bounds))
            .chain(self.passed_bounds())
            .collect()
    }

    /// The runs of one point have the same metrics, unless a release added some between them.
    fn missing_metrics(&self) -> Option<String> {
        let mut missing = IndexSet::new();
        for point in self.runs.chunk_by(|a, b| a.params == b.params) {
            let keys = Run::metric_keys(point);
            for run in point.iter().filter(|run| run.metrics().iter().count() < keys.len()) {
                let own = Run::metric_keys(std::slice::from_ref(run));
                missing.extend(keys.difference(&own).map(|key| format!("`{key}`")));
            }
        }
        (!missing.is_empty()).then(|| {
            format!(
                "runs that an earlier release saved lack {}; means are over the other runs, and a \
                 new folder would have every figure",
                Vec::from_iter(missing).join(", ")
            )
        })
    }
}

/// The hit ratios of the two halves of the window, if the second is higher beyond doubt.
fn climb(group: Group<'_>) -> Option<[f64; 2]> {
    // A plan is loaded before the first request, so no warm-up would help.
    if group.0[0].metrics().get("placement_bytes") > Some(0.0) {
        return None;
    }
    let halves = group.0.iter().map(|run| {
        let timeline = &run.measured.timeline;
        let period = timeline.period_s.map(|period| period / timeline.step_s);
        halves(calm_steps(&run.measured), period)
            .map(|steps| (sum(&timeline.hits, &steps), sum(&timeline.requests, &steps)))
    });
    let halves: Vec<[(f64, f64); 2]> =
        halves.filter(|[early, late]| early.1 > 0.0 && late.1 > 0.0).collect();
    let rise =
        Estimate::of(halves.iter().map(|[early, late]| late.0 / late.1 - early.0 / early.1))?;
    let pooled = [0, 1].map(|half| {
        halves.iter().fold((0.0, 0.0), |sum, run| (sum.0 + run[half].0, sum.1 + run[half].1))
    });
    let variance: f64 =
        pooled.iter().map(|(hits, requests)| hits * (requests - hits) / requests.powi(3)).sum();
    // The segments of a session hit or miss together, so only sessions are independent draws.
    let variance = match group.is_playback() {
        true => variance * group.total("requests") / group.total("sessions"),
        false => variance,
    };
    // Two or three replications give too wide an interval to overrule thousands of requests.
    let spread = rise.margin.filter(|_| halves.len() > 3).unwrap_or(0.0);
    (rise.mean > LEAST_RISE.max(STANDARD_ERRORS * variance.sqrt()).max(spread))
        .then(|| pooled.map(|(hits, requests)| hits / requests))
}

/// How many steps of the timeline come before an event, or the recovery from one, moves the hit ratio.
fn calm_steps(Measured { timeline, events, .. }: &Measured) -> usize {
    let start = timeline.start_s;
    let is_recovering = events.iter().filter_map(|event| event.recovery).any(|it| {
        let length = it.recovery_s.unwrap_or(f64::INFINITY);
        it.hit_ratio_before.is_some()
            && it.returned_s.is_some_and(|at| at <= start && start < at + length)
    });
    let changes = events.iter().flat_map(|event| [Some(event.start_s), event.end_s]).flatten();
    match changes.filter(|&at| start < at && at < timeline.end_s).reduce(f64::min) {
        _ if is_recovering => 0,
        Some(first) => ((first - start) / timeline.step_s) as usize,
        None => timeline.requests.len(),
    }
}

/// The steps to compare. With a profile of this `period` they lie whole periods apart, so that both
/// have the same busy hours; they are empty if there are too few steps for that.
fn halves(steps: usize, period: Option<f64>) -> [Range<f64>; 2] {
    let middle = (steps / 2) as f64;
    let end = steps as f64;
    let Some(period) = period else { return [0.0..middle, middle..end] };
    let shift = (end / 2.0 / period).ceil() * period;
    let length = if end - shift < FEWEST_SHIFTED_STEPS { 0.0 } else { end - shift };
    [0.0..length, shift..shift + length]
}

/// A step that lies partly within `steps` counts in part.
fn sum(counts: &[u64], steps: &Range<f64>) -> f64 {
    let share = |step: f64| (steps.end.min(step + 1.0) - steps.start.max(step)).max(0.0);
    counts.iter().enumerate().map(|(step, &count)| share(step as f64) * count as f64).sum()
}
