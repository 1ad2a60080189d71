//! When generated requests arrive, and at which station.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use indexmap::IndexMap;
use rand_distr::{Distribution, Exp1};

use super::profile::{Profile, Step};
use super::weighted::Weighted;
use crate::model::{Arrival, StationId, Time};
use crate::random::{Generator, Purpose, Seed};

/// The stations that have one profile, or none.
#[derive(Clone, Debug)]
pub(crate) struct Cohort {
    pub profile: Option<Profile>,
    pub stations: Vec<StationId>,
    /// Their mean requests a second, in all. Above zero.
    rate: f64,
}

impl Cohort {
    /// Groups the stations by their `own` profile, or else the `shared` one.
    pub fn all(rates: &[f64], shared: Option<&Profile>, own: &[Option<Profile>]) -> Vec<Self> {
        let mut groups: IndexMap<_, Vec<StationId>> = IndexMap::new();
        for (station, own) in own.iter().enumerate() {
            groups.entry(own.as_ref()).or_default().push(StationId::new(station));
        }
        let cohorts = groups.into_iter().map(|(own, stations)| Self {
            profile: own.or(shared).cloned(),
            rate: stations.iter().map(|station| rates[station.index()]).sum(),
            stations,
        });
        cohorts.filter(|cohort| cohort.rate > 0.0).collect()
    }

    pub(super) fn even_time(&self, time: Time) -> Time {
        self.profile.as_ref().map_or(time, |profile| profile.even_time(time))
    }

    pub fn expected_by(&self, time: Time) -> f64 {
        self.rate * self.even_time(time).seconds()
    }

    /// No more than this many are expected in any span of `length`.
    pub fn most_within(&self, length: Time) -> f64 {
        let seconds = self.profile.as_ref().map_or(length.seconds(), |profile| {
            (profile.peak().1 * length.seconds()).min((length + profile.period).seconds())
        });
        self.rate * seconds
    }
}

/// An exponential time.
#[inline(always)]
pub(crate) fn draw_gap(mean_nanos: f64, draws: &mut Generator) -> Time {
    let gap: f64 = Exp1.sample(draws);
    Time((gap * mean_nanos + 0.5) as i64 as u64)
}

/// A cohort's Poisson processes merged into one, whose requests each go to a station by its rate.
struct Process {
    cohort: Cohort,
    mean_gap_nanos: f64,
    stations: Weighted,
    even_now: Time,
    step: Step,
}

impl Process {
    #[inline(always)]
    fn next(&mut self, draws: &mut Generator) -> (Time, StationId) {
        self.even_now = self.even_now + draw_gap(self.mean_gap_nanos, draws);
        let station = self.cohort.stations[self.stations.draw(draws)];
        let Some(profile) = &self.cohort.profile else { return (self.even_now, station) };
        if self.even_now >= self.step.even_end {
            self.step = profile.step_at(self.even_now);
        }
        (self.step.time(self.even_now), station)
    }
}

pub(super) struct Timing {
    processes: Vec<Process>,
    /// The next arrival of each process, if there are several.
    upcoming: BinaryHeap<Reverse<((Time, StationId), usize)>>,
    draws: Generator,
}

impl Timing {
    /// Nothing arrives before `start`.
    pub fn new(cohorts: &[Cohort], rates: &[f64], start: Time, seed: Seed) -> Self {
        let process = |cohort: &Cohort| {
            let rates: Vec<f64> = cohort.stations.iter().map(|it| rates[it.index()]).collect();
            Process {
                cohort: cohort.clone(),
                mean_gap_nanos: 1e9 / cohort.rate,
                stations: Weighted::new(&rates),
                even_now: cohort.even_time(start),
                step: Step::default(),
            }
        };
        let mut processes: Vec<Process> = cohorts.iter().map(process).collect();
        let mut draws = seed.generator(Purpose::Arrivals);
        let mut upcoming = BinaryHeap::new();
        if processes.len() > 1 {
            let firsts = processes.iter_mut().map(|process| process.next(&mut draws));
            upcoming.extend(firsts.zip(0..).map(Reverse));
        }
        Self { processes, upcoming, draws }
    }

    /// Appends `count` arrivals that have only a time and a station.
    pub fn draw(&mut self, count: usize, batch: &mut Vec<Arrival>) {
        // A copy of the generator stays in registers.
        let mut draws = self.draws.clone();
        let arrival = |(time, station)| Arrival { time, station, ..Arrival::default() };
        if let [only] = &mut self.processes[..] {
            batch.extend((0..count).map(|_| arrival(only.next(&mut draws))));
        } else {
            batch.extend((0..count).filter_map(|_| {
                let Reverse((first, process)) = &mut *self.upcoming.peek_mut()?;
                Some(arrival(std::mem::replace(first, self.processes[*process].next(&mut draws))))
            }));
        }
        self.draws = draws;
    }
}
