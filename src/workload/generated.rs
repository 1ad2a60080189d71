//! Poisson requests with Zipf or weighted popularity.

use rand::RngExt;

use super::ageing::Ageing;
use super::ranking::Ranking;
use super::releases::Releases;
use super::timing::Timing;
use super::users::Population;
use super::versions::VersionDraw;
use super::weighted::Weighted;
use super::{Cohort, Popularity, Producer, Users, VersionMix};
use crate::error::Result;
use crate::model::{Arrival, StationId, Time, VideoId, World};
use crate::random::{Generator, Purpose, Seed};

#[derive(Clone, Debug)]
pub(crate) struct Generated {
    /// Mean requests a second at each station. Their sum is above zero.
    pub rates: Vec<f64>,
    pub cohorts: Vec<Cohort>,
    pub popularity: Popularity,
    pub users: Option<Users>,
}

impl Generated {
    pub fn has_profile(&self) -> bool {
        self.cohorts.iter().any(|cohort| cohort.profile.is_some())
    }

    pub fn expected_by(&self, time: Time) -> f64 {
        self.cohorts.iter().map(|cohort| cohort.expected_by(time)).sum()
    }

    /// The first time by which `count` requests are expected.
    pub fn time_for(&self, count: f64) -> Time {
        let mut low = 0;
        let mut high = u64::MAX;
        while low < high {
            let middle = low.midpoint(high);
            if self.expected_by(Time(middle)) < count { low = middle + 1 } else { high = middle }
        }
        Time(low)
    }

    pub(super) fn population(&self, seed: Seed) -> Option<Population> {
        self.users.as_ref().map(|users| Population::draw(users, self.rates.len(), seed))
    }

    /// `end` is when the run is expected to end.
    pub(super) fn releases(&self, world: &World, end: Time, seed: Seed) -> Option<Releases> {
        let videos = world.catalog().videos().len();
        self.popularity.lifetime.map(|lifetime| Releases::draw(videos, lifetime, end, seed))
    }

    pub(super) fn producer(
        &self,
        world: &World,
        versions: &VersionMix,
        end: Time,
        seed: Seed,
    ) -> impl Producer + use<> {
        let weights = self.popularity.weights(world.catalog());
        let (start, choice) = match self.releases(world, end, seed).map(Ageing::new) {
            Some(ageing) => (ageing.first_release(), Choice::Ageing(ageing, weights)),
            None => (Time::ZERO, Choice::Steady(Weighted::new(&weights))),
        };
        let mut poisson = Poisson {
            popularity: self.popularity,
            world: world.clone(),
            seed,
            timing: Timing::new(&self.cohorts, &self.rates, start, seed),
            choice,
            ranks_drawn: Vec::new(),
            ranking: Ranking::new(&self.popularity, world, seed, 0),
            period_ends: self.popularity.redraw.unwrap_or(Time::NEVER),
            population: self.population(seed),
            versions: VersionDraw::new(versions, world.catalog(), seed),
            video_draws: seed.generator(Purpose::Videos),
        };
        poisson.follow_ranking();
        poisson
    }
}

/// How a request's rank is drawn.
enum Choice {
    Steady(Weighted),
    /// With the usual weight of each rank.
    Ageing(Ageing, Vec<f64>),
}

/// In place of the video of an arrival that finds none released.
const SKIPPED: VideoId = VideoId(u32::MAX);

struct Poisson {
    popularity: Popularity,
    world: World,
    seed: Seed,
    timing: Timing,
    choice: Choice,
    ranks_drawn: Vec<usize>,
    ranking: Ranking,
    period_ends: Time,
    population: Option<Population>,
    versions: VersionDraw,
    video_draws: Generator,
}

impl Poisson {
    fn redraw(&mut self, now: Time) {
        if let Some(length) = self.popularity.redraw {
            let period = now.0 / length.0;
            self.ranking = Ranking::new(&self.popularity, &self.world, self.seed, period);
            self.period_ends = Time(period * length.0) + length;
            self.follow_ranking();
        }
    }

    fn follow_ranking(&mut self) {
        if let Choice::Ageing(ageing, weights) = &mut self.choice {
            let stations = self.world.network().stations().len();
            let orders = if self.popularity.shuffle { stations } else { 1 };
            ageing.rank(weights, orders, |order, rank| {
                self.ranking.video(StationId::new(order), rank)
            });
        }
    }

    /// Leaves each arrival's rank in `ranks_drawn`.
    fn draw_videos(&mut self, arrivals: &mut [Arrival]) {
        let Self { choice, ranking, population, world, ranks_drawn, .. } = self;
        ranks_drawn.resize(arrivals.len(), 0);
        let places = arrivals.iter_mut().zip(ranks_drawn);
        let users = population.as_ref().map(|population| (population, &*world));
        let stride = usize::from(self.popularity.shuffle);
        match choice {
            Choice::Steady(ranks) => {
                draw_each(places, users, &mut self.video_draws, |arrival, draws| {
                    let rank = ranks.draw(draws);
                    (rank, ranking.video(arrival.station, rank))
                })
            }
            Choice::Ageing(ageing, _) => {
                draw_each(places, users, &mut self.video_draws, |arrival, draws| {
                    ageing
                        .draw(arrival.station.index() * stride, arrival.time, draws)
                        .unwrap_or((0, SKIPPED))
                })
            }
        }
    }

    /// Gives each of `rest` its video and version.
    fn complete(&mut self, mut rest: &mut [Arrival]) {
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
    }
}

/// Gives each arrival a rank and a video from `draw`: with users, the first that its user keeps.
#[inline]
fn draw_each<'a>(
    places: impl Iterator<Item = (&'a mut Arrival, &'a mut usize)>,
    users: Option<(&Population, &World)>,
    generator: &mut Generator,
    mut draw: impl FnMut(&Arrival, &mut Generator) -> (usize, VideoId),
) {
    // A copy of the generator stays in registers.
    let mut draws = generator.clone();
    if let Some((population, world)) = users {
        for (arrival, rank) in places {
            let tastes = population.at(arrival.station);
            let taste = tastes[draws.random_range(0..tastes.len())];
            loop {
                (*rank, arrival.video) = draw(arrival, &mut draws);
                if arrival.video == SKIPPED
                    || taste.keeps(world.catalog().genres.of(arrival.video), &mut draws)
                {
                    break;
                }
            }
        }
    } else {
        for (arrival, rank) in places {
            (*rank, arrival.video) = draw(arrival, &mut draws);
        }
    }
    *generator = draws;
}

impl Producer for Poisson {
    fn produce(&mut self, count: usize, batch: &mut Vec<Arrival>) -> Result<()> {
        let full = batch.len() + count;
        while batch.len() < full {
            let first = batch.len();
            self.timing.draw(full - first, batch);
            self.complete(&mut batch[first..]);
            if self.popularity.lifetime.is_some() {
                batch.retain(|arrival| arrival.video != SKIPPED);
            }
        }
        Ok(())
    }
}
