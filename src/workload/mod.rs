//! Requests, generated or replayed, and the demand that planners get.

mod demand;
mod generated;
mod popularity;
mod ranking;
mod replay;
mod users;
mod versions;
mod weighted;

use std::sync::Arc;

pub(crate) use generated::Generated;
pub(crate) use popularity::Popularity;
pub(crate) use replay::Replay;
pub(crate) use users::Users;
pub(crate) use versions::VersionMix;

use crate::error::Result;
use crate::model::{Arrival, Foresight, Time, World, share_of};
use crate::random::Seed;

/// Requests are made this many at a time: few enough to leave the processor's first cache to the engine.
const BATCH: usize = 512;

#[derive(Clone, Debug)]
pub(crate) enum Source {
    Generated(Generated),
    Recorded(Arc<Replay>),
}

/// The part of a run that is not counted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Warmup {
    Requests(u64),
    Time(Time),
    /// Of the requests, in billionths.
    Share(u64),
}

/// A warm-up, in terms that need no knowledge of what is to come.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Counting {
    after_requests: u64,
    from_time: Time,
}

impl Counting {
    /// Whether request `number`, from 1, is past the warm-up.
    #[inline]
    pub fn counts(self, number: u64, time: Time) -> bool {
        number > self.after_requests && time >= self.from_time
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Workload {
    pub source: Source,
    pub versions: VersionMix,
    /// Whichever of the two limits comes first ends the workload, as does the end of a trace.
    pub most_requests: u64,
    pub until: Time,
    pub warmup: Warmup,
    /// About how many requests there are, for showing progress.
    pub expected_requests: u64,
}

impl Workload {
    pub fn arrivals(&self, world: &World, seed: Seed) -> Arrivals {
        let producer: Box<dyn Producer> = match &self.source {
            Source::Generated(generated) => {
                Box::new(generated.producer(world, &self.versions, seed))
            }
            Source::Recorded(replay) => Box::new(replay.producer(world, &self.versions, seed)),
        };
        Arrivals { producer, left: self.most_requests, until: self.until, batch: Vec::new() }
    }

    pub fn counting(&self, world: &World, seed: Seed) -> Result<Counting> {
        let after_requests = match self.warmup {
            Warmup::Time(from_time) => return Ok(Counting { after_requests: 0, from_time }),
            Warmup::Requests(count) => count,
            Warmup::Share(share) if self.until == Time::NEVER => {
                share_of(self.expected_requests, share)
            }
            Warmup::Share(share) => {
                let mut total = 0;
                self.arrivals(world, seed).for_each(|_| total += 1)?;
                share_of(total, share)
            }
        };
        Ok(Counting { after_requests, from_time: Time::ZERO })
    }

    /// Goes through every request ahead of the run. `carry_on` can stop that by failing.
    pub fn foresight(
        &self,
        world: &World,
        seed: Seed,
        carry_on: impl Fn() -> Result<()>,
    ) -> Result<Foresight> {
        let network = world.network();
        let mut foresight = Foresight::new(network.servers.len());
        let mut arrivals = self.arrivals(world, seed);
        while let Some(batch) = arrivals.next_batch()? {
            for arrival in batch {
                foresight.push(
                    network.station(arrival.station).home,
                    arrival.video,
                    arrival.version,
                );
            }
            carry_on()?;
        }
        Ok(foresight)
    }

    /// How often popularity is drawn again.
    pub fn period(&self) -> Option<Time> {
        match &self.source {
            Source::Generated(generated) => generated.popularity.redraw,
            Source::Recorded(_) => None,
        }
    }
}

trait Producer {
    /// Appends up to `count` requests, in time order. Fewer only when there are no more.
    fn produce(&mut self, count: usize, batch: &mut Vec<Arrival>) -> Result<()>;
}

/// The requests of one run, never all in memory.
pub(crate) struct Arrivals {
    producer: Box<dyn Producer>,
    left: u64,
    until: Time,
    batch: Vec<Arrival>,
}

impl Arrivals {
    /// What `next_batch` gave last.
    pub fn batch(&self) -> &[Arrival] {
        &self.batch
    }

    /// The next requests, or `None` after the last.
    pub fn next_batch(&mut self) -> Result<Option<&[Arrival]>> {
        self.batch.clear();
        self.producer.produce(self.left.min(BATCH as u64) as usize, &mut self.batch)?;
        let in_time = self.batch.partition_point(|arrival| arrival.time < self.until);
        self.left = if in_time < self.batch.len() { 0 } else { self.left - in_time as u64 };
        self.batch.truncate(in_time);
        Ok(Some(self.batch()).filter(|batch| !batch.is_empty()))
    }

    pub fn for_each(mut self, mut take: impl FnMut(&Arrival)) -> Result<()> {
        while let Some(batch) = self.next_batch()? {
            batch.iter().for_each(&mut take);
        }
        Ok(())
    }
}
