//! Runs of segments that a planner takes as one.

use std::ops::Range;
use std::sync::Arc;

use super::{Bytes, Catalog, Names, Segment, Segments, Time, Version, VideoId, World};

/// Consecutive segments of one video.
#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub video: VideoId,
    /// From 0. Never empty.
    pub indices: Range<u32>,
}

impl Block {
    pub fn segments(&self) -> impl Iterator<Item = Segment> + use<> {
        let video = self.video;
        self.indices.clone().map(move |index| Segment { video, index })
    }

    /// The ids of its segments.
    pub fn ids(&self, segments: &Segments) -> impl Iterator<Item = VideoId> + use<> {
        let first = segments.id(self.video, self.indices.start).0;
        (first..first + self.indices.len() as u32).map(VideoId)
    }

    fn duration(&self, segments: &Segments) -> Time {
        Time(self.segments().map(|segment| segments.duration(segment).0).sum())
    }

    fn size(&self, segments: &Segments, version: Version) -> Bytes {
        Bytes(self.segments().map(|segment| segments.size(segment, version).0).sum())
    }
}

impl World {
    /// The same network with the videos that the segments are of.
    pub(crate) fn uncut(&self) -> Self {
        let catalog = self.catalog.segments.as_ref().map_or(&self.catalog, |cut| &cut.videos);
        Self { catalog: Arc::clone(catalog), ..self.clone() }
    }

    /// The same network with a catalog in which each of `blocks` is a video.
    pub(crate) fn of_blocks(&self, segments: &Segments, blocks: &[Block]) -> Self {
        let videos = &segments.videos;
        let sizes = blocks
            .iter()
            .flat_map(|block| videos.versions().map(|version| block.size(segments, version)));
        let catalog = Catalog {
            names: Names::Numbered(blocks.len()),
            version_count: videos.version_count,
            ladder: videos.ladder.clone(),
            durations: blocks.iter().map(|block| block.duration(segments)).collect(),
            sizes: sizes.collect(),
            size_stride: videos.version_count,
            cores: videos.cores.clone(),
            genres: Arc::default(),
            weights: None,
            is_sized_by_bitrate: false,
            segments: None,
        };
        Self { catalog: Arc::new(catalog), ..self.clone() }
    }
}
