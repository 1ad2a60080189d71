//! Which video has which rank at each station, during one period.

use rand::seq::SliceRandom;

use super::popularity::{Popularity, by_weight};
use crate::model::{StationId, VideoId, World};
use crate::random::{Purpose, Seed, mix};

/// Beyond this many ranks over all stations, tables would take too long to shuffle and to read.
const MOST_TABULATED: usize = 1 << 20;
/// The same, when they are shuffled again in every period.
const MOST_RESHUFFLED: usize = 1 << 13;
const FEISTEL_ROUNDS: u64 = 4;

pub(super) struct Ranking {
    videos: usize,
    /// 1 if each station has its own order, 0 if all share the first.
    stride: usize,
    orders: Orders,
}

enum Orders {
    /// By order, then rank.
    Tables(Vec<VideoId>),
    /// A key for each order, which [`permute`] turns into ranks on demand.
    Keys(Vec<u64>),
}

impl Ranking {
    /// `period` counts from 0.
    pub fn new(popularity: &Popularity, world: &World, seed: Seed, period: u64) -> Self {
        let catalog = world.catalog();
        let videos = world.catalog().videos().len();
        let count = if popularity.shuffle { world.network().stations().len() } else { 1 };
        let seeds = (0..count as u64).map(|order| seed.branch(period).branch(order));
        let orders = if !popularity.shuffle && popularity.redraw.is_none() {
            Orders::Tables(by_weight(catalog))
        } else if count * videos <= popularity.redraw.map_or(MOST_TABULATED, |_| MOST_RESHUFFLED) {
            let shuffled = seeds.flat_map(|seed| {
                let mut order: Vec<VideoId> = catalog.videos().collect();
                order.shuffle(&mut seed.generator(Purpose::Popularity));
                order
            });
            Orders::Tables(shuffled.collect())
        } else {
            Orders::Keys(seeds.map(|seed| seed.key(Purpose::Popularity)).collect())
        };
        Self { videos, stride: popularity.shuffle.into(), orders }
    }

    /// The video of `rank`, from 0.
    #[inline(always)]
    pub fn video(&self, station: StationId, rank: usize) -> VideoId {
        let order = station.index() * self.stride;
        match &self.orders {
            Orders::Tables(tables) => tables[order * self.videos + rank],
            Orders::Keys(keys) => {
                VideoId::new(permute(keys[order], rank as u64, self.videos as u64) as usize)
            }
        }
    }
}

/// A permutation of `0..count` for each key: a Feistel network over the next power of four,
/// applied again until the result is in range (Black and Rogaway, 2002).
#[inline(never)]
fn permute(key: u64, mut value: u64, count: u64) -> u64 {
    let half = count.next_power_of_two().ilog2().div_ceil(2);
    let mask = (1 << half) - 1;
    loop {
        let mut left = value >> half;
        let mut right = value & mask;
        for round in 0..FEISTEL_ROUNDS {
            (left, right) = (right, left ^ (mix(key ^ (round << 32 | right)) & mask));
        }
        value = left << half | right;
        if value < count {
            return value;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_gives_a_permutation_and_the_first_rank_goes_anywhere() {
        for count in [1, 2, 7, 1_000, 1_025] {
            let mut values: Vec<u64> =
                (0..count).map(|rank| permute(mix(count), rank, count)).collect();
            values.sort_unstable();
            assert_eq!(values, (0..count).collect::<Vec<_>>());
        }
        let mut firsts = [0; 100];
        (0..100_000).for_each(|key| firsts[permute(mix(key), 0, 100) as usize] += 1);
        assert!(firsts.iter().all(|count| (850..1_150).contains(count)), "{firsts:?}");
    }
}
