//! The mean demand over a span of time, under profiles and lifetimes.

use std::ops::Range;

use super::demand::steady;
use super::ranking::Ranking;
use super::releases::share_out;
use super::users::Taste;
use super::{Cohort, Generated, Workload};
use crate::model::{Demand, Time, World};
use crate::random::Seed;

impl Workload {
    /// `span` lies within `period`.
    pub(super) fn mean_demand(
        &self,
        generated: &Generated,
        world: &World,
        seed: Seed,
        period: u64,
        span: Range<Time>,
    ) -> Demand {
        // The arrivals between two times, as a share of those that the mean rate brings in the span.
        let share = |cohort: &Cohort, from: Time, to: Time| {
            let arrivals =
                cohort.even_time(to.min(span.end)) - cohort.even_time(from.max(span.start));
            arrivals.0 as f64 / (span.end - span.start).0.max(1) as f64
        };
        let Some(releases) = generated.releases(world, self.expected_end, seed) else {
            let mut mean = generated.clone();
            for cohort in &generated.cohorts {
                let factor = share(cohort, span.start, span.end);
                cohort.stations.iter().for_each(|station| mean.rates[station.index()] *= factor);
            }
            return steady(&mean, &self.versions, world, seed, period);
        };

        let catalog = world.catalog();
        let weights = generated.popularity.weights(catalog);
        let videos = weights.len();
        let ranking = Ranking::new(&generated.popularity, world, seed, period);
        let population = generated.population(seed);
        let decays = releases.decays();
        let mut demand = Demand::new(world);
        let mut by_place = vec![0.0; videos];
        for cohort in &generated.cohorts {
            let until_next = |place| share(cohort, releases.time(place), releases.time(place + 1));
            let arrivals: Vec<f64> = (0..videos).map(until_next).collect();
            for &station in &cohort.stations {
                let ranked = || (0..videos).map(|rank| (rank, ranking.video(station, rank)));
                let tastes =
                    population.as_ref().map_or(vec![(None, 1.0)], |it| distinct(it.at(station)));
                for (taste, of_users) in tastes {
                    for (rank, video) in ranked() {
                        let liking =
                            taste.map_or(1.0, |taste| taste.factor(catalog.genres.of(video)));
                        by_place[releases.place(video)] = weights[rank] * liking;
                    }
                    share_out(&mut by_place, &decays, &arrivals);
                    for (rank, video) in ranked() {
                        let rate = generated.rates[station.index()]
                            * of_users
                            * by_place[releases.place(video)];
                        for version in catalog.versions() {
                            demand.add(
                                station,
                                video,
                                version,
                                rate * self.versions.share(version, rank, videos),
                            );
                        }
                    }
                }
            }
        }
        demand
    }
}

/// Each different taste, with its share of the users.
fn distinct(tastes: &[Taste]) -> Vec<(Option<Taste>, f64)> {
    let key = |taste: &Taste| (taste.genre.index(), taste.strength.to_bits());
    let mut sorted = tastes.to_vec();
    sorted.sort_unstable_by_key(key);
    let alike = sorted.chunk_by(|a, b| key(a) == key(b));
    alike.map(|users| (Some(users[0]), users.len() as f64 / tastes.len() as f64)).collect()
}
