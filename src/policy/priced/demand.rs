//! Estimates who will ask for what, from the requests so far.
//!
//! Each server counts its requests with four half-lives. The estimate mixes those counts and a
//! uniform guess, with weights that follow whichever has predicted the latest requests best.

use crate::model::{Request, ServerId, Version, VideoId, World};

/// In requests at one server.
const HALF_LIVES: [f64; 4] = [1e2, 1e3, 1e4, 1e5];
const LEARNING_RATE: f64 = 0.01;
/// Mixed into the weights at each step, so that none dies.
const UNIFORM_SHARE: f64 = 1e-4;
const RESCALE_AT: f64 = 1e200;

type Counts = [f64; HALF_LIVES.len()];

/// Instead of old counts fading, each new request counts for more.
#[derive(Clone)]
struct Counter {
    increments: Counts,
    totals: Counts,
    /// 1 / totals, or zero before the first request.
    scales: Counts,
    requests: f64,
}

pub(super) struct Forecast {
    /// By video, then server.
    counts: Vec<Counts>,
    counters: Vec<Counter>,
    growth: Counts,
    weights: Counts,
    uniform_weight: f64,
    uniform: f64,
    by_version: Vec<f64>,
    requests: f64,
}

impl Forecast {
    pub fn new(world: &World) -> Self {
        let videos = world.catalog().videos().len();
        let servers = world.network().servers().len();
        let unused =
            Counter { increments: [1.0; _], totals: [0.0; _], scales: [0.0; _], requests: 0.0 };
        let equal = 1.0 / (HALF_LIVES.len() + 1) as f64;
        Self {
            counts: vec![[0.0; _]; videos * servers],
            counters: vec![unused; servers],
            growth: HALF_LIVES.map(|half_life| libm::exp2(half_life.recip())),
            weights: [equal; _],
            uniform_weight: equal,
            uniform: 1.0 / videos as f64,
            by_version: vec![0.0; world.catalog().versions().len()],
            requests: 0.0,
        }
    }

    /// Each count's part in the chance that a request at `home` is for `video`, and that chance.
    #[inline]
    fn parts(&self, home: ServerId, video: VideoId) -> (Counts, f64) {
        let counts = &self.counts[video.index() * self.counters.len() + home.index()];
        let scales = &self.counters[home.index()].scales;
        let parts: Counts = std::array::from_fn(|k| self.weights[k] * counts[k] * scales[k]);
        (parts, self.uniform_weight * self.uniform + parts.iter().sum::<f64>())
    }

    /// The share of all requests that ask `home` for `video`.
    #[inline]
    pub fn share(&self, home: ServerId, video: VideoId) -> f64 {
        self.parts(home, video).1 * self.counters[home.index()].requests / self.requests
    }

    #[inline]
    pub fn version_share(&self, version: Version) -> f64 {
        self.by_version[version.index()] / self.requests
    }

    #[inline]
    pub fn count(&mut self, &Request { home, video, version, .. }: &Request) {
        self.learn(home, video);
        let servers = self.counters.len();
        let counter = &mut self.counters[home.index()];
        let counts = &mut self.counts[video.index() * servers + home.index()];
        for (k, count) in counts.iter_mut().enumerate() {
            counter.increments[k] *= self.growth[k];
            *count += counter.increments[k];
            counter.totals[k] += counter.increments[k];
            counter.scales[k] = counter.totals[k].recip();
        }
        counter.requests += 1.0;
        self.by_version[version.index()] += 1.0;
        self.requests += 1.0;
        if counter.increments[0] > RESCALE_AT {
            self.rescale(home);
        }
    }

    #[inline]
    fn learn(&mut self, home: ServerId, video: VideoId) {
        let (parts, chance) = self.parts(home, video);
        let gain = LEARNING_RATE / chance;
        let floor = UNIFORM_SHARE / (HALF_LIVES.len() + 1) as f64;
        let moved = |weight: f64, part: f64| {
            ((1.0 - LEARNING_RATE) * weight + gain * part) * (1.0 - UNIFORM_SHARE) + floor
        };
        self.weights = std::array::from_fn(|k| moved(self.weights[k], parts[k]));
        self.uniform_weight = moved(self.uniform_weight, self.uniform_weight * self.uniform);
    }

    #[cold]
    fn rescale(&mut self, home: ServerId) {
        let servers = self.counters.len();
        let Counter { increments, totals, scales, .. } = &mut self.counters[home.index()];
        let divisors = std::mem::replace(increments, [1.0; _]);
        // What has faded away is cleared, since arithmetic on subnormal numbers is slow.
        let shrunk = |count: f64| if count > 1e-60 { count } else { 0.0 };
        for counts in
            self.counts.iter_mut().skip(home.index()).step_by(servers).chain([&mut *totals])
        {
            *counts = std::array::from_fn(|k| shrunk(counts[k] / divisors[k]));
        }
        *scales = totals.map(f64::recip);
    }
}
