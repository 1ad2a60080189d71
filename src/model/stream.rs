//! A request, the ways to serve it, and the stream that it opens.

use std::fmt;

use super::{Bitrate, Bytes, PathId, ServerId, StationId, Time, Version, VideoId};

/// A request as a workload gives it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Arrival {
    pub time: Time,
    pub station: StationId,
    pub video: VideoId,
    pub version: Version,
}

/// A request for one version of one video.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Request {
    /// Counts from 1, warm-up included.
    pub id: u64,
    /// When it arrives.
    pub time: Time,
    /// Where it comes from.
    pub station: StationId,
    /// That station's server.
    pub home: ServerId,
    /// The video asked for.
    pub video: VideoId,
    /// The version asked for.
    pub version: Version,
    /// False during the warm-up.
    pub counted: bool,
}

/// How a request is served. The order is the one that breaks ties.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Outcome {
    /// The version is at home.
    LocalHit,
    /// The home makes it from a higher version of its own.
    LocalTranscode,
    /// A peer sends the version.
    PeerHit,
    /// A peer makes it from a higher version and sends it.
    PeerTranscode,
    /// A peer sends a higher version and the home makes it.
    HomeTranscode,
    /// The origin sends the version.
    Origin,
    /// It is not served.
    Rejected,
    /// Under playback, it joins a fetch that is under way at its home or on the way to the origin.
    DelayedHit,
}

impl Outcome {
    /// Those of whole videos.
    pub(crate) const ALL: [Self; 7] = [
        Self::LocalHit,
        Self::LocalTranscode,
        Self::PeerHit,
        Self::PeerTranscode,
        Self::HomeTranscode,
        Self::Origin,
        Self::Rejected,
    ];

    pub(crate) const OF_SEGMENTS: [Self; 8] = {
        let [a, b, c, d, e, f, g] = Self::ALL;
        [a, b, c, d, e, f, g, Self::DelayedHit]
    };

    /// The name in results and traces, such as `local_hit`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::LocalHit => "local_hit",
            Self::LocalTranscode => "local_transcode",
            Self::PeerHit => "peer_hit",
            Self::PeerTranscode => "peer_transcode",
            Self::HomeTranscode => "home_transcode",
            Self::Origin => "origin",
            Self::Rejected => "rejected",
            Self::DelayedHit => "delayed_hit",
        }
    }

    /// Whether an edge server serves it.
    #[inline]
    pub fn is_hit(self) -> bool {
        !matches!(self, Self::Origin | Self::Rejected)
    }

    /// Whether it needs a transcoder.
    #[inline]
    pub fn is_transcode(self) -> bool {
        matches!(self, Self::LocalTranscode | Self::PeerTranscode | Self::HomeTranscode)
    }

    #[inline]
    pub(crate) fn transcoder(self, home: ServerId, source: Option<ServerId>) -> Option<ServerId> {
        match self {
            Self::LocalTranscode | Self::PeerTranscode => source,
            Self::HomeTranscode => Some(home),
            _ => None,
        }
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// What moving some bytes over a route takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Leg {
    /// Until the first byte arrives.
    pub latency: Time,
    /// From the first byte to the last.
    pub transfer: Time,
}

impl Leg {
    pub(crate) const NONE: Self = Self { latency: Time::ZERO, transfer: Time::ZERO };

    /// Until the last byte arrives.
    #[inline]
    pub fn delay(self) -> Time {
        self.latency + self.transfer
    }

    /// This leg followed by `next`: latencies add, and the slower transfer sets the pace.
    #[inline]
    pub fn then(self, next: Self) -> Self {
        Self { latency: self.latency + next.latency, transfer: self.transfer.max(next.transfer) }
    }

    /// How much later the last byte arrives for this leg coming before `next`.
    #[inline]
    pub(crate) fn added_to(self, next: Self) -> Time {
        self.latency + (self.transfer - next.transfer)
    }
}

/// One way to serve a request: an outcome with its source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Delivery {
    /// Its kind.
    pub outcome: Outcome,
    /// The server whose copy is read. `None` for the origin.
    pub source: Option<ServerId>,
    /// The version that is read.
    pub source_version: Version,
    /// The server that transcodes, if any does.
    pub transcoder: Option<ServerId>,
    /// What the transcode takes from that server's budget.
    pub cost: u64,
    /// What crosses the backhaul.
    pub moved_bytes: Bytes,
    /// The load on each link of the backhaul.
    pub moved_bitrate: Bitrate,
    /// The way from the source to the home. Its `delay()` is the backhaul delay.
    pub backhaul: Leg,
    pub(crate) path: PathId,
}

impl Delivery {
    /// Whether it crosses the backhaul by the best route, so that its links would change with that.
    #[inline]
    pub(crate) fn is_routed(&self, home: ServerId) -> bool {
        self.path == PathId::ROUTED
            && self.outcome != Outcome::Rejected
            && self.source != Some(home)
    }

    #[inline]
    pub(crate) const fn from_origin(
        version: Version,
        moved_bytes: Bytes,
        moved_bitrate: Bitrate,
        backhaul: Leg,
    ) -> Self {
        Self {
            outcome: Outcome::Origin,
            moved_bytes,
            moved_bitrate,
            backhaul,
            ..Self::rejected(version)
        }
    }

    #[inline]
    pub(crate) const fn rejected(version: Version) -> Self {
        Self {
            outcome: Outcome::Rejected,
            source: None,
            source_version: version,
            transcoder: None,
            cost: 0,
            moved_bytes: Bytes(0),
            moved_bitrate: Bitrate(0),
            backhaul: Leg::NONE,
            path: PathId::ROUTED,
        }
    }
}

/// A request and how it is served. That of a rejected request never opens.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stream {
    /// What was asked for.
    pub request: Request,
    /// What plays: the video asked for, or the recommendation that the user accepted.
    pub video: VideoId,
    /// The size of what plays.
    pub bytes: Bytes,
    /// The bitrate of what plays.
    pub bitrate: Bitrate,
    /// When it ends.
    pub ends: Time,
    /// The way from the home to the station.
    pub access: Leg,
    /// How it is served.
    pub delivery: Delivery,
}

impl Stream {
    /// Whether the user took another video than the one asked for.
    #[inline]
    pub fn is_recommended(&self) -> bool {
        self.video != self.request.video
    }

    /// The share of it that is still to play at `time`, which is before its end.
    pub(crate) fn share_left(&self, time: Time) -> f64 {
        (self.ends - time).0 as f64 / (self.ends - self.request.time).0 as f64
    }

    /// Until the first byte reaches the station.
    #[inline]
    pub fn startup_delay(&self) -> Time {
        self.delivery.backhaul.then(self.access).latency
    }

    /// Until the last byte reaches the station.
    #[inline]
    pub fn delivery_delay(&self) -> Time {
        self.delivery.backhaul.then(self.access).delay()
    }
}
