//! Greedy-Dual-Size-Frequency (Cherkasova, 1998) and GreedyDual* (Jin and Bestavros, 2001).
//!
//! Each store and touch sets a copy's key to A + (count / size)^(1/β), where A is the last victim's
//! key. GDSF has β = 1.

use super::Eviction;
use super::keyed::KeyedQueue;
use crate::model::{Rank, Request};
use crate::state::{CachedCopy, Slot};

pub(super) struct Gdsf {
    exponent: f64,
    queue: KeyedQueue,
    counts: Vec<u64>,
    last_victim_key: f64,
}

impl Gdsf {
    pub fn new(beta: f64) -> Self {
        Self {
            exponent: beta.recip(),
            queue: KeyedQueue::default(),
            counts: Vec::new(),
            last_victim_key: 0.0,
        }
    }
}

impl Eviction for Gdsf {
    fn stored(&mut self, copy: CachedCopy, request: &Request) {
        *copy.slot.entry(&mut self.counts) = 0;
        self.touched(copy, request);
    }

    fn touched(&mut self, copy: CachedCopy, _: &Request) {
        let count = copy.slot.entry(&mut self.counts);
        *count += 1;
        let density = *count as f64 / copy.size.0 as f64;
        let utility = if self.exponent == 1.0 { density } else { density.powf(self.exponent) };
        self.queue.set(copy.slot, self.last_victim_key + utility);
    }

    fn dropped(&mut self, copy: CachedCopy) {
        self.queue.remove(copy.slot);
    }

    fn evict(&mut self) -> Option<Slot> {
        let (slot, key) = self.queue.pop_lowest()?;
        self.last_victim_key = key;
        Some(slot)
    }

    fn rank(&self, slot: Slot) -> Option<Rank> {
        self.queue.rank(slot)
    }
}
