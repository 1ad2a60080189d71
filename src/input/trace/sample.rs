//! Keeps a share of the videos with all their requests, by a hash of the id: the spatial sampling
//! of SHARDS (Waldspurger et al., FAST 2015).

use crate::random::mix;

const BILLION: u64 = 1_000_000_000;

/// The share, in billionths. A smaller sample is part of every larger one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Sample(u64);

impl Sample {
    /// `None` unless `share` is from a billionth to 1.
    pub fn new(share: f64) -> Option<Self> {
        let billionths = (share * BILLION as f64).round() as u64;
        (1..=BILLION).contains(&billionths).then_some(Self(billionths))
    }

    pub fn share(self) -> f64 {
        self.0 as f64 / BILLION as f64
    }

    pub fn of(self, amount: u64) -> u64 {
        (u128::from(amount) * u128::from(self.0) / u128::from(BILLION)) as u64
    }

    pub(super) fn keeps(self, id: &str) -> bool {
        stable_hash(id) % BILLION < self.0
    }
}

/// The same in every release and on every machine.
pub(super) fn stable_hash(text: &str) -> u64 {
    text.as_bytes().chunks(8).fold(mix(text.len() as u64), |hash, chunk| {
        mix(hash ^ chunk.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)))
    })
}
