//! A queue of slots by a key that can change.

use std::cmp::Reverse;

use foldhash::fast::FixedState;
use priority_queue::PriorityQueue;

use crate::model::Rank;
use crate::state::Slot;

/// Gives up the slot of lowest key, and among equal keys the one set longest ago.
#[derive(Default)]
pub(super) struct KeyedQueue {
    ranks: PriorityQueue<Slot, Reverse<Rank>, FixedState>,
    uses: u64,
}

impl KeyedQueue {
    /// Adds `slot`, or moves it.
    pub fn set(&mut self, slot: Slot, key: f64) {
        self.uses += 1;
        self.ranks.push(slot, Reverse(Rank { key, tie: self.uses }));
    }

    /// Moves `slot`, which keeps its age among equal keys.
    pub fn change_key(&mut self, slot: Slot, key: f64) {
        self.ranks.change_priority_by(&slot, |Reverse(rank)| rank.key = key);
    }

    pub fn remove(&mut self, slot: Slot) {
        self.ranks.remove(&slot);
    }

    pub fn pop_lowest(&mut self) -> Option<(Slot, f64)> {
        self.ranks.pop().map(|(slot, Reverse(rank))| (slot, rank.key))
    }

    /// Whether the slots whose key is at most `most` have a `weight` of `total` together.
    pub fn reaches(&mut self, total: u64, most: f64, weight: impl Fn(Slot) -> u64) -> bool {
        let mut taken = Vec::new();
        let mut sum = 0;
        while sum < total
            && let Some((slot, rank)) = self.ranks.pop_if(|_, Reverse(rank)| rank.key <= most)
        {
            sum += weight(slot);
            taken.push((slot, rank));
        }
        self.ranks.extend(taken);
        sum >= total
    }

    pub fn rank(&self, slot: Slot) -> Option<Rank> {
        self.ranks.get_priority(&slot).map(|&Reverse(rank)| rank)
    }
}
