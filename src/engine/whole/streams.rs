//! The event queue: open streams, by the time they end, and then in the order of their requests.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap, VecDeque};

use crate::model::{Delivery, Outcome, Stream, Time};

pub(super) struct OpenStreams {
    /// When the first ends, which spares most looks at the queues.
    next_end: Time,
    /// No stream ends later.
    last_end: Time,
    /// Those that end after all before them, as all do when videos are equally long. They need no heap.
    in_order: VecDeque<Stream>,
    /// The end, the request and the slot of each other one. All end before the last of the above.
    out_of_order: BinaryHeap<Reverse<(Time, u64, usize)>>,
    /// A free one has the request 0.
    slots: Vec<Stream>,
    free: Vec<usize>,
}

impl Default for OpenStreams {
    fn default() -> Self {
        Self {
            next_end: Time::NEVER,
            last_end: Time::ZERO,
            in_order: VecDeque::new(),
            out_of_order: BinaryHeap::new(),
            slots: Vec::new(),
            free: Vec::new(),
        }
    }
}

impl OpenStreams {
    #[inline(always)]
    pub fn open(&mut self, stream: &Stream) {
        self.next_end = self.next_end.min(stream.ends);
        if self.last_end <= stream.ends {
            self.last_end = stream.ends;
            self.in_order.push_back(*stream);
        } else {
            self.open_out_of_order(*stream);
        }
    }

    #[inline(never)]
    fn open_out_of_order(&mut self, stream: Stream) {
        let slot = self.free.pop().unwrap_or(self.slots.len());
        match self.slots.get_mut(slot) {
            Some(free) => *free = stream,
            None => self.slots.push(stream),
        }
        self.out_of_order.push(Reverse((stream.ends, stream.request.id, slot)));
    }

    /// The slot of the next to end, if that is one from the heap.
    #[inline(always)]
    fn slot_before(&self, first: &Stream) -> Option<usize> {
        let &Reverse((ends, request, slot)) = self.out_of_order.peek()?;
        ((ends, request) < (first.ends, first.request.id)).then_some(slot)
    }

    /// The next to end.
    #[inline(always)]
    pub fn first(&self) -> Option<&Stream> {
        let first = self.in_order.front()?;
        if self.out_of_order.is_empty() {
            return Some(first);
        }
        Some(self.slot_before(first).map_or(first, |slot| &self.slots[slot]))
    }

    /// The next to end, if that is by `time`.
    #[inline(always)]
    pub fn due(&self, time: Time) -> Option<&Stream> {
        if self.next_end > time { None } else { self.first() }
    }

    #[inline(always)]
    pub fn remove_first(&mut self) {
        if self.out_of_order.is_empty() {
            self.in_order.pop_front();
            self.next_end = self.in_order.front().map_or(Time::NEVER, |next| next.ends);
        } else {
            self.remove_first_of_both();
        }
    }

    fn remove_first_of_both(&mut self) {
        match self.in_order.front().and_then(|first| self.slot_before(first)) {
            Some(slot) => {
                self.out_of_order.pop();
                self.slots[slot].request.id = 0;
                self.free.push(slot);
            }
            None => _ = self.in_order.pop_front(),
        }
        self.next_end = self.first().map_or(Time::NEVER, |next| next.ends);
    }

    /// In no particular order.
    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut Stream> {
        self.in_order.iter_mut().chain(self.slots.iter_mut().filter(|it| it.request.id > 0))
    }

    /// When the last ends.
    pub fn last_end(&self) -> Time {
        self.last_end
    }

    /// Gives the streams of these requests new deliveries, and removes those that get none.
    pub fn redeliver(&mut self, deliveries: &HashMap<u64, Delivery>) {
        if deliveries.is_empty() {
            return;
        }
        for stream in self.iter_mut() {
            stream.delivery = *deliveries.get(&stream.request.id).unwrap_or(&stream.delivery);
        }
        let is_dropped = |delivery: &Delivery| delivery.outcome == Outcome::Rejected;
        if deliveries.values().any(is_dropped) {
            let mut all: Vec<Stream> = std::mem::take(self).iter_mut().map(|it| *it).collect();
            all.sort_unstable_by_key(|stream| stream.request.id);
            all.iter().filter(|it| !is_dropped(&it.delivery)).for_each(|it| self.open(it));
        }
    }

    pub fn of_request(&mut self, id: u64) -> Option<&mut Stream> {
        match self.in_order.binary_search_by_key(&id, |stream| stream.request.id) {
            Ok(position) => self.in_order.get_mut(position),
            Err(_) => self.slots.iter_mut().find(|stream| stream.request.id == id),
        }
    }
}
