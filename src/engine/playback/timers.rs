//! The event queue: at most one timer for each thing that can have one, in a heap that can move it.

use crate::model::Time;

/// What a timer belongs to, with the slot or the index of that thing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Owner {
    Viewer(u32),
    Fetch(u32),
    /// A viewer's transfer on the access link, or the next change of their bandwidth.
    Radio(u32),
    AccessLink(u32),
    Route(u32),
    Transcoder(u32),
}

impl Owner {
    const KINDS: usize = 6;

    #[inline]
    fn index(self) -> usize {
        let (slot, kind) = match self {
            Self::Viewer(slot) => (slot, 0),
            Self::Fetch(slot) => (slot, 1),
            Self::Radio(slot) => (slot, 2),
            Self::AccessLink(link) => (link, 3),
            Self::Route(slot) => (slot, 4),
            Self::Transcoder(server) => (server, 5),
        };
        slot as usize * Self::KINDS + kind
    }
}

/// The order of what happens at one instant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Phase {
    /// Work that is done is collected before any rate changes, so what is due together stays together.
    Finish,
    Fetch,
    Access,
    Leave,
    Change,
    Request,
}

/// A time, a phase, and the id of a fetch or a session, compared as one number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Due(u128);

impl Due {
    pub const NEVER: Self = Self(u128::MAX);
    const ID_BITS: u32 = 60;
    pub const LAST_ID: u64 = (1 << Self::ID_BITS) - 1;

    #[inline]
    pub fn new(time: Time, phase: Phase, id: u64) -> Self {
        Self(u128::from(time.0) << 64 | u128::from((phase as u64) << Self::ID_BITS | id))
    }

    #[inline]
    pub fn time(self) -> Time {
        Time((self.0 >> 64) as u64)
    }

    #[inline]
    pub fn is(self, phase: Phase) -> bool {
        self.0 as u64 >> Self::ID_BITS == phase as u64
    }
}

const UNSET: u32 = u32::MAX;

#[derive(Default)]
pub(super) struct Timers {
    heap: Vec<(Due, Owner)>,
    /// By owner: where its timer is in the heap.
    positions: Vec<u32>,
}

impl Timers {
    #[inline]
    pub fn first(&self) -> Option<(Due, Owner)> {
        self.heap.first().copied()
    }

    /// Sets the timer for work that will be done at `time`.
    #[inline]
    pub fn set_finish(&mut self, owner: Owner, time: Time) {
        self.set(owner, Due::new(time, Phase::Finish, owner.index() as u64));
    }

    /// A timer that is never due is cleared.
    pub fn set(&mut self, owner: Owner, due: Due) {
        if due.time() == Time::NEVER {
            return self.clear(owner);
        }
        if self.positions.len() <= owner.index() {
            self.positions.resize(2 * (owner.index() + 1), UNSET);
        }
        let mut position = self.positions[owner.index()];
        if position == UNSET {
            position = self.heap.len() as u32;
            self.heap.push((due, owner));
        }
        self.place(position as usize, (due, owner));
    }

    pub fn clear(&mut self, owner: Owner) {
        let Some(position) = self.positions.get_mut(owner.index()).filter(|at| **at != UNSET)
        else {
            return;
        };
        let position = std::mem::replace(position, UNSET) as usize;
        if let Some(last) = self.heap.pop().filter(|_| position < self.heap.len()) {
            self.place(position, last);
        }
    }

    /// Moves the `hole` up or down to where `timer` belongs, and puts it there.
    #[inline]
    fn place(&mut self, mut hole: usize, timer: (Due, Owner)) {
        let mut put = |heap: &mut [(Due, Owner)], at: usize, timer: (Due, Owner)| {
            heap[at] = timer;
            self.positions[timer.1.index()] = at as u32;
        };
        let heap = &mut self.heap[..];
        let start = hole;
        while hole > 0 && timer.0 < heap[(hole - 1) / 2].0 {
            put(heap, hole, heap[(hole - 1) / 2]);
            hole = (hole - 1) / 2;
        }
        while hole >= start && 2 * hole + 1 < heap.len() {
            let left = 2 * hole + 1;
            let child =
                left + usize::from(heap.get(left + 1).is_some_and(|right| right.0 < heap[left].0));
            if timer.0 <= heap[child].0 {
                break;
            }
            put(heap, hole, heap[child]);
            hole = child;
        }
        put(heap, hole, timer);
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::random::mix;

    #[test]
    fn the_first_timer_is_the_least_of_a_plain_map() {
        let mut timers = Timers::default();
        let mut plain = BTreeMap::new();
        for step in 0..5_000 {
            let slot = (mix(step) % 50) as u32;
            if mix(step + 7_000).is_multiple_of(3) {
                timers.clear(Owner::Fetch(slot));
                plain.remove(&slot);
            } else {
                let due = Due::new(Time(mix(step + 9_000) % 100), Phase::Fetch, slot.into());
                timers.set(Owner::Fetch(slot), due);
                plain.insert(slot, due);
            }
            assert_eq!(timers.first().map(|(due, _)| due), plain.values().copied().min());
        }
    }
}
