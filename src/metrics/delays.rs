//! Percentiles of the startup delay in constant memory.

use std::collections::HashMap;

use foldhash::fast::FixedState;

use super::Metrics;
use crate::model::Time;

/// 128 buckets for each power of two, so that none is wider than 0.8%.
const PRECISION_BITS: u32 = 7;

const PERCENTS: [u64; 3] = [50, 95, 99];

pub(super) const STARTUP_DELAY: Ranked = Ranked {
    keys: ["startup_delay_p50_ms", "startup_delay_p95_ms", "startup_delay_p99_ms"],
    in_unit: Time::millis,
};

/// A quantity whose percentiles are metrics.
pub(super) struct Ranked {
    pub keys: [&'static str; 3],
    pub in_unit: fn(Time) -> f64,
}

impl Ranked {
    pub fn put(&self, percentiles: [Option<Time>; 3], metrics: &mut Metrics) {
        for (key, value) in self.keys.into_iter().zip(percentiles) {
            metrics.put(key, value.map(self.in_unit).into());
        }
    }
}

#[inline(always)]
fn bucket_of(delay: Time) -> usize {
    let dropped_bits = (delay.0 >> PRECISION_BITS | 1).ilog2();
    ((u64::from(dropped_bits) << PRECISION_BITS) + (delay.0 >> dropped_bits)) as usize
}

/// A logarithmic histogram whose buckets each remember a delay that fell in them. A network has
/// few distinct delays, so percentiles are usually exact, which a general histogram's are not.
#[derive(Clone, Debug, Default)]
pub(super) struct Delays {
    buckets: Vec<(u64, Time)>,
}

impl Delays {
    #[inline]
    pub fn record(&mut self, delay: Time) {
        self.record_many(delay, 1);
    }

    #[inline]
    pub fn record_many(&mut self, delay: Time, count: u64) {
        let bucket = bucket_of(delay);
        if self.buckets.len() <= bucket {
            self.buckets.resize(bucket + 1, (0, Time::ZERO));
        }
        self.buckets[bucket] = (self.buckets[bucket].0 + count, delay);
    }

    /// Each delay with its count, ascending.
    pub fn counts(&self) -> Vec<(Time, u64)> {
        self.buckets
            .iter()
            .filter(|(count, _)| *count > 0)
            .map(|&(count, delay)| (delay, count))
            .collect()
    }
}

/// As [`Delays`], for one of many histograms: it has only the buckets in use.
#[derive(Clone, Debug, Default)]
pub(super) struct FewDelays {
    buckets: HashMap<usize, (Time, u64), FixedState>,
    settled: Option<[Option<Time>; 3]>,
}

impl FewDelays {
    pub fn record(&mut self, delay: Time) {
        let bucket = self.buckets.entry(bucket_of(delay)).or_default();
        *bucket = (delay, bucket.1 + 1);
    }

    /// Keeps only the percentiles, since no delay is to come.
    pub fn settle(&mut self) {
        *self = Self { settled: Some(self.percentiles()), ..Self::default() };
    }

    pub fn percentiles(&self) -> [Option<Time>; 3] {
        self.settled.unwrap_or_else(|| {
            let mut counts: Vec<(Time, u64)> = self.buckets.values().copied().collect();
            counts.sort_unstable();
            percentiles(&counts)
        })
    }
}

pub(super) fn percentiles(counts: &[(Time, u64)]) -> [Option<Time>; 3] {
    PERCENTS.map(|percent| percentile(counts, percent))
}

/// The `percent`th percentile by nearest rank.
fn percentile(counts: &[(Time, u64)], percent: u64) -> Option<Time> {
    let rank = (counts.iter().map(|(_, count)| count).sum::<u64>() * percent).div_ceil(100);
    let mut seen = 0;
    let reached = counts.iter().find(|(_, count)| {
        seen += count;
        seen >= rank
    });
    reached.map(|&(delay, _)| delay)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentiles_are_within_one_percent_of_sorting() {
        let mut values: Vec<u64> =
            (0..5_000).map(|index| crate::random::mix(index) >> (index % 60)).collect();
        let mut delays = Delays::default();
        values.iter().for_each(|&value| delays.record(Time(value)));
        values.sort_unstable();
        for percent in 1..=100 {
            let exact = values[50 * percent as usize - 1];
            let found = percentile(&delays.counts(), percent).unwrap().0;
            assert!(found.abs_diff(exact) <= exact / 100, "p{percent}: {found} against {exact}");
        }
    }
}
