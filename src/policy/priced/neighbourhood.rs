//! The homes against which a copy is valued, with their routes to every source.
//!
//! A small network is one neighbourhood of all its homes. In a large one each server has its own:
//! itself, and a few homes that each stand for all those at about their distance from it.

use super::lanes::Lanes;
use super::prices::Prices;
use super::{LEAST_FROM_ORIGIN, LEAST_FROM_PEER, WITHOUT_ORIGIN};
use crate::model::{Network, Route, ServerId, StationId, Version};

/// Up to this many servers are one neighbourhood.
const MOST_TOGETHER: usize = 12;
const STAND_INS: usize = Lanes::WIDTH - 1;

/// The routes from four homes to one source, in seconds. A missing one has an infinite latency.
#[derive(Clone, Copy)]
pub(super) struct Paths {
    latency: Lanes,
    per_byte: Lanes,
    toll: Lanes,
}

impl Paths {
    /// What they add to deliveries whose access links take `access`, with the links' charges.
    #[inline(always)]
    pub fn delay(&self, bytes: Lanes, access: Lanes) -> Lanes {
        self.latency + (bytes * self.per_byte).excess_over(access) + bytes * self.toll
    }
}

#[derive(Clone, Copy)]
pub(super) struct Home {
    pub server: ServerId,
    /// One of its stations.
    station: StationId,
    /// The share of the demand elsewhere that it stands for, in place of its own.
    pub stands_for: Option<f32>,
}

/// Up to four servers that have stations.
pub(super) struct Homes {
    pub each: Vec<Home>,
    pub access_per_byte: Lanes,
    pub to_origin: Paths,
    pub to_servers: Vec<Paths>,
    /// Below zero where there is no transcoder.
    pub budgets: Lanes,
}

impl Homes {
    fn new(each: &[Home], network: &Network, peers: bool) -> Self {
        let paths_to = |source: ServerId| {
            let route = |home: &Home| network.peer_route(home.server, source).filter(|_| peers);
            let latency = |home: &Home| match route(home) {
                _ if network.has_failed(source) => f64::INFINITY,
                Some(route) => route.latency().seconds().max(LEAST_FROM_PEER),
                None if home.server == source => 0.0,
                None => f64::INFINITY,
            };
            Paths {
                latency: Lanes::of(each, latency),
                per_byte: Lanes::of(each, |home| route(home).map_or(0.0, Route::seconds_per_byte)),
                toll: Lanes::ZERO,
            }
        };
        let origin_latency = |home: &Home| match network.origin_route(home.server) {
            route if route.exists() => route.latency().seconds().max(LEAST_FROM_ORIGIN),
            _ => WITHOUT_ORIGIN,
        };
        let budget = |home: &Home| match network.server(home.server).budget.limit() {
            Some(0) => -1.0,
            limit => limit.map_or(f64::INFINITY, |limit| limit as f64),
        };
        Self {
            each: each.to_vec(),
            access_per_byte: Lanes::of(each, |home| {
                network.access_route(home.station).seconds_per_byte()
            }),
            to_origin: Paths {
                latency: Lanes::of(each, origin_latency),
                per_byte: Lanes::of(each, |home| {
                    network.origin_route(home.server).seconds_per_byte()
                }),
                toll: Lanes::ZERO,
            },
            to_servers: network.servers().map(paths_to).collect(),
            budgets: Lanes::of(each, budget),
        }
    }

    /// Takes the present tolls of the paths to the origin and to `copies`.
    #[inline]
    pub fn quote(&mut self, copies: &[(Version, ServerId)], network: &Network, prices: &Prices) {
        if !prices.has_tolls() {
            return;
        }
        self.to_origin.toll = Lanes::of(&self.each, |home| prices.toll(network, home.server, None));
        for &(_, source) in copies {
            let toll = |home: &Home| match network.peer_route(home.server, source) {
                Some(_) => prices.toll(network, home.server, Some(source)),
                None => 0.0,
            };
            self.to_servers[source.index()].toll = Lanes::of(&self.each, toll);
        }
    }
}

pub(super) struct Neighbourhoods {
    /// Each is made when it is first needed, since every failure or cut clears them.
    each: Vec<Option<Vec<Homes>>>,
    homes: Vec<Home>,
    /// By server.
    stations: Vec<f32>,
    peers: bool,
}

impl Neighbourhoods {
    pub fn new(network: &Network, peers: bool) -> Self {
        let mut stations = vec![0.0; network.servers().len()];
        let mut homes = Vec::new();
        for station in network.stations() {
            let server = network.station(station).home;
            if stations[server.index()] == 0.0 {
                homes.push(Home { server, station, stands_for: None });
            }
            stations[server.index()] += 1.0;
        }
        homes.sort_by_key(|home| home.server);
        let count = if stations.len() <= MOST_TOGETHER { 1 } else { stations.len() };
        Self { each: (0..count).map(|_| None).collect(), homes, stations, peers }
    }

    /// Whether the whole network is one.
    #[inline]
    pub fn is_single(&self) -> bool {
        self.each.len() == 1
    }

    /// The first server of those whose copies are valued together with those of `server`.
    #[inline]
    pub fn leader(&self, server: ServerId) -> ServerId {
        if self.is_single() { ServerId(0) } else { server }
    }

    #[inline]
    pub fn of(&mut self, server: ServerId, network: &Network) -> &mut [Homes] {
        let index = self.leader(server).index();
        if self.each[index].is_none() {
            let homes = match self.is_single() {
                true => self.homes.clone(),
                false => self.around(server, network),
            };
            let fours = homes.chunks(Lanes::WIDTH);
            self.each[index] = Some(fours.map(|it| Homes::new(it, network, self.peers)).collect());
        }
        self.each[index].get_or_insert_default()
    }

    /// `server` if it is a home, and then the middle one of each band of the homes that it can
    /// serve. The bands widen geometrically, since a copy with rivals serves only the nearest.
    #[cold]
    fn around(&self, server: ServerId, network: &Network) -> Vec<Home> {
        let route = |home: &Home| network.peer_route(home.server, server).filter(|_| self.peers);
        let mut served: Vec<Home> =
            self.homes.iter().copied().filter(|home| route(home).is_some()).collect();
        served.sort_by_key(|home| route(home).map(Route::latency));
        let elsewhere = network.stations().len() as f32 - self.stations[server.index()];

        let mut homes = Vec::from_iter(self.homes.iter().copied().find(|it| it.server == server));
        let mut start = 0;
        for bands_left in (1..=STAND_INS).rev() {
            if start == served.len() {
                break;
            }
            let growth =
                libm::pow(served.len() as f64 / start.max(1) as f64, 1.0 / bands_left as f64);
            let end =
                ((start.max(1) as f64 * growth).round() as usize).clamp(start + 1, served.len());
            let band = &served[start..end];
            let stations: f32 = band.iter().map(|home| self.stations[home.server.index()]).sum();
            homes.push(Home { stands_for: Some(stations / elsewhere), ..band[band.len() / 2] });
            start = end;
        }
        homes
    }
}
