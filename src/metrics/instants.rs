//! Counts requests that take no time, many at once and with the same result as one by one.

use super::Collector;
use super::tally::Sums;
use crate::model::{ServerId, Stream, Time, World};

impl Collector {
    /// The last instant at which such requests, `counted` or not, change nothing but sums.
    pub fn only_sums_until(&self, counted: bool) -> Option<Time> {
        (counted == self.opened.is_some() && self.genres.is_empty()).then_some(self.next_sample)
    }

    /// `streams` are counted and served, and share their outcome, their version and their route.
    #[inline(always)]
    pub fn count_instants(&mut self, streams: impl Iterator<Item = Stream> + Clone, world: &World) {
        let Some(first) = streams.clone().next() else { return };
        let total = self.tally_of(&first, world).sums_of(&first);
        // In locals, the sums stay in registers.
        let (mut sums, mut count) = (*total, 0);
        for stream in streams {
            sums.add(&Sums::of(&stream, world.origin_delay(&stream)), 1.0);
            count += 1;
        }
        *total = sums;
        self.misses_and_hits[usize::from(first.delivery.outcome.is_hit())] += count;
        self.delays.record_many(first.startup_delay(), count);
        self.streams.peak = self.streams.peak.max(self.streams.now + 1);
    }

    pub fn count_evictions(&mut self, server: ServerId, count: u64) {
        self.servers[server.index()].evictions += count;
    }
}
