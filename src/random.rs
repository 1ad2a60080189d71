//! Random sequences: one for each purpose, so that drawing more for one never moves another.

use rand::SeedableRng;

/// A named algorithm, so that a seed gives the same numbers in every release.
pub(crate) type Generator = rand::rngs::Xoshiro256PlusPlus;

/// The numbers are part of what a seed means: never change one.
#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    Durations = 1,
    Genres = 2,
    Latencies = 3,
    Popularity = 4,
    Users = 5,
    Arrivals = 6,
    Videos = 7,
    Versions = 8,
    Acceptance = 9,
    Watching = 10,
    Bandwidth = 11,
    Releases = 12,
    Crowds = 13,
    Moves = 14,
}

/// The root of every sequence of one replication.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Seed(u64);

impl Seed {
    pub fn new(seed: u64, replication: u32) -> Self {
        Self(0).branch(seed).branch(replication.into())
    }

    /// An unrelated seed for each `label`.
    pub fn branch(self, label: u64) -> Self {
        Self(mix(self.0 ^ mix(label.wrapping_add(0x9e37_79b9_7f4a_7c15))))
    }

    pub fn key(self, purpose: Purpose) -> u64 {
        self.branch(purpose as u64).0
    }

    pub fn generator(self, purpose: Purpose) -> Generator {
        Generator::seed_from_u64(self.key(purpose))
    }
}

/// The finaliser of SplitMix64 (Steele, Lea and Flood, 2014): each input bit moves every output bit.
#[inline]
pub(crate) fn mix(value: u64) -> u64 {
    let value = (value ^ (value >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ (value >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ (value >> 31)
}
