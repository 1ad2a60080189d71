//! Greedy-Dual-Size-Frequency (Cherkasova, 1998) and GreedyDual* (Jin and Bestavros, 2001).
//!
//! Each store and touch sets a copy's key to A + (count / size)^(1/β), where A is the last victim's
//! key. GDSF has β = 1. Each use costs O(log copies).
//!
//! A `selective` cache turns away a newcomer that would evict a copy of a higher key than its own,
//! as libCacheSim's does.

use super::Eviction;
use super::keyed::KeyedQueue;
use crate::model::{Bytes, Rank, Request};
use crate::state::{CachedCopy, Slot};

pub(super) struct Gdsf {
    exponent: f64,
    queue: KeyedQueue,
    counts: Vec<u64>,
    /// By slot, if it is selective.
    sizes: Option<Vec<u64>>,
    last_victim_key: f64,
}

impl Gdsf {
    pub fn new(beta: f64, is_selective: bool) -> Self {
        Self {
            exponent: beta.recip(),
            queue: KeyedQueue::default(),
            counts: Vec::new(),
            sizes: is_selective.then(Vec::new),
            last_victim_key: 0.0,
        }
    }

    fn key(&self, count: u64, size: Bytes) -> f64 {
        let density = count as f64 / size.0 as f64;
        let utility =
            if self.exponent == 1.0 { density } else { libm::pow(density, self.exponent) };
        self.last_victim_key + utility
    }
}

impl Eviction for Gdsf {
    fn stored(&mut self, copy: CachedCopy, request: &Request) {
        *copy.slot.entry(&mut self.counts) = 0;
        if let Some(sizes) = &mut self.sizes {
            *copy.slot.entry(sizes) = copy.size.0;
        }
        self.touched(copy, request);
    }

    fn touched(&mut self, copy: CachedCopy, _: &Request) {
        let count = copy.slot.entry(&mut self.counts);
        *count += 1;
        let count = *count;
        self.queue.set(copy.slot, self.key(count, copy.size));
    }

    fn admits(&mut self, size: Bytes, missing: Bytes, _: &Request) -> bool {
        let key = self.key(1, size);
        let Some(sizes) = &self.sizes else { return true };
        self.queue.reaches(missing.0, key, |slot| sizes[slot.index()])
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
