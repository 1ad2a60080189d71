//! The workload's arrivals, as a driver takes them: numbered, and marked if they count.

use crate::error::Result;
use crate::model::{Arrival, Network, Request, ServerId, Session, Time, World};
use crate::random::Seed;
use crate::workload::{Arrivals, Counting, Workload};

pub(super) struct Feed {
    arrivals: Arrivals,
    counting: Counting,
    /// Of the next arrival in the current batch.
    position: usize,
    taken: u64,
    enough: u64,
    has_ended: bool,
}

impl Feed {
    pub fn new(workload: &Workload, world: &World, seed: Seed) -> Result<Self> {
        Ok(Self {
            arrivals: workload.arrivals(world, seed),
            counting: workload.counting(world, seed)?,
            position: 0,
            taken: 0,
            enough: u64::MAX,
            has_ended: false,
        })
    }

    pub fn taken(&self) -> u64 {
        self.taken
    }

    pub fn stop_after(&mut self, requests: u64) {
        self.enough = requests;
    }

    #[inline]
    fn is_between_batches(&self) -> bool {
        self.position == self.arrivals.batch().len()
    }

    /// When the next one arrives. `None` after the last.
    #[inline]
    pub fn next_time(&mut self) -> Result<Option<Time>> {
        if self.is_between_batches() && self.taken < self.enough && !self.has_ended {
            self.has_ended = self.arrivals.next_batch()?.is_none();
            self.position = 0;
        }
        Ok(self.arrivals.batch().get(self.position).map(|arrival| arrival.time))
    }

    /// The next one, which `next_time` has announced, under playback.
    pub fn take_session(&mut self) -> Session {
        let Arrival { time, station, video, version } = self.arrivals.batch()[self.position];
        let watched = self.arrivals.watched()[self.position];
        self.position += 1;
        self.taken += 1;
        let counted = self.counting.counts(self.taken, time);
        Session { id: self.taken, time, station, video, version, watched, counted }
    }

    /// Whether the next one, which `next_time` has announced, is past the warm-up.
    pub fn counts_next(&self) -> bool {
        self.counting.counts(self.taken + 1, self.arrivals.batch()[self.position].time)
    }

    /// Those of the current batch that come before `limit` and count as the next one does, if all
    /// have this `home`.
    pub fn take_alike(
        &mut self,
        limit: Time,
        home: ServerId,
    ) -> impl Iterator<Item = Request> + Clone {
        let counted = self.counts_next();
        let first = self.taken + 1;
        let rest = &self.arrivals.batch()[self.position..];
        let in_time = &rest[..rest.partition_point(|arrival| arrival.time < limit)];
        let counts = |(id, arrival): (u64, &Arrival)| self.counting.counts(id, arrival.time);
        let change = (!counted).then(|| (first..).zip(in_time).position(counts)).flatten();
        let alike = &in_time[..change.unwrap_or(in_time.len())];
        self.position += alike.len();
        self.taken += alike.len() as u64;
        alike.iter().enumerate().map(move |(at, &Arrival { time, station, video, version })| {
            Request { id: first + at as u64, time, station, home, video, version, counted }
        })
    }

    /// The next one of the current batch, if it comes before `limit`.
    #[inline(always)]
    pub fn take_before(&mut self, limit: Time, network: &Network) -> Option<Request> {
        let &Arrival { time, station, video, version } =
            self.arrivals.batch().get(self.position).filter(|arrival| arrival.time < limit)?;
        self.position += 1;
        self.taken += 1;
        let home = network.station(station).home;
        let counted = self.counting.counts(self.taken, time);
        Some(Request { id: self.taken, time, station, home, video, version, counted })
    }
}
