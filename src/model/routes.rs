//! The best path between every two servers and to the origin. It is found once for each network, and
//! after a cut again only towards the servers whose routes that can change.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Bitrate, Bytes, Leg, Link, LinkEnds, LinkId, ServerId, StationId, Time};

/// A path of least latency, then fewest hops.
#[derive(Clone, Copy, Debug)]
pub struct Route {
    latency: Time,
    nanos_per_byte: f64,
    hops: u16,
    /// The first link, and the server at its other end.
    first_link: LinkId,
    next: ServerId,
    pub(super) is_peer: bool,
}

impl Route {
    const UNREACHED: Self = Self {
        latency: Time::NEVER,
        nanos_per_byte: 0.0,
        hops: u16::MAX,
        first_link: LinkId(0),
        next: ServerId(0),
        is_peer: false,
    };
    const EMPTY: Self = Self { latency: Time::ZERO, hops: 0, ..Self::UNREACHED };

    /// The sum of the latencies of its links.
    #[inline]
    pub fn latency(&self) -> Time {
        self.latency
    }

    /// The number of its links.
    pub fn hops(&self) -> usize {
        self.hops.into()
    }

    /// What moving `bytes` over it takes, at the rate of its slowest link.
    #[inline]
    pub fn leg(&self, bytes: Bytes) -> Leg {
        let unlimited = self.nanos_per_byte == 0.0;
        let transfer =
            if unlimited { 0 } else { (bytes.0 as f64 * self.nanos_per_byte + 0.5) as u64 };
        Leg { latency: self.latency, transfer: Time(transfer) }
    }

    #[inline]
    pub(crate) fn seconds_per_byte(&self) -> f64 {
        self.nanos_per_byte * 1e-9
    }

    /// False while cuts leave no way.
    #[inline]
    pub(crate) fn exists(&self) -> bool {
        self.hops != u16::MAX
    }

    #[inline]
    pub(super) fn only_link(&self) -> Option<LinkId> {
        (self.hops == 1).then_some(self.first_link)
    }

    /// As far as its legs go: it leads to no next server.
    pub(super) fn over<'a>(links: impl Iterator<Item = &'a Link>) -> Self {
        links.fold(Self::EMPTY, |route, link| {
            route.behind(route.first_link, link.latency, link.rate, route.next)
        })
    }

    fn length(&self) -> (Time, u16) {
        (self.latency, self.hops)
    }

    /// This route with one more link in front of it, whose far end is `next`.
    fn behind(&self, first_link: LinkId, latency: Time, rate: Bitrate, next: ServerId) -> Self {
        let nanos_per_byte = self.nanos_per_byte.max(rate.nanos_per_byte());
        Self {
            latency: self.latency + latency,
            nanos_per_byte,
            hops: self.hops + 1,
            first_link,
            next,
            is_peer: false,
        }
    }
}

#[derive(Clone, Copy, Debug)]
struct Neighbour {
    latency: Time,
    rate: Bitrate,
    link: LinkId,
    server: ServerId,
    is_cut: bool,
}

/// The backhaul, as the search reads it.
#[derive(Clone, Debug)]
pub(super) struct Graph {
    /// By server, nearest first.
    neighbours: Vec<Vec<Neighbour>>,
    /// By server: its own link to the origin, as a route, and whether that is cut.
    origin_links: Vec<Option<(Route, bool)>>,
}

impl Graph {
    pub fn of(servers: usize, links: &[Link]) -> Self {
        let mut neighbours = vec![Vec::new(); servers];
        let mut origin_links = vec![None; servers];
        for (index, &Link { ends, latency, rate, .. }) in links.iter().enumerate() {
            let link = LinkId::new(index);
            let towards = |server| Neighbour { latency, rate, link, server, is_cut: false };
            match ends {
                LinkEnds::Access(_) => {}
                LinkEnds::Origin(server) => {
                    let route = Route::EMPTY.behind(link, latency, rate, server);
                    origin_links[server.index()] = Some((route, false));
                }
                LinkEnds::Peer(a, b) => {
                    neighbours[a.index()].push(towards(b));
                    neighbours[b.index()].push(towards(a));
                }
            }
        }
        for list in &mut neighbours {
            list.sort_unstable_by_key(|neighbour| neighbour.latency);
        }
        Self { neighbours, origin_links }
    }

