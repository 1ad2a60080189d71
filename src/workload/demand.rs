//! The demand that planners get: from a generator's own distribution, or counted over a trace.
//! Crowds are no part of it.

use super::ranking::Ranking;
use super::users::Taste;
use super::{Counting, Generated, Source, VersionMix, Warmup, Workload};
use crate::error::Result;
use crate::model::{Catalog, Demand, Time, VideoId, World, share_of};
use crate::random::Seed;

impl Workload {
    /// `period` counts from 0.
    pub fn demand(&self, world: &World, seed: Seed, period: u64) -> Result<Demand> {
        if !self.crowds.is_empty() {
            return self.without_crowds().demand(world, seed, period);
        }
        match &self.source {
            Source::Generated(generated) => {
                Ok(self.expected(generated, world, seed, period, Time::ZERO))
            }
            // Over the warm-up, so that a plan is judged on requests it has not seen; over all, if
            // the warm-up has none.
            Source::Recorded(_) => {
                let counting = self.counting(world, seed)?;
                let (warmup, requests) = self.tally(world, seed, counting, false)?;
                Ok(if requests > 0.0 { warmup } else { self.tally(world, seed, counting, true)?.0 })
            }
        }
    }

    /// The demand of the requests that a run counts, in its first period, and their expected number.
    pub fn counted(&self, world: &World, seed: Seed) -> Result<(Demand, f64)> {
        if !self.crowds.is_empty() {
            return self.without_crowds().counted(world, seed);
        }
        let Source::Generated(generated) = &self.source else {
            return self.tally(world, seed, self.counting(world, seed)?, true);
        };
        let uncounted = match self.warmup {
            Warmup::Requests(count) => count as f64,
            Warmup::Time(time) => generated.expected_by(time),
            Warmup::Share(share) => share_of(self.expected_requests, share) as f64,
        };
        let from = if self.period().is_none() { generated.time_for(uncounted) } else { Time::ZERO };
        let demand = self.expected(generated, world, seed, 0, from);
        Ok((demand, (self.expected_requests as f64 - uncounted).max(0.0)))
    }

    /// The mean over what the run has of `period`, not before `from`. Where nothing is expected in
    /// that time, the mean rates and the usual weights stand in.
    fn expected(
        &self,
        generated: &Generated,
        world: &World,
        seed: Seed,
        period: u64,
        from: Time,
    ) -> Demand {
        if generated.has_profile() || generated.popularity.lifetime.is_some() {
            let length = self.period().unwrap_or(Time::NEVER);
            let start = Time(period.saturating_mul(length.0));
            // A run that stops by a count can outlast its expected end.
            let end = if start < self.expected_end { self.expected_end } else { Time::NEVER };
            let span = start.max(from)..end.min(start + length);
            let demand = self.mean_demand(generated, world, seed, period, span);
            if demand.total() > 0.0 {
                return demand;
            }
        }
        steady(generated, &self.versions, world, seed, period)
    }

    /// Whether the demand depends on the seed.
    pub fn draws_demand(&self, versions: usize) -> bool {
        match &self.source {
            Source::Generated(Generated { popularity, users, .. }) => {
                popularity.shuffle
                    || popularity.redraw.or(popularity.lifetime).is_some()
                    || users.is_some()
            }
            Source::Recorded(replay) => replay.versions.is_empty() && versions > 1,
        }
    }

    /// The rates and the number of the requests that are `counted`, or else of the warm-up's.
    fn tally(
        &self,
        world: &World,
        seed: Seed,
        counting: Counting,
        counted: bool,
    ) -> Result<(Demand, f64)> {
        let mut demand = Demand::new(world);
        let mut arrivals = self.arrivals(world, seed);
        let mut number = 0;
        let mut span = (Time::NEVER, Time::ZERO);
        'tally: while let Some(batch) = arrivals.next_batch()? {
            for arrival in batch {
                number += 1;
                if counting.counts(number, arrival.time) == counted {
                    span = (span.0.min(arrival.time), arrival.time);
                    demand.add(arrival.station, arrival.video, arrival.version, 1.0);
                } else if !counted {
                    break 'tally;
                }
            }
        }
        let requests = demand.total();
        let seconds = (span.1 - span.0).seconds();
        demand.scale(if seconds > 0.0 { seconds.recip() } else { 1.0 });
        Ok((demand, requests))
    }
}

pub(super) fn steady(
    generated: &Generated,
    mix: &VersionMix,
    world: &World,
    seed: Seed,
    period: u64,
) -> Demand {
    let catalog = world.catalog();
    let mut demand = Demand::new(world);
    let weights = generated.popularity.weights(catalog);
    let ranking = Ranking::new(&generated.popularity, world, seed, period);
    let population = generated.population(seed);
    for (station, rate) in world.network().stations().zip(&generated.rates) {
        let ranked = || {
            weights.iter().enumerate().map(|(rank, &weight)| (ranking.video(station, rank), weight))
        };
        let liking = population
            .as_ref()
            .map(|population| Liking::of(population.at(station), ranked(), catalog));
        for (rank, (video, weight)) in ranked().enumerate() {
            let rate =
                rate * weight * liking.as_ref().map_or(1.0, |liking| liking.factor(video, catalog));
            for version in catalog.versions() {
                demand.add(station, video, version, rate * mix.share(version, rank, weights.len()));
            }
        }
    }
    demand
}

/// What the users of one station do to a video's weight, on average: a factor for every video,
/// and an addition to it for each of the video's genres.
struct Liking {
    base: f64,
    by_genre: Vec<f64>,
}

impl Liking {
    fn of(
        tastes: &[Taste],
        weights: impl Iterator<Item = (VideoId, f64)>,
        catalog: &Catalog,
    ) -> Self {
        let mut genre_weights = vec![0.0; catalog.genres.names.len()];
        for (video, weight) in weights {
            catalog
                .genres
                .of(video)
                .iter()
                .for_each(|genre| genre_weights[genre.index()] += weight);
        }
        let mut liking = Self { base: 0.0, by_genre: vec![0.0; genre_weights.len()] };
        for &Taste { genre, strength } in tastes {
            let normaliser = (1.0 - strength + 2.0 * strength * genre_weights[genre.index()])
                * tastes.len() as f64;
            liking.base += (1.0 - strength) / normaliser;
            liking.by_genre[genre.index()] += 2.0 * strength / normaliser;
        }
        liking
    }

    fn factor(&self, video: VideoId, catalog: &Catalog) -> f64 {
        self.base
            + catalog.genres.of(video).iter().map(|genre| self.by_genre[genre.index()]).sum::<f64>()
    }
}
