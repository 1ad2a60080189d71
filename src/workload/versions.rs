//! Which version a request asks for.

use rand::RngExt;

use super::weighted::Weighted;
use crate::model::{Arrival, Catalog, Version, VideoId};
use crate::random::{Generator, Purpose, Seed};

#[derive(Clone, Debug)]
pub(crate) enum VersionMix {
    /// One for each version; they add up to 1.
    Shares(Vec<f64>),
    /// Two versions, the lower with share (rank − 1) / (videos − 1).
    ByRank,
}

impl VersionMix {
    /// The share of `version` among the requests for the video of `rank`, from 0.
    pub(super) fn share(&self, version: Version, rank: usize, videos: usize) -> f64 {
        let lower = || rank as f64 / (videos - 1) as f64;
        match self {
            Self::Shares(shares) => shares[version.index()],
            Self::ByRank if version.index() == 0 => lower(),
            Self::ByRank => 1.0 - lower(),
        }
    }
}

pub(super) struct VersionDraw {
    mix: VersionMix,
    videos: usize,
    shares: Option<Weighted>,
    generator: Generator,
}

impl VersionDraw {
    pub fn new(mix: &VersionMix, catalog: &Catalog, seed: Seed) -> Self {
        let shares = match mix {
            VersionMix::Shares(shares) => Some(Weighted::new(shares)),
            VersionMix::ByRank => None,
        };
        Self {
            mix: mix.clone(),
            videos: catalog.videos().len(),
            shares,
            generator: seed.generator(Purpose::Versions),
        }
    }

    /// Sets the version of each arrival, which is the lowest so far. `rank` gives that of its video
    /// by its position, and is called only when the mix depends on it.
    pub fn draw(&mut self, arrivals: &mut [Arrival], rank: impl Fn(usize, VideoId) -> usize) {
        let mut draws = self.generator.clone();
        match &self.shares {
            Some(shares) if shares.has_one_position() => {}
            Some(shares) => {
                for arrival in arrivals {
                    arrival.version = Version::new(shares.draw(&mut draws));
                }
            }
            None => {
                for (position, arrival) in arrivals.iter_mut().enumerate() {
                    let lower =
                        self.mix.share(Version(0), rank(position, arrival.video), self.videos);
                    arrival.version = Version::new(usize::from(draws.random::<f64>() >= lower));
                }
            }
        }
        self.generator = draws;
    }
}
