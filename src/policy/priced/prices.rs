//! What a transcode or a transfer costs others.
//!
//! In Erlang's loss system one more stream blocks B / (1 − B) × F others, where B is the chance of
//! finding no room and F the mean number of free places. A blocked transcode waits for the origin,
//! and a blocked transfer may be rejected. Under playback a link slows down instead of filling, and a
//! byte pays the time that it takes from each transfer on the link, its own included.

use super::{LEAST_FROM_ORIGIN, WITHOUT_ORIGIN, added_delay};
use crate::model::{
    Bitrate, Bytes, Delivery, Leg, LinkEnds, LinkId, Network, Request, ServerId, Time, World,
};
use crate::state::State;

/// The means cover the requests of this many video durations.
const MEMORY: f64 = 100.0;
const MOST_BLOCKING: f64 = 0.99;
/// The mean stream is over about this many.
const STREAMS_REMEMBERED: f64 = 1_000.0;
/// A rejection counts as this many waits for the origin.
const REJECTION: f64 = 5.0;

/// Running means of what arrivals find at one transcoder or link.
#[derive(Clone, Copy, Default)]
struct Gauge {
    looks: f64,
    looked_at: Time,
    /// What is free of it, or how many transfers share it.
    level: f64,
    full: f64,
}

impl Gauge {
    /// Adds a look to means that reach back `memory` seconds.
    fn look(&mut self, now: Time, memory: f64, level: f64, is_full: bool) {
        self.looks += 1.0;
        let step = ((now - self.looked_at).seconds() / memory).min(0.01).max(self.looks.recip());
        self.looked_at = now;
        self.level += step * (level - self.level);
        self.full += step * (f64::from(u8::from(is_full)) - self.full);
    }

    /// How many streams of `size` one more would block.
    fn blocks(&self, size: f64) -> f64 {
        let blocking = self.full.min(MOST_BLOCKING);
        if size > 0.0 { blocking * self.level / ((1.0 - blocking) * size) } else { 0.0 }
    }
}

#[derive(Default)]
struct MeanStream {
    count: f64,
    /// What it takes from a budget or a capacity.
    size: f64,
    seconds: f64,
    bytes: f64,
}

impl MeanStream {
    fn add(&mut self, size: u64, duration: Time, bytes: Bytes) {
        self.count = STREAMS_REMEMBERED.min(self.count + 1.0);
        let step = self.count.recip();
        self.size += step * (size as f64 - self.size);
        self.seconds += step * (duration.seconds() - self.seconds);
        self.bytes += step * (bytes.0 as f64 - self.bytes);
    }
}

/// Resources that take turns to be looked at.
struct Rota<Id> {
    gauges: Vec<(Id, Gauge)>,
    turn: usize,
}

impl<Id: Copy> Rota<Id> {
    fn of(ids: impl Iterator<Item = Id>) -> Self {
        Self { gauges: ids.map(|id| (id, Gauge::default())).collect(), turn: 0 }
    }

    /// The next of those that are `in_use`.
    #[inline]
    fn next(&mut self, in_use: impl Fn(Id) -> bool) -> Option<(Id, &mut Gauge)> {
        let mut turns = (self.turn..self.gauges.len()).chain(0..self.turn);
        let turn = turns.find(|&turn| in_use(self.gauges[turn].0))?;
        self.turn = turn + 1;
        let (id, gauge) = &mut self.gauges[turn];
        Some((*id, gauge))
    }
}

/// Every price is in seconds of delay.
pub(super) struct Prices {
    transcoders: Rota<ServerId>,
    links: Rota<LinkId>,
    transcode: MeanStream,
    transfer: MeanStream,
    /// By server, for the mean transcode.
    of_transcoders: Vec<f64>,
    /// The same, but infinite where there is no transcoder.
    pub at_sources: Vec<f32>,
    /// By link, for a byte.
    tolls: Vec<f64>,
    transcode_speed: f64,
}

impl Prices {
    pub fn new(world: &World) -> Self {
        let network = world.network();
        let is_finite = |&server: &ServerId| network.server(server).budget.finite().is_some();
        // Every way to serve a request crosses its access link alike.
        let is_tolled = |&link: &LinkId| {
            let link = &network.links[link.index()];
            link.capacity != Bitrate::UNLIMITED && !matches!(link.ends, LinkEnds::Access(_))
        };
        let links = Rota::of((0..network.links.len()).map(LinkId::new).filter(is_tolled));
        Self {
            transcoders: Rota::of(network.servers().filter(is_finite)),
            transcode: MeanStream::default(),
            transfer: MeanStream::default(),
            of_transcoders: vec![0.0; network.servers().len()],
            at_sources: (network.servers().map(|server| network.server(server).budget))
                .map(|budget| if budget.fits(0, 0) { 0.0 } else { f32::INFINITY })
                .collect(),
            tolls: vec![0.0; if links.gauges.is_empty() { 0 } else { network.links.len() }],
            links,
            transcode_speed: f64::INFINITY,
        }
    }

