//! Problem (4) of Tran et al. (2017) in steady state: what to store, and how to split each demand
//! over its options. The bound, the `ilp` placement and the LP file all read it here.

mod ascent;
mod dual;
mod exact;
mod facility;
mod integer;
mod lp_file;
mod sample;

use std::ops::Range;

pub(crate) use dual::Dual;
pub(crate) use integer::Integer;

use crate::model::{
    Bitrate, Budget, Bytes, Delivery, Demand, Outcome, ServerId, StationGroup, Version, VideoId,
    World,
};

/// What the program minimises, as a mean over all requests.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Objective {
    /// The delivery delay, in seconds.
    Delay,
    /// Requested GB × path latency in ms.
    Backhaul,
    /// The share of requests that the origin serves.
    Misses,
}

/// The requests of one audience for one version of a video.
#[derive(Clone, Debug)]
pub(crate) struct Client {
    /// Its share of all requests.
    pub share: f64,
    /// What it adds to the objective if the origin serves it.
    pub from_origin: f64,
    offers: Range<usize>,
}

/// A way to serve all of a client's requests that is better than the origin.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Offer {
    pub outcome: Outcome,
    /// The copy that it reads.
    pub source: ServerId,
    pub held: Version,
    /// What it adds to the objective.
    pub cost: f64,
    /// The mean share of the budget of `transcoder` that it takes. Zero if it needs no finite one.
    pub load: f64,
    pub transcoder: ServerId,
}

impl Offer {
    pub fn is_transcode(&self) -> bool {
        !matches!(self.outcome, Outcome::LocalHit | Outcome::PeerHit)
    }
}

pub(crate) struct Program<'a> {
    pub world: &'a World,
    /// The part of the objective that nothing changes: the access latency.
    pub constant: f64,
    of_video: Vec<Range<usize>>,
    clients: Vec<Client>,
    offers: Vec<Offer>,
}

/// What a [`Program`] is made from.
#[derive(Clone, Copy)]
pub(crate) struct Problem<'a> {
    pub world: &'a World,
    pub demand: &'a Demand,
    pub objective: Objective,
    pub peers: bool,
    pub transcode: bool,
    /// Under playback, the seconds of video that a transcode makes in a second.
    pub transcode_speed: Option<f64>,
}

impl<'a> Program<'a> {
    pub fn new(problem: Problem<'a>) -> Self {
        let Problem { world, demand, objective, .. } = problem;
        let catalog = world.catalog();
        let total = demand.total();
        let has_delay = objective == Objective::Delay && total > 0.0;
        let constant = if has_delay { demand.mean_access_latency(world) } else { 0.0 };
        let mut program =
            Self { world, constant, of_video: Vec::new(), clients: Vec::new(), offers: Vec::new() };
        // A peer that is slower than the origin is an option only when the origin's path is full.
        let can_fill = world.network().links.iter().any(|link| link.capacity != Bitrate::UNLIMITED);
        for video in catalog.videos() {
            let first = program.clients.len();
            for group in demand.groups() {
                for version in catalog.versions() {
                    let rate = group.rates[catalog.entry(video, version)];
                    if rate > 0.0 {
                        program.add_client(
                            &problem,
                            group,
                            (video, version),
                            (rate, total),
                            can_fill,
                        );
                    }
                }
            }
            program.of_video.push(first..program.clients.len());
        }
        program
    }

