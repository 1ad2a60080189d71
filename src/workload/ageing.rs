//! Draws among the released videos by their decayed weights, in constant time.
//!
//! All of them decay alike, so their proportions change only at a release: a video counts with its
//! usual weight × e^(release / lifetime). That factor starts again from 1 in each *generation*, a run
//! of releases within one lifetime, so that it never overflows.

use std::ops::Range;

use rand::RngExt;

use super::releases::Releases;
use crate::model::{Time, VideoId};
use crate::random::Generator;

/// How many places share an entry of a guide: about those in two cache lines.
const GUIDED: usize = 4;

pub(super) struct Ageing {
    releases: Releases,
    /// The places of each.
    generations: Vec<Range<usize>>,
    /// By place: e^(release / lifetime), over that of its generation's first.
    growth: Vec<f64>,
    /// One for each ranking.
    tables: Vec<Table>,
    released: usize,
    next_release: Time,
    newest_generation: usize,
}

#[derive(Default)]
struct Table {
    /// By place.
    entries: Vec<Entry>,
    generations: Vec<Generation>,
    /// For equal slices of each generation's weight: the place where that slice begins.
    guides: Vec<u32>,
}

#[derive(Clone, Copy, Default)]
struct Entry {
    /// The weight of its generation up to and with this video.
    sum: f64,
    rank: u32,
    video: VideoId,
}

struct Generation {
    /// The weight of all before it, on its own scale.
    older_weight: f64,
    /// The last before it that has any weight.
    older: Option<usize>,
    first_guide: usize,
    slices: usize,
    total: f64,
}

impl Generation {
    #[inline]
    fn slice(&self, weight: f64) -> usize {
        ((weight / self.total * self.slices as f64) as u32 as usize).min(self.slices - 1)
    }
}

impl Ageing {
    pub fn new(releases: Releases) -> Self {
        let times = &releases.times;
        let mut generations = Vec::new();
        let mut growth = Vec::with_capacity(times.len());
        while let Some(&first) = times.get(growth.len()) {
            let start = growth.len();
            let within = times[start..].iter().take_while(|&time| time - first < 1.0);
            growth.extend(within.map(|time| libm::exp(time - first)));
            generations.push(start..growth.len());
        }
        Self {
            next_release: releases.time(0),
            releases,
            generations,
            growth,
            tables: Vec::new(),
            released: 0,
            newest_generation: 0,
        }
    }

    pub fn first_release(&self) -> Time {
        self.releases.time(0)
    }

    /// Takes `orders` new rankings. `video` gives that of an order and a rank; `weights` go by rank.
    pub fn rank(
        &mut self,
        weights: &[f64],
        orders: usize,
        video: impl Fn(usize, usize) -> VideoId,
    ) {
        self.tables.clear();
        for order in 0..orders {
            let videos: Vec<VideoId> = (0..weights.len()).map(|rank| video(order, rank)).collect();
            let mut entries = vec![Entry::default(); weights.len()];
            for ((&sum, video), rank) in weights.iter().zip(videos).zip(0..) {
                entries[self.releases.place(video)] = Entry { sum, rank, video };
            }
            self.tables.push(self.table(entries));
        }
    }

    /// Each of `entries` comes with its usual weight in place of a sum.
    fn table(&self, entries: Vec<Entry>) -> Table {
        let mut table = Table { entries, ..Table::default() };
        let start = |generation: usize| self.releases.times[self.generations[generation].start];
        let mut older: Option<usize> = None;
        for (index, places) in self.generations.iter().enumerate() {
            let mut total = 0.0;
            for place in places.clone() {
                total += table.entries[place].sum * self.growth[place];
                table.entries[place].sum = total;
            }
            let older_weight = older.map_or(0.0, |older| {
                let Generation { older_weight, total, .. } = table.generations[older];
                (older_weight + total) * libm::exp(start(older) - start(index))
            });
            let first_guide = table.guides.len();
            let slices = places.len().div_ceil(GUIDED);
            let generation = Generation { older_weight, older, first_guide, slices, total };
            for place in places.clone() {
                let reached = generation.slice(table.entries[place].sum);
                table.guides.resize(first_guide + reached + 1, place as u32);
            }
            table.guides.resize(first_guide + slices + 1, places.end as u32);
            table.generations.push(generation);
            older = Some(index).filter(|_| total > 0.0).or(older);
        }
        table
    }

