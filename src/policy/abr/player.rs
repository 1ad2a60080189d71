//! What a rule knows when it picks a version.

use super::Estimator;
use crate::model::{Bitrate, Bytes, Segment, Segments, Time, Version};

/// A player that is about to ask for a segment. It does not know when its viewer will leave.
#[derive(Clone, Copy, Debug)]
pub struct Player<'a> {
    pub(crate) segments: &'a Segments,
    pub(crate) next: Segment,
    pub(crate) estimator: &'a Estimator,
    pub(crate) buffered: Time,
    pub(crate) capacity: Time,
    pub(crate) last_version: Option<Version>,
    pub(crate) workload_version: Version,
}

impl Player<'_> {
    /// The versions, lowest first.
    pub fn versions(
        &self,
    ) -> impl DoubleEndedIterator<Item = Version> + ExactSizeIterator + Clone + use<> {
        self.segments.videos.versions()
    }

    /// The lowest version.
    pub fn lowest(&self) -> Version {
        Version::default()
    }

    /// The nominal bitrate of a version.
    #[inline]
    pub fn bitrate(&self, version: Version) -> Bitrate {
        self.segments.videos.bitrate(self.next.video, version)
    }

    /// The length of a full segment.
    pub fn segment_length(&self) -> Time {
        self.segments.length()
    }

    /// The real size of the segment that comes `ahead` places after the next, if there is one.
    pub fn size(&self, ahead: u32, version: Version) -> Option<Bytes> {
        let index = self.next.index.checked_add(ahead)?;
        (index < self.segments.count(self.next.video))
            .then(|| self.segments.size(Segment { index, ..self.next }, version))
    }

    /// What it has left to play.
    pub fn buffered(&self) -> Time {
        self.buffered
    }

    /// The most that it can buffer: `playback.buffer`, or less when live.
    pub fn capacity(&self) -> Time {
        self.capacity
    }

    /// That of the segment before. `None` for the first.
    pub fn last_version(&self) -> Option<Version> {
        self.last_version
    }

    /// The version that the workload drew for this session.
    pub fn workload_version(&self) -> Version {
        self.workload_version
    }

    /// A cautious estimate in bits a second. `None` before the first segment.
    pub fn speed(&self) -> Option<f64> {
        self.last_version.map(|_| self.estimator.speed())
    }

    /// A cautious estimate of the seconds from a request to its first byte. `None` before the first
    /// segment.
    pub fn latency(&self) -> Option<f64> {
        self.last_version.map(|_| self.estimator.latency())
    }

    /// The highest version of which a segment arrives in its own length at `speed` bits a second,
    /// after the estimated latency. The lowest, if none does.
    pub fn fit(&self, speed: f64) -> Version {
        let length = self.segment_length().seconds();
        let latency = self.latency().unwrap_or(0.0);
        let fits = |&version: &Version| {
            latency + length * self.bitrate(version).0 as f64 / speed <= length
        };
        self.versions().rfind(fits).unwrap_or_default()
    }
}
