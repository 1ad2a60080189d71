//! Sums over a group of segments and sessions, and the figures that follow from them.

use crate::metrics::tally::BYTES_KEYS;
use crate::metrics::{Figure, Metrics};
use crate::model::{Asked, Download, Interruption, Outcome, Stream, Time, Viewing};

const OUTCOMES: usize = Outcome::OF_SEGMENTS.len();

/// Declares a struct of sums that can be added to another.
macro_rules! sums {
    ($(#[$doc:meta])* struct $name:ident { $($(#[$field_doc:meta])* $field:ident),* $(,)? }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default)]
        struct $name { $($(#[$field_doc])* $field: f64),* }

        impl $name {
            fn add(&mut self, other: &Self) {
                $(self.$field += other.$field;)*
            }
        }
    };
}

sums! {
    /// Of the requests with one outcome.
    struct Requests { count, bytes }
}

sums! {
    /// Of requests and prefetches.
    struct Fetches { prefetches, origin_bytes, peer_bytes, byte_nanos }
}

sums! {
    /// Of the segments that arrived.
    struct Downloads { count, bytes, startup_nanos, delivery_nanos, played_nanos }
}

sums! {
    struct Sessions {
        count, joined, abandoned, join_nanos, stalls, stalled_nanos, played_nanos, segments, switches,
        megabits, quality, wasted_bytes,
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(in crate::metrics) struct Tally {
    requests: [Requests; OUTCOMES],
    fetches: Fetches,
    downloads: Downloads,
    sessions: Sessions,
}

fn count(sum: f64) -> Figure {
    Figure::Count(sum as u64)
}

impl Tally {
    #[inline]
    pub fn ask(&mut self, asked: &Asked<'_>) {
        let stream = asked.served.stream;
        let delivery = &stream.delivery;
        let bytes = stream.bytes.0 as f64;
        if asked.is_prefetch {
            self.fetches.prefetches += f64::from(delivery.outcome != Outcome::Rejected);
        } else if asked.retries.is_none() {
            self.requests[delivery.outcome as usize].add(&Requests { count: 1.0, bytes });
        }
        self.add_moved(stream, delivery.moved_bytes.0 as f64, bytes);
    }

    /// Takes back what the fetch was counted for and did not move.
    pub fn interrupt(&mut self, &Interruption { stream, unmoved, .. }: &Interruption<'_>) {
        let share = unmoved.0 as f64 / stream.delivery.moved_bytes.0.max(1) as f64;
        self.add_moved(stream, -(unmoved.0 as f64), -share * stream.bytes.0 as f64);
    }

    #[inline]
    fn add_moved(&mut self, Stream { delivery, .. }: &Stream, moved: f64, delivered: f64) {
        match delivery.source {
            Some(_) => self.fetches.peer_bytes += moved,
            None => self.fetches.origin_bytes += moved,
        }
        self.fetches.byte_nanos += delivered * delivery.backhaul.latency.0 as f64;
    }

    #[inline]
    pub fn download(&mut self, time: Time, download: &Download<'_>) {
        self.downloads.add(&Downloads {
            count: 1.0,
            bytes: download.bytes.0 as f64,
            startup_nanos: (download.started - download.asked).0 as f64,
            delivery_nanos: (time - download.asked).0 as f64,
            played_nanos: download.played.0 as f64,
        });
    }

    pub fn leave(&mut self, viewing: &Viewing) {
        self.sessions.add(&Sessions {
            count: 1.0,
            joined: f64::from(viewing.join_time.is_some()),
            abandoned: f64::from(viewing.abandoned),
            join_nanos: viewing.join_time.unwrap_or_default().0 as f64,
            stalls: viewing.stalls as f64,
            stalled_nanos: viewing.stalled.0 as f64,
            played_nanos: viewing.played.0 as f64,
            segments: viewing.segments as f64,
            switches: viewing.switches as f64,
            megabits: viewing.megabits,
            quality: viewing.quality,
            wasted_bytes: viewing.wasted.0 as f64,
        });
    }

    pub fn total<'a>(tallies: impl IntoIterator<Item = &'a Self>) -> Self {
        let mut total = Self::default();
        for tally in tallies {
            total.requests.iter_mut().zip(&tally.requests).for_each(|(sum, other)| sum.add(other));
            total.fetches.add(&tally.fetches);
            total.downloads.add(&tally.downloads);
            total.sessions.add(&tally.sessions);
        }
        total
    }

    pub fn rejected(&self) -> u64 {
        self.requests[Outcome::Rejected as usize].count as u64
    }

    fn requests(&self, wanted: impl Fn(Outcome) -> bool) -> Requests {
        let mut total = Requests::default();
        let of_outcomes = Outcome::OF_SEGMENTS.into_iter().zip(&self.requests);
        of_outcomes.filter(|&(outcome, _)| wanted(outcome)).for_each(|(_, sums)| total.add(sums));
        total
    }

    /// The figures of segments, which every breakdown has.
    pub fn of_segments(&self) -> Metrics {
        let Self { fetches, downloads, .. } = self;
        let all = self.requests(|_| true);
        let hits = self.requests(Outcome::is_hit);
        let mut metrics = Metrics::default();
        metrics.put("requests", count(all.count));
        for (outcome, sums) in Outcome::OF_SEGMENTS.into_iter().zip(&self.requests) {
            metrics.put(outcome.name(), count(sums.count));
        }
        metrics.put("prefetches", count(fetches.prefetches));
        metrics.put("hit_ratio", Figure::ratio(hits.count, all.count));
        metrics.put("byte_hit_ratio", Figure::ratio(hits.bytes, all.bytes));
        metrics.put(
            "origin_offload",
            Figure::ratio(downloads.bytes - fetches.origin_bytes, downloads.bytes),
        );
        metrics
            .put("startup_delay_ms", Figure::ratio(downloads.startup_nanos, downloads.count * 1e6));
        metrics.put(
            "delivery_delay_s",
            Figure::ratio(downloads.delivery_nanos, downloads.count * 1e9),
        );
        metrics.put("origin_bytes", Figure::bytes(fetches.origin_bytes));
        metrics.put("peer_bytes", Figure::bytes(fetches.peer_bytes));
        metrics.put("played_s", Figure::Real(downloads.played_nanos / 1e9));
        metrics
    }

    /// The same with the figures of sessions, which no version has.
    pub fn headline(&self) -> Metrics {
        let sessions = &self.sessions;
        let mut metrics = self.of_segments();
        metrics.put("sessions", count(sessions.count));
        metrics.put("abandoned", count(sessions.abandoned));
        metrics.put("failed_starts", count(sessions.count - sessions.joined));
        metrics.put("join_time_s", Figure::ratio(sessions.join_nanos, sessions.joined * 1e9));
        metrics.put("stalls", count(sessions.stalls));
        metrics.put("stall_s", Figure::Real(sessions.stalled_nanos / 1e9));
        metrics.put(
            "rebuffer_ratio",
            Figure::ratio(sessions.stalled_nanos, sessions.stalled_nanos + sessions.played_nanos),
        );
        metrics.put("bitrate_mbps", Figure::ratio(sessions.megabits, sessions.played_nanos / 1e9));
        metrics.put("switches", count(sessions.switches));
        metrics.put("qoe", Figure::ratio(sessions.quality, sessions.segments));
        metrics.put("wasted_bytes", Figure::bytes(sessions.wasted_bytes));
        metrics
    }

    /// Adds the figures that only the whole run has.
    pub fn put_details(&self, metrics: &mut Metrics) {
        for (outcome, key) in
            BYTES_KEYS.into_iter().chain([(Outcome::DelayedHit, "delayed_hit_bytes")])
        {
            metrics.put(key, Figure::bytes(self.requests[outcome as usize].bytes));
        }
        metrics.put("backhaul_cost", Figure::Real(self.fetches.byte_nanos / 1e15));
    }
}
