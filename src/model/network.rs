//! Servers, stations and the links between them.

use super::outages::Outages;
use super::routes::Routes;
use super::{
    Bitrate, Bytes, Delivery, Leg, LinkId, PathId, Request, Route, ServerId, StationId, Time,
};
use crate::text::rounded;

/// What the transcoder budgets of a network count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BudgetUnit {
    /// Bits a second of output.
    Bitrate,
    /// Running transcodes. Also the unit when no server has a finite budget.
    Streams,
    /// Millionths of a core.
    Cores,
}

impl BudgetUnit {
    pub(crate) const ALL: [Self; 3] = [Self::Bitrate, Self::Streams, Self::Cores];

    /// The unit that people read, and how many of this one it holds.
    pub(crate) fn display(self) -> (&'static str, f64) {
        match self {
            Self::Bitrate => ("Mbps", 1e6),
            Self::Streams => ("streams", 1.0),
            Self::Cores => ("cores", 1e6),
        }
    }

    /// `9700000` as `9.7`.
    pub(crate) fn number(self, amount: u64) -> String {
        rounded(amount as f64 / self.display().1, 4)
    }

    /// `9700000` as `9.7 Mbps`.
    pub(crate) fn amount(self, amount: u64) -> String {
        match (self.number(amount), self.display().0) {
            (number, unit) if number == "1" && self != Self::Bitrate => {
                format!("1 {}", unit.trim_end_matches('s'))
            }
            (number, unit) => format!("{number} {unit}"),
        }
    }
}

/// How much a server can transcode at once, in the network's [`BudgetUnit`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Budget(pub(crate) u64);

impl Budget {
    pub(crate) const UNLIMITED: Self = Self(u64::MAX);
    pub(crate) const NONE: Self = Self(0);

    /// The limit: `None` when unlimited, zero when the server cannot transcode.
    #[inline]
    pub fn limit(self) -> Option<u64> {
        (self != Self::UNLIMITED).then_some(self.0)
    }

    /// The limit, if a load can be a share of it.
    #[inline]
    pub(crate) fn finite(self) -> Option<u64> {
        self.limit().filter(|&limit| limit > 0)
    }

    /// What is left after `load`. `u64::MAX` when unlimited, whatever the load.
    #[inline]
    pub fn left(self, load: u64) -> u64 {
        self.limit().map_or(u64::MAX, |limit| limit.saturating_sub(load))
    }

    /// Whether a transcode that takes `cost` fits beside `load`.
    #[inline]
    pub fn fits(self, load: u64, cost: u64) -> bool {
        self != Self::NONE && load.saturating_add(cost) <= self.0
    }
}

/// An edge server.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Server {
    /// Its name in the scenario.
    pub name: String,
    /// Its storage; `u64::MAX` bytes when unlimited.
    pub storage: Bytes,
    /// Its transcoder.
    pub budget: Budget,
}

/// A base station.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Station {
    /// Its name in the scenario.
    pub name: String,
    /// The server that it sends its requests to.
    pub home: ServerId,
}

/// What a link joins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LinkEnds {
    Access(StationId),
    Peer(ServerId, ServerId),
    Origin(ServerId),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    pub ends: LinkEnds,
    pub latency: Time,
    /// What each transfer gets.
    pub rate: Bitrate,
    /// What all streams share.
    pub capacity: Bitrate,
}

/// The servers, the stations and the best routes between them.
#[derive(Clone, Debug)]
pub struct Network {
    pub(crate) servers: Vec<Server>,
    pub(crate) stations: Vec<Station>,
    /// First the access link of each station, in order; then the others.
    pub(crate) links: Vec<Link>,
    pub(crate) reach: Option<u16>,
    budget_unit: BudgetUnit,
    pub(super) routes: Routes,
    pub(super) outages: Box<Outages>,
}

impl Network {
    /// Every server must have an origin link or be connected to one that has.
    pub(crate) fn new(
        servers: Vec<Server>,
        stations: Vec<Station>,
        links: Vec<Link>,
        reach: Option<u16>,
        budget_unit: BudgetUnit,
    ) -> Self {
        let routes = Routes::find(servers.len(), &links, reach);
        Self { servers, stations, links, reach, budget_unit, routes, outages: Box::default() }
    }

    /// The servers, in the scenario's order.
    pub fn servers(
        &self,
    ) -> impl DoubleEndedIterator<Item = ServerId> + ExactSizeIterator + Clone + use<> {
        (0..self.servers.len()).map(ServerId::new)
    }

    /// The stations, in the scenario's order.
    pub fn stations(
        &self,
    ) -> impl DoubleEndedIterator<Item = StationId> + ExactSizeIterator + Clone + use<> {
        (0..self.stations.len()).map(StationId::new)
    }

    /// One server.
    #[inline]
    pub fn server(&self, server: ServerId) -> &Server {
        &self.servers[server.index()]
    }

