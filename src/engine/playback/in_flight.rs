//! Which fetches are bringing which copy to which server.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use hashbrown::HashTable;

use crate::model::{Network, Request, ServerId, Stream, Version, VideoId};
use crate::policy::{Settings, Store};

type Key = (ServerId, VideoId, Version);

struct Entry {
    key: Key,
    /// The fetch's id and its slot.
    id: u64,
    slot: u32,
}

#[inline]
fn hash((server, video, version): Key) -> u64 {
    FixedState::default()
        .hash_one(u64::from(video.0) << 32 | u64::from(server.0) << 8 | u64::from(version.0))
}

pub(super) struct InFlight {
    /// A key may stand several times.
    entries: HashTable<Entry>,
    /// False if the policy never asks.
    is_kept: bool,
    /// Whether a fetch is in flight at the servers that it passes too.
    includes_path: bool,
}

impl InFlight {
    pub fn new(settings: &Settings) -> Self {
        Self {
            entries: HashTable::new(),
            is_kept: settings.coalesce || settings.prefetch > 0,
            includes_path: settings.store != Store::Home,
        }
    }

    /// The slot of the fetch that began first.
    #[inline]
    pub fn earliest(&self, server: ServerId, video: VideoId, version: Version) -> Option<u32> {
        let key = (server, video, version);
        let entries = self.entries.iter_hash(hash(key)).filter(|entry| entry.key == key);
        entries.min_by_key(|entry| entry.id).map(|entry| entry.slot)
    }

    #[inline]
    fn keys<'a>(
        &self,
        stream: &Stream,
        network: &'a Network,
    ) -> impl Iterator<Item = Key> + use<'a> {
        let Request { home, video, version, .. } = stream.request;
        let passes = self.includes_path && stream.delivery.transcoder.is_none();
        let most = if passes { usize::MAX } else { 1 };
        let servers = network.servers_passed(home, &stream.delivery);
        servers
            .take(if self.is_kept { most } else { 0 })
            .map(move |server| (server, video, version))
    }

    pub fn add(&mut self, stream: &Stream, slot: u32, network: &Network) {
        for key in self.keys(stream, network) {
            let entry = Entry { key, id: stream.request.id, slot };
            self.entries.insert_unique(hash(key), entry, |entry| hash(entry.key));
        }
    }

    pub fn remove(&mut self, stream: &Stream, slot: u32, network: &Network) {
        for key in self.keys(stream, network) {
            if let Ok(entry) =
                self.entries.find_entry(hash(key), |entry| (entry.key, entry.slot) == (key, slot))
            {
                entry.remove();
            }
        }
    }
}
