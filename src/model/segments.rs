//! Videos cut into segments, each of which the caches take for a video of its own.
//!
//! Segments are numbered on through the catalog and nothing is listed for each, so a million films
//! cost no more than their durations.

use std::sync::Arc;

use super::{Bitrate, Bytes, Catalog, Time, Version, VideoId};
use crate::error::Result;
use crate::limits;

/// Which part of which video a catalog of segments means by an id.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Segment {
    /// In [`Catalog::whole_videos`].
    pub video: VideoId,
    /// From 0.
    pub index: u32,
}

/// The real size of each segment of one film, which every video takes in turn.
#[derive(Debug)]
pub(crate) struct Movie {
    pub segment: Option<Time>,
    /// By segment, then version. None is empty, and all are equally long.
    pub bits: Vec<Vec<u64>>,
}

/// How to cut.
#[derive(Clone, Debug)]
pub(crate) struct Cut {
    pub length: Time,
    pub movie: Option<Arc<Movie>>,
    /// How many segments of each channel a live run can reach.
    pub live_segments: Option<u64>,
}

#[derive(Debug)]
enum Layout {
    /// Every video has this many.
    Even(u32),
    Uneven {
        /// The id of each video's first segment, and the count of all.
        firsts: Vec<u32>,
        /// The video of every 2^`shift`th id, which narrows a search to a few.
        guide: Vec<u32>,
        shift: u32,
    },
}

#[derive(Debug)]
pub(crate) struct Segments {
    pub videos: Arc<Catalog>,
    cut: Cut,
    layout: Layout,
    /// Of a full segment, by version. Empty when the videos have sizes of their own.
    full_sizes: Vec<Bytes>,
}

impl Segments {
    pub(super) fn new(videos: Arc<Catalog>, cut: Cut) -> Result<Self> {
        let count = |duration: &Time| {
            cut.live_segments.unwrap_or_else(|| duration.0.div_ceil(cut.length.0).max(1))
        };
        let counts = || videos.videos().map(|video| count(&videos.duration(video)));
        let total = counts().fold(0, u64::saturating_add);
        limits::SEGMENTS.check(total)?;
        let first = count(&videos.durations[0]);
        let layout = if videos.durations.iter().all(|duration| count(duration) == first) {
            Layout::Even(first as u32)
        } else {
            let ends = counts().scan(0, |end, count| {
                *end += count as u32;
                Some(*end)
            });
            let firsts: Vec<u32> = std::iter::once(0).chain(ends).collect();
            let shift = (total / videos.videos().len() as u64).ilog2();
            let video_at = |step: u64| {
                firsts.partition_point(|&first| u64::from(first) <= step << shift) as u32 - 1
            };
            let guide = (0..=(total >> shift) + 1).map(video_at).collect();
            Layout::Uneven { firsts, guide, shift }
        };
        let ladder = videos.ladder.iter().filter(|_| videos.is_sized_by_bitrate);
        let full_sizes = ladder.map(|bitrate| bitrate.size_of(cut.length)).collect();
        Ok(Self { videos, cut, layout, full_sizes })
    }

    pub fn length(&self) -> Time {
        self.cut.length
    }

    pub fn total(&self) -> usize {
        self.first(self.videos.videos().len()) as usize
    }

    #[inline]
    fn first(&self, video: usize) -> u32 {
        match &self.layout {
            Layout::Even(count) => video as u32 * count,
            Layout::Uneven { firsts, .. } => firsts[video],
        }
    }

    /// How many `video` has.
    #[inline]
    pub fn count(&self, video: VideoId) -> u32 {
        self.first(video.index() + 1) - self.first(video.index())
    }

    /// `index` must be below the video's count.
    #[inline]
    pub fn id(&self, video: VideoId, index: u32) -> VideoId {
        VideoId(self.first(video.index()) + index)
    }

    #[inline]
    pub fn locate(&self, VideoId(id): VideoId) -> Segment {
        let video = match &self.layout {
            Layout::Even(count) => id / count,
            Layout::Uneven { firsts, guide, shift } => {
                let step = (id >> shift) as usize;
                let later = &firsts[guide[step] as usize + 1..=guide[step + 1] as usize];
                guide[step] + later.partition_point(|&first| first <= id) as u32
            }
        };
        Segment { video: VideoId(video), index: id - self.first(video as usize) }
    }

    /// The last of a video may be shorter than the others.
    #[inline]
    pub fn duration(&self, Segment { video, index }: Segment) -> Time {
        let Cut { length, live_segments, .. } = self.cut;
        match live_segments {
            Some(_) => length,
            None => length.min(self.videos.duration(video) - Time(u64::from(index) * length.0)),
        }
    }

    #[inline]
    pub fn size(&self, segment: Segment, version: Version) -> Bytes {
        let duration = self.duration(segment);
        let part =
            |whole: f64, of: Time| Bytes((whole * (duration.0 as f64 / of.0 as f64) + 0.5) as u64);
        let size = match (&self.cut.movie, self.full_sizes.get(version.index())) {
            (Some(movie), _) => {
                let row = &movie.bits[segment.index as usize % movie.bits.len()];
                part(row[version.index()] as f64 / 8.0, self.cut.length)
            }
            (None, Some(&full)) if duration == self.cut.length => full,
            (None, Some(_)) => self.videos.ladder[version.index()].size_of(duration),
            (None, None) => {
                let whole = self.videos.size(segment.video, version);
                part(whole.0 as f64, self.videos.duration(segment.video))
            }
        };
        size.max(Bytes(1))
    }

    // The catalog calls these three. They stay out of line, so that they do not crowd its callers.

    #[inline(never)]
    pub(super) fn duration_of(&self, id: VideoId) -> Time {
        self.duration(self.locate(id))
    }

    #[inline(never)]
    pub(super) fn size_of(&self, id: VideoId, version: Version) -> Bytes {
        self.size(self.locate(id), version)
    }

    #[inline(never)]
    pub(super) fn bitrate_of(&self, id: VideoId, version: Version) -> Bitrate {
        self.videos.bitrate(self.locate(id).video, version)
    }
}
