//! A viewer's session, and what playback reports of it.

use super::{Bitrate, Bytes, LinkId, Served, ServerId, StationId, Stream, Time, Version, VideoId};

/// One arrival of the workload, under playback.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Session {
    /// Counts from 1, warm-up included.
    pub id: u64,
    /// When the viewer arrives.
    pub time: Time,
    /// Where the viewer arrives.
    pub station: StationId,
    /// In [`Catalog::whole_videos`](crate::Catalog::whole_videos).
    pub video: VideoId,
    /// The workload's version, which only the rule `fixed` asks for.
    pub version: Version,
    /// How much the viewer will play before leaving. The player does not know.
    pub watched: Time,
    /// False during the warm-up.
    pub counted: bool,
}

/// A request for a segment, or a prefetch of one, and how it is to be served.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Asked<'a> {
    /// Whose it is.
    pub session: &'a Session,
    /// The segment's place in its video, from 0.
    pub segment: u32,
    /// The request, whose `video` is the segment's id, and its delivery.
    pub served: Served<'a>,
    /// For a `delayed_hit`: the request that began the fetch that it joins.
    pub joins: Option<u64>,
    /// The home fetches it ahead of the player.
    pub is_prefetch: bool,
    /// The earlier request that this one tries again. It then counts as no request of its own.
    pub retries: Option<Retry>,
    /// What the player has left to play.
    pub buffered: Time,
}

/// Why a segment is scheduled again, with the id of the request that it was scheduled for before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Retry {
    /// The fetch that this request began was interrupted.
    Interrupted(u64),
    /// A viewer's request had no way left, and an outage has ended since.
    Stranded(u64),
}

/// What a fetch has just done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FetchStep {
    /// Its transcode began to run.
    TranscodeStart,
    /// Its transcode is done or interrupted, and its cost is free again.
    TranscodeEnd,
    /// Its transfer is on the backhaul.
    TransferStart,
    /// Its transfer has left the backhaul.
    TransferEnd,
    /// Its last byte is at the home. The `Drop`, `Evict` and `Store` events that follow are its own.
    LastByte,
}

/// One step of a fetch, which goes by the request that began it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Fetching<'a> {
    /// Whose request began it. The viewer may have left.
    pub session: &'a Session,
    /// That request and its delivery.
    pub stream: &'a Stream,
    /// What happened.
    pub step: FetchStep,
}

/// What a viewer's wait went on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    /// The viewer's own bandwidth, or the access link's rate or latency.
    Radio,
    /// A backhaul link, or an access link that others shared.
    Link(LinkId),
    Transcoder(ServerId),
    /// The fetch that another request began, and the transcoder that it was waiting for.
    Fetch(u64, Option<ServerId>),
    /// The segment had not been broadcast yet.
    LiveEdge,
    /// Work that an interruption threw away, or waiting for a way to the segment.
    Outage,
}

impl Cause {
    pub fn name(self) -> &'static str {
        match self {
            Self::Radio => "radio",
            Self::Link(_) => "link",
            Self::Transcoder(_) => "transcoder",
            Self::Fetch(..) => "fetch",
            Self::LiveEdge => "live_edge",
            Self::Outage => "outage",
        }
    }

    pub fn transcoder(self) -> Option<ServerId> {
        match self {
            Self::Transcoder(server) => Some(server),
            Self::Fetch(_, transcoder) => transcoder,
            _ => None,
        }
    }
}

/// A segment that has reached its player.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Download<'a> {
    /// Whose it is.
    pub session: &'a Session,
    /// The id of its request.
    pub request: u64,
    /// The server that sent it.
    pub home: ServerId,
    /// Its place in the video, from 0.
    pub segment: u32,
    /// Its version.
    pub version: Version,
    /// That version's bitrate.
    pub bitrate: Bitrate,
    /// Its size.
    pub bytes: Bytes,
    /// When it was asked for.
    pub asked: Time,
    /// When its transfer on the access link began.
    pub started: Time,
    /// How much of it the viewer will play.
    pub played: Time,
    /// What the player has to play now, this included.
    pub buffered: Time,
    /// Whether playing starts with it.
    pub is_first: bool,
    /// The join time if it is the first, and otherwise the stall that it ends, or zero.
    pub waited: Time,
    /// The parts of that wait.
    pub(crate) causes: &'a [(Cause, Time)],
}

/// What a viewer got from a whole session.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Viewing {
    /// `None` if playing never started.
    pub join_time: Option<Time>,
    /// The length of all stalls.
    pub stalled: Time,
    /// Their number.
    pub stalls: u64,
    /// How much was played.
    pub played: Time,
    /// The segments of which any part was played.
    pub segments: u64,
    /// Changes of version from one played segment to the next.
    pub switches: u64,
    /// How often the viewer moved to another station.
    pub handovers: u64,
    /// Whether the viewer gave up waiting.
    pub abandoned: bool,
    /// Segments that arrived and were not played.
    pub wasted: Bytes,
    /// Mbit/s × seconds played.
    pub(crate) megabits: f64,
    /// The Mbit/s of the played segments, less their changes and the price of the stalls.
    pub(crate) quality: f64,
}

impl Viewing {
    /// The mean over the time played. `None` if nothing was.
    pub fn bitrate_mbps(&self) -> Option<f64> {
        (self.played > Time::ZERO).then(|| self.megabits / self.played.seconds())
    }

    /// Time stalled / (time stalled + time played). `None` if there was neither.
    pub fn rebuffer_ratio(&self) -> Option<f64> {
        let all = self.stalled + self.played;
        (all > Time::ZERO).then(|| self.stalled.0 as f64 / all.0 as f64)
    }
}

/// The end of a session.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Departure<'a> {
    /// Who leaves.
    pub session: &'a Session,
    /// Where the viewer is by now.
    pub station: StationId,
    /// What they got.
    pub viewing: &'a Viewing,
    /// The wait that made them abandon, or zero.
    pub waited: Time,
    /// Its parts.
    pub(crate) causes: &'a [(Cause, Time)],
}

/// A change in what a link carries under playback.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Traffic {
    /// From now on, in bits a second.
    Rate(f64),
    /// A transfer without any limit, which takes no time.
    Burst(Bytes),
}