    fn add_client(
        &mut self,
        problem: &Problem<'_>,
        group: &StationGroup,
        (video, version): (VideoId, Version),
        (rate, total): (f64, f64),
        allow_slower: bool,
    ) {
        let world = self.world;
        let home = group.home;
        let first = self.offers.len();
        let origin = world.origin_delivery(home, video, version);
        let cost =
            |delivery: &Delivery| rate / total * problem.cost(group, (video, version), delivery);
        let running = rate * world.catalog().duration(video).seconds();
        for delivery in problem.deliveries(home, video, version) {
            let counts = allow_slower || delivery.backhaul.delay() <= origin.backhaul.delay();
            let transcoder = delivery.transcoder.unwrap_or(home);
            let budget = world.network().server(transcoder).budget;
            let possible = delivery.transcoder.is_none() || budget != Budget::NONE;
            if counts && possible && cost(&delivery) < cost(&origin) {
                self.offers.push(Offer {
                    outcome: delivery.outcome,
                    source: delivery.source.unwrap_or(home),
                    held: delivery.source_version,
                    cost: cost(&delivery),
                    load: budget
                        .finite()
                        .map_or(0.0, |limit| running * delivery.cost as f64 / limit as f64),
                    transcoder,
                });
            }
        }
        let offers = first..self.offers.len();
        self.clients.push(Client { share: rate / total, from_origin: cost(&origin), offers });
    }

    pub fn clients(&self, video: VideoId) -> &[Client] {
        &self.clients[self.of_video[video.index()].clone()]
    }

    /// Those that read the same copy are adjacent.
    pub fn offers(&self, client: &Client) -> &[Offer] {
        &self.offers[client.offers.clone()]
    }

    /// The objective with empty caches, less the constant.
    pub fn all_from_origin(&self) -> f64 {
        self.clients.iter().map(|client| client.from_origin).sum()
    }

    /// The share of the storage of `server` that a copy takes. Zero if that is unlimited.
    pub fn storage_share(&self, server: ServerId, video: VideoId, version: Version) -> f64 {
        let storage = self.world.network().server(server).storage;
        let size = self.world.catalog().size(video, version);
        if storage == Bytes::UNLIMITED { 0.0 } else { size.0 as f64 / storage.0.max(1) as f64 }
    }
}

impl Problem<'_> {
    /// From every copy that its server has room for.
    fn deliveries(
        &self,
        home: ServerId,
        video: VideoId,
        version: Version,
    ) -> impl Iterator<Item = Delivery> {
        let catalog = self.world.catalog();
        let network = self.world.network();
        let sources = network.servers().filter(move |&source| {
            source == home || (self.peers && network.peer_route(home, source).is_some())
        });
        let usable = move |held: &Version| *held == version || (self.transcode && *held > version);
        let copies = sources.flat_map(move |source| {
            catalog.versions().filter(usable).map(move |held| (source, held))
        });
        let storable = copies.filter(move |&(source, held)| {
            catalog.size(video, held) <= network.server(source).storage
        });
        storable.flat_map(move |(source, held)| {
            let outcomes: &[Outcome] = match (source == home, held == version) {
                (true, true) => &[Outcome::LocalHit],
                (true, false) => &[Outcome::LocalTranscode],
                (false, true) => &[Outcome::PeerHit],
                (false, false) => &[Outcome::PeerTranscode, Outcome::HomeTranscode],
            };
            outcomes.iter().map(move |&outcome| {
                self.world.delivery(outcome, (home, video, version), (source, held))
            })
        })
    }

    /// Of one request.
    fn cost(
        &self,
        group: &StationGroup,
        (video, version): (VideoId, Version),
        delivery: &Delivery,
    ) -> f64 {
        let bytes = self.world.catalog().size(video, version);
        let backhaul = delivery.backhaul;
        match self.objective {
            Objective::Delay => {
                let access = self.world.network().access_route(group.station).leg(bytes);
                let speed = self.transcode_speed.filter(|_| delivery.transcoder.is_some());
                let length = self.world.catalog().duration(video).seconds();
                (backhaul.latency + backhaul.transfer.max(access.transfer)).seconds()
                    + speed.map_or(0.0, |speed| length / speed)
            }
            Objective::Backhaul => bytes.0 as f64 / 1e9 * backhaul.latency.millis(),
            Objective::Misses => f64::from(u8::from(delivery.outcome == Outcome::Origin)),
        }
    }
}
