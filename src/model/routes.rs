//! The best path between every two servers and to the origin, found once for each network.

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

    #[inline]
    pub(super) fn only_link(&self) -> Option<LinkId> {
        (self.hops == 1).then_some(self.first_link)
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

#[derive(Clone, Copy)]
struct Neighbour {
    latency: Time,
    rate: Bitrate,
    link: LinkId,
    server: ServerId,
}

#[derive(Clone, Debug)]
pub(super) struct Routes {
    servers: usize,
    /// By home, then destination.
    between: Vec<Route>,
    to_origin: Vec<Route>,
    access: Vec<Route>,
}

impl Routes {
    pub fn find(servers: usize, links: &[Link], reach: Option<u16>) -> Self {
        let mut neighbours = vec![Vec::new(); servers];
        let mut origin_links = Vec::new();
        let mut access = Vec::new();
        for (index, &Link { ends, latency, rate, .. }) in links.iter().enumerate() {
            let link = LinkId::new(index);
            match ends {
                LinkEnds::Access(_) => {
                    access.push(Route::EMPTY.behind(link, latency, rate, ServerId(0)))
                }
                LinkEnds::Origin(server) => {
                    origin_links.push((server, Route::EMPTY.behind(link, latency, rate, server)))
                }
                LinkEnds::Peer(a, b) => {
                    neighbours[a.index()].push(Neighbour { latency, rate, link, server: b });
                    neighbours[b.index()].push(Neighbour { latency, rate, link, server: a });
                }
            }
        }
        for list in &mut neighbours {
            list.sort_unstable_by_key(|neighbour| neighbour.latency);
        }
        let mut between = vec![Route::UNREACHED; servers * servers];
        for destination in (0..servers).map(ServerId::new) {
            for (home, mut route) in spread(&neighbours, destination).into_iter().enumerate() {
                route.is_peer = (1..u16::MAX).contains(&route.hops)
                    && reach.is_none_or(|most| route.hops <= most);
                between[home * servers + destination.index()] = route;
            }
        }
        let mut routes = Self { servers, between, to_origin: Vec::new(), access };
        routes.to_origin = (0..servers)
            .map(|home| routes.best_gateway(ServerId::new(home), &origin_links))
            .collect();
        routes
    }

    /// The route to the origin: over the home's own link if it has one, else through the best gateway.
    /// Its `next` is the gateway and its `first_link` the gateway's link to the origin.
    fn best_gateway(&self, home: ServerId, origin_links: &[(ServerId, Route)]) -> Route {
        let reachable = origin_links
            .iter()
            .filter(|(gateway, _)| self.between(home, *gateway).hops != u16::MAX);
        let through = reachable.map(|&(gateway, last)| {
            let first = self.between(home, gateway);
            let nanos_per_byte = first.nanos_per_byte.max(last.nanos_per_byte);
            Route {
                latency: first.latency + last.latency,
                hops: first.hops + 1,
                nanos_per_byte,
                ..last
            }
        });
        through
            .min_by_key(|route| (route.next != home, route.length(), route.next))
            .unwrap_or(Route::UNREACHED)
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

    pub fn keep_peers(&mut self, home: ServerId, is_kept: impl Fn(ServerId) -> bool) {
        let routes = &mut self.between[home.index() * self.servers..][..self.servers];
        for (other, route) in routes.iter_mut().enumerate() {
            route.is_peer &= is_kept(ServerId::new(other));
        }
    }

    #[inline]
    pub fn servers_passed(
        &self,
        home: ServerId,
        source: Option<ServerId>,
    ) -> impl Iterator<Item = ServerId> {
        let last = source.unwrap_or(self.to_origin(home).next);
        let next = move |&at: &ServerId| {
            (at != last).then(|| self.between(at, last).next).filter(|&next| Some(next) != source)
        };
        std::iter::successors(Some(home), next)
    }

    #[inline]
    pub fn path(&self, home: ServerId, source: Option<ServerId>) -> impl Iterator<Item = LinkId> {
        let origin = self.to_origin(home);
        let destination = source.unwrap_or(origin.next);
        let mut last_link = source.is_none().then_some(origin.first_link);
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
