//! What `mecsim check` says about playback.

use serde::Serialize;

use crate::model::{Bitrate, Catalog, Time};
use crate::text::{counted, rounded};
use crate::workload::{Bandwidth, Playback};

#[derive(Debug, Serialize)]
pub(super) struct PlaybackSummary {
    segment_s: f64,
    /// Of all videos in one version. A live channel has no end.
    segments: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bandwidth_logs: Option<Logs>,
}

#[derive(Debug, Serialize)]
struct Logs {
    count: usize,
    /// Of all together.
    length_s: f64,
    /// The mean of the logs' own means, since each goes to as many viewers.
    mean_bps: f64,
}

impl PlaybackSummary {
    pub fn of(playback: &Playback, catalog: &Catalog) -> Self {
        let segments = |video| catalog.duration(video).0.div_ceil(playback.segment.0);
        let bandwidth_logs = match &playback.bandwidth {
            Bandwidth::Logs(logs) => Some(Logs {
                count: logs.len(),
                length_s: logs.iter().map(|log| log.length().seconds()).sum(),
                mean_bps: logs.iter().map(|log| log.mean_rate()).sum::<f64>() / logs.len() as f64,
            }),
            _ => None,
        };
        Self {
            segment_s: playback.segment.seconds(),
            segments: playback.live.is_none().then(|| catalog.videos().map(segments).sum()),
            bandwidth_logs,
        }
    }

    pub fn lines(&self) -> impl Iterator<Item = String> {
        let length = rounded(self.segment_s, 9);
        let segments = match self.segments {
            Some(all) => {
                format!("playback: {} of {length} s in each version", counted(all, "segment"))
            }
            None => format!("playback: live, in segments of {length} s"),
        };
        let logs = self.bandwidth_logs.iter().map(|logs| {
            format!(
                "bandwidth: {} of {} in all, with a mean rate of {}",
                counted(logs.count, "log"),
                Time((logs.length_s * 1e9).round() as u64),
                Bitrate(logs.mean_bps.round() as u64)
            )
        });
        [segments].into_iter().chain(logs)
    }
}
