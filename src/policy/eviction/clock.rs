//! CLOCK (Corbató, 1968): first in, first out, with a second chance for a copy that was used.

use super::Eviction;
use super::list::SlotList;
use crate::model::Request;
use crate::state::{CachedCopy, Slot};

#[derive(Default)]
pub(super) struct Clock {
    queue: SlotList,
    marked: Vec<bool>,
}

impl Eviction for Clock {
    fn stored(&mut self, copy: CachedCopy, _: &Request) {
        self.queue.push_newest(copy.slot);
        *copy.slot.entry(&mut self.marked) = false;
    }

    fn touched(&mut self, copy: CachedCopy, _: &Request) {
        self.marked[copy.slot.index()] = true;
    }

    fn dropped(&mut self, copy: CachedCopy) {
        self.queue.remove(copy.slot);
    }

    fn evict(&mut self) -> Option<Slot> {
        loop {
            let slot = self.queue.pop_oldest()?;
            if !std::mem::take(&mut self.marked[slot.index()]) {
                return Some(slot);
            }
            self.queue.push_newest(slot);
        }
    }
}
