//! A cache divided into several queues, each of which knows its bytes.

use super::list::SlotList;
use crate::model::{Version, VideoId};
use crate::state::{CachedCopy, Slot};

/// What a copy is known by once it has left its slot.
pub(super) type Name = (VideoId, Version);

#[derive(Clone, Copy, Default)]
pub(super) struct Member {
    pub name: Name,
    pub size: u64,
    pub queue: usize,
}

/// Each copy is in one of `N` queues.
pub(super) struct Queues<const N: usize> {
    members: Vec<Member>,
    lists: [SlotList; N],
    bytes: [u64; N],
}

impl<const N: usize> Queues<N> {
    pub fn new() -> Self {
        let lists = std::array::from_fn(|_| SlotList::default());
        Self { members: Vec::new(), lists, bytes: [0; N] }
    }

    pub fn member(&self, slot: Slot) -> Member {
        self.members[slot.index()]
    }

    pub fn bytes(&self, queue: usize) -> u64 {
        self.bytes[queue]
    }

    pub fn oldest(&self, queue: usize) -> Option<Slot> {
        self.lists[queue].oldest()
    }

    pub fn add(&mut self, copy: CachedCopy, queue: usize) {
        self.push(copy.slot, Member { name: (copy.video, copy.version), size: copy.size.0, queue });
    }

    /// Makes a member the newest of `queue`, which may be its own.
    pub fn move_to(&mut self, slot: Slot, queue: usize) {
        let member = self.remove(slot);
        self.push(slot, Member { queue, ..member });
    }

    pub fn remove(&mut self, slot: Slot) -> Member {
        let member = self.member(slot);
        self.lists[member.queue].remove(slot);
        self.bytes[member.queue] -= member.size;
        member
    }

    fn push(&mut self, slot: Slot, member: Member) {
        *slot.entry(&mut self.members) = member;
        self.lists[member.queue].push_newest(slot);
        self.bytes[member.queue] += member.size;
    }
}