    /// Looks at one transcoder and one link as an arrival finds them.
    #[inline]
    pub fn requested(&mut self, request: &Request, state: &State) {
        self.transcode_speed = state.transcode_speed();
        self.look_at_transcoder(request.time, state);
        self.look_at_link(request, state);
    }

    #[inline]
    fn look_at_transcoder(&mut self, now: Time, state: &State) {
        let network = state.world().network();
        let Some((server, gauge)) = self.transcoders.next(|it| !network.has_failed(it)) else {
            return;
        };
        let mean = &self.transcode;
        let budget = network.server(server).budget.0 as f64;
        let free = state.budget_left(server) as f64;
        gauge.look(now, MEMORY * mean.seconds, free, free < mean.size.min(budget));
        let toll = toll(&self.tolls, network, server, None) * mean.bytes;
        let miss = origin_delay(network, server, mean.bytes) + toll;
        let price = gauge.blocks(mean.size) * miss;
        self.of_transcoders[server.index()] = price;
        self.at_sources[server.index()] = price as f32;
    }

    #[inline]
    fn look_at_link(&mut self, request: &Request, state: &State) {
        let network = state.world().network();
        let Some((link, gauge)) = self.links.next(|it| !network.is_cut(it)) else { return };
        let mean = &self.transfer;
        let memory = MEMORY * mean.seconds;
        let capacity = network.links[link.index()].capacity.0 as f64;
        self.tolls[link.index()] = if state.is_shared() {
            gauge.look(request.time, memory, state.transfers(link).into(), false);
            (1.0 + gauge.level) * 8.0 / capacity.max(1.0)
        } else {
            let free = capacity - state.link_load(link) as f64;
            gauge.look(request.time, memory, free, free < mean.size.min(capacity));
            let rejection = REJECTION * origin_delay(network, request.home, mean.bytes);
            gauge.blocks(mean.size) * rejection / mean.bytes.max(1.0)
        };
    }

    #[inline]
    pub fn served(&mut self, delivery: &Delivery, duration: Time, bytes: Bytes) {
        if delivery.transcoder.is_some() {
            self.transcode.add(delivery.cost, duration, bytes);
        }
        if self.has_tolls() && delivery.moved_bytes.0 > 0 {
            self.transfer.add(delivery.moved_bitrate.0, duration, delivery.moved_bytes);
        }
    }

    /// The charge for the mean transcode on `server`.
    #[inline]
    pub fn of_mean_transcode(&self, server: ServerId) -> f64 {
        self.of_transcoders[server.index()]
    }

    /// How many mean transcodes one unit of budget is, when it is held for `duration`.
    #[inline]
    pub fn weight(&self, duration: Time) -> f64 {
        let mean = self.transcode.size * self.transcode.seconds;
        if mean > 0.0 { duration.seconds() / mean } else { 0.0 }
    }

    /// The least that transcoding `duration` of video takes. Zero without playback.
    #[inline]
    pub fn transcode_time(&self, duration: Time) -> f64 {
        duration.seconds() / self.transcode_speed
    }

    #[inline]
    pub fn has_tolls(&self) -> bool {
        !self.tolls.is_empty()
    }

    /// The charge for a byte on its way to `home` from `source`, or else from the origin.
    #[inline]
    pub fn toll(&self, network: &Network, home: ServerId, source: Option<ServerId>) -> f64 {
        toll(&self.tolls, network, home, source)
    }
}

#[inline]
fn toll(tolls: &[f64], network: &Network, home: ServerId, source: Option<ServerId>) -> f64 {
    if tolls.is_empty() {
        return 0.0;
    }
    network.path(home, source).map(|link| tolls[link.index()]).sum()
}

fn origin_delay(network: &Network, home: ServerId, bytes: f64) -> f64 {
    let route = network.origin_route(home);
    match route.exists() {
        true => added_delay(route.leg(Bytes(bytes as u64)), Leg::NONE).max(LEAST_FROM_ORIGIN),
        false => WITHOUT_ORIGIN,
    }
}
