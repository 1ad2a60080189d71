//! Replays a recorded trace in a scenario's network and catalog.

use std::sync::Arc;

use super::popularity::ranks_for;
use super::versions::VersionDraw;
use super::{Producer, VersionMix};
use crate::error::Result;
use crate::input::trace::Recording;
use crate::model::{Arrival, StationId, Time, Version, VideoId, World};
use crate::random::Seed;

/// A recording, and what each of its own numbers means in the scenario.
#[derive(Clone, Debug)]
pub(crate) struct Replay {
    pub recording: Arc<Recording>,
    /// `None` when the catalog is the trace's own.
    pub videos: Option<Vec<VideoId>>,
    pub stations: Vec<StationId>,
    /// Empty when versions are to be drawn.
    pub versions: Vec<Version>,
}

impl Replay {
    pub(super) fn producer(
        self: &Arc<Self>,
        world: &World,
        mix: &VersionMix,
        seed: Seed,
    ) -> impl Producer + use<> {
        Replayer {
            replay: Arc::clone(self),
            played: 0,
            batch_start: 0,
            buffer: Vec::new(),
            versions: VersionDraw::new(mix, world.catalog(), seed),
            ranks: ranks_for(mix, world.catalog()),
        }
    }
}

struct Replayer {
    replay: Arc<Replay>,
    played: u64,
    batch_start: u64,
    buffer: Vec<u8>,
    versions: VersionDraw,
    /// Of each video, when versions go by rank.
    ranks: Vec<usize>,
}

impl Producer for Replayer {
    fn produce(&mut self, count: usize, batch: &mut Vec<Arrival>) -> Result<()> {
        let Replay { recording, videos, stations, versions } = &*self.replay;
        let first = batch.len();
        let epoch = recording.epoch;
        let videos = videos.as_deref();
        let stations = &stations[..];
        let versions = &versions[..];
        batch.extend(recording.spool.read(self.played, count, &mut self.buffer)?.map(|record| {
            Arrival {
                time: record.time - epoch,
                station: stations[record.sender as usize],
                video: videos.map_or(VideoId(record.video), |videos| videos[record.video as usize]),
                version: versions.get(usize::from(record.version)).copied().unwrap_or_default(),
            }
        }));
        if versions.is_empty() {
            self.versions.draw(&mut batch[first..], |_, video| self.ranks[video.index()]);
        }
        self.batch_start = self.played;
        self.played = (self.played + count as u64).min(recording.spool.len());
        Ok(())
    }

    fn watched(&mut self, watched: &mut Vec<Time>) -> Result<()> {
        let Some(spool) = &self.replay.recording.watched else { return Ok(()) };
        let count = (self.played - self.batch_start) as usize;
        watched.extend(
            spool.read(self.batch_start, count, &mut self.buffer)?.map(|record| record.time),
        );
        Ok(())
    }
}
