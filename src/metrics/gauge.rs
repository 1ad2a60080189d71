//! A level that changes over time, with its exact integral.

use crate::model::Time;

/// Keeps the sum of each change times its instant. The integral up to any later time follows
/// from that, so a change costs one multiplication and no clock.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Gauge {
    moment: u128,
    level: u64,
    peak: u64,
}

impl Gauge {
    #[inline]
    pub fn raise(&mut self, time: Time, by: u64) {
        self.level = self.level.wrapping_add(by);
        self.moment = self.moment.wrapping_add(u128::from(by) * u128::from(time.0));
    }

    /// Only the levels noted count towards the peak.
    #[inline]
    pub fn note_peak(&mut self) {
        self.peak = self.peak.max(self.level);
    }

    #[inline]
    pub fn lower(&mut self, time: Time, by: u64) {
        self.level = self.level.wrapping_sub(by);
        self.moment = self.moment.wrapping_sub(u128::from(by) * u128::from(time.0));
    }

    #[inline]
    pub fn set(&mut self, time: Time, level: u64) {
        self.lower(time, self.level);
        self.raise(time, level);
    }

    /// Adds level × nanoseconds to the integral, for a load that takes no time.
    #[inline]
    pub fn add_area(&mut self, area: u128) {
        self.moment = self.moment.wrapping_sub(area);
    }

    /// Forgets everything before `time` but the level.
    pub fn restart(&mut self, time: Time) {
        *self = Self {
            moment: u128::from(self.level) * u128::from(time.0),
            level: self.level,
            peak: self.level,
        };
    }

    /// Level × nanoseconds since the restart. `time` must not precede the last change.
    pub fn integral(&self, time: Time) -> f64 {
        (u128::from(self.level) * u128::from(time.0)).wrapping_sub(self.moment) as f64
    }

    pub fn peak(&self) -> u64 {
        self.peak
    }
}
