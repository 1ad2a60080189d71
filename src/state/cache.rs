//! The copies on one server, each in a numbered slot.

use foldhash::fast::FixedState;

use crate::model::{Bytes, Placed, ServerId, Version, VideoId};

/// Where a copy sits in its server's cache. Slots are numbered from 0 and reused, so an
/// eviction policy can keep its own data in a `Vec` as long as the cache is full.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot(pub(crate) u32);

impl Slot {
    /// The position from 0, for indexing a table.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    /// Its entry in a table by slot, which grows as the cache fills.
    #[inline]
    pub fn entry<T: Default>(self, table: &mut Vec<T>) -> &mut T {
        if table.len() <= self.index() {
            table.resize_with(self.index() + 1, T::default);
        }
        &mut table[self.index()]
    }
}

/// One version stored on one server.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CachedCopy {
    /// Its slot, which stays the same until it leaves.
    pub slot: Slot,
    /// Which video.
    pub video: VideoId,
    /// Which version.
    pub version: Version,
    /// Its size.
    pub size: Bytes,
}

impl CachedCopy {
    /// As an event names it.
    #[inline]
    pub(crate) fn on(self, server: ServerId) -> Placed {
        Placed { server, video: self.video, version: self.version, size: self.size, rank: None }
    }
}

/// Up to this many possible copies, a table over all of them is smaller or faster than hashing.
const MOST_TABULATED: usize = 1 << 25;

/// From a catalog entry to its slot.
#[derive(Debug)]
enum SlotIndex {
    /// An entry is left as it is when its copy goes, which spares a wait for memory.
    Table(Vec<u32>),
    Hashed(SlotMap),
}

/// Its methods stay out of line, so that they do not crowd the table's in the event loop.
#[derive(Debug, Default)]
struct SlotMap(std::collections::HashMap<usize, Slot, FixedState>);

impl SlotMap {
    #[inline(never)]
    fn get(&self, entry: usize) -> Option<Slot> {
        self.0.get(&entry).copied()
    }

    #[inline(never)]
    fn insert(&mut self, entry: usize, slot: Slot) {
        self.0.insert(entry, slot);
    }

    #[inline(never)]
    fn remove(&mut self, entry: usize) {
        self.0.remove(&entry);
    }
}

/// A free slot has no bytes; a copy has at least one.
#[derive(Debug)]
pub(super) struct Cache {
    slots: Vec<(VideoId, Version, Bytes)>,
    free: Vec<Slot>,
    index: SlotIndex,
    used: Bytes,
}

impl Cache {
    pub fn new(entries: usize, servers: usize) -> Self {
        let index = if entries * servers <= MOST_TABULATED {
            SlotIndex::Table(vec![0; entries])
        } else {
            SlotIndex::Hashed(Default::default())
        };
        Self { slots: Vec::new(), free: Vec::new(), index, used: Bytes(0) }
    }

    #[inline]
    pub fn used(&self) -> Bytes {
        self.used
    }

    /// Meaningless unless the cache holds `entry`.
    #[inline(always)]
    pub fn slot_of(&self, entry: usize) -> Slot {
        match &self.index {
            SlotIndex::Table(table) => Slot(table[entry]),
            SlotIndex::Hashed(map) => map.get(entry).unwrap_or(Slot(0)),
        }
    }

    #[inline]
    pub fn in_slot(&self, slot: Slot) -> Option<CachedCopy> {
        let &(video, version, size) = self.slots.get(slot.index())?;
        (size.0 > 0).then_some(CachedCopy { slot, video, version, size })
    }

    pub fn copies(&self) -> impl Iterator<Item = CachedCopy> {
        (0..self.slots.len() as u32).filter_map(|slot| self.in_slot(Slot(slot)))
    }

    #[inline(always)]
    pub fn insert(
        &mut self,
        entry: usize,
        video: VideoId,
        version: Version,
        size: Bytes,
    ) -> CachedCopy {
        let slot = self.free.pop().unwrap_or(Slot(self.slots.len() as u32));
        match self.slots.get_mut(slot.index()) {
            Some(free) => *free = (video, version, size),
            None => self.slots.push((video, version, size)),
        }
        match &mut self.index {
            SlotIndex::Table(table) => table[entry] = slot.0,
            SlotIndex::Hashed(map) => map.insert(entry, slot),
        }
        self.used.0 += size.0;
        CachedCopy { slot, video, version, size }
    }

    #[inline(always)]
    pub fn remove(&mut self, entry: usize, copy: CachedCopy) {
        self.slots[copy.slot.index()].2 = Bytes(0);
        self.free.push(copy.slot);
        if let SlotIndex::Hashed(map) = &mut self.index {
            map.remove(entry);
        }
        self.used.0 -= copy.size.0;
    }
}