    /// A rank and its video under one order, or `None` if none with any weight is out yet. `now`
    /// never goes back.
    #[inline]
    pub fn draw(
        &mut self,
        order: usize,
        now: Time,
        draws: &mut Generator,
    ) -> Option<(usize, VideoId)> {
        while self.next_release <= now && self.released < self.growth.len() {
            if self.released == self.generations[self.newest_generation].end {
                self.newest_generation += 1;
            }
            self.released += 1;
            self.next_release = self.releases.time(self.released);
        }
        let Table { entries, generations, guides } = &self.tables[order];
        let mut generation = &generations[self.newest_generation];
        let mut own_weight = entries[self.released.checked_sub(1)?].sum;
        loop {
            let point = draws.random::<f64>() * (own_weight + generation.older_weight);
            if point < own_weight {
                let guide = generation.first_guide + generation.slice(point);
                let first = guides[guide] as usize;
                let candidates = &entries[first..guides[guide + 1] as usize];
                let entry = entries[first + candidates.partition_point(|entry| entry.sum <= point)];
                return Some((entry.rank as usize, entry.video));
            }
            generation = &generations[generation.older?];
            own_weight = generation.total;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{Purpose, Seed};
    use crate::workload::releases::share_out;

    /// With lifetimes so short that e^(release / lifetime) would overflow, too.
    #[test]
    fn draws_and_expected_shares_follow_the_definition() {
        const DRAWS: f64 = 20_000.0;
        let weights: Vec<f64> =
            (0..60).map(|rank| f64::from(rank % 4) / f64::from(rank + 1)).collect();
        for lifetime in [1, 100, 5_000, 300_000, 10_000_000] {
            let seed = Seed::new(lifetime, 1);
            let releases = || Releases::draw(60, Time(lifetime), Time(1_000_000), seed);
            let mut ageing = Ageing::new(releases());
            ageing.rank(&weights, 1, |_, rank| VideoId::new(rank));
            let releases = releases();
            let place = |rank| releases.place(VideoId::new(rank));
            let mut draws = seed.generator(Purpose::Videos);
            for now in [Time(300_000), Time(700_000), Time(2_000_000)] {
                let is_out =
                    |&rank: &usize| releases.time(place(rank)) <= now && weights[rank] > 0.0;
                let release = |rank| releases.times[place(rank)];
                let newest = (0..60).filter(is_out).map(release).fold(f64::MIN, f64::max);
                let weight = |rank| match is_out(&rank) {
                    true => weights[rank] * (release(rank) - newest).exp(),
                    false => 0.0,
                };
                let total: f64 = (0..60).map(weight).sum();

                let mut counts = [0.0; 60];
                (0..DRAWS as u32)
                    .for_each(|_| counts[ageing.draw(0, now, &mut draws).unwrap().0] += 1.0);
                let mut shared = [0.0; 60];
                (0..60).for_each(|rank| shared[place(rank)] = weights[rank]);
                let mut arrivals = [0.0; 60];
                arrivals[ageing.released - 1] = DRAWS;
                share_out(&mut shared, &releases.decays(), &arrivals);
                for (rank, count) in counts.into_iter().enumerate() {
                    let expected = DRAWS * weight(rank) / total;
                    let slack = if expected > 0.0 { 4.5 * expected.sqrt() + 2.0 } else { 0.0 };
                    assert!((count - expected).abs() <= slack, "{count} for {expected}");
                    assert!((shared[place(rank)] - expected).abs() < 1e-6);
                }
            }
        }
    }
}
