//! Which servers on a delivery's way store it, and from which time on.

use std::collections::HashMap;

use foldhash::fast::FixedState;

use crate::model::{
    Delivery, Network, Outcome, Request, ServerId, Stream, Version, VideoId, World,
};
use crate::policy::{Settings, Store};

pub(super) struct Tiers {
    store: Store,
    admit: u32,
    /// How often each server would have stored each copy, up to `admit`. It outlives eviction.
    counts: HashMap<(ServerId, VideoId, Version), u32, FixedState>,
    ahead: Vec<ServerId>,
}

impl Tiers {
    pub fn of(&Settings { store, admit, .. }: &Settings) -> Self {
        Self { store, admit, counts: HashMap::default(), ahead: Vec::new() }
    }

    /// Whether the home stores at once, and no other.
    pub fn is_plain(&self) -> bool {
        self.store == Store::Home && self.admit == 1
    }

    /// Lists the servers that may store `stream`, for `next_server`.
    pub fn begin(&mut self, stream: &Stream, network: &Network) {
        let passed = network.servers_passed(stream.request.home, &stream.delivery);
        self.ahead.clear();
        match self.store {
            Store::Home => self.ahead.extend(passed.take(1)),
            Store::Path => self.ahead.extend(passed),
            Store::Down => self.ahead.extend(passed.last()),
        }
    }

    /// From the source's side to the home.
    pub fn next_server(&mut self) -> Option<ServerId> {
        self.ahead.pop()
    }

    /// Counts that the home of `stream` would store it, and says whether that is often enough.
    pub fn admits(&mut self, stream: &Stream) -> bool {
        if self.admit == 1 {
            return true;
        }
        let count = self
            .counts
            .entry((stream.request.home, stream.video, stream.request.version))
            .or_default();
        *count = self.admit.min(*count + 1);
        *count == self.admit
    }
}

/// `stream` as a server on its way sees it: the version that is moved, delivered there.
pub(super) fn passing(stream: &Stream, server: ServerId, world: &World) -> Stream {
    let Delivery { outcome, source, source_version, .. } = stream.delivery;
    if server == stream.request.home {
        return *stream;
    }
    let version =
        if outcome == Outcome::HomeTranscode { source_version } else { stream.request.version };
    let request = Request { home: server, version, ..stream.request };
    let delivery = match source {
        Some(source) => {
            world.delivery(Outcome::PeerHit, (server, stream.video, version), (source, version))
        }
        None => world.origin_delivery(server, stream.video, version),
    };
    Stream { delivery, ..world.stream(request, stream.video) }
}
