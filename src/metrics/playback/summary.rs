//! The figures of a run under playback.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::tally::Tally;
use super::{PlaybackSums, RATIO_SCALE, SessionSample};
use crate::metrics::delays::{Ranked, percentiles};
use crate::metrics::summary::Tallies;
use crate::metrics::{Figure, Metrics};
use crate::model::{Time, Version};

pub(in crate::metrics) const JOIN_TIME: Ranked = Ranked {
    keys: ["join_time_p50_s", "join_time_p95_s", "join_time_p99_s"],
    in_unit: Time::seconds,
};
pub(in crate::metrics) const REBUFFER_RATIO: Ranked = Ranked {
    keys: ["rebuffer_ratio_p50", "rebuffer_ratio_p95", "rebuffer_ratio_p99"],
    in_unit: ratio,
};

/// What a run under playback has beside its metrics.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct PlaybackFigures {
    /// Pairs of a time in seconds and the number of sessions that had it, within 1%. A failed start
    /// has the time that it waited.
    pub join_times: Vec<(f64, u64)>,
    /// The same for each session's rebuffer ratio.
    pub rebuffer_ratios: Vec<(f64, u64)>,
    pub samples: Vec<SessionSample>,
}

/// A rebuffer ratio as a histogram takes it.
pub(in crate::metrics) fn in_parts(ratio: f64) -> Time {
    Time((ratio * RATIO_SCALE).round() as u64)
}

fn ratio(Time(parts): Time) -> f64 {
    parts as f64 / RATIO_SCALE
}

impl PlaybackSums {
    pub fn figures(&self) -> PlaybackFigures {
        let scaled = |counts: Vec<(Time, u64)>, scale: fn(Time) -> f64| {
            counts.into_iter().map(|(value, count)| (scale(value), count)).collect()
        };
        PlaybackFigures {
            join_times: scaled(self.join_times.counts(), Time::seconds),
            rebuffer_ratios: scaled(self.rebuffer_ratios.counts(), ratio),
            samples: self.samples.kept(),
        }
    }

    fn versions(&self) -> usize {
        self.tallies.len() / self.running.len()
    }
}

impl Tallies for PlaybackSums {
    fn of_servers(&self, servers: Range<usize>) -> Metrics {
        let versions = self.versions();
        let mut metrics =
            Tally::total(&self.tallies[servers.start * versions..servers.end * versions])
                .headline();
        let stalled_on: f64 = self.stalled_on[servers].iter().map(|time| time.seconds()).sum();
        metrics.put("transcode_stall_s", Figure::Real(stalled_on));
        metrics
    }

    fn of_version(&self, version: Version) -> Metrics {
        Tally::total(self.tallies.iter().skip(version.index()).step_by(self.versions()))
            .of_segments()
    }

    fn of_genre(&self, genre: usize) -> Metrics {
        self.genres[genre].headline()
    }

    fn put_details(&self, metrics: &mut Metrics) {
        JOIN_TIME.put(percentiles(&self.join_times.counts()), metrics);
        REBUFFER_RATIO.put(percentiles(&self.rebuffer_ratios.counts()), metrics);
        Tally::total(&self.tallies).put_details(metrics);
    }
}
