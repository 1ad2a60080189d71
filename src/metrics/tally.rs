//! Sums over a group of requests, by outcome, and the figures that follow from them.

use super::{Figure, Metrics};
use crate::model::{Outcome, Stream, Time, World};

/// Sums over the requests of one outcome. Whole numbers stay exact in an `f64` up to 9 PB.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sums {
    /// Requests that had this outcome on arrival.
    arrivals: f64,
    /// The same, but a redirected stream is shared out by time, as in every sum below.
    requests: f64,
    bytes: f64,
    moved_bytes: f64,
    startup_nanos: f64,
    delivery_nanos: f64,
    origin_nanos: f64,
    byte_nanos: f64,
}

impl Sums {
    #[inline(always)]
    pub fn of(stream: &Stream, origin_delay: Time) -> Self {
        // A signed number converts in one instruction, and an unsigned one in six.
        if (stream.delivery_delay().0 | origin_delay.0).cast_signed() >= 0 {
            Self::converting(stream, origin_delay, |amount| amount.cast_signed() as f64)
        } else {
            std::hint::cold_path();
            Self::converting(stream, origin_delay, |amount| amount as f64)
        }
    }

    #[inline(always)]
    fn converting(stream: &Stream, origin_delay: Time, real: impl Fn(u64) -> f64) -> Self {
        let bytes = real(stream.bytes.0);
        Self {
            arrivals: 1.0,
            requests: 1.0,
            bytes,
            moved_bytes: real(stream.delivery.moved_bytes.0),
            startup_nanos: real(stream.startup_delay().0),
            delivery_nanos: real(stream.delivery_delay().0),
            origin_nanos: real(origin_delay.0),
            byte_nanos: bytes * real(stream.delivery.backhaul.latency.0),
        }
    }

    /// For the time after a redirect, which leaves the outcome on arrival as it was.
    pub fn redirected(stream: &Stream, origin_delay: Time) -> Self {
        Self { arrivals: 0.0, ..Self::of(stream, origin_delay) }
    }

    /// For the time after an interruption, which leaves the outcome and the delays as they were.
    /// But where streams are moved, every sum but the outcomes is shared out by time.
    pub fn of_rest(stream: &Stream, moves_streams: bool, world: &World) -> Self {
        if moves_streams {
            return Self::redirected(stream, world.origin_delay(stream));
        }
        let Self { bytes, moved_bytes, byte_nanos, .. } = Self::of(stream, Time::ZERO);
        Self { bytes, moved_bytes, byte_nanos, ..Self::default() }
    }

    #[inline(always)]
    pub fn add(&mut self, other: &Self, weight: f64) {
        self.arrivals += other.arrivals * weight;
        self.requests += other.requests * weight;
        self.bytes += other.bytes * weight;
        self.moved_bytes += other.moved_bytes * weight;
        self.startup_nanos += other.startup_nanos * weight;
        self.delivery_nanos += other.delivery_nanos * weight;
        self.origin_nanos += other.origin_nanos * weight;
        self.byte_nanos += other.byte_nanos * weight;
    }
}

/// [`Sums`] for each outcome, and again for the two that an accepted offer can have.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tally([Sums; Outcome::ALL.len() + 2]);

pub(super) const BYTES_KEYS: [(Outcome, &str); 6] = [
    (Outcome::LocalHit, "local_hit_bytes"),
    (Outcome::LocalTranscode, "local_transcode_bytes"),
    (Outcome::PeerHit, "peer_hit_bytes"),
    (Outcome::PeerTranscode, "peer_transcode_bytes"),
    (Outcome::HomeTranscode, "home_transcode_bytes"),
    (Outcome::Rejected, "rejected_bytes"),
];

impl Tally {
    /// Those that `stream` counts towards.
    #[inline(always)]
    pub fn sums_of(&mut self, stream: &Stream) -> &mut Sums {
        // After an interruption, an offer may be served from elsewhere.
        let is_offer =
            stream.is_recommended() && stream.delivery.outcome <= Outcome::LocalTranscode;
        let offset = if is_offer { Outcome::ALL.len() } else { 0 };
        &mut self.0[offset + stream.delivery.outcome as usize]
    }

    pub fn total<'a>(tallies: impl IntoIterator<Item = &'a Self>) -> Self {
        let mut total = Self::default();
        for tally in tallies {
            total.0.iter_mut().zip(&tally.0).for_each(|(sums, other)| sums.add(other, 1.0));
        }
        total
    }

    pub fn rejected(&self) -> u64 {
        self.0[Outcome::Rejected as usize].arrivals as u64
    }

    /// The sums over each (outcome, recommended) that is `wanted`.
    fn sum(&self, wanted: impl Fn(Outcome, bool) -> bool) -> Sums {
        let mut total = Sums::default();
        for (index, sums) in self.0.iter().enumerate() {
            if wanted(Outcome::ALL[index % Outcome::ALL.len()], index >= Outcome::ALL.len()) {
                total.add(sums, 1.0);
            }
        }
        total
    }

    /// The figures that every breakdown has.
    pub fn headline(&self) -> Metrics {
        let all = self.sum(|_, _| true);
        let hits = self.sum(|outcome, _| outcome.is_hit());
        let served = self.sum(|outcome, _| outcome != Outcome::Rejected);
        let count = |sums: Sums| Figure::Count(sums.arrivals as u64);
        let mut metrics = Metrics::default();
        metrics.put("requests", count(all));
        for wanted in Outcome::ALL {
            metrics.put(wanted.name(), count(self.sum(|outcome, _| outcome == wanted)));
        }
        metrics.put("recommended", count(self.sum(|_, recommended| recommended)));
        metrics.put("hit_ratio", Figure::ratio(hits.requests, all.arrivals));
        let unprompted = self.sum(|outcome, recommended| outcome.is_hit() && !recommended);
        metrics.put("requested_hit_ratio", Figure::ratio(unprompted.requests, all.arrivals));
        metrics.put("byte_hit_ratio", Figure::ratio(hits.bytes, all.bytes));
        metrics.put("startup_delay_ms", Figure::ratio(served.startup_nanos, served.arrivals * 1e6));
        metrics
            .put("delivery_delay_s", Figure::ratio(served.delivery_nanos, served.arrivals * 1e9));
        metrics.put(
            "origin_bytes",
            Figure::bytes(self.sum(|outcome, _| outcome == Outcome::Origin).moved_bytes),
        );
        metrics.put("peer_bytes", Figure::bytes(hits.moved_bytes));
        metrics
    }

    /// Adds the figures that only the whole run has.
    pub fn put_details(&self, metrics: &mut Metrics) {
        for (wanted, key) in BYTES_KEYS {
            metrics.put(key, Figure::bytes(self.sum(|outcome, _| outcome == wanted).bytes));
        }
        let served = self.sum(|outcome, _| outcome != Outcome::Rejected);
        metrics.put("backhaul_cost", Figure::Real(served.byte_nanos / 1e15));
        let saved = |sums: Sums| {
            Figure::ratio(sums.origin_nanos - sums.delivery_nanos, served.arrivals * 1e9)
        };
        metrics.put("delay_saved_s", saved(self.sum(|outcome, _| outcome.is_hit())));
        for (key, kind) in [
            ("delay_saved_direct_s", (false, false)),
            ("delay_saved_transcoded_s", (true, false)),
            ("delay_saved_recommended_s", (false, true)),
            ("delay_saved_both_s", (true, true)),
        ] {
            metrics.put(
                key,
                saved(self.sum(|outcome, recommended| {
                    outcome.is_hit() && (outcome.is_transcode(), recommended) == kind
                })),
            );
        }
    }
}
