//! The videos and their versions.

use std::borrow::Cow;
use std::sync::Arc;

use indexmap::IndexSet;

use super::{
    Bitrate, Bytes, Cut, GenreId, NameTable, Names, Segment, Segments, Time, Version, VideoId,
};
use crate::error::Result;

/// What a transcode takes, by version, in millionths of a core.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cores {
    pub decode: Vec<u64>,
    pub encode: Vec<u64>,
}

/// The genres of each video. Videos with the same genres share one set.
#[derive(Clone, Debug, Default)]
pub(crate) struct Genres {
    pub names: NameTable,
    /// Each sorted.
    pub sets: IndexSet<Vec<GenreId>>,
    /// Empty when the catalog has no genres.
    pub set_of_video: Vec<u32>,
}

impl Genres {
    /// Gives the next video its genres.
    pub fn push(&mut self, genres: Vec<GenreId>) {
        self.set_of_video.push(0);
        self.set(VideoId::new(self.set_of_video.len() - 1), genres);
    }

    pub fn set(&mut self, video: VideoId, mut genres: Vec<GenreId>) {
        genres.sort_unstable();
        genres.dedup();
        self.set_of_video[video.index()] = self.sets.insert_full(genres).0 as u32;
    }

    #[inline]
    pub fn of(&self, video: VideoId) -> &[GenreId] {
        self.set_of_video.get(video.index()).map_or(&[], |&set| &self.sets[set as usize])
    }
}

/// The videos, each with a duration and the same number of versions.
///
/// Under playback a policy sees a catalog of segments, in which each has a [`VideoId`], a duration
/// and sizes of its own. So whatever handles videos handles segments unchanged.
#[derive(Clone, Debug)]
pub struct Catalog {
    pub(crate) names: Names,
    pub(crate) version_count: usize,
    /// Ascending. Empty when only sizes are known.
    pub(crate) ladder: Vec<Bitrate>,
    /// One for each video, or a single one for all.
    pub(crate) durations: Vec<Time>,
    /// By video, then version.
    pub(crate) sizes: Vec<Bytes>,
    /// From one video's sizes to the next's: zero if all have those of the first.
    pub(crate) size_stride: usize,
    pub(crate) cores: Cores,
    pub(crate) genres: Arc<Genres>,
    pub(crate) weights: Option<Arc<[f64]>>,
    /// Whether each size is bitrate × duration, and not listed.
    pub(crate) is_sized_by_bitrate: bool,
    /// If the entries are segments. The names, durations, sizes and genres above are then unused.
    pub(crate) segments: Option<Arc<Segments>>,
}

impl Catalog {
    pub(crate) fn cut(videos: &Arc<Self>, cut: Cut) -> Result<Self> {
        let segments = Segments::new(Arc::clone(videos), cut)?;
        Ok(Self {
            names: Names::Numbered(segments.total()),
            version_count: videos.version_count,
            ladder: videos.ladder.clone(),
            durations: Vec::new(),
            sizes: Vec::new(),
            size_stride: 0,
            cores: videos.cores.clone(),
            genres: Arc::clone(&videos.genres),
            weights: None,
            is_sized_by_bitrate: false,
            segments: Some(Arc::new(segments)),
        })
    }

    /// The videos that the segments are of. Without playback, this catalog itself.
    pub fn whole_videos(&self) -> &Self {
        self.segments.as_ref().map_or(self, |segments| &segments.videos)
    }

    /// Which part of which video `id` is. `None` without playback.
    pub fn segment(&self, id: VideoId) -> Option<Segment> {
        self.segments.as_ref().map(|segments| segments.locate(id))
    }

    /// The video that `id` is, or is a segment of.
    #[inline]
    pub(crate) fn whole(&self, id: VideoId) -> VideoId {
        self.segment(id).map_or(id, |segment| segment.video)
    }

    /// The videos, in catalog order.
    pub fn videos(
        &self,
    ) -> impl DoubleEndedIterator<Item = VideoId> + ExactSizeIterator + Clone + use<> {
        (0..self.names.len()).map(VideoId::new)
    }

    /// The video at this position from 0, if there is one.
    pub fn video_at(&self, index: usize) -> Option<VideoId> {
        (index < self.names.len()).then(|| VideoId::new(index))
    }

    /// The versions that every video has, lowest first.
    pub fn versions(
        &self,
    ) -> impl DoubleEndedIterator<Item = Version> + ExactSizeIterator + Clone + use<> {
        (0..self.version_count).map(Version::new)
    }

    /// The name of a video. A segment has that of its video.
    pub fn name(&self, video: VideoId) -> Cow<'_, str> {
        self.whole_videos().names.name(self.whole(video).index())
    }

    /// How long a stream of `video` lasts.
    #[inline]
    pub fn duration(&self, video: VideoId) -> Time {
        // A catalog of segments lists nothing, so the bounds check is all that whole videos pay for them.
        let listed = self.durations.get(video.index().min(self.durations.len().wrapping_sub(1)));
        listed.copied().unwrap_or_else(|| self.cut_up().duration_of(video))
    }

    /// The size of one version.
    #[inline]
    pub fn size(&self, video: VideoId, version: Version) -> Bytes {
        let listed = self.sizes.get(video.index() * self.size_stride + version.index());
        listed.copied().unwrap_or_else(|| self.cut_up().size_of(video, version))
    }

    #[cold]
    fn cut_up(&self) -> &Segments {
        self.segments.as_ref().expect("the video and the version are of this catalog")
    }

    /// The bitrate of one version: the ladder's, else size over duration, else zero.
    #[inline(always)]
    pub fn bitrate(&self, video: VideoId, version: Version) -> Bitrate {
        if let Some(&bitrate) = self.ladder.get(version.index()) {
            return bitrate;
        }
        match self.duration(video) {
            Time::ZERO => Bitrate(0),
            _ if self.segments.is_some() => self.cut_up().bitrate_of(video, version),
            duration => Bitrate::of(self.size(video, version), duration),
        }
    }

    /// The names of the genres of a video.
    pub fn genres(&self, video: VideoId) -> impl Iterator<Item = &str> {
        self.genres.of(self.whole(video)).iter().map(|genre| self.genres.names.name(genre.index()))
    }

    /// The sum of all versions of all videos.
    pub fn library_size(&self) -> Bytes {
        if let Some(segments) = &self.segments {
            return segments.videos.library_size();
        }
        let listed = self.sizes.iter().fold(0_u64, |sum, size| sum.saturating_add(size.0));
        Bytes(listed.saturating_mul(if self.size_stride == 0 {
            self.names.len() as u64
        } else {
            1
        }))
    }

    /// The number of all versions of all videos.
    #[inline]
    pub(crate) fn entries(&self) -> usize {
        self.names.len() * self.version_count
    }

    /// The position of a version in any table by video, then version.
    #[inline]
    pub(crate) fn entry(&self, video: VideoId, version: Version) -> usize {
        video.index() * self.version_count + version.index()
    }

    #[inline]
    pub(crate) fn cores(&self, from: Version, to: Version) -> u64 {
        self.cores.decode[from.index()] + self.cores.encode[to.index()]
    }
}
