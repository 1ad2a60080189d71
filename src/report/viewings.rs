//! What `mecsim check` says about the viewings in a log of segments.

use serde::Serialize;

use crate::error::Result;
use crate::model::{Catalog, Time, VideoId};
use crate::text::{counted, grouped, rounded};
use crate::workload::Replay;

/// The retention is told at the start, and after each of so many equal steps.
const STEPS: usize = 10;

#[derive(Debug, Serialize)]
pub(super) struct Viewings {
    count: u64,
    segment_requests: u64,
    segment_s: f64,
    mean_watched_s: f64,
    /// These two need the videos' durations.
    watched_share: Option<f64>,
    retention: Option<Vec<f64>>,
    /// Of each version, from the lowest. Empty if the log names none.
    version_shares: Vec<f64>,
}

impl Viewings {
    /// `None` unless the trace was folded.
    pub fn of(replay: &Replay, catalog: &Catalog) -> Result<Option<Self>> {
        let recording = &replay.recording;
        let Some(folding) = recording.folding else { return Ok(None) };
        let mut seconds = 0.0;
        let mut shares = 0.0;
        let mut has_durations = true;
        let mut reaching = [0; STEPS + 1];
        let mut versions = vec![0; catalog.version_count];
        recording.entries().each(|entry| {
            let own = entry.request.video;
            let video = replay.videos.as_ref().map_or(VideoId(own), |videos| videos[own as usize]);
            let whole = catalog.duration(video);
            let watched = entry.beside.time;
            seconds += watched.seconds();
            has_durations &= whole > Time::ZERO;
            shares += (watched.seconds() / whole.seconds()).min(1.0);
            let steps = u128::from(watched.0) * STEPS as u128 / u128::from(whole.0.max(1));
            reaching.iter_mut().take(steps.min(STEPS as u128) as usize + 1).for_each(|it| *it += 1);
            if let Some(version) = replay.versions.get(usize::from(entry.request.version)) {
                versions[version.index()] += 1;
            }
            Ok(())
        })?;
        let count = recording.spool.len();
        let of_all = |counts: &[u64]| counts.iter().map(|&it| it as f64 / count as f64).collect();
        Ok(Some(Self {
            count,
            segment_requests: folding.rows,
            segment_s: folding.segment.seconds(),
            mean_watched_s: seconds / count as f64,
            watched_share: has_durations.then(|| shares / count as f64),
            retention: has_durations.then(|| of_all(&reaching)),
            version_shares: if replay.versions.is_empty() { Vec::new() } else { of_all(&versions) },
        }))
    }

    pub fn lines(&self) -> Vec<String> {
        let percents = |shares: &[f64]| {
            let percents = shares.iter().map(|share| format!("{:.0}%", 100.0 * share));
            percents.collect::<Vec<_>>().join(", ")
        };
        let share = self.watched_share.map(|share| format!(", {:.1}% of the video", 100.0 * share));
        let mut lines = vec![format!(
            "viewings: {} from {} of {} s; {} s watched on average{}",
            grouped(self.count),
            counted(self.segment_requests, "segment"),
            rounded(self.segment_s, 4),
            rounded(self.mean_watched_s, 3),
            share.unwrap_or_default()
        )];
        if !self.version_shares.is_empty() {
            lines.push(format!(
                "viewings: by version, from the lowest: {}",
                percents(&self.version_shares)
            ));
        }
        lines.push(match &self.retention {
            Some(points) => format!("playback: {{watch: {{retention: [{}]}}}}", percents(points)),
            None => {
                "viewings: the share watched and the retention need `catalog.duration`".to_owned()
            }
        });
        lines
    }
}
