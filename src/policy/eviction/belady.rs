//! Belady's rule (1966): the copy that its server is next asked for furthest in the future.

use std::collections::HashMap;
use std::sync::Arc;

use foldhash::fast::FixedState;

use super::Eviction;
use super::keyed::KeyedQueue;
use crate::model::{Foresight, Rank, Request, ServerId, Version, VideoId};
use crate::state::{CachedCopy, Slot};

#[derive(Clone, Copy)]
struct Outlook {
    next_request: u32,
    slot: Option<Slot>,
}

pub(super) struct Belady {
    foresight: Arc<Foresight>,
    outlooks: HashMap<(VideoId, Version), Outlook, FixedState>,
    in_slot: Vec<(VideoId, Version)>,
    /// Keys are negative, since the lowest goes first.
    queue: KeyedQueue,
}

impl Belady {
    pub fn new(foresight: &Arc<Foresight>, server: ServerId) -> Self {
        let firsts = foresight.first_requests(server);
        Self {
            foresight: Arc::clone(foresight),
            outlooks: firsts
                .map(|(name, next_request)| (name, Outlook { next_request, slot: None }))
                .collect(),
            in_slot: Vec::new(),
            queue: KeyedQueue::default(),
        }
    }

    fn outlook(&mut self, name: (VideoId, Version)) -> &mut Outlook {
        self.outlooks.entry(name).or_insert(Outlook { next_request: Foresight::NEVER, slot: None })
    }
}

impl Outlook {
    fn key(self) -> f64 {
        -f64::from(self.next_request)
    }
}

impl Eviction for Belady {
    fn requested(&mut self, request: &Request) {
        let next_request = self.foresight.next_like(request.id);
        let outlook = self.outlook((request.video, request.version));
        outlook.next_request = next_request;
        if let outlook @ Outlook { slot: Some(slot), .. } = *outlook {
            self.queue.change_key(slot, outlook.key());
        }
    }

    fn stored(&mut self, copy: CachedCopy, request: &Request) {
        *copy.slot.entry(&mut self.in_slot) = (copy.video, copy.version);
        self.outlook((copy.video, copy.version)).slot = Some(copy.slot);
        self.touched(copy, request);
    }

    /// Of the copies that are never asked for again, the least recently used goes first.
    fn touched(&mut self, copy: CachedCopy, _: &Request) {
        let key = self.outlook((copy.video, copy.version)).key();
        self.queue.set(copy.slot, key);
    }

    fn dropped(&mut self, copy: CachedCopy) {
        self.queue.remove(copy.slot);
        self.outlook((copy.video, copy.version)).slot = None;
    }

    fn evict(&mut self) -> Option<Slot> {
        let (slot, _) = self.queue.pop_lowest()?;
        self.outlook(self.in_slot[slot.index()]).slot = None;
        Some(slot)
    }

    fn rank(&self, slot: Slot) -> Option<Rank> {
        self.queue.rank(slot)
    }
}
