//! Requests, generated or replayed, and the demand that planners get.

mod ageing;
mod bandwidth;
mod changing_demand;
mod crowd;
mod demand;
mod generated;
mod handover;
mod playback;
mod popularity;
mod profile;
mod ranking;
mod releases;
mod replay;
mod segment_demand;
mod timing;
mod users;
mod versions;
mod weighted;

use std::sync::Arc;

pub(crate) use bandwidth::Bandwidth;
pub(crate) use crowd::Crowd;
pub(crate) use generated::Generated;
pub(crate) use handover::{Handover, Moves};
pub(crate) use playback::{Playback, Watch};
pub(crate) use popularity::Popularity;
pub(crate) use profile::Profile;
pub(crate) use replay::Replay;
pub(crate) use segment_demand::{SegmentShares, VersionCounts};
pub(crate) use timing::Cohort;
pub(crate) use users::Users;
pub(crate) use versions::VersionMix;

use crate::error::Result;
use crate::model::{Arrival, Cut, Foresight, Incident, Time, VideoId, World, share_of};
use crate::random::{Generator, Purpose, Seed};
use crowd::{Crowds, Merged};

/// Requests are made this many at a time: few enough to leave the processor's first cache to the engine.
const BATCH: usize = 512;

/// Segments of a live channel beyond the last that is asked for, since a rule may look at them.
const LIVE_MARGIN: u64 = 64;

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
    /// Crowds come on top of this number, and of the warm-up's.
    pub most_requests: u64,
    pub until: Time,
    pub warmup: Warmup,
    /// About how many requests there are, for showing progress.
    pub expected_requests: u64,
    /// How many of those come in crowds.
    pub expected_in_crowds: u64,
    /// About when the last arrives.
    pub expected_end: Time,
    /// With this, each request is a session.
    pub playback: Option<Arc<Playback>>,
    /// The scenario's `events`, crowds among them.
    pub incidents: Arc<[Incident]>,
    pub crowds: Arc<[Crowd]>,
}

impl Workload {
    pub fn arrivals(&self, world: &World, seed: Seed) -> Arrivals {
        let producer: Box<dyn Producer> = match &self.source {
            Source::Generated(generated) => {
                Box::new(generated.producer(world, &self.versions, self.expected_end, seed))
            }
            Source::Recorded(replay) => Box::new(replay.producer(world, &self.versions, seed)),
        };
        let arrivals = |producer, left| Arrivals {
            producer,
            left,
            until: self.until,
            is_out_of_time: false,
            batch: Vec::new(),
            watching: self.watching(world, seed),
            watched: Vec::new(),
        };
        let own = arrivals(producer, self.most_requests);
        if self.crowds.is_empty() {
            return own;
        }
        arrivals(Box::new(Merged::new(own, Crowds::new(self, world, seed))), u64::MAX)
    }

    fn watching(&self, world: &World, seed: Seed) -> Option<Watching> {
        self.playback.as_ref().map(|playback| Watching {
            playback: Arc::clone(playback),
            world: world.clone(),
            draws: seed.generator(Purpose::Watching),
        })
    }

    /// The same requests but for those of crowds, which no plan and no bound foresees.
    fn without_crowds(&self) -> Self {
        Self {
            expected_requests: self.expected_requests - self.expected_in_crowds,
            expected_in_crowds: 0,
            crowds: Arc::default(),
            ..self.clone()
        }
    }

    /// The world that a policy sees: under playback, that of the segments. `ahead` is how many
    /// segments it may fetch beyond those that players ask for.
    pub fn played_in(&self, world: &World, seed: Seed, ahead: usize) -> Result<World> {
        let Some(playback) = &self.playback else { return Ok(world.clone()) };
        let mut live_segments = None;
        if playback.live.is_some() {
            // A channel never ends, but its segments need ids: as many as anyone can come to ask for.
            let mut furthest = Time::ZERO;
            let mut arrivals = self.arrivals(world, seed);
            while arrivals.next_batch()?.is_some() {
                let ends = arrivals
                    .batch
                    .iter()
                    .zip(&arrivals.watched)
                    .map(|(arrival, &watched)| arrival.time + watched);
                furthest = ends.fold(furthest, Time::max);
            }
            live_segments = Some(
                (furthest + playback.buffer).0 / playback.segment.0 + ahead as u64 + LIVE_MARGIN,
            );
        }
        world.cut(Cut { length: playback.segment, movie: playback.movie.clone(), live_segments })
    }

