//! The event queue: at most one timer for each thing that can have one.

use super::heap::{Heap, Positions};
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

#[derive(Default)]
struct Queue {
    heap: Heap<Due>,
    positions: Positions,
}

impl Queue {
    #[inline]
    fn set(&mut self, id: u32, due: Due) {
        if due.time() == Time::NEVER {
            self.heap.remove(&mut self.positions, id);
        } else {
            self.heap.set(&mut self.positions, id, due);
        }
    }

    #[inline]
    fn first(&self) -> (Due, u32) {
        self.heap.first().unwrap_or((Due::NEVER, 0))
    }
}

/// The many viewers have a queue of their own, so that the few other timers, which move most often,
/// stay in a short one.
#[derive(Default)]
pub(super) struct Timers {
    viewers: Queue,
    others: Queue,
    /// By viewer: their own timer and their radio's. The earlier stands in the queue.
    of_viewers: Vec<[Due; 2]>,
    /// The viewer whose place in the queue is out of date. One step may set their timers several times.
    moved: Option<u32>,
}

impl Timers {
    /// `Due::NEVER` if there is none.
    #[inline(always)]
    pub fn first(&mut self) -> (Due, Owner) {
        self.requeue();
        let (of_viewer, slot) = self.viewers.first();
        let (of_other, id) = self.others.first();
        if of_viewer < of_other {
            return (
                of_viewer,
                if of_viewer.is(Phase::Finish) { Owner::Radio(slot) } else { Owner::Viewer(slot) },
            );
        }
        let owner = match id % 4 {
            0 => Owner::Fetch(id / 4),
            1 => Owner::AccessLink(id / 4),
            2 => Owner::Route(id / 4),
            _ => Owner::Transcoder(id / 4),
        };
        (of_other, owner)
    }

    /// Sets the timer for work that will be done at `time`.
    #[inline]
    pub fn set_finish(&mut self, owner: Owner, time: Time) {
        self.set(owner, Due::new(time, Phase::Finish, 0));
    }

    #[inline]
    pub fn clear(&mut self, owner: Owner) {
        self.set(owner, Due::NEVER);
    }

    /// A timer that is never due is cleared.
    #[inline]
    pub fn set(&mut self, owner: Owner, due: Due) {
        match owner {
            Owner::Viewer(slot) => self.of_viewer(slot)[0] = due,
            Owner::Radio(slot) => self.of_viewer(slot)[1] = due,
            Owner::Fetch(slot) => self.others.set(4 * slot, due),
            Owner::AccessLink(link) => self.others.set(4 * link + 1, due),
            Owner::Route(route) => self.others.set(4 * route + 2, due),
            Owner::Transcoder(server) => self.others.set(4 * server + 3, due),
        }
    }

    #[inline(always)]
    fn of_viewer(&mut self, slot: u32) -> &mut [Due; 2] {
        if self.moved != Some(slot) {
            self.requeue();
            self.moved = Some(slot);
            if self.of_viewers.len() <= slot as usize {
                std::hint::cold_path();
                self.of_viewers.resize(slot as usize + 1, [Due::NEVER; 2]);
            }
        }
        &mut self.of_viewers[slot as usize]
    }

    #[inline(always)]
    fn requeue(&mut self) {
        if let Some(slot) = self.moved.take() {
            self.enqueue(slot);
        }
    }

    fn enqueue(&mut self, slot: u32) {
        let [own, radio] = self.of_viewers[slot as usize];
        self.viewers.set(slot, own.min(radio));
    }
}
