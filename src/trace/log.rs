//! A whole trace in memory, compact enough for millions of requests.

use std::ops::Range;

use super::annotations::Annotations;
use super::outages::{OutageLog, Sequel};
use super::playback::PlaybackLog;
use super::{Header, Kind, RedirectRecord, Simple};
use crate::model::{
    Bitrate, Bytes, FetchStep, NameTable, Obstacle, Outcome, Rank, ServerId, Stream, Time, Version,
    VideoId, World,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Change {
    Store,
    Evict,
    Drop,
    Load,
}

impl Change {
    pub const ALL: [Self; 4] = [Self::Store, Self::Evict, Self::Drop, Self::Load];

    pub fn kind(self) -> Kind {
        match self {
            Self::Store => Kind::Store,
            Self::Evict => Kind::Evict,
            Self::Drop => Kind::Drop,
            Self::Load => Kind::Load,
        }
    }

    pub fn adds(self) -> bool {
        matches!(self, Self::Store | Self::Load)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct CopyChange {
    pub change: Change,
    pub server: ServerId,
    pub video: VideoId,
    pub version: Version,
    /// The id of the request that caused it, or 0 for a plan's or a wipe's.
    pub(super) cause: u32,
    /// A position in the log's ranks, or beyond them.
    pub(super) rank: u32,
}

impl CopyChange {
    pub fn cause(&self) -> Option<u32> {
        Some(self.cause).filter(|&id| id > 0)
    }
}

/// An event, in 16 bytes. Requests go by their id.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Entry {
    Request(u32),
    End(u32),
    Copy(CopyChange),
    /// The stream of request `id` was moved, as the log's redirect at `position` tells.
    Redirect {
        id: u32,
        position: u32,
    },
    /// By the session's number.
    Session(u32),
    /// A request under playback.
    Segment(u32),
    Fetch {
        id: u32,
        step: FetchStep,
    },
    Arrive(u32),
    /// By the session's number.
    Leave(u32),
    /// By its position among the incidents.
    Disrupt(u32),
    Restore(u32),
    /// `position` is among the interruptions.
    Interrupt {
        id: u32,
        position: u32,
    },
    /// What followed that interruption.
    Resume {
        id: u32,
        position: u32,
    },
    /// Any other kind: see [`EventLog::simple`]. `request` is 0 if it belongs to none.
    Simple {
        kind: Kind,
        request: u32,
        position: u32,
    },
}

// A trace has millions of these, so what is larger goes in a table beside them.
const _: () = assert!(size_of::<Entry>() <= 16);

impl Entry {
    pub fn kind(&self) -> Kind {
        match *self {
            Self::Request(_) => Kind::Request,
            Self::End(_) => Kind::End,
            Self::Copy(copy) => copy.change.kind(),
            Self::Redirect { .. } => Kind::Redirect,
            Self::Session(_) => Kind::Session,
            Self::Segment(_) => Kind::Segment,
            Self::Fetch { .. } => Kind::Fetch,
            Self::Arrive(_) => Kind::Arrive,
            Self::Leave(_) => Kind::Leave,
            Self::Disrupt(_) => Kind::Disrupt,
            Self::Restore(_) => Kind::Restore,
            Self::Interrupt { .. } => Kind::Interrupt,
            Self::Resume { .. } => Kind::Resume,
            Self::Simple { kind, .. } => kind,
        }
    }

    /// The id of the request that it belongs to.
    pub fn request(&self) -> Option<u32> {
        match *self {
            Self::Request(id) | Self::End(id) | Self::Redirect { id, .. } => Some(id),
            Self::Segment(id) | Self::Fetch { id, .. } | Self::Arrive(id) => Some(id),
            Self::Interrupt { id, .. } | Self::Resume { id, .. } => Some(id),
            Self::Session(_) | Self::Leave(_) | Self::Disrupt(_) | Self::Restore(_) => None,
            Self::Copy(copy) => copy.cause(),
            Self::Simple { request, .. } => Some(request).filter(|&id| id > 0),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct RequestRecord {
    pub stream: Stream,
    pub origin_delay: Time,
    pub blocked: bool,
    /// Its position among the events.
    pub event: u32,
    /// The position of the last change to a cache that it caused, or else its own.
    pub(super) last_change: u32,
    pub(super) rule: u32,
    pub(super) rank: u32,
    /// A position in the log's redirects, or beyond them.
    pub(super) last_redirect: u32,
    pub(super) options: Range<u32>,
    pub(super) declined: Range<u32>,
}

/// A way to serve a request that existed when it arrived.
#[derive(Clone, Copy, Debug)]
pub(crate) struct OptionRecord {
    pub outcome: Outcome,
    pub source: Option<ServerId>,
    pub source_version: Version,
    pub obstacle: Option<Obstacle>,
    pub delay: Time,
    pub cost: u64,
    /// Known only when a link was full.
    pub moved_bitrate: Bitrate,
}

#[derive(Debug)]
pub(crate) struct EventLog {
    pub header: Header,
    /// Its catalog has the videos that the trace names, and the sizes of the versions that it shows.
    /// Under playback the sizes are those of segments, so names come from [`Self::video_name`].
    /// Its network is the one before any outage.
    pub world: World,
    pub events: Vec<(Time, Entry)>,
    pub requests: Vec<RequestRecord>,
    pub redirects: Vec<RedirectRecord>,
    pub annotations: Annotations,
    pub playback: PlaybackLog,
    pub outages: OutageLog,
    /// False if it is cut off before its last request, or under playback before all has ended.
    pub is_complete: bool,
    pub warnings: Vec<String>,
    pub(super) details: Details,
}

/// What the records point into.
#[derive(Debug, Default)]
pub(super) struct Details {
    pub options: Vec<OptionRecord>,
    pub declined: Vec<VideoId>,
    pub ranks: Vec<Rank>,
    pub simple: Vec<Simple>,
    pub texts: NameTable,
}

impl EventLog {
    /// `id` counts from 1.
    pub fn request(&self, id: u32) -> &RequestRecord {
        &self.requests[id as usize - 1]
    }

    pub fn simple(&self, position: u32) -> Simple {
        self.details.simple[position as usize]
    }

    /// The changes to caches that a request caused, on any server and however much later.
    pub fn changes_by(&self, record: &RequestRecord) -> impl Iterator<Item = (Time, &CopyChange)> {
        let id = record.stream.request.id as u32;
        let span = &self.events[record.event as usize..=record.last_change as usize];
        span.iter().filter_map(move |(time, entry)| match entry {
            Entry::Copy(copy) if copy.cause == id => Some((*time, copy)),
            _ => None,
        })
    }

    pub fn rule(&self, record: &RequestRecord) -> &str {
        self.details.texts.name(record.rule as usize)
    }

    pub fn options(&self, record: &RequestRecord) -> &[OptionRecord] {
        &self.details.options[record.options.start as usize..record.options.end as usize]
    }

    /// Each option, with what the scheduler added to its delay.
    pub fn charged_options(
        &self,
        record: &RequestRecord,
    ) -> impl Iterator<Item = (&OptionRecord, Option<Time>)> {
        let sequel = match self.events[record.event as usize].1 {
            Entry::Resume { position, .. } => self.interruption(position).sequel.as_ref(),
            _ => None,
        };
        let charges = match sequel {
            Some(Sequel::Resumed(_, charges)) => charges,
            _ => self.annotations.charges.of(record.stream.request.id as u32),
        };
        self.options(record).iter().zip(charges.iter().copied().chain(std::iter::repeat(None)))
    }

    /// Whether a curator decided what is stored, so that a rank's key is a value.
    pub fn is_curated(&self) -> bool {
        !(self.annotations.verdicts.is_empty() && self.annotations.values.is_empty())
    }

    /// How many requests are among the first `events`.
    pub fn arrived(&self, events: usize) -> usize {
        self.requests.partition_point(|record| (record.event as usize) < events)
    }

    pub fn declined(&self, record: &RequestRecord) -> &[VideoId] {
        &self.details.declined[record.declined.start as usize..record.declined.end as usize]
    }

    /// Of the copy that the request read, after the touch.
    pub fn rank_after(&self, record: &RequestRecord) -> Option<Rank> {
        self.details.ranks.get(record.rank as usize).copied()
    }

    pub fn rank_of(&self, copy: &CopyChange) -> Option<Rank> {
        self.details.ranks.get(copy.rank as usize).copied()
    }

    pub fn size_of(&self, copy: &CopyChange) -> Bytes {
        self.world.catalog().size(copy.video, copy.version)
    }

    pub fn server_name(&self, server: ServerId) -> &str {
        &self.world.network().server(server).name
    }
}
