//! What changes during a run: who holds what, and the load on transcoders and links.
//!
//! Policies read it. Only the engine changes it.

mod cache;
mod holders;
mod outages;
mod sharing;

use cache::Cache;
pub use cache::{CachedCopy, Slot};
use holders::Holders;
pub(crate) use holders::VersionSet;
use sharing::Sharing;

use crate::model::{
    Bitrate, Budget, Bytes, Delivery, LinkId, Request, ServerId, Stream, Version, VideoId, World,
};

/// A read-only view of the caches and transcoders at one moment.
#[derive(Debug)]
pub struct State {
    world: World,
    holders: Holders,
    caches: Vec<Cache>,
    loads: Vec<u64>,
    /// What each load may come to: the budget, less any headroom.
    admitted: Vec<Budget>,
    /// Empty when no link has a capacity, so that nothing needs counting.
    link_loads: Vec<u64>,
    /// Under playback, where links slow down instead of filling.
    sharing: Option<Box<Sharing>>,
}

impl State {
    pub(crate) fn new(world: &World) -> Self {
        let catalog = world.catalog();
        let network = world.network();
        let limited = network.links.iter().any(|link| link.capacity != Bitrate::UNLIMITED);
        Self {
            holders: Holders::new(
                catalog.videos().len(),
                catalog.version_count,
                network.servers.len(),
                catalog.segments.is_some(),
            ),
            caches: network
                .servers()
                .map(|_| Cache::new(catalog.entries(), network.servers.len()))
                .collect(),
            loads: vec![0; network.servers.len()],
            link_loads: vec![0; if limited { network.links.len() } else { 0 }],
            admitted: network.servers.iter().map(|server| server.budget).collect(),
            sharing: None,
            world: world.clone(),
        }
    }

    /// The catalog and the network.
    #[inline]
    pub fn world(&self) -> &World {
        &self.world
    }

    /// Whether `server` holds this version. One that has failed holds nothing until it returns.
    #[inline]
    pub fn holds(&self, server: ServerId, video: VideoId, version: Version) -> bool {
        self.versions(server, video).contains(version)
    }

    /// The servers that hold this version, in order.
    #[inline]
    pub fn holders(&self, video: VideoId, version: Version) -> impl Iterator<Item = ServerId> {
        self.holders_among(video, VersionSet::only(version)).map(|(server, _)| server)
    }

    /// The copy that `server` would transcode `version` from: the lowest higher one it holds.
    #[inline]
    pub fn lowest_higher(
        &self,
        server: ServerId,
        video: VideoId,
        version: Version,
    ) -> Option<Version> {
        self.versions(server, video).lowest_above(version)
    }

    #[inline]
    pub(crate) fn versions(&self, server: ServerId, video: VideoId) -> VersionSet {
        self.holders.versions(server, video)
    }

    /// Each server that holds any of these versions, in order, with the lowest of them that it has.
    #[inline]
    pub(crate) fn holders_among(
        &self,
        video: VideoId,
        versions: VersionSet,
    ) -> impl Iterator<Item = (ServerId, Version)> {
        self.holders.of(video, versions)
    }

    /// The copies on `server`, in no particular order. If it has failed, those that it will return with.
    pub fn copies(&self, server: ServerId) -> impl Iterator<Item = CachedCopy> {
        self.caches[server.index()].copies()
    }

    /// The storage in use on `server`.
    #[inline]
    pub fn used(&self, server: ServerId) -> Bytes {
        self.caches[server.index()].used()
    }

    /// The storage that `server` has left.
    #[inline]
    pub fn room(&self, server: ServerId) -> Bytes {
        Bytes(self.world.network().server(server).storage.0.saturating_sub(self.used(server).0))
    }

    /// The transcoder load on `server`, in the unit of its budget.
    #[inline]
    pub fn load(&self, server: ServerId) -> u64 {
        self.loads[server.index()]
    }

    /// The budget that `server` has left. `u64::MAX` when it is unlimited.
    #[inline]
    pub fn budget_left(&self, server: ServerId) -> u64 {
        self.world.network().server(server).budget.left(self.load(server))
    }