    /// One station.
    #[inline]
    pub fn station(&self, station: StationId) -> &Station {
        &self.stations[station.index()]
    }

    /// What every budget and transcode cost counts.
    #[inline]
    pub fn budget_unit(&self) -> BudgetUnit {
        self.budget_unit
    }

    /// The route from `home` to `other`, if that is a peer: another server, within reach.
    #[inline]
    pub fn peer_route(&self, home: ServerId, other: ServerId) -> Option<&Route> {
        Some(self.route(home, other)).filter(|route| route.is_peer)
    }

    /// The route from `home` to the origin. While cuts leave none, its latency is `u64::MAX`.
    #[inline]
    pub fn origin_route(&self, home: ServerId) -> &Route {
        self.routes.to_origin(home)
    }

    /// The route from a station to its home.
    #[inline]
    pub fn access_route(&self, station: StationId) -> &Route {
        self.routes.access(station)
    }

    /// The home, and then each server on its route to the origin.
    #[inline]
    pub(crate) fn upstream(&self, home: ServerId) -> impl Iterator<Item = ServerId> {
        self.routes.upstream(home)
    }

    /// The home, and then each server that `delivery` passes. Its source is not among them, unless
    /// it is the home.
    #[inline]
    pub(crate) fn servers_passed(
        &self,
        home: ServerId,
        delivery: &Delivery,
    ) -> impl Iterator<Item = ServerId> + use<'_> {
        let source = delivery.source;
        let mut links = self.links_of(home, delivery);
        let mut at = home;
        let beyond = std::iter::from_fn(move || {
            let LinkEnds::Peer(a, b) = self.links[links.next()?.index()].ends else { return None };
            at = if a == at { b } else { a };
            Some(at).filter(|&at| Some(at) != source)
        });
        std::iter::once(home).chain(beyond)
    }

    /// Whether any access link has a limited rate.
    pub(crate) fn has_slow_access(&self) -> bool {
        self.links[..self.stations.len()].iter().any(|link| link.rate != Bitrate::UNLIMITED)
    }

    #[inline]
    pub(crate) fn route(&self, home: ServerId, other: ServerId) -> &Route {
        self.routes.between(home, other)
    }

    /// What moving `bytes` to `home` from `source`, or else from the origin, takes.
    pub(crate) fn backhaul(&self, home: ServerId, source: Option<ServerId>, bytes: Bytes) -> Leg {
        source.map_or(self.origin_route(home), |source| self.route(home, source)).leg(bytes)
    }

    /// The links from `home` to `source`, or else to the origin.
    #[inline]
    pub(crate) fn path(
        &self,
        home: ServerId,
        source: Option<ServerId>,
    ) -> impl Iterator<Item = LinkId> {
        self.routes.path(home, source)
    }

    /// The backhaul links of `delivery`, from its home outwards.
    #[inline]
    pub(crate) fn links_of(
        &self,
        home: ServerId,
        delivery: &Delivery,
    ) -> impl Iterator<Item = LinkId> + use<'_> {
        let (pinned, source) = match delivery.path {
            PathId::ROUTED => (&[][..], delivery.source),
            path => (self.outages.path(path), Some(home)),
        };
        pinned.iter().copied().chain(self.routes.path(home, source))
    }

    /// Visits those links. Most routes have one, which this finds at once.
    #[inline(always)]
    pub(crate) fn for_each_link(
        &self,
        home: ServerId,
        delivery: &Delivery,
        mut visit: impl FnMut(LinkId),
    ) {
        let route =
            delivery.source.map_or(self.origin_route(home), |source| self.route(home, source));
        match route.only_link() {
            Some(link) if delivery.path == PathId::ROUTED => visit(link),
            _ => self.links_of(home, delivery).for_each(visit),
        }
    }

    /// The load that serving `request` by `delivery` puts on each link, the access link first.
    #[inline]
    pub(crate) fn demands(
        &self,
        request: &Request,
        played: Bitrate,
        delivery: &Delivery,
    ) -> impl Iterator<Item = (LinkId, Bitrate)> + use<'_> {
        let moved = delivery.moved_bitrate;
        let backhaul = self.links_of(request.home, delivery).map(move |link| (link, moved));
        std::iter::once((LinkId(request.station.0), played)).chain(backhaul)
    }

    /// The kind of a link and the names of its ends.
    pub(crate) fn describe_link(&self, link: LinkId) -> (&'static str, [&str; 2]) {
        let name = |server| self.server(server).name.as_str();
        match self.links[link.index()].ends {
            LinkEnds::Access(station) => {
                ("access", [&self.station(station).name, name(self.station(station).home)])
            }
            LinkEnds::Peer(a, b) => ("peer", [name(a), name(b)]),
            LinkEnds::Origin(server) => ("origin", [name(server), "origin"]),
        }
    }
}
