//! What each copy of one video is worth: the delay that the network would gain without it.

use super::demand::Forecast;
use super::lanes::Lanes;
use super::marginal_gain::{Held, MarginalGains};
use super::prices::Prices;
use super::{LEAST_FROM_ORIGIN, LEAST_FROM_PEER, WITHOUT_ORIGIN};
use crate::model::{Route, ServerId, StationId, VideoId, World};
use crate::policy::Abilities;

/// Worth is in milliseconds of the mean request's delay for each GB.
const UNIT: f64 = 1e3 * 1e9;

/// The routes from four homes to one source, in seconds. A missing one has an infinite latency.
#[derive(Clone, Copy)]
struct Paths {
    latency: Lanes,
    per_byte: Lanes,
}

impl Paths {
    /// What they add to deliveries whose access links take `access`.
    #[inline(always)]
    fn delay(self, bytes: Lanes, access: Lanes) -> Lanes {
        self.latency + (bytes * self.per_byte).excess_over(access)
    }
}

/// Up to four servers that have stations.
struct Homes {
    servers: Vec<ServerId>,
    access_per_byte: Lanes,
    to_origin: Paths,
    to_servers: Vec<Paths>,
    /// Below zero where there is no transcoder.
    budgets: Lanes,
    prices: Lanes,
}

impl Homes {
    /// Each home is given by one of its stations.
    fn new(stations: &[StationId], world: &World, peers: bool) -> Self {
        let network = world.network();
        let servers: Vec<_> =
            stations.iter().map(|&station| network.station(station).home).collect();
        let paths_to = |source: ServerId| {
            let route = |home: ServerId| network.peer_route(home, source).filter(|_| peers);
            let latency = |&home: &ServerId| match route(home) {
                _ if network.has_failed(source) => f64::INFINITY,
                Some(route) => route.latency().seconds().max(LEAST_FROM_PEER),
                None if home == source => 0.0,
                None => f64::INFINITY,
            };
            Paths {
                latency: Lanes::of(&servers, latency),
                per_byte: Lanes::of(&servers, |&home| {
                    route(home).map_or(0.0, Route::seconds_per_byte)
                }),
            }
        };
        let budget = |&home: &ServerId| match network.server(home).budget.limit() {
            Some(0) => -1.0,
            limit => limit.map_or(f64::INFINITY, |limit| limit as f64),
        };
        Self {
            access_per_byte: Lanes::of(stations, |&station| {
                network.access_route(station).seconds_per_byte()
            }),
            to_origin: Paths {
                latency: Lanes::of(&servers, |&home| {
                    let route = Some(network.origin_route(home)).filter(|route| route.exists());
                    route.map_or(WITHOUT_ORIGIN, |it| it.latency().seconds().max(LEAST_FROM_ORIGIN))
                }),
                per_byte: Lanes::of(&servers, |&home| {
                    network.origin_route(home).seconds_per_byte()
                }),
            },
            to_servers: network.servers().map(paths_to).collect(),
            budgets: Lanes::of(&servers, budget),
            prices: Lanes::ZERO,
            servers,
        }
    }
}

pub(super) struct UtilityModel {
    world: World,
    abilities: Abilities,
    homes: Vec<Homes>,
    prices: Vec<f64>,
    marginal_gain: MarginalGains,
}

impl UtilityModel {
    pub fn new(world: &World, abilities: Abilities) -> Self {
        let network = world.network();
        let mut stations: Vec<_> = network.stations().collect();
        stations.sort_by_key(|&station| network.station(station).home);
        stations.dedup_by_key(|station| network.station(*station).home);
        let homes: Vec<_> = stations
            .chunks(Lanes::WIDTH)
            .map(|four| Homes::new(four, world, abilities.peers))
            .collect();
        let mut marginal_gain = MarginalGains::default();
        marginal_gain
            .clients
            .resize(homes.len() * world.catalog().versions().len(), Default::default());
        Self {
            world: world.clone(),
            abilities,
            homes,
            prices: vec![0.0; network.servers().len()],
            marginal_gain,
        }
    }