    #[inline]
    pub(crate) fn transcode_fits(&self, server: ServerId, cost: u64) -> bool {
        self.admitted[server.index()].fits(self.load(server), cost)
    }

    #[inline]
    pub(crate) fn links_are_limited(&self) -> bool {
        !self.link_loads.is_empty()
    }

    /// The bits a second that whole videos hold on `link`, which has a capacity.
    pub(crate) fn link_load(&self, link: LinkId) -> u64 {
        self.link_loads[link.index()]
    }

    /// The first link that has no room for `delivery` of `request`.
    pub(crate) fn full_link(&self, request: &Request, delivery: Delivery) -> Option<LinkId> {
        let network = self.world.network();
        let played = self.world.catalog().bitrate(request.video, request.version);
        network
            .demands(request, played, &delivery)
            .find(|&(link, bitrate)| {
                self.link_loads[link.index()].saturating_add(bitrate.0)
                    > network.links[link.index()].capacity.0
            })
            .map(|(link, _)| link)
    }

    #[inline(always)]
    pub(crate) fn find(
        &self,
        server: ServerId,
        video: VideoId,
        version: Version,
    ) -> Option<CachedCopy> {
        self.holds(server, video, version).then(|| self.held(server, video, version))
    }

    /// Reads what serving `request` will, to bring it into the processor's cache. The number means
    /// nothing.
    #[inline(always)]
    pub(crate) fn look_ahead(&self, &Request { home, video, version, .. }: &Request) -> u64 {
        let catalog = self.world.catalog();
        let slot = self.caches[home.index()].slot_of(catalog.entry(video, version));
        catalog.size(video, version).0 ^ u64::from(slot.0)
    }

    /// A copy that `server` is known to hold.
    #[inline(always)]
    pub(crate) fn held(&self, server: ServerId, video: VideoId, version: Version) -> CachedCopy {
        debug_assert!(self.holds(server, video, version));
        let catalog = self.world.catalog();
        let slot = self.caches[server.index()].slot_of(catalog.entry(video, version));
        CachedCopy { slot, video, version, size: catalog.size(video, version) }
    }

    #[inline(always)]
    pub(crate) fn in_slot(&self, server: ServerId, slot: Slot) -> Option<CachedCopy> {
        self.caches[server.index()].in_slot(slot)
    }

    #[inline(always)]
    pub(crate) fn insert(
        &mut self,
        server: ServerId,
        video: VideoId,
        version: Version,
    ) -> CachedCopy {
        let catalog = self.world.catalog();
        let entry = catalog.entry(video, version);
        self.holders.toggle(server, video, version);
        self.caches[server.index()].insert(entry, video, version, catalog.size(video, version))
    }

    #[inline(always)]
    pub(crate) fn remove(&mut self, server: ServerId, copy: CachedCopy) {
        let entry = self.world.catalog().entry(copy.video, copy.version);
        self.holders.toggle(server, copy.video, copy.version);
        self.caches[server.index()].remove(entry, copy);
    }

    /// Takes the transcoder load and link capacity that `stream` holds.
    #[inline(always)]
    pub(crate) fn acquire(&mut self, stream: &Stream) {
        self.adjust(stream, u64::wrapping_add);
    }

    #[inline(always)]
    pub(crate) fn release(&mut self, stream: &Stream) {
        self.adjust(stream, u64::wrapping_sub);
    }

    #[inline(always)]
    fn adjust(&mut self, stream: &Stream, change: fn(u64, u64) -> u64) {
        if let Some(server) = stream.delivery.transcoder {
            let load = &mut self.loads[server.index()];
            *load = change(*load, stream.delivery.cost);
        }
        if self.links_are_limited() {
            self.adjust_links(*stream, change);
        }
    }

    #[inline(never)]
    fn adjust_links(&mut self, stream: Stream, change: fn(u64, u64) -> u64) {
        let network = self.world.network();
        for (link, bitrate) in network.demands(&stream.request, stream.bitrate, &stream.delivery) {
            let load = &mut self.link_loads[link.index()];
            *load = change(*load, bitrate.0);
        }
    }
}
