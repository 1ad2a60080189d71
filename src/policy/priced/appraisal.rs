//! The delays, charges included, at which four homes can get one video from each of its copies.

use super::lanes::Lanes;
use super::marginal_gain::Held;
use super::neighbourhood::Homes;
use super::prices::Prices;
use crate::model::{ServerId, Version, VideoId, World};

/// The least delay from any of some copies of one version: as it is, and transcoded at its source.
#[derive(Clone, Copy)]
pub(super) struct Nearest {
    as_it_is: Lanes,
    transcoded: Lanes,
}

impl Nearest {
    const NONE: Self = Self { as_it_is: Lanes::INFINITE, transcoded: Lanes::INFINITE };
}

pub(super) struct Appraisal<'a> {
    pub world: &'a World,
    pub prices: &'a Prices,
    pub homes: &'a Homes,
    /// What each of them charges for the mean transcode.
    pub home_prices: Lanes,
    pub video: VideoId,
    /// By version.
    pub bytes: &'a [Lanes],
    pub transcodes: bool,
    /// Turns a transcode's cost into a number of mean transcodes.
    pub weight: f64,
    pub transcode_time: Lanes,
}

impl Appraisal<'_> {
    /// Sets the delay from `copy` for each version that it can serve.
    #[inline]
    pub fn list_delays(&self, &Held { server, version: held, .. }: &Held, delays: &mut [Lanes]) {
        let paths = &self.homes.to_servers[server.index()];
        let held_bytes = self.bytes[held.index()];
        delays[held.index()] = paths.delay(held_bytes, held_bytes * self.homes.access_per_byte);
        let budget = self.world.network().server(server).budget;
        for version in (0..if self.transcodes { held.index() } else { 0 }).map(Version::new) {
            let cost = self.world.transcode_cost(self.video, held, version);
            let charge = match budget.fits(0, cost) {
                true => self.prices.of_mean_transcode(server) * self.weight * cost as i64 as f64,
                false => f64::INFINITY,
            };
            let bytes = self.bytes[version.index()];
            let access = bytes * self.homes.access_per_byte;
            let at_source = paths.delay(bytes, access) + Lanes::all(charge as f32);
            let at_home = paths.delay(held_bytes, access) + self.charge_at_home(cost);
            delays[version.index()] = at_source.min(at_home) + self.transcode_time;
        }
    }

    #[inline]
    fn charge_at_home(&self, cost: u64) -> Lanes {
        let too_large = Lanes::amount(cost).zip(self.homes.budgets, |cost, budget| {
            if cost > budget { f32::INFINITY } else { 0.0 }
        });
        self.home_prices * Lanes::all((self.weight * cost as i64 as f64) as f32) + too_large
    }

    /// Lists by version the nearest of `copies` that are not on `server`. They are many, so a
    /// transcode at their source is simply charged as a mean one.
    #[inline]
    pub fn list_nearest(
        &self,
        server: ServerId,
        mut copies: &[(Version, ServerId)],
        by_version: &mut Vec<Nearest>,
    ) {
        let to_servers = &self.homes.to_servers[..];
        let charges = &self.prices.at_sources[..to_servers.len()];
        by_version.clear();
        for (version, &bytes) in self.bytes.iter().enumerate() {
            let access = bytes * self.homes.access_per_byte;
            let mut nearest = Nearest::NONE;
            while let [(held, source), later @ ..] = copies
                && held.index() == version
            {
                copies = later;
                if *source != server {
                    let delay = to_servers[source.index()].delay(bytes, access);
                    let charge = Lanes::all(charges[source.index()]);
                    nearest.as_it_is = nearest.as_it_is.min(delay);
                    nearest.transcoded = nearest.transcoded.min(delay + charge);
                }
            }
            by_version.push(nearest);
        }
    }

    /// The least delay at which those can serve `version`.
    #[inline]
    pub fn least_delay(&self, version: Version, nearest: &[Nearest]) -> Lanes {
        let mut least = Lanes::INFINITE;
        let higher = version.index() + 1..if self.transcodes { nearest.len() } else { 0 };
        for held in higher {
            let cost = self.world.transcode_cost(self.video, Version::new(held), version);
            let Nearest { as_it_is, transcoded } = nearest[held];
            least = least.min(transcoded).min(as_it_is + self.charge_at_home(cost));
        }
        nearest[version.index()].as_it_is.min(least + self.transcode_time)
    }
}
