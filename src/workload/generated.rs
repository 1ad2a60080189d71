//! Poisson requests with Zipf or weighted popularity.

use rand::RngExt;
use rand_distr::{Distribution, Exp1};

use super::ranking::Ranking;
use super::users::Population;
use super::versions::VersionDraw;
use super::weighted::Weighted;
use super::{Popularity, Producer, Users, VersionMix};
use crate::error::Result;
use crate::model::{Arrival, StationId, Time, World};
use crate::random::{Generator, Purpose, Seed};

#[derive(Clone, Debug)]
pub(crate) struct Generated {
    /// Requests a second at each station. Their sum is above zero.
    pub rates: Vec<f64>,
    pub popularity: Popularity,
    pub users: Option<Users>,
}

impl Generated {
    pub(super) fn population(&self, seed: Seed) -> Option<Population> {
        self.users.as_ref().map(|users| Population::draw(users, self.rates.len(), seed))
    }

    pub(super) fn producer(
        &self,
        world: &World,
        versions: &VersionMix,
        seed: Seed,
    ) -> impl Producer + use<> {
        Poisson {
            popularity: self.popularity,
            world: world.clone(),
            seed,
            now: Time::ZERO,
            mean_gap_nanos: 1e9 / self.rates.iter().sum::<f64>(),
            stations: Weighted::new(&self.rates),
            ranks: Weighted::new(&self.popularity.weights(world.catalog())),
            ranks_drawn: Vec::new(),
            ranking: Ranking::new(&self.popularity, world, seed, 0),
            period_ends: self.popularity.redraw.unwrap_or(Time::NEVER),
            population: self.population(seed),
            versions: VersionDraw::new(versions, world.catalog(), seed),
            arrival_draws: seed.generator(Purpose::Arrivals),
            video_draws: seed.generator(Purpose::Videos),
        }
    }
}

/// The stations' processes merged into one, whose requests each go to a station by its rate.
struct Poisson {
    popularity: Popularity,
    world: World,
    seed: Seed,
    now: Time,
    mean_gap_nanos: f64,
    stations: Weighted,
    ranks: Weighted,
    ranks_drawn: Vec<usize>,
    ranking: Ranking,
    period_ends: Time,
    population: Option<Population>,
    versions: VersionDraw,
    arrival_draws: Generator,
    video_draws: Generator,
}

impl Poisson {
    fn redraw(&mut self, now: Time) {
        if let Some(length) = self.popularity.redraw {
            let period = now.0 / length.0;
            self.ranking = Ranking::new(&self.popularity, &self.world, self.seed, period);
            self.period_ends = Time(period * length.0) + length;
        }
    }

    // Each of these loops works on a copy of its generator, which then stays in registers.

    fn draw_times_and_stations(&mut self, count: usize, batch: &mut Vec<Arrival>) {
        let mut draws = self.arrival_draws.clone();
        let mut now = self.now;
        let mean_gap_nanos = self.mean_gap_nanos;
        let stations = &self.stations;
        batch.extend((0..count).map(|_| {
            let gap: f64 = Exp1.sample(&mut draws);
            now = now + Time((gap * mean_gap_nanos + 0.5) as i64 as u64);
            Arrival {
                time: now,
                station: StationId::new(stations.draw(&mut draws)),
                ..Arrival::default()
            }
        }));
        (self.arrival_draws, self.now) = (draws, now);
    }

    /// Leaves each arrival's rank in `ranks_drawn`.
    fn draw_videos(&mut self, arrivals: &mut [Arrival]) {
        let Self { ranks, ranking, population, world, ranks_drawn, .. } = self;
        let mut draws = self.video_draws.clone();
        ranks_drawn.resize(arrivals.len(), 0);
        let places = arrivals.iter_mut().zip(ranks_drawn);
        if let Some(population) = population {
            for (arrival, rank) in places {
                let tastes = population.at(arrival.station);
                let taste = tastes[draws.random_range(0..tastes.len())];
                loop {
                    *rank = ranks.draw(&mut draws);
                    arrival.video = ranking.video(arrival.station, *rank);
                    if taste.keeps(world.catalog().genres.of(arrival.video), &mut draws) {
                        break;
                    }
                }
            }
        } else {
            for (arrival, rank) in places {
                *rank = ranks.draw(&mut draws);
                arrival.video = ranking.video(arrival.station, *rank);
            }
        }
        self.video_draws = draws;
    }
}

impl Producer for Poisson {
    fn produce(&mut self, count: usize, batch: &mut Vec<Arrival>) -> Result<()> {
        let first = batch.len();
        self.draw_times_and_stations(count, batch);
        let mut rest = &mut batch[first..];
        while let Some(next) = rest.first() {
            if next.time >= self.period_ends {
                self.redraw(next.time);
            }
            let in_period = rest.partition_point(|arrival| arrival.time < self.period_ends).max(1);
            let (within, later) = rest.split_at_mut(in_period);
            self.draw_videos(within);
            self.versions.draw(within, |position, _| self.ranks_drawn[position]);
            rest = later;
        }
        Ok(())
    }
}
