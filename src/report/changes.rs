//! What `mecsim check` says about demand that changes over time.

use crate::text::{counted, rounded};
use crate::workload::{Source, Workload};

/// More profiles than this are only counted.
const MOST_DESCRIBED: usize = 5;

/// A line for each thing that changes. `arrival` is the word for one.
pub(super) fn describe(workload: &Workload, arrival: &str) -> Vec<String> {
    let mut lines = Vec::new();
    if let Source::Generated(generated) = &workload.source {
        let mut profiles = generated
            .cohorts
            .iter()
            .filter_map(|it| Some((it.profile.as_ref()?, it.stations.len())));
        for (profile, stations) in profiles.by_ref().take(MOST_DESCRIBED) {
            let (begins, factor) = profile.peak();
            lines.push(format!(
                "profile of {}: {} in {}, with a peak of {} times the mean from {begins}",
                counted(stations, "station"),
                counted(profile.steps(), "step"),
                profile.period,
                rounded(factor, 3)
            ));
        }
        let others = profiles.count();
        lines.extend((others > 0).then(|| format!("and {}", counted(others, "more profile"))));
        lines.extend(generated.popularity.lifetime.map(|lifetime| {
            let end = workload.expected_end;
            format!("videos are released until {end}, and fade with a lifetime of {lifetime}")
        }));
    }
    if let Some(handover) = workload.playback.as_ref().and_then(|it| it.handover.as_ref()) {
        let dead_ends = match handover.dead_ends() {
            0 => String::new(),
            count => format!(", but stay at {} without a neighbour", counted(count, "station")),
        };
        lines.push(format!("viewers move on after {} on average{dead_ends}", handover.mean));
    }
    if !workload.crowds.is_empty() {
        lines.push(format!(
            "{}: about {} of those above",
            counted(workload.crowds.len(), "crowd"),
            counted(workload.expected_in_crowds, arrival)
        ));
    }
    lines
}