    /// From `server` to `other`, or else to the origin, cut or not.
    pub fn links_between(&self, server: ServerId, other: Option<ServerId>) -> Vec<LinkId> {
        let to_peer = self.neighbours[server.index()].iter().filter(|it| Some(it.server) == other);
        let to_origin = self.origin_links[server.index()].filter(|_| other.is_none());
        to_peer.map(|it| it.link).chain(to_origin.map(|(route, _)| route.first_link)).collect()
    }

    pub fn set_cut(&mut self, link: LinkId, ends: LinkEnds, is_cut: bool) {
        match ends {
            LinkEnds::Access(_) => {}
            LinkEnds::Origin(server) => {
                self.origin_links[server.index()].iter_mut().for_each(|own| own.1 = is_cut)
            }
            LinkEnds::Peer(a, b) => {
                for end in [a, b] {
                    let over = self.neighbours[end.index()].iter_mut().filter(|it| it.link == link);
                    over.for_each(|neighbour| neighbour.is_cut = is_cut);
                }
            }
        }
    }

    fn origin_link(&self, server: ServerId) -> Option<Route> {
        self.origin_links[server.index()].filter(|&(_, is_cut)| !is_cut).map(|(route, _)| route)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Routes {
    servers: usize,
    /// By home, then destination.
    between: Vec<Route>,
    to_origin: Vec<Route>,
    access: Vec<Route>,
    /// The most hops to a peer.
    reach: u16,
    peers_on_path: bool,
}

impl Routes {
    pub fn find(servers: usize, links: &[Link], reach: Option<u16>) -> Self {
        let access = links.iter().take_while(|link| matches!(link.ends, LinkEnds::Access(_)));
        let access = access.enumerate().map(|(index, link)| {
            Route::EMPTY.behind(LinkId::new(index), link.latency, link.rate, ServerId(0))
        });
        let mut routes = Self {
            servers,
            between: vec![Route::UNREACHED; servers * servers],
            to_origin: Vec::new(),
            access: access.collect(),
            reach: reach.unwrap_or(u16::MAX).min(u16::MAX - 1),
            peers_on_path: false,
        };
        let graph = Graph::of(servers, links);
        routes.all_servers().for_each(|destination| routes.search(&graph, destination));
        routes.choose_gateways(&graph);
        routes
    }

    fn all_servers(&self) -> impl Iterator<Item = ServerId> + use<> {
        (0..self.servers).map(ServerId::new)
    }

    /// Follows `graph`, in which `link` has just been cut or restored.
    pub fn update(&mut self, graph: &Graph, id: LinkId, link: &Link, is_cut: bool) {
        if let LinkEnds::Peer(a, b) = link.ends {
            for destination in self.all_servers() {
                let changes = |from, over| {
                    let known = self.between(from, destination);
                    let onward = self.between(over, destination);
                    if is_cut {
                        known.exists() && known.hops > 0 && known.first_link == id
                    } else {
                        onward.exists()
                            && (onward.latency + link.latency, onward.hops + 1) <= known.length()
                    }
                };
                if changes(a, b) || changes(b, a) {
                    self.search(graph, destination);
                }
            }
        }
        self.choose_gateways(graph);
        if self.peers_on_path {
            self.keep_peers_on_path();
        }
    }

    fn search(&mut self, graph: &Graph, destination: ServerId) {
        for (home, mut route) in spread(&graph.neighbours, destination).into_iter().enumerate() {
            route.is_peer = (1..=self.reach).contains(&route.hops);
            self.between[home * self.servers + destination.index()] = route;
        }
    }

    /// A home goes to the origin over its own link if it has one, else through the best gateway. The
    /// route's `next` is the gateway and its `first_link` the gateway's link to the origin.
    fn choose_gateways(&mut self, graph: &Graph) {
        let last_links: Vec<Route> =
            self.all_servers().filter_map(|server| graph.origin_link(server)).collect();
        let best = |home: ServerId| {
            let reachable = last_links.iter().filter(|last| self.between(home, last.next).exists());
            let through = reachable.map(|&last| {
                let first = self.between(home, last.next);
                Route {
                    latency: first.latency + last.latency,
                    hops: first.hops + 1,
                    nanos_per_byte: first.nanos_per_byte.max(last.nanos_per_byte),
                    ..last
                }
            });
            (graph.origin_link(home))
                .or_else(|| through.min_by_key(|route| (route.length(), route.next)))
                .unwrap_or(Route { next: home, ..Route::UNREACHED })
        };
        self.to_origin = self.all_servers().map(best).collect();
    }

    #[inline]
    pub fn between(&self, home: ServerId, other: ServerId) -> &Route {
        &self.between[home.index() * self.servers + other.index()]
    }

    #[inline]
    pub fn to_origin(&self, home: ServerId) -> &Route {
        &self.to_origin[home.index()]
    }

    #[inline]
    pub fn access(&self, station: StationId) -> &Route {
        &self.access[station.index()]
    }

    /// From now on, only the servers on a home's route to the origin are its peers.
    pub fn keep_peers_on_path(&mut self) {
        self.peers_on_path = true;
        for home in self.all_servers() {
            let upstream: Vec<ServerId> = self.upstream(home).collect();
            let routes = &mut self.between[home.index() * self.servers..][..self.servers];
            routes.iter_mut().for_each(|route| route.is_peer = false);
            for server in upstream {
                let route = &mut routes[server.index()];
                route.is_peer = (1..=self.reach).contains(&route.hops);
            }
        }
    }

    #[inline]
    pub fn upstream(&self, home: ServerId) -> impl Iterator<Item = ServerId> {
        let gateway = self.to_origin(home).next;
        let next = move |&at: &ServerId| (at != gateway).then(|| self.between(at, gateway).next);
        std::iter::successors(Some(home), next)
    }

    /// Empty towards an origin that cuts leave no way to.
    #[inline]
    pub fn path(&self, home: ServerId, source: Option<ServerId>) -> impl Iterator<Item = LinkId> {
        let origin = self.to_origin(home);
        let destination = source.unwrap_or(origin.next);
        let mut last_link = (source.is_none() && origin.exists()).then_some(origin.first_link);
        let mut at = home;
        std::iter::from_fn(move || {
            if at == destination {
                return last_link.take();
            }
            let route = self.between(at, destination);
            at = route.next;
            Some(route.first_link)
        })
    }
}

/// Dijkstra's search outwards from a destination, so that each server learns its next hop and a
/// tie can go to the next hop listed first.
fn spread(neighbours: &[Vec<Neighbour>], destination: ServerId) -> Vec<Route> {
    let mut best = vec![Route::UNREACHED; neighbours.len()];
    best[destination.index()] = Route::EMPTY;
    let mut frontier = BinaryHeap::from([Reverse((Route::EMPTY.length(), destination))]);
    // Nothing longer than the worst route known can help. In a full mesh this skips nearly every
    // link, which makes the search over all destinations quadratic instead of cubic.
    let mut worst = Route::UNREACHED.length();
    let mut links_tried = 0;
    while let Some(Reverse((length, server))) = frontier.pop() {
        let onward = best[server.index()];
        if onward.length() < length {
            continue;
        }
        for neighbour in &neighbours[server.index()] {
            let length = (onward.latency + neighbour.latency, onward.hops + 1);
            if length > worst {
                break;
            }
            if neighbour.is_cut {
                continue;
            }
            links_tried += 1;
            let known = &mut best[neighbour.server.index()];
            if (length, server) < (known.length(), known.next) {
                if length < known.length() {
                    frontier.push(Reverse((length, neighbour.server)));
                }
                *known = onward.behind(neighbour.link, neighbour.latency, neighbour.rate, server);
            }
        }
        // Detours keep shortening the worst route. Looking it up again costs no more than the links
        // tried since the last time.
        if links_tried + 1 >= best.len() {
            links_tried = 0;
            worst = best.iter().map(Route::length).max().unwrap_or(worst);
        }
    }
    best
}
