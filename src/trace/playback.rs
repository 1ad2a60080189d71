//! What a log keeps of a run under playback: its sessions, and the fate of each segment.

use std::borrow::Cow;
use std::ops::Range;

use indexmap::IndexSet;

use super::{Entry, EventLog, Kind};
use crate::model::{
    Cause, FetchStep, Outcome, Retry, Session, StationId, Stream, Time, VideoId, Viewing,
};

/// Each with its name in a trace.
pub(crate) const FETCH_STEPS: [(FetchStep, &str); 5] = [
    (FetchStep::TranscodeStart, "transcode_start"),
    (FetchStep::TranscodeEnd, "transcode_end"),
    (FetchStep::TransferStart, "transfer_start"),
    (FetchStep::TransferEnd, "transfer_end"),
    (FetchStep::LastByte, "last_byte"),
];

/// A video and an index from 0 for each segment, in the order in which the trace first names them.
/// Requests and copies go by a position in it, so memory follows the trace and not the catalog.
pub(super) type SegmentIds = IndexSet<(VideoId, u32), foldhash::fast::FixedState>;

/// Whether serving `stream` takes a fetch of its own.
pub(crate) fn begins_fetch(stream: &Stream) -> bool {
    match stream.delivery.outcome {
        Outcome::LocalHit | Outcome::Rejected => false,
        Outcome::DelayedHit => stream.delivery.source != Some(stream.request.home),
        _ => true,
    }
}

/// A join time or a stall, or zero.
#[derive(Clone, Debug)]
pub(crate) struct WaitRecord {
    pub ends: Time,
    pub length: Time,
    pub(super) causes: Range<u32>,
}

#[derive(Clone, Debug)]
pub(crate) struct SessionRecord {
    pub session: Session,
    /// Where the viewer was last, and after how many moves.
    pub station: StationId,
    pub handovers: u64,
    /// Its position among the events.
    pub event: u32,
    /// The request that its player has open, or had when the viewer left.
    pub open: Option<u32>,
    /// With the wait that made the viewer abandon. `None` if the trace is cut off before.
    pub departure: Option<(Viewing, WaitRecord)>,
}

#[derive(Clone, Debug)]
pub(crate) struct DownloadRecord {
    pub started: Time,
    pub played: Time,
    pub buffered: Time,
    pub is_first: bool,
    /// It ends with the arrival.
    pub wait: WaitRecord,
}

/// What a request for a segment has beside its [`RequestRecord`](super::RequestRecord).
#[derive(Clone, Debug)]
pub(crate) struct SegmentRecord {
    pub session: u32,
    /// From 0.
    pub index: u32,
    pub joins: Option<u32>,
    pub is_prefetch: bool,
    pub retries: Option<Retry>,
    pub buffered: Time,
    /// By step of its own fetch: when it was taken, or never.
    pub(super) steps: [Time; FETCH_STEPS.len()],
    /// The position among the events of that fetch's last byte, and how many have ended with it.
    pub(super) last_byte: Option<(u32, u32)>,
    pub download: Option<DownloadRecord>,
}

impl SegmentRecord {
    /// Whether a player asked for it: it is neither a prefetch nor a retry.
    pub fn is_asked(&self) -> bool {
        !self.is_prefetch && self.retries.is_none()
    }

    pub fn time_of(&self, step: FetchStep) -> Option<Time> {
        Some(self.steps[step as usize]).filter(|&time| time != Time::NEVER)
    }
}

/// All empty for whole videos.
#[derive(Debug, Default)]
pub(crate) struct PlaybackLog {
    pub sessions: Vec<SessionRecord>,
    /// By request.
    pub segments: Vec<SegmentRecord>,
    pub(super) causes: Vec<(Cause, Time)>,
    pub(super) ids: SegmentIds,
}

impl EventLog {
    pub fn is_playback(&self) -> bool {
        self.header.playback.is_some()
    }

    /// The kind of the events that are its requests.
    pub fn request_kind(&self) -> Kind {
        if self.is_playback() { Kind::Segment } else { Kind::Request }
    }

    /// Those that its requests can have.
    pub fn outcomes(&self) -> &'static [Outcome] {
        if self.is_playback() { &Outcome::OF_SEGMENTS } else { &Outcome::ALL }
    }

    /// `number` counts from 1.
    pub fn session(&self, number: u32) -> &SessionRecord {
        &self.playback.sessions[number as usize - 1]
    }

    /// The number of the session that an event belongs to.
    pub fn session_of(&self, entry: &Entry) -> Option<u32> {
        match *entry {
            Entry::Session(number) | Entry::Leave(number) => Some(number),
            Entry::Simple { position, .. }
                if let super::Simple::Handover { session, .. } = self.simple(position) =>
            {
                Some(session as u32)
            }
            _ => Some(self.segment(entry.request()?)?.session),
        }
    }

    /// Of request `id`. `None` for whole videos.
    pub fn segment(&self, id: u32) -> Option<&SegmentRecord> {
        self.playback.segments.get(id as usize - 1)
    }

    pub fn causes(&self, wait: &WaitRecord) -> &[(Cause, Time)] {
        &self.playback.causes[wait.causes.start as usize..wait.causes.end as usize]
    }

    /// The viewer's wait for request `id`, if there was one, and whether it was the wait to join.
    pub fn wait_for(&self, id: u32) -> Option<(&WaitRecord, bool)> {
        let segment = self.segment(id)?;
        let session = self.session(segment.session);
        let (wait, is_join) = match (&segment.download, &session.departure) {
            (Some(download), _) => (&download.wait, download.is_first),
            (None, Some((viewing, wait))) if session.open == Some(id) => {
                (wait, viewing.join_time.is_none())
            }
            _ => return None,
        };
        (wait.length > Time::ZERO).then_some((wait, is_join))
    }

    /// The video that a request or a copy is of, or is a segment of.
    pub fn whole(&self, video: VideoId) -> VideoId {
        self.playback.ids.get_index(video.index()).map_or(video, |&(whole, _)| whole)
    }

    pub fn video_name(&self, video: VideoId) -> Cow<'_, str> {
        self.world.catalog().name(self.whole(video))
    }

    /// From 1. `None` for whole videos.
    pub fn segment_number(&self, video: VideoId) -> Option<u32> {
        self.playback.ids.get_index(video.index()).map(|&(_, index)| index + 1)
    }

    /// The position of the event at which what request `id` delivers is stored, if that comes.
    pub fn commit_of(&self, id: u32) -> Option<usize> {
        let record = self.request(id);
        match self.segment(id) {
            Some(segment) => segment.last_byte.map(|(event, _)| event as usize),
            None => (record.stream.delivery.outcome != Outcome::Rejected)
                .then_some(record.event as usize),
        }
    }
}

impl PlaybackLog {
    /// What a curator's remarks on request `id` are listed under. They come in the order in which
    /// copies are stored, which under playback is not that of the requests.
    pub(super) fn remark_key(&self, id: u32) -> Option<u32> {
        match self.segments.get(id as usize - 1) {
            Some(segment) => segment.last_byte.map(|(_, ended)| ended),
            None => Some(id),
        }
    }
}
