//! S3-FIFO (Yang et al., SOSP 2023), with its queues measured in bytes.
//!
//! A new copy waits in a small queue, and moves to the main queue if it is used twice there.
//! Otherwise it leaves a ghost, and a copy that returns while its ghost lasts goes straight to the
//! main queue. There, each use buys one more round. Each use costs O(1), amortised.
//!
//! A `selective` cache does as libCacheSim's: it turns away a copy that would fill the small queue
//! alone, and until its first eviction sends what overflows that queue to the main one.

use std::collections::HashMap;

use foldhash::fast::FixedState;

use super::Eviction;
use super::list::SlotList;
use crate::model::{Bytes, Request, Version, VideoId};
use crate::state::{CachedCopy, Slot};

const MOST_USES: u8 = 3;
const USES_TO_MOVE: u8 = 2;

#[derive(Clone, Copy, Default)]
struct Entry {
    name: (VideoId, Version),
    size: u64,
    uses: u8,
    in_main: bool,
}

/// The last victims of the small queue, as many as would fill the main one. Each is stamped with
/// the bytes evicted so far, so that they expire in order without a queue of their own.
struct Ghosts {
    stamps: HashMap<(VideoId, Version), u64, FixedState>,
    evicted_bytes: u64,
    lifetime: u64,
    /// Expired ghosts are cleared out when there are this many in all.
    sweep_at: usize,
}

impl Ghosts {
    fn add(&mut self, victim: Entry) {
        self.stamps.insert(victim.name, self.evicted_bytes);
        self.evicted_bytes = self.evicted_bytes.wrapping_add(victim.size);
        if self.stamps.len() >= self.sweep_at {
            self.stamps.retain(|_, stamp| self.evicted_bytes.wrapping_sub(*stamp) <= self.lifetime);
            self.sweep_at = 2 * self.stamps.len() + 64;
        }
    }

    fn take(&mut self, name: (VideoId, Version)) -> bool {
        let stamp = self.stamps.remove(&name);
        stamp.is_some_and(|stamp| self.evicted_bytes.wrapping_sub(stamp) <= self.lifetime)
    }
}

pub(super) struct S3Fifo {
    entries: Vec<Entry>,
    small: SlotList,
    main: SlotList,
    main_bytes: u64,
    main_share: u64,
    ghosts: Ghosts,
    is_selective: bool,
    small_share: u64,
    /// What the small queue takes before it overflows. `None` once it no longer can.
    first_room: Option<u64>,
}

impl S3Fifo {
    pub fn new(storage: Bytes, is_selective: bool) -> Self {
        let small_share = storage.0 / 10;
        let main_share = storage.0 - small_share;
        Self {
            entries: Vec::new(),
            small: SlotList::default(),
            main: SlotList::default(),
            main_bytes: 0,
            main_share,
            is_selective,
            small_share,
            first_room: is_selective.then_some(small_share),
            ghosts: Ghosts {
                stamps: HashMap::default(),
                evicted_bytes: 0,
                lifetime: main_share,
                sweep_at: 0,
            },
        }
    }

    fn enter_main(&mut self, slot: Slot) {
        let entry = &mut self.entries[slot.index()];
        (entry.in_main, entry.uses) = (true, 0);
        self.main_bytes += entry.size;
        self.main.push_newest(slot);
    }

    /// `None` if every copy in the small queue moved on to the main one.
    fn evict_small(&mut self) -> Option<Slot> {
        loop {
            let slot = self.small.pop_oldest()?;
            let entry = self.entries[slot.index()];
            if entry.uses < USES_TO_MOVE {
                self.ghosts.add(entry);
                return Some(slot);
            }
            self.enter_main(slot);
        }
    }

    fn evict_main(&mut self) -> Option<Slot> {
        loop {
            let slot = self.main.pop_oldest()?;
            let entry = &mut self.entries[slot.index()];
            if entry.uses == 0 {
                self.main_bytes -= entry.size;
                return Some(slot);
            }
            entry.uses -= 1;
            self.main.push_newest(slot);
        }
    }
}

impl Eviction for S3Fifo {
    fn stored(&mut self, copy: CachedCopy, _: &Request) {
        let name = (copy.video, copy.version);
        *copy.slot.entry(&mut self.entries) = Entry { name, size: copy.size.0, ..Entry::default() };
        if self.ghosts.take(name) || self.first_room == Some(0) {
            self.enter_main(copy.slot);
        } else {
            self.small.push_newest(copy.slot);
            self.first_room = self.first_room.map(|room| room.saturating_sub(copy.size.0));
        }
    }

    fn admits(&mut self, size: Bytes, _: Bytes, _: &Request) -> bool {
        !self.is_selective || size.0 < self.small_share
    }

    fn touched(&mut self, copy: CachedCopy, _: &Request) {
        let uses = &mut self.entries[copy.slot.index()].uses;
        *uses = MOST_USES.min(*uses + 1);
    }

    fn dropped(&mut self, copy: CachedCopy) {
        if self.entries[copy.slot.index()].in_main {
            self.main.remove(copy.slot);
            self.main_bytes -= copy.size.0;
        } else {
            self.small.remove(copy.slot);
        }
    }

    fn evict(&mut self) -> Option<Slot> {
        self.first_room = None;
        let from_small = (self.main_bytes <= self.main_share).then(|| self.evict_small());
        from_small.flatten().or_else(|| self.evict_main())
    }
}
