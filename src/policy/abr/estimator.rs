//! A player's estimates of speed and latency, as in dash.js and Sabre (Spiteri et al., 2018).
//!
//! Each is the more cautious of two moving means, a quick one and a slow one.

use crate::model::{Download, Time};

/// In seconds of a sample's weight.
const HALF_LIVES: [f64; 2] = [3.0, 8.0];

/// Means that start at 0, each with the divisor that undoes that start.
#[derive(Clone, Copy, Debug, Default)]
struct Means([(f64, f64); 2]);

impl Means {
    fn shares(weight: Time) -> [f64; 2] {
        HALF_LIVES.map(|half_life| 1.0 - libm::exp2(-weight.seconds() / half_life))
    }

    fn add(&mut self, sample: f64, shares: [f64; 2]) {
        for ((mean, divisor), share) in self.0.iter_mut().zip(shares) {
            *mean += share * (sample - *mean);
            *divisor += share * (1.0 - *divisor);
        }
    }

    fn estimates(&self) -> [f64; 2] {
        self.0.map(|(mean, divisor)| mean / divisor)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimator {
    speed: Means,
    latency: Means,
    /// Every sample of latency weighs a segment's length.
    latency_shares: [f64; 2],
}

impl Estimator {
    pub fn new(segment: Time) -> Self {
        Self {
            speed: Means::default(),
            latency: Means::default(),
            latency_shares: Means::shares(segment),
        }
    }

    pub fn add(&mut self, time: Time, download: &Download<'_>) {
        let (speed, transfer) = sample(time, download);
        self.speed.add(speed, Means::shares(transfer));
        self.latency.add((download.started - download.asked).seconds(), self.latency_shares);
    }

    /// In bits a second. There must have been a sample.
    pub fn speed(&self) -> f64 {
        let [quick, slow] = self.speed.estimates();
        quick.min(slow)
    }

    /// In seconds. There must have been a sample.
    pub fn latency(&self) -> f64 {
        let [quick, slow] = self.latency.estimates();
        quick.max(slow)
    }
}

/// The speed of a segment that arrived at `time`, and how long its transfer took.
pub(super) fn sample(time: Time, download: &Download<'_>) -> (f64, Time) {
    let transfer = (time - download.started).max(Time::MICROSECOND);
    (download.bytes.0 as f64 * 8.0 / transfer.seconds(), transfer)
}
