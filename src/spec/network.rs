//! Draws a network's latencies.

use super::draw_time;
use crate::input::topology::Position;
use crate::model::share_of;
use crate::model::{
    Bitrate, Budget, BudgetUnit, Bytes, Link, LinkEnds, Network, Server, ServerId, Station, Time,
};
use crate::random::{Purpose, Seed};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Storage {
    Bytes(Bytes),
    /// Of the library, in billionths.
    Share(u64),
}

impl Storage {
    pub fn of(self, library: Bytes) -> Bytes {
        match self {
            Self::Bytes(bytes) => bytes,
            Self::Share(share) => Bytes(share_of(library.0, share)),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct ServerSpec {
    pub name: String,
    pub storage: Storage,
    pub budget: Budget,
}

impl ServerSpec {
    /// Whether it has storage or a transcoder, and so does more than forward.
    pub fn is_equipped(&self, library: Bytes) -> bool {
        self.storage.of(library) > Bytes(0) || self.budget != Budget::NONE
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct LinkSpec {
    pub latency: (Time, Time),
    pub rate: Bitrate,
    pub capacity: Bitrate,
}

impl LinkSpec {
    /// No latency and no limits.
    pub const FREE: Self = Self {
        latency: (Time::ZERO, Time::ZERO),
        rate: Bitrate::UNLIMITED,
        capacity: Bitrate::UNLIMITED,
    };
}

#[derive(Clone, Debug)]
pub(crate) struct NetworkSpec {
    pub servers: Vec<ServerSpec>,
    pub stations: Vec<Station>,
    /// Of each station, if a topology file gives it.
    pub positions: Vec<Option<Position>>,
    /// First the access link of each station, in order.
    pub links: Vec<(LinkEnds, LinkSpec)>,
    /// A further link between every two servers.
    pub mesh: Option<LinkSpec>,
    pub reach: Option<u16>,
    pub unit: BudgetUnit,
    /// How a topology file became this network.
    pub notes: Vec<String>,
}

impl NetworkSpec {
    /// Whether no link between servers or to the origin takes any time.
    pub fn has_instant_backhaul(&self) -> bool {
        let backhaul = self.links[self.stations.len()..].iter().map(|(_, link)| link);
        backhaul
            .chain(&self.mesh)
            .all(|link| link.latency.1 == Time::ZERO && link.rate == Bitrate::UNLIMITED)
    }

    pub fn draw(&self, library: Bytes, seed: Seed) -> Network {
        let mut generator = seed.generator(Purpose::Latencies);
        let draw = |(ends, LinkSpec { latency, rate, capacity })| Link {
            ends,
            latency: draw_time(latency, &mut generator),
            rate,
            capacity,
        };
        let links = self.all_links().map(draw).collect();
        let servers = self.servers.iter().map(|server| Server {
            name: server.name.clone(),
            storage: server.storage.of(library),
            budget: server.budget,
        });
        Network::new(servers.collect(), self.stations.clone(), links, self.reach, self.unit)
    }

    pub fn all_links(&self) -> impl Iterator<Item = (LinkEnds, LinkSpec)> {
        let count = self.servers.len();
        let pairs = move || {
            (0..count).flat_map(move |a| {
                (a + 1..count).map(move |b| LinkEnds::Peer(ServerId::new(a), ServerId::new(b)))
            })
        };
        self.links.iter().copied().chain(
            self.mesh.into_iter().flat_map(move |spec| pairs().map(move |ends| (ends, spec))),
        )
    }
}
