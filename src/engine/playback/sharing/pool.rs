//! Jobs that all progress at one rate, as in processor sharing.
//!
//! One running total says how far any job would have come. A job is done when that total reaches its
//! mark, so a new rate costs O(1) however many jobs there are.

use crate::engine::playback::heap::{Heap, Positions};
use crate::model::Time;

#[derive(Debug, Default)]
pub(super) struct Pool {
    /// Work a second.
    rate: f64,
    total: f64,
    /// When `total` was reached.
    since: Time,
    /// By mark. The bits of numbers from zero up sort as the numbers do.
    jobs: Heap<u64>,
}

/// When `work` that is left at `since` is done, to the nearest nanosecond. Never, at a rate of zero.
#[inline]
pub(super) fn finish_time(since: Time, work: f64, rate: f64) -> Time {
    if work <= 0.0 { since } else { since + Time((work / rate * 1e9 + 0.5) as u64) }
}

impl Pool {
    #[inline]
    pub fn len(&self) -> usize {
        self.jobs.len()
    }

    #[inline]
    pub fn rate(&self) -> f64 {
        self.rate
    }

    #[inline]
    fn catch_up(&mut self, now: Time) {
        // Starting again from zero keeps the total small, and so exact.
        self.total = if self.jobs.len() == 0 {
            0.0
        } else {
            self.total + self.rate * (now - self.since).seconds()
        };
        self.since = now;
    }

    #[inline]
    pub fn set_rate(&mut self, now: Time, rate: f64) {
        self.catch_up(now);
        self.rate = rate;
    }

    #[inline]
    pub fn add(&mut self, now: Time, positions: &mut Positions, job: u32, work: f64) {
        self.catch_up(now);
        self.jobs.set(positions, job, (self.total + work).to_bits());
    }

    /// Gives the work that the job had left: none, if it was taken out before.
    #[inline]
    pub fn remove(&mut self, now: Time, positions: &mut Positions, job: u32) -> f64 {
        self.catch_up(now);
        let mark = self.jobs.remove(positions, job);
        mark.map_or(0.0, |mark| (f64::from_bits(mark) - self.total).max(0.0))
    }

    #[inline]
    pub fn next_finish(&self) -> Time {
        let finish =
            |(mark, _)| finish_time(self.since, f64::from_bits(mark) - self.total, self.rate);
        self.jobs.first().map_or(Time::NEVER, finish)
    }

    /// A job that is done by `now`.
    #[inline]
    pub fn first_finished(&self, now: Time) -> Option<u32> {
        self.jobs.first().filter(|_| self.next_finish() <= now).map(|(_, job)| job)
    }

    /// Takes out such a job.
    #[inline]
    pub fn pop_finished(&mut self, now: Time, positions: &mut Positions) -> Option<u32> {
        self.first_finished(now).inspect(|&job| _ = self.jobs.remove(positions, job))
    }
}
