//! What one viewer saw under playback, and why they waited.

mod chart;
mod narration;

use serde::Serialize;

use super::incidents::ExplainedIncident;
use super::waits::{Wait, WaitKind, outages_of};
use crate::model::{Bitrate, Stream, Time, Viewing};
use crate::trace::{EventLog, SegmentRecord};

#[derive(Clone, Debug, Serialize)]
pub(crate) struct SessionExplanation {
    policy: String,
    session: u32,
    t: f64,
    counted: bool,
    station: String,
    home: String,
    video: String,
    /// `None` if the trace is cut off before the viewer leaves.
    viewing: Option<Experience>,
    left_s: Option<f64>,
    /// The player's requests, without prefetches and retries.
    segments: Vec<AskedSegment>,
    waits: Vec<Wait>,
    /// The outages that made the viewer abandon without a wait, as none of them would end.
    stranded_by: Vec<ExplainedIncident>,
    /// Each version's bitrate, where the trace tells it.
    #[serde(skip)]
    ladder: Vec<Option<Bitrate>>,
    /// When the viewer left, or else the trace ends.
    #[serde(skip)]
    ends: f64,
}

/// The figures of a session that has ended.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(super) struct Experience {
    pub join_time_s: Option<f64>,
    pub stall_s: f64,
    pub stalls: u64,
    pub played_s: f64,
    pub bitrate_mbps: Option<f64>,
    pub switches: u64,
    pub abandoned: bool,
}

#[derive(Clone, Debug, Serialize)]
struct AskedSegment {
    request: u32,
    segment: u32,
    version: usize,
    outcome: &'static str,
    asked_s: f64,
    /// `None` if it never arrived, as are the two below.
    arrived_s: Option<f64>,
    buffered_s: Option<f64>,
    plays_at_s: Option<f64>,
    played_s: f64,
}

impl Experience {
    pub fn of(viewing: &Viewing) -> Self {
        Self {
            join_time_s: viewing.join_time.map(Time::seconds),
            stall_s: viewing.stalled.seconds(),
            stalls: viewing.stalls,
            played_s: viewing.played.seconds(),
            bitrate_mbps: viewing.bitrate_mbps(),
            switches: viewing.switches,
            abandoned: viewing.abandoned,
        }
    }
}

impl AskedSegment {
    fn of(stream: &Stream, segment: &SegmentRecord) -> Self {
        let download = segment.download.as_ref();
        let duration = stream.ends - stream.request.time;
        Self {
            request: stream.request.id as u32,
            segment: segment.index + 1,
            version: stream.request.version.number(),
            outcome: stream.delivery.outcome.name(),
            asked_s: stream.request.time.seconds(),
            arrived_s: download.map(|it| it.wait.ends.seconds()),
            buffered_s: download.map(|it| it.buffered.seconds()),
            plays_at_s: (download.filter(|it| it.played > Time::ZERO))
                .map(|it| (it.wait.ends + it.buffered - duration).seconds()),
            played_s: download.map_or(0.0, |it| it.played.seconds()),
        }
    }
}

impl SessionExplanation {
    pub(super) fn of(log: &EventLog, number: u32) -> Self {
        let record = log.session(number);
        let session = &record.session;
        let station = log.world.network().station(session.station);
        let catalog = &log.header.catalog;
        let mut ladder: Vec<Option<Bitrate>> = (0..catalog.versions)
            .map(|index| catalog.bitrates_bps.get(index).copied().map(Bitrate))
            .collect();
        let mut segments = Vec::new();
        for (request, segment) in log.requests.iter().zip(&log.playback.segments) {
            if segment.session == number && segment.is_asked() {
                let stream = &request.stream;
                ladder[stream.request.version.index()] = Some(stream.bitrate);
                segments.push(AskedSegment::of(stream, segment));
            }
        }
        let waits = segments.iter().filter_map(|asked| Wait::for_request(log, asked.request));
        let waits = waits.chain(Wait::without_request(log, number)).collect();
        let stranded_by = match (&record.departure, record.open) {
            (Some((viewing, wait)), Some(id)) if viewing.abandoned && wait.length == Time::ZERO => {
                outages_of(log, id, wait.ends)
            }
            _ => Vec::new(),
        };
        let left_s = record.departure.as_ref().map(|(_, wait)| wait.ends.seconds());
        let last_event = log.events.last().map_or(session.time, |&(time, _)| time);
        Self {
            policy: log.header.policy.clone(),
            session: number,
            t: session.time.seconds(),
            counted: session.counted,
            station: station.name.clone(),
            home: log.server_name(station.home).to_owned(),
            video: log.world.catalog().name(session.video).into_owned(),
            viewing: record.departure.as_ref().map(|(viewing, _)| Experience::of(viewing)),
            left_s,
            segments,
            waits,
            stranded_by,
            ladder,
            ends: left_s.unwrap_or(last_event.seconds()),
        }
    }

    fn stalls(&self) -> impl Iterator<Item = &Wait> {
        self.waits.iter().filter(|wait| wait.kind == WaitKind::Stall)
    }
}
