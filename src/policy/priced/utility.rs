//! What each copy of one video is worth: the delay that the network would gain without it.

use super::appraisal::{Appraisal, Nearest};
use super::demand::Forecast;
use super::lanes::Lanes;
use super::marginal_gain::{Held, MarginalGains};
use super::neighbourhood::Neighbourhoods;
use super::prices::Prices;
use crate::model::{Request, ServerId, Version, VideoId, World};
use crate::policy::Abilities;
use crate::state::State;

/// Worth is in milliseconds of the mean request's delay for each GB.
const UNIT: f64 = 1e3 * 1e9;

pub(super) struct UtilityModel {
    pub demand: Forecast,
    pub prices: Prices,
    pub neighbourhoods: Neighbourhoods,
    /// The copies that were valued last.
    pub valued: Vec<Held>,
    /// The least number of requests in which their demand can fade by a factor of e.
    pub lifetime: f64,
    world: World,
    abilities: Abilities,
    marginal_gain: MarginalGains,
    /// By version.
    bytes: Vec<Lanes>,
    nearest: Vec<Nearest>,
}

impl UtilityModel {
    pub fn new(world: &World, abilities: Abilities) -> Self {
        Self {
            demand: Forecast::new(world),
            prices: Prices::new(world),
            neighbourhoods: Neighbourhoods::new(world.network(), abilities.peers),
            world: world.clone(),
            abilities,
            marginal_gain: MarginalGains::default(),
            valued: Vec::new(),
            lifetime: 0.0,
            bytes: Vec::new(),
            nearest: Vec::new(),
        }
    }

    /// Learns from `request`, and follows any failure or cut. The network holds `copies` in all.
    pub fn requested(&mut self, request: &Request, state: &State, copies: usize) {
        self.follow(state.world());
        self.demand.count(request, copies);
        self.prices.requested(request, state);
    }

    pub fn follow(&mut self, world: &World) {
        if !world.has_network_of(&self.world) {
            self.world = world.clone();
            self.neighbourhoods = Neighbourhoods::new(world.network(), self.abilities.peers);
        }
    }

    /// Values those of `copies`, which are sorted, that are in the neighbourhood of `server`.
    pub fn evaluate(&mut self, server: ServerId, video: VideoId, copies: &[(Version, ServerId)]) {
        let Self { world, prices, marginal_gain, valued, bytes, nearest, .. } = self;
        let are_all_valued = self.neighbourhoods.is_single();
        valued.clear();
        for &(version, server) in copies.iter().filter(|copy| are_all_valued || copy.1 == server) {
            valued.push(Held { server, version, utility: 0.0 });
        }
        if valued.is_empty() {
            return;
        }
        let catalog = world.catalog();
        let network = world.network();
        let duration = catalog.duration(video);
        bytes.clear();
        bytes.extend(catalog.versions().map(|it| Lanes::amount(catalog.size(video, it).0)));
        let neighbourhood = self.neighbourhoods.of(server, network);
        let width = neighbourhood.len() * bytes.len();
        marginal_gain.reset(width, valued.len());
        let mut demand = self.demand.of(video);

        for (homes, first) in neighbourhood.iter_mut().zip((0..).step_by(bytes.len())) {
            homes.quote(copies, network, prices);
            let appraisal = Appraisal {
                world,
                prices,
                homes,
                home_prices: Lanes::of(&homes.each, |home| prices.of_mean_transcode(home.server)),
                video,
                bytes,
                transcodes: self.abilities.transcode,
                weight: prices.weight(duration),
                transcode_time: Lanes::all(prices.transcode_time(duration) as f32),
            };
            let has_rivals = valued.len() < copies.len();
            if has_rivals {
                appraisal.list_nearest(server, copies, nearest);
            }
            let shares = Lanes::of(&homes.each, |home| match home.stands_for {
                None => demand.at(home.server).into(),
                Some(share) => (share * demand.elsewhere(server)).into(),
            });
            for (version, clients) in catalog.versions().zip(&mut marginal_gain.clients[first..]) {
                let bytes = bytes[version.index()];
                clients.demand = shares * Lanes::all(self.demand.version_share(version) as f32);
                clients.fallback = homes.to_origin.delay(bytes, bytes * homes.access_per_byte);
                if has_rivals {
                    clients.fallback =
                        clients.fallback.min(appraisal.least_delay(version, nearest));
                }
            }
            for (copy, delays) in valued.iter().zip(marginal_gain.delays.chunks_exact_mut(width)) {
                appraisal.list_delays(copy, &mut delays[first..]);
            }
        }
        let size = |copy: &Held| catalog.size(video, copy.version).0 as i64 as f64;
        let unit = UNIT * self.demand.audience.as_ref().map_or(1.0, |it| it.urgency(video));
        marginal_gain.run(valued, |copy, seconds| seconds * unit / size(copy));
        self.lifetime = demand.lifetime();
    }
}
