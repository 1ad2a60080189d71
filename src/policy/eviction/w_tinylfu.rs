//! W-TinyLFU (Einziger, Friedman and Manes, 2017), with its queues measured in bytes.
//!
//! A new copy waits in a window of 1% of the cache, or of that one copy. When it is pushed out, it
//! enters the main cache only if it has been used more often than the victim there. The main cache
//! is a segmented LRU. The counts are exact, where a real cache would keep a sketch.
//!
//! A `selective` cache does as libCacheSim's, and turns away a copy that is larger than the window.

use std::collections::HashMap;

use foldhash::fast::FixedState;

use super::Eviction;
use super::queues::{Name, Queues};
use crate::model::{Bytes, Request};
use crate::state::{CachedCopy, Slot};

const WINDOW: usize = 0;
const PROBATION: usize = 1;
const PROTECTED: usize = 2;

/// What the four bits of a sketch's counter hold.
const MOST_COUNT: u8 = 15;
/// All counts are halved after this many uses for each copy held.
const USES_PER_COPY: usize = 10;

pub(super) struct WTinyLfu {
    queues: Queues<3>,
    window_share: u64,
    main_share: u64,
    protected_share: u64,
    counts: HashMap<Name, u8, FixedState>,
    uses: usize,
    held: usize,
    /// The size of the copy that room is being made for.
    incoming: u64,
    is_selective: bool,
}

impl WTinyLfu {
    pub fn new(storage: Bytes, is_selective: bool) -> Self {
        let window_share = storage.0 / 100;
        let main_share = storage.0 - window_share;
        Self {
            queues: Queues::new(),
            window_share,
            main_share,
            protected_share: main_share - main_share / 5,
            counts: HashMap::default(),
            uses: 0,
            held: 0,
            incoming: 0,
            is_selective,
        }
    }

    fn count_use(&mut self, copy: CachedCopy) {
        let count = self.counts.entry((copy.video, copy.version)).or_default();
        *count = MOST_COUNT.min(*count + 1);
        self.uses += 1;
        if self.uses >= USES_PER_COPY * self.held {
            self.uses /= 2;
            self.counts.values_mut().for_each(|count| *count /= 2);
            self.counts.retain(|_, count| *count > 0);
        }
    }

    fn count(&self, slot: Slot) -> u8 {
        self.counts.get(&self.queues.member(slot).name).copied().unwrap_or(0)
    }

    /// The oldest copy of the window, if that has no room for `more` bytes.
    fn pushed_out(&self, more: u64) -> Option<Slot> {
        let is_full = self.queues.bytes(WINDOW).saturating_add(more) > self.window_share;
        self.queues.oldest(WINDOW).filter(|_| is_full)
    }

    fn main_has_room_for(&self, slot: Slot) -> bool {
        let main = self.queues.bytes(PROBATION) + self.queues.bytes(PROTECTED);
        main + self.queues.member(slot).size <= self.main_share
    }

    fn victim(&mut self) -> Option<Slot> {
        while let Some(slot) = self.pushed_out(self.incoming)
            && self.main_has_room_for(slot)
        {
            self.queues.move_to(slot, PROBATION);
        }
        let of_main = self.queues.oldest(PROBATION).or(self.queues.oldest(PROTECTED));
        match (self.pushed_out(self.incoming), of_main) {
            (Some(candidate), Some(rival)) if self.count(candidate) <= self.count(rival) => {
                Some(candidate)
            }
            _ => of_main.or(self.queues.oldest(WINDOW)),
        }
    }
}

impl Eviction for WTinyLfu {
    fn admits(&mut self, size: Bytes, _: Bytes, _: &Request) -> bool {
        self.incoming = size.0;
        !self.is_selective || size.0 <= self.window_share
    }

    fn stored(&mut self, copy: CachedCopy, _: &Request) {
        while let Some(slot) = self.pushed_out(copy.size.0) {
            self.queues.move_to(slot, PROBATION);
        }
        self.queues.add(copy, WINDOW);
        (self.held, self.incoming) = (self.held + 1, 0);
        self.count_use(copy);
    }

    fn touched(&mut self, copy: CachedCopy, _: &Request) {
        self.count_use(copy);
        let is_new = self.queues.member(copy.slot).queue == WINDOW;
        self.queues.move_to(copy.slot, if is_new { WINDOW } else { PROTECTED });
        while self.queues.bytes(PROTECTED) > self.protected_share
            && let Some(oldest) = self.queues.oldest(PROTECTED)
        {
            self.queues.move_to(oldest, PROBATION);
        }
    }

    fn dropped(&mut self, copy: CachedCopy) {
        self.queues.remove(copy.slot);
        self.held -= 1;
    }

    fn evict(&mut self) -> Option<Slot> {
        let slot = self.victim()?;
        self.queues.remove(slot);
        self.held -= 1;
        Some(slot)
    }
}
