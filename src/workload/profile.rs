//! How an arrival rate rises and falls over a period.
//!
//! Arrivals are drawn at the mean rate in *even time*, which a profile then squeezes where its share
//! is high and stretches where it is low. Both clocks agree at the end of every period.

use crate::model::Time;

/// By the hour from midnight. Made up to the familiar shape: a quiet night and an evening peak.
const DAILY: [u8; 24] =
    [6, 4, 2, 1, 1, 1, 2, 3, 4, 4, 5, 5, 6, 6, 6, 6, 7, 8, 9, 11, 13, 14, 12, 8];

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Profile {
    pub period: Time,
    /// The even time at which each step begins, and then the period.
    edges: Vec<u64>,
}

impl Profile {
    /// The shares have a sum above zero, and a step is no shorter than a nanosecond.
    pub fn new(shares: &[f64], period: Time) -> Self {
        let total: f64 = shares.iter().sum();
        let mut edges = vec![0];
        let mut sum = 0.0;
        for share in shares {
            sum += share;
            let edge = (sum / total * period.0 as f64) as u64;
            edges.push(if sum < total { edge.min(period.0) } else { period.0 });
        }
        Self { period, edges }
    }

    pub fn daily() -> Self {
        Self::new(&DAILY.map(f64::from), Time::DAY)
    }

    pub fn steps(&self) -> usize {
        self.edges.len() - 1
    }

    /// When the first of the busiest steps begins, and its rate as a multiple of the mean.
    pub fn peak(&self) -> (Time, f64) {
        let length = |step: usize| self.edges[step + 1] - self.edges[step];
        let step = (0..self.steps()).rev().max_by_key(|&step| length(step)).unwrap_or_default();
        (Time(self.start(step)), length(step) as f64 * self.steps() as f64 / self.period.0 as f64)
    }

    fn start(&self, step: usize) -> u64 {
        (u128::from(self.period.0) * step as u128).div_ceil(self.steps() as u128) as u64
    }

    /// How long the mean rate takes to bring as many arrivals as are expected by `time`.
    pub(super) fn even_time(&self, time: Time) -> Time {
        let within = time.0 % self.period.0;
        let step = (u128::from(within) * self.steps() as u128 / u128::from(self.period.0)) as usize;
        let start = self.start(step);
        let length = u128::from(self.edges[step + 1] - self.edges[step]);
        let part = length * u128::from(within - start) / u128::from(self.start(step + 1) - start);
        Time(time.0 - within) + Time(self.edges[step] + part as u64)
    }

    /// The step that `even` falls in, which is never one with a share of zero.
    pub(super) fn step_at(&self, even: Time) -> Step {
        let within = even.0 % self.period.0;
        let base = Time(even.0 - within);
        let step = self.edges.partition_point(|&edge| edge <= within) - 1;
        let length = self.start(step + 1) - self.start(step);
        Step {
            even_start: base + Time(self.edges[step]),
            even_end: base + Time(self.edges[step + 1]),
            start: base + Time(self.start(step)),
            length,
            stretch: length as f64 / (self.edges[step + 1] - self.edges[step]) as f64,
        }
    }
}

/// One step of one period.
#[derive(Clone, Copy, Default)]
pub(super) struct Step {
    even_start: Time,
    pub even_end: Time,
    start: Time,
    length: u64,
    stretch: f64,
}

impl Step {
    /// The inverse of [`Profile::even_time`].
    #[inline]
    pub fn time(&self, even: Time) -> Time {
        let offset = (even - self.even_start).0 as i64 as f64 * self.stretch;
        self.start + Time((offset as i64 as u64).min(self.length - 1))
    }
}