    pub fn counting(&self, world: &World, seed: Seed) -> Result<Counting> {
        if !self.crowds.is_empty() {
            return self.counting_among_crowds(world, seed);
        }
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

    /// The warm-up ends with the same request as it does without the crowds.
    fn counting_among_crowds(&self, world: &World, seed: Seed) -> Result<Counting> {
        let own = self.without_crowds();
        let mut counting = own.counting(world, seed)?;
        if counting.after_requests > 0 {
            let mut ends = Time::ZERO;
            let warmup = Self { most_requests: counting.after_requests, ..own };
            warmup.arrivals(world, seed).for_each(|arrival| ends = arrival.time)?;
            let mut crowds = Crowds::new(self, world, seed);
            counting.after_requests +=
                std::iter::from_fn(|| crowds.take_before(ends)).count() as u64;
        }
        Ok(counting)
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

    pub fn has_profile(&self) -> bool {
        matches!(&self.source, Source::Generated(generated) if generated.has_profile())
    }

    pub fn has_lifetimes(&self) -> bool {
        matches!(&self.source, Source::Generated(it) if it.popularity.lifetime.is_some())
    }

    pub fn has_outages(&self) -> bool {
        self.incidents.iter().any(|incident| incident.disruption.is_outage())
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

    /// Appends the times watched of the requests produced last, if it knows them.
    fn watched(&mut self, _watched: &mut Vec<Time>) -> Result<()> {
        Ok(())
    }
}

/// Draws how long each viewer watches.
struct Watching {
    playback: Arc<Playback>,
    world: World,
    draws: Generator,
}

impl Watching {
    fn draw(&mut self, video: VideoId) -> Time {
        self.playback.watch.draw(self.world.catalog().duration(video), &mut self.draws)
    }
}

/// The requests of one run, never all in memory.
pub(crate) struct Arrivals {
    producer: Box<dyn Producer>,
    left: u64,
    until: Time,
    is_out_of_time: bool,
    batch: Vec<Arrival>,
    watching: Option<Watching>,
    watched: Vec<Time>,
}

impl Arrivals {
    /// What `next_batch` gave last.
    pub fn batch(&self) -> &[Arrival] {
        &self.batch
    }

    /// For each of those, the time watched. Empty without playback.
    pub fn watched(&self) -> &[Time] {
        &self.watched
    }

    /// The next requests, or `None` after the last.
    pub fn next_batch(&mut self) -> Result<Option<&[Arrival]>> {
        self.batch.clear();
        self.producer.produce(self.left.min(BATCH as u64) as usize, &mut self.batch)?;
        let in_time = self.batch.partition_point(|arrival| arrival.time < self.until);
        self.is_out_of_time |= in_time < self.batch.len();
        self.left = if self.is_out_of_time { 0 } else { self.left - in_time as u64 };
        self.batch.truncate(in_time);
        if let Some(watching) = &mut self.watching {
            self.watched.clear();
            self.producer.watched(&mut self.watched)?;
            self.watched.truncate(in_time);
            let unknown = self.batch[self.watched.len()..].iter();
            self.watched.extend(unknown.map(|arrival| watching.draw(arrival.video)));
        }
        Ok(Some(self.batch()).filter(|batch| !batch.is_empty()))
    }

    pub fn for_each(mut self, mut take: impl FnMut(&Arrival)) -> Result<()> {
        while let Some(batch) = self.next_batch()? {
            batch.iter().for_each(&mut take);
        }
        Ok(())
    }
}