    /// Starts afresh if a failure or a cut has changed the network.
    pub fn follow(&mut self, world: &World) {
        if !world.has_network_of(&self.world) {
            *self = Self::new(world, self.abilities);
        }
    }

    /// Takes the prices that the next appraisals go by.
    pub fn quote(&mut self, prices: &Prices) {
        for (price, server) in self.prices.iter_mut().zip(self.world.network().servers()) {
            *price = prices.of_mean_transcode(server, &self.world);
        }
        for homes in &mut self.homes {
            homes.prices = Lanes::of(&homes.servers, |home| self.prices[home.index()]);
        }
    }

    /// Sets the utility of every copy.
    pub fn evaluate(
        &mut self,
        video: VideoId,
        copies: &mut [Held],
        demand: &Forecast,
        prices: &Prices,
    ) {
        if copies.is_empty() {
            return;
        }
        self.list_clients(video, demand);
        self.list_delays(video, copies, prices.weight(self.world.catalog().duration(video)));
        let size = |copy: &Held| self.world.catalog().size(video, copy.version);
        self.marginal_gain.run(copies, |copy, seconds| seconds * UNIT / size(copy).0 as i64 as f64);
    }

    fn list_clients(&mut self, video: VideoId, demand: &Forecast) {
        let catalog = self.world.catalog();
        for (homes, clients) in self
            .homes
            .iter()
            .zip(self.marginal_gain.clients.chunks_exact_mut(catalog.versions().len()))
        {
            let shares = Lanes::of(&homes.servers, |&home| demand.share(home, video));
            for (version, clients) in catalog.versions().zip(clients) {
                let bytes = as_lanes(catalog.size(video, version).0);
                clients.demand = shares * Lanes::all(demand.version_share(version) as f32);
                clients.from_origin = homes.to_origin.delay(bytes, bytes * homes.access_per_byte);
            }
        }
    }

    /// `weight` turns a transcode's cost into a number of mean transcodes.
    fn list_delays(&mut self, video: VideoId, copies: &[Held], weight: f64) {
        let world = &self.world;
        let catalog = self.world.catalog();
        let versions = self.world.catalog().versions().len();
        self.marginal_gain.delays.clear();
        self.marginal_gain
            .delays
            .resize(copies.len() * self.marginal_gain.clients.len(), Lanes::INFINITE);
        for (&Held { server, version: held, .. }, delays) in copies
            .iter()
            .zip(self.marginal_gain.delays.chunks_exact_mut(self.marginal_gain.clients.len()))
        {
            let held_bytes = as_lanes(catalog.size(video, held).0);
            let budget = world.network().server(server).budget;
            for (group, homes) in self.homes.iter().enumerate() {
                let paths = homes.to_servers[server.index()];
                delays[group * versions + held.index()] =
                    paths.delay(held_bytes, held_bytes * homes.access_per_byte);
            }
            for version in
                catalog.versions().take(if self.abilities.transcode { held.index() } else { 0 })
            {
                let bytes = as_lanes(catalog.size(video, version).0);
                let cost = world.transcode_cost(video, held, version);
                let transcodes = weight * cost as i64 as f64;
                let at_source = if budget.fits(0, cost) {
                    self.prices[server.index()] * transcodes
                } else {
                    f64::INFINITY
                };
                for (group, homes) in self.homes.iter().enumerate() {
                    let paths = homes.to_servers[server.index()];
                    let access = bytes * homes.access_per_byte;
                    let too_large = as_lanes(cost).zip(homes.budgets, |cost, budget| {
                        if cost > budget { f32::INFINITY } else { 0.0 }
                    });
                    let at_home = homes.prices * Lanes::all(transcodes as f32) + too_large;
                    delays[group * versions + version.index()] = (paths.delay(bytes, access)
                        + Lanes::all(at_source as f32))
                    .min(paths.delay(held_bytes, access) + at_home);
                }
            }
        }
    }
}

/// Sizes and costs are far below 2⁶³, and a signed number converts faster.
#[inline(always)]
fn as_lanes(amount: u64) -> Lanes {
    Lanes::all(amount as i64 as f32)
}
