//! A recording of one viewer's bandwidth.

use super::Time;

/// Rates that hold one after another, from time 0.
#[derive(Debug, Default)]
pub(crate) struct BandwidthLog {
    /// When each ends, rising.
    ends: Vec<Time>,
    /// In bits a second.
    rates: Vec<f64>,
}

impl BandwidthLog {
    /// Adds a rate that holds for `duration` after all others.
    pub fn push(&mut self, duration: Time, rate: f64) {
        if duration == Time::ZERO {
            return;
        }
        let end = self.length() + duration;
        // Each change of rate costs the engine an event, so equal rates become one.
        if self.rates.last() == Some(&rate) {
            self.ends.pop();
        } else {
            self.rates.push(rate);
        }
        self.ends.push(end);
    }

    pub fn length(&self) -> Time {
        self.ends.last().copied().unwrap_or_default()
    }

    /// In bits a second. Zero if it has no length.
    pub fn mean_rate(&self) -> f64 {
        let starts = std::iter::once(&Time::ZERO).chain(&self.ends);
        let spans = starts.zip(&self.ends).map(|(&start, &end)| (end - start).0 as f64);
        let bits: f64 = spans.zip(&self.rates).map(|(span, rate)| span * rate).sum();
        bits / self.length().0.max(1) as f64
    }

    /// The rate at `position`, and how much longer it holds. The log loops, and must have a length.
    #[inline]
    pub fn at(&self, position: Time) -> (f64, Time) {
        if let [only] = self.rates[..] {
            return (only, Time::NEVER);
        }
        let position = Time(position.0 % self.length().0);
        let step = self.ends.partition_point(|&end| end <= position);
        (self.rates[step], self.ends[step] - position)
    }
}
