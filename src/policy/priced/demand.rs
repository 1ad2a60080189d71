//! Estimates who will ask for what, from the requests so far.
//!
//! A request foretells others at its own server and, less often, anywhere. So there are two
//! histories, which are fitted together.

use std::array::from_fn;

use super::audience::Audience;
use super::history::{Features, History, fall, product, sum};
use crate::model::{Request, ServerId, Version, VideoId, World};

/// The weights are set again after this many requests.
const BATCH: u64 = 16;
/// Each request moves the weights by this over the root of the number so far, down to the least.
const FIRST_STEP: f64 = 0.3;
const LEAST_STEP: f64 = 0.001;
/// Each history keeps this many records, and some more for each stored copy.
const LEAST_RECORDS: usize = 1 << 17;
const RECORDS_FOR_A_COPY: usize = 8;

pub(super) struct Forecast {
    local: History<(ServerId, VideoId)>,
    global: History<VideoId>,
    pub audience: Option<Audience>,
    by_home: Vec<f64>,
    by_version: Vec<f64>,
    requests: u64,
}

/// The chance that the next request is for one video, as far as it has been summed.
pub(super) struct VideoDemand<'a> {
    forecast: &'a Forecast,
    video: VideoId,
    /// Those of all homes, less those that `at` has been given.
    counts: Features,
    /// What is spread over the homes by their shares of all requests.
    pooled: Features,
    summed: Features,
    elsewhere: Option<f32>,
}

impl Forecast {
    pub fn new(world: &World) -> Self {
        Self {
            local: History::new(),
            global: History::new(),
            audience: world.catalog().segments.as_ref().map(Audience::new),
            by_home: vec![0.0; world.network().servers().len()],
            by_version: vec![0.0; world.catalog().versions().len()],
            requests: 0,
        }
    }

    #[inline]
    pub fn of(&self, video: VideoId) -> VideoDemand<'_> {
        let record = self.global.get(video);
        let pooled = self.global.parts(&record);
        VideoDemand {
            forecast: self,
            video,
            counts: record.counts,
            pooled,
            summed: [0.0; _],
            elsewhere: None,
        }
    }

    #[inline]
    fn home_share(&self, home: ServerId) -> f32 {
        (self.by_home[home.index()] / self.requests as f64) as f32
    }

    #[inline]
    pub fn version_share(&self, version: Version) -> f64 {
        self.by_version[version.index()] / self.requests as f64
    }

    /// Learns from `request`. The network holds `copies` in all.
    pub fn count(&mut self, request: &Request, copies: usize) {
        let &Request { home, video, version, .. } = request;
        if let Some(audience) = &mut self.audience {
            audience.requested(request);
        }
        self.requests += 1;
        self.by_home[home.index()] += 1.0;
        self.by_version[version.index()] += 1.0;

        let local = self.local.get((home, video));
        let global = self.global.get(video);
        let share = self.home_share(home);
        let chance = sum(&self.local.parts(&local)) + share * sum(&self.global.parts(&global));
        let scale = if chance > 0.0 { chance.recip() } else { 0.0 };
        self.local.count((home, video), &local, scale);
        self.global.count(video, &global, scale * share);

        if self.requests.is_multiple_of(BATCH) {
            let step = (FIRST_STEP / (self.requests as f64).sqrt()).max(LEAST_STEP);
            let step = (step * BATCH as f64).min(0.5) as f32;
            self.local.learn(BATCH as f32, step);
            self.global.learn(BATCH as f32, step);
            let most = LEAST_RECORDS + RECORDS_FOR_A_COPY * copies;
            if self.local.len() > most {
                self.local.halve();
            }
            if self.global.len() > most {
                self.global.halve();
            }
        }
    }
}

impl VideoDemand<'_> {
    /// The chance that it is asked for at `home`.
    #[inline]
    pub fn at(&mut self, home: ServerId) -> f32 {
        let history = &self.forecast.local;
        let record = history.get((home, self.video));
        let own = history.parts(&record);
        let share = self.forecast.home_share(home);
        self.counts = from_fn(|k| self.counts[k] - record.counts[k]);
        let chance = self.add(from_fn(|k| own[k] + share * self.pooled[k]));
        let audience = self.forecast.audience.as_ref();
        chance + audience.map_or(0.0, |audience| audience.chance(home, self.video) as f32)
    }

    /// The chance that it is asked for at any other home than `home`. If that has stations, `at`
    /// must have been given it.
    #[inline]
    pub fn elsewhere(&mut self, home: ServerId) -> f32 {
        if let Some(chance) = self.elsewhere {
            return chance;
        }
        let own = product(&self.counts, &self.forecast.local.mean_weights);
        let share = 1.0 - self.forecast.home_share(home);
        let chance = self.add(from_fn(|k| own[k].max(0.0) + share * self.pooled[k]));
        *self.elsewhere.insert(chance)
    }

    #[inline]
    fn add(&mut self, parts: Features) -> f32 {
        self.summed = from_fn(|k| self.summed[k] + parts[k]);
        sum(&parts)
    }

    /// The requests in which the chances given so far would fade by a factor of e, at the least.
    pub fn lifetime(&self) -> f64 {
        f64::from(sum(&self.summed)) / f64::from(fall(&self.summed)).max(1e-30)
    }
}
