//! A crowd: more Poisson arrivals for one video, for a while.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::RngExt;

use super::popularity::ranks_for;
use super::timing::draw_gap;
use super::versions::VersionDraw;
use super::{Arrivals, Producer, Watching, Workload};
use crate::error::Result;
use crate::model::{Arrival, StationId, Time, VideoId, World};
use crate::random::{Generator, Purpose, Seed};

#[derive(Clone, Debug)]
pub(crate) struct Crowd {
    pub begins: Time,
    /// It may be never.
    pub ends: Time,
    pub video: VideoId,
    /// Arrivals a second at each of the stations.
    pub rate: f64,
    pub stations: Vec<StationId>,
}

impl Crowd {
    /// Arrivals a second at all its stations.
    pub fn total_rate(&self) -> f64 {
        self.rate * self.stations.len() as f64
    }

    pub fn expected_by(&self, time: Time) -> f64 {
        self.total_rate() * (self.ends.min(time) - self.begins).seconds()
    }
}

/// One crowd, with random sequences that nothing else draws from.
struct Process {
    crowd: Crowd,
    draws: Generator,
    versions: VersionDraw,
    watching: Option<Watching>,
}

/// The arrivals of all crowds, in time order.
pub(super) struct Crowds {
    processes: Vec<Process>,
    /// The next arrival of each that has one.
    upcoming: BinaryHeap<Reverse<(Time, usize)>>,
    ranks: Vec<usize>,
}

impl Crowds {
    pub fn new(workload: &Workload, world: &World, seed: Seed) -> Self {
        let process = |(crowd, number): (&Crowd, u64)| {
            let seed = seed.branch(Purpose::Crowds as u64).branch(number);
            Process {
                crowd: crowd.clone(),
                draws: seed.generator(Purpose::Arrivals),
                versions: VersionDraw::new(&workload.versions, world.catalog(), seed),
                watching: workload.watching(world, seed),
            }
        };
        let mut crowds = Self {
            processes: workload.crowds.iter().zip(0..).map(process).collect(),
            upcoming: BinaryHeap::new(),
            ranks: ranks_for(&workload.versions, world.catalog()),
        };
        for (index, crowd) in workload.crowds.iter().enumerate() {
            crowds.schedule(index, crowd.begins);
        }
        crowds
    }

    fn schedule(&mut self, index: usize, after: Time) {
        let Process { crowd, draws, .. } = &mut self.processes[index];
        let time = after + draw_gap(1e9 / crowd.total_rate(), draws);
        if time < crowd.ends {
            self.upcoming.push(Reverse((time, index)));
        }
    }

    /// The next arrival if it comes before `limit`, and under playback its time watched.
    #[inline]
    pub fn take_before(&mut self, limit: Time) -> Option<(Arrival, Option<Time>)> {
        let &Reverse((time, index)) = self.upcoming.peek().filter(|next| next.0.0 < limit)?;
        self.upcoming.pop();
        let Process { crowd, draws, versions, watching } = &mut self.processes[index];
        let station = crowd.stations[draws.random_range(0..crowd.stations.len())];
        let mut arrival = Arrival { time, station, video: crowd.video, ..Arrival::default() };
        versions.draw(std::slice::from_mut(&mut arrival), |_, video| self.ranks[video.index()]);
        let watched = watching.as_mut().map(|watching| watching.draw(arrival.video));
        self.schedule(index, time);
        Some((arrival, watched))
    }
}

/// The workload's own arrivals with the crowds' among them, until the workload ends.
pub(super) struct Merged {
    own: Arrivals,
    /// Of the next in their current batch.
    position: usize,
    has_ended: bool,
    crowds: Crowds,
    watched: Vec<Time>,
}

impl Merged {
    pub fn new(own: Arrivals, crowds: Crowds) -> Self {
        Self { own, position: 0, has_ended: false, crowds, watched: Vec::new() }
    }

    fn next(&mut self) -> Result<Option<(Arrival, Option<Time>)>> {
        if self.position == self.own.batch().len() && !self.has_ended {
            self.has_ended = self.own.next_batch()?.is_none();
            self.position = 0;
        }
        let Some(&own) = self.own.batch().get(self.position) else {
            // Unless time ran out, the workload ended with its last request.
            let end = if self.own.is_out_of_time { self.own.until } else { Time::ZERO };
            return Ok(self.crowds.take_before(end));
        };
        Ok(self.crowds.take_before(own.time).or_else(|| {
            self.position += 1;
            Some((own, self.own.watched().get(self.position - 1).copied()))
        }))
    }
}

impl Producer for Merged {
    fn produce(&mut self, count: usize, batch: &mut Vec<Arrival>) -> Result<()> {
        self.watched.clear();
        for _ in 0..count {
            let Some((arrival, watched)) = self.next()? else { break };
            batch.push(arrival);
            self.watched.extend(watched);
        }
        Ok(())
    }

    fn watched(&mut self, watched: &mut Vec<Time>) -> Result<()> {
        watched.append(&mut self.watched);
        Ok(())
    }
}
