//! Reads what some requests will soon need, so that it is in the processor's caches by then.
//!
//! Serving a request is a chain of reads, each of which waits for the last. Here the reads of many
//! requests do not depend on each other, and the processor waits for them all at once.

use std::hint::black_box;

use super::State;
use crate::model::{Arrival, Request, ServerId};

impl State {
    /// At a lone cache.
    #[inline(always)]
    pub(crate) fn look_ahead(&self, requests: impl Iterator<Item = Request>) {
        let catalog = self.world.catalog();
        black_box(requests.fold(0, |sum, Request { home, video, version, .. }| {
            let slot = self.caches[home.index()].slot_of(catalog.entry(video, version));
            sum ^ catalog.size(video, version).0 ^ u64::from(slot.0)
        }));
    }

    /// In a large network: the holders, then the routes to them, then the nearest copy.
    #[inline(never)]
    pub(crate) fn look_around(&self, arrivals: &[Arrival]) {
        let (catalog, network) = (self.world.catalog(), self.world.network());
        let home = |arrival: &Arrival| network.station(arrival.station).home;
        black_box(arrivals.iter().fold(0, |sum, it| sum ^ self.holders.sample(it.video)));
        let mut sources = [ServerId(0); Self::LOOKED_AT];
        for (source, arrival) in sources.iter_mut().zip(arrivals) {
            let (home, Arrival { video, version, .. }) = (home(arrival), *arrival);
            let peers = (!self.holds(home, video, version)).then(|| self.holders(video, version));
            let latency = |peer: ServerId| {
                network.route(home, peer).latency().0 << 16 | peer.index() as u64 & 0xffff
            };
            let nearest = peers.and_then(|peers| peers.map(latency).min());
            *source = nearest.map_or(home, |it| ServerId::new((it & 0xffff) as usize));
        }
        black_box(sources.iter().zip(arrivals).fold(0, |sum, (&source, arrival)| {
            let entry = catalog.entry(arrival.video, arrival.version);
            let [at_source, at_home] =
                [source, home(arrival)].map(|it| self.caches[it.index()].slot_of(entry));
            sum ^ at_source.0 ^ at_home.0
        }));
    }

    pub(crate) const LOOKED_AT: usize = 16;
}
