//! ARC (Megiddo and Modha, FAST 2003), with its lists measured in bytes.
//!
//! Copies used once and copies used again have an LRU list each, and victims leave ghosts. A copy
//! that returns while its ghost lasts shows that its list was too short, and moves the target
//! between the two. The move grows with the copy's size, so that the unit of size does not matter.

use std::collections::{BTreeMap, HashMap};

use foldhash::fast::FixedState;

use super::Eviction;
use super::queues::{Member, Name, Queues};
use crate::model::{Bytes, Request};
use crate::state::{CachedCopy, Slot};

const RECENT: usize = 0;
const FREQUENT: usize = 1;

/// The victims of one list, in their order.
#[derive(Default)]
struct Ghosts {
    by_age: BTreeMap<u64, Member>,
    ages: HashMap<Name, u64, FixedState>,
    added: u64,
    bytes: u64,
}

impl Ghosts {
    fn add(&mut self, victim: Member) {
        self.added += 1;
        self.ages.insert(victim.name, self.added);
        self.by_age.insert(self.added, victim);
        self.bytes = self.bytes.saturating_add(victim.size);
    }

    /// Its size, if there was such a ghost.
    fn take(&mut self, name: Name) -> Option<u64> {
        let ghost = self.by_age.remove(&self.ages.remove(&name)?)?;
        self.bytes = self.bytes.saturating_sub(ghost.size);
        Some(ghost.size)
    }

    fn trim_to(&mut self, bytes: u64) {
        while self.bytes > bytes
            && let Some((_, &oldest)) = self.by_age.first_key_value()
        {
            self.take(oldest.name);
        }
    }
}

pub(super) struct Arc {
    storage: u64,
    lists: Queues<2>,
    ghosts: [Ghosts; 2],
    /// The bytes that the recent list should have.
    target: f64,
    /// The copy that room is being made for, if it had a ghost, and that ghost's list.
    returning: Option<(Name, usize)>,
}

impl Arc {
    pub fn new(storage: Bytes) -> Self {
        Self {
            storage: storage.0,
            lists: Queues::new(),
            ghosts: Default::default(),
            target: 0.0,
            returning: None,
        }
    }

    /// Takes the ghost of `name`, and moves the target in favour of its list.
    fn recall(&mut self, name: Name) -> Option<(Name, usize)> {
        let bytes = [RECENT, FREQUENT].map(|list| self.ghosts[list].bytes.max(1) as f64);
        let (list, size) = [RECENT, FREQUENT]
            .into_iter()
            .find_map(|list| Some((list, self.ghosts[list].take(name)?)))?;
        let step = size as f64 * (bytes[1 - list] / bytes[list]).max(1.0);
        let moved = if list == RECENT { self.target + step } else { self.target - step };
        self.target = moved.clamp(0.0, self.storage as f64);
        Some((name, list))
    }
}

impl Eviction for Arc {
    /// The target must move before the victims are picked, and only this is called in time.
    fn admits(&mut self, _: Bytes, _: Bytes, request: &Request) -> bool {
        self.returning = self.recall((request.video, request.version));
        true
    }

    fn stored(&mut self, copy: CachedCopy, _: &Request) {
        let name = (copy.video, copy.version);
        let announced = self.returning.take().filter(|&(returning, _)| returning == name);
        let is_back = announced.or_else(|| self.recall(name)).is_some();
        self.lists.add(copy, if is_back { FREQUENT } else { RECENT });

        let [recent, frequent] = [RECENT, FREQUENT].map(|list| self.lists.bytes(list));
        self.ghosts[RECENT].trim_to(self.storage.saturating_sub(recent));
        let others = (recent + frequent).saturating_add(self.ghosts[RECENT].bytes);
        self.ghosts[FREQUENT].trim_to(self.storage.saturating_mul(2).saturating_sub(others));
    }

    fn touched(&mut self, copy: CachedCopy, _: &Request) {
        self.lists.move_to(copy.slot, FREQUENT);
    }

    fn dropped(&mut self, copy: CachedCopy) {
        self.lists.remove(copy.slot);
    }

    fn evict(&mut self) -> Option<Slot> {
        let recent = self.lists.bytes(RECENT) as f64;
        let is_too_long = match self.returning {
            Some((_, FREQUENT)) => recent >= self.target,
            _ => recent > self.target,
        };
        let order = if is_too_long { [RECENT, FREQUENT] } else { [FREQUENT, RECENT] };
        let slot = order.into_iter().find_map(|list| self.lists.oldest(list))?;
        let victim = self.lists.remove(slot);
        self.ghosts[victim.queue].add(victim);
        Some(slot)
    }
}
