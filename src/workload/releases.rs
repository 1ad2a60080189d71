//! Videos that come and go: each is released once, and its weight then decays (shot noise).

use rand::seq::SliceRandom;
use rand_distr::{Distribution, Exp1};

use crate::model::{Time, VideoId};
use crate::random::{Purpose, Seed};

/// How many lifetimes before the start the releases begin.
const LEAD: f64 = 5.0;

/// The videos in the order of their release. A *place* is a position in that order.
pub(super) struct Releases {
    lifetime_nanos: f64,
    /// By place, in lifetimes from the start of the run.
    pub times: Vec<f64>,
    /// By video.
    places: Vec<u32>,
}

impl Releases {
    /// `end` is when the run is expected to end.
    pub fn draw(videos: usize, lifetime: Time, end: Time, seed: Seed) -> Self {
        let mut draws = seed.generator(Purpose::Releases);
        // Running sums of exponential gaps, over their total, are sorted uniform numbers.
        let mut sum = 0.0;
        let mut advance = || {
            let gap: f64 = Exp1.sample(&mut draws);
            sum += gap;
            sum
        };
        let mut times: Vec<f64> = (0..videos).map(|_| advance()).collect();
        let lifetime_nanos = lifetime.0 as f64;
        let scale = (LEAD + end.0 as f64 / lifetime_nanos) / advance();
        times.iter_mut().for_each(|time| *time = *time * scale - LEAD);
        let mut places: Vec<u32> = (0..videos as u32).collect();
        places.shuffle(&mut draws);
        Self { lifetime_nanos, times, places }
    }

    #[inline]
    pub fn place(&self, video: VideoId) -> usize {
        self.places[video.index()] as usize
    }

    /// From when the video at `place` can be asked for. Never, for a place after the last.
    #[inline]
    pub fn time(&self, place: usize) -> Time {
        self.times.get(place).map_or(Time::NEVER, |time| Time((time * self.lifetime_nanos) as u64))
    }

    /// By place: what is left of a weight at that release, since the one before.
    pub fn decays(&self) -> Vec<f64> {
        let decays = self.times.windows(2).map(|pair| libm::exp(pair[0] - pair[1]));
        std::iter::once(0.0).chain(decays).collect()
    }
}

/// Turns each usual weight into the requests that its video expects. `arrivals` are those expected
/// from each release to the next. All three go by place.
pub(super) fn share_out(weights: &mut [f64], decays: &[f64], arrivals: &[f64]) {
    // A video takes a share of all demand at its release, and leaves the rest to the older ones in
    // the proportions that they had.
    let mut total = 0.0;
    for (weight, decay) in weights.iter_mut().zip(decays) {
        total = total * decay + *weight;
        *weight = if total > 0.0 { *weight / total } else { 0.0 };
    }
    let mut left = 0.0;
    for (share, arrivals) in weights.iter_mut().zip(arrivals).rev() {
        left += arrivals;
        *share *= left;
        left -= *share;
    }
}
