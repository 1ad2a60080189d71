//! The demand for segments: that for sessions, times the share of players that ask for each.

use super::{Playback, Source, Watch, Workload};
use crate::error::Result;
use crate::model::{Block, Demand, Segment, Segments, Time, Version, World};
use crate::random::Seed;

/// A player starts low and climbs, so versions are counted apart for segment 0, 1, 2 to 3, 4 to 7,
/// and the rest.
const STAGES: usize = 5;

fn stage(index: u32) -> usize {
    ((u32::BITS - index.leading_zeros()) as usize).min(STAGES - 1)
}

/// How often adaptive players asked for each version, by stage.
pub(crate) struct VersionCounts([Vec<u64>; STAGES]);

impl VersionCounts {
    pub fn new(versions: usize) -> Self {
        Self(std::array::from_fn(|_| vec![0; versions]))
    }

    pub fn add(&mut self, index: u32, version: Version) {
        self.0[stage(index)][version.index()] += 1;
    }

    /// A stage that no player reached has those of the one before.
    fn shares(&self) -> [Vec<f64>; STAGES] {
        let mut shares = vec![0.0; self.0[0].len()];
        shares[0] = 1.0;
        self.0.each_ref().map(|counts| {
            let total: u64 = counts.iter().sum();
            if total > 0 {
                shares = counts.iter().map(|&count| count as f64 / total as f64).collect();
            }
            shares.clone()
        })
    }
}

/// What turns the demand for sessions into that for segments. It is the same in every period.
pub(crate) struct SegmentShares {
    /// By segment id: the share of its video's sessions that ask for it.
    reach: Vec<f64>,
    /// By stage, then version. `None` if players ask for the workload's versions.
    versions: Option<[Vec<f64>; STAGES]>,
}

impl SegmentShares {
    /// `reach` is what [`Workload::reach`] gives.
    pub fn new(reach: Vec<f64>, counts: Option<&VersionCounts>) -> Self {
        Self { reach, versions: counts.map(VersionCounts::shares) }
    }

    /// All segments in order, in blocks of at most `longest`. Those of a block are equally long, and
    /// their demand is within the share `tolerance` of its first's.
    pub fn blocks(&self, segments: &Segments, longest: usize, tolerance: f64) -> Vec<Block> {
        let mut blocks = Vec::new();
        for video in segments.videos.videos() {
            let reach = |index| self.reach[segments.id(video, index).index()];
            let duration = |index| segments.duration(Segment { video, index });
            let count = segments.count(video);
            let mut start = 0;
            while start < count {
                let is_alike = |&index: &u32| {
                    reach(index) >= reach(start) * (1.0 - tolerance)
                        && duration(index) == duration(start)
                        && (self.versions.is_none() || stage(index) == stage(start))
                };
                let more = (start + 1..count).take(longest - 1).take_while(is_alike).count();
                let end = start + 1 + more as u32;
                blocks.push(Block { video, indices: start..end });
                start = end;
            }
        }
        blocks
    }

    /// The demand for each of `blocks`, which is that of all its segments together.
    pub fn demand(&self, sessions: &Demand, segments: &Segments, blocks: &[Block]) -> Demand {
        let versions = segments.videos.version_count;
        sessions.derived(|of_videos| {
            let mut rates = Vec::with_capacity(blocks.len() * versions);
            for block in blocks {
                let of_video = &of_videos[block.video.index() * versions..][..versions];
                let requests: f64 = block.ids(segments).map(|id| self.reach[id.index()]).sum();
                match &self.versions {
                    None => rates.extend(of_video.iter().map(|rate| rate * requests)),
                    Some(shares) => {
                        let rate = of_video.iter().sum::<f64>() * requests;
                        let shares = &shares[stage(block.indices.start)];
                        rates.extend(shares.iter().map(|share| share * rate));
                    }
                }
            }
            rates
        })
    }
}

impl Workload {
    /// By segment id, the share of its video's sessions that ask for it, if none abandons and
    /// buffers fill at once. `world` has the whole videos.
    pub fn reach(
        &self,
        playback: &Playback,
        segments: &Segments,
        world: &World,
        seed: Seed,
    ) -> Result<Vec<f64>> {
        if matches!(&self.source, Source::Recorded(replay) if replay.recording.watched.is_some()) {
            return self.without_crowds().recorded_reach(playback, segments, world, seed);
        }
        let mut reach = Vec::with_capacity(segments.total());
        for video in segments.videos.videos() {
            let whole = segments.videos.duration(video);
            let staying = |index| share_beyond(&playback.watch, asked_at(playback, index), whole);
            reach.push(1.0);
            reach.extend((1..segments.count(video)).map(staying));
        }
        Ok(reach)
    }

    /// Counted over the same sessions as the demand: those of the warm-up, or all if it has none.
    fn recorded_reach(
        &self,
        playback: &Playback,
        segments: &Segments,
        world: &World,
        seed: Seed,
    ) -> Result<Vec<f64>> {
        let counting = self.counting(world, seed)?;
        // At first, how many sessions ask for each segment last.
        let mut reach = vec![0.0; segments.total()];
        let mut arrivals = self.arrivals(world, seed);
        let mut number = 0;
        let mut has_warmup = false;
        'sessions: while arrivals.next_batch()?.is_some() {
            for (arrival, &watched) in arrivals.batch().iter().zip(arrivals.watched()) {
                number += 1;
                if !counting.counts(number, arrival.time) {
                    has_warmup = true;
                } else if has_warmup {
                    break 'sessions;
                }
                let asked = segments_asked(playback, watched, segments.count(arrival.video));
                reach[segments.id(arrival.video, asked - 1).index()] += 1.0;
            }
        }
        for video in segments.videos.videos() {
            let own = &mut reach[segments.id(video, 0).index()..][..segments.count(video) as usize];
            for index in (1..own.len()).rev() {
                own[index - 1] += own[index];
            }
            let sessions = f64::max(own[0], 1.0);
            own.iter_mut().for_each(|count| *count /= sessions);
        }
        Ok(reach)
    }
}

/// How much has been played when the buffer has room for segment `index`. A viewer who watches
/// longer than that asks for it, whether or not they come to play it.
fn asked_at(playback: &Playback, index: u32) -> Time {
    Time((u64::from(index + 1) * playback.segment.0).saturating_sub(playback.buffer.0))
}

/// How many of a video's `count` segments a player asks for: the inverse of [`asked_at`].
fn segments_asked(playback: &Playback, watched: Time, count: u32) -> u32 {
    if watched == Time::ZERO {
        return 1;
    }
    let asked = (watched.0.saturating_add(playback.buffer.0) - 1) / playback.segment.0;
    asked.min(u64::from(count)) as u32
}

/// The share of viewers who watch for longer than `time`, which is less than `whole`.
fn share_beyond(watch: &Watch, time: Time, whole: Time) -> f64 {
    match watch {
        Watch::All => 1.0,
        Watch::Mean(mean) => libm::exp(-(time.0 as f64) / mean.0 as f64),
        Watch::Retention(points) => {
            let position = time.0 as f64 / whole.0 as f64 * (points.len() - 1) as f64;
            let before = (position as usize).min(points.len() - 2);
            points[before] + (position - before as f64) * (points[before + 1] - points[before])
        }
    }
}
