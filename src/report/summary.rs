//! What `mecsim check` says about a scenario.

use indexmap::IndexMap;
use serde::Serialize;

use super::changes;
use super::playback::PlaybackSummary;
use super::profile::Profile;
use crate::error::Result;
use crate::experiment::Experiment;
use crate::model::{Bitrate, Bytes, LinkEnds};
use crate::policy::Parts;
use crate::text::{counted, printable};
use crate::workload::Source;

/// Of the first point of the sweep, in its first replication, but for the last two counts.
#[derive(Debug, Serialize)]
pub(crate) struct Summary {
    videos: usize,
    versions: usize,
    bitrates_bps: Vec<u64>,
    library_bytes: u64,
    servers: usize,
    stations: usize,
    peer_links: usize,
    /// How a topology file became the network.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    topology: Vec<String>,
    requests: u64,
    /// How it changes over time.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    demand: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    trace: Option<Profile>,
    #[serde(skip_serializing_if = "Option::is_none")]
    playback: Option<PlaybackSummary>,
    policies: IndexMap<String, Parts>,
    sweep_points: usize,
    runs: usize,
}

impl Summary {
    pub fn of(experiment: &Experiment) -> Result<Self> {
        let point = experiment.point(0)?;
        let catalog = point.catalog.draw(point.seed_of(1));
        Ok(Self {
            videos: catalog.videos().len(),
            versions: catalog.version_count,
            bitrates_bps: catalog.ladder.iter().map(|bitrate| bitrate.0).collect(),
            library_bytes: catalog.library_size().0,
            servers: point.network.servers.len(),
            stations: point.network.stations.len(),
            peer_links: point
                .network
                .all_links()
                .filter(|(ends, _)| matches!(ends, LinkEnds::Peer(..)))
                .count(),
            topology: point.network.notes.clone(),
            requests: point.workload.expected_requests,
            demand: changes::describe(&point.workload, arrival(point.workload.playback.is_some())),
            trace: match &point.workload.source {
                Source::Recorded(replay) => Some(Profile::of(replay, &catalog)?),
                Source::Generated(_) => None,
            },
            playback: (point.workload.playback.as_ref())
                .map(|playback| PlaybackSummary::of(playback, &catalog)),
            policies: point
                .policies
                .iter()
                .map(|policy| (policy.name.clone(), policy.parts()))
                .collect(),
            sweep_points: experiment.point_count(),
            runs: experiment.all_jobs()?.len(),
        })
    }

    /// As YAML comments, so that it can follow the scenario.
    pub fn comments(&self) -> String {
        let bitrates: Vec<String> =
            self.bitrates_bps.iter().map(|&bits| Bitrate(bits).to_string()).collect();
        let ladder =
            if bitrates.is_empty() { String::new() } else { format!(" ({})", bitrates.join(", ")) };
        let arrival = arrival(self.playback.is_some());
        let mut lines = vec![
            format!(
                "{} in {}{ladder}: {} in all",
                counted(self.videos, "video"),
                counted(self.versions, "version"),
                Bytes(self.library_bytes)
            ),
            [(self.servers, "server"), (self.stations, "station"), (self.peer_links, "peer link")]
                .map(|(count, noun)| counted(count, noun))
                .join(", "),
            format!(
                "{} of {} at {}",
                counted(self.runs, "run"),
                counted(self.requests, arrival),
                counted(self.sweep_points, "sweep point")
            ),
        ];
        lines.extend_from_slice(&self.demand);
        lines.extend(self.playback.iter().flat_map(PlaybackSummary::lines));
        lines.extend(self.trace.iter().flat_map(|trace| trace.lines(arrival)));
        lines.extend(self.topology.iter().map(|note| format!("topology: {note}")));
        lines.extend(
            self.policies.iter().map(|(name, parts)| format!("{name}: {}", parts.describe())),
        );
        lines.iter().map(|line| format!("# {}\n", printable(line))).collect()
    }
}

fn arrival(has_playback: bool) -> &'static str {
    if has_playback { "session" } else { "request" }
}
