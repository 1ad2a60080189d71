//! The lines of what a viewer sees: the start of a session, each segment's arrival, and leaving.

use super::request::unless_empty;
use super::{Context, Kind};
use crate::error::{Error, Result};
use crate::limits;
use crate::model::{
    Bitrate, Bytes, Cause, Departure, Download, LinkId, ServerId, Session, StationId, Time,
    Version, Viewing, World,
};
use crate::trace::Entry;
use crate::trace::builder::{Builder, ensure};
use crate::trace::format::{Derived, OrNull, RequestId, Text, not_null, object};
use crate::trace::playback::{DownloadRecord, SessionRecord, WaitRecord};

fn video_name<'a>(session: &Session, world: &'a World) -> Text<'a> {
    world.catalog().whole_videos().name(session.video).into()
}

/// The session with this number, which must be under way.
pub(super) fn watching(builder: &mut Builder, number: u64) -> Result<&mut SessionRecord> {
    let record = builder.playback.sessions.get_mut((number as usize).wrapping_sub(1));
    record
        .filter(|record| record.departure.is_none())
        .ok_or_else(|| Error::bad_input("no such session is under way"))
}

object! {
    pub(super) struct SessionLine<'a> {
        session: u64,
        station: StationId,
        home: Derived<ServerId>,
        video: Text<'a>,
        version: Version,
        watched_s: OrNull<Time>,
        counted: bool,
        #[serde(default, deserialize_with = "not_null")]
        genres: Option<Vec<Text<'a>>>,
    }
}

impl<'a> SessionLine<'a> {
    pub(super) fn of(session: &Session, &Context { world, .. }: &Context<'a>) -> Self {
        let genres = world.catalog().whole_videos().genres(session.video);
        Self {
            session: session.id,
            station: session.station,
            home: Derived(Some(world.network().station(session.station).home)),
            video: video_name(session, world),
            version: session.version,
            watched_s: OrNull(Some(session.watched).filter(|&time| time != Time::NEVER)),
            counted: session.counted,
            genres: unless_empty(genres.map(Text::from)),
        }
    }

    pub(super) fn add_to(self, builder: &mut Builder, _: Kind, time: Time) -> Result<Entry> {
        let Self { session: id, station, version, counted, .. } = self;
        ensure(builder.names.is_playback, "the first line has no `playback`")?;
        let is_next = id == builder.playback.sessions.len() as u64 + 1;
        ensure(is_next && !builder.is_closed, "a session is missing or out of order")?;
        let video = builder.names.video(&self.video);
        builder.names.set_genres(video, self.genres.as_deref().unwrap_or_default())?;
        let watched = self.watched_s.0.unwrap_or(Time::NEVER);
        builder.playback.sessions.push(SessionRecord {
            session: Session { id, time, station, video, version, watched, counted },
            event: builder.events.len() as u32,
            station,
            handovers: 0,
            open: None,
            departure: None,
        });
        builder.under_way += 1;
        Ok(Entry::Session(id as u32))
    }
}

object! {
    pub(super) struct CauseLine<'a> {
        cause: Text<'a>,
        seconds: Time,
        /// Its position from 1.
        link: Option<usize>,
        transcoder: Option<ServerId>,
        /// The request that began the fetch.
        fetch: Option<RequestId>,
    }
}

impl CauseLine<'_> {
    fn all(causes: &[(Cause, Time)]) -> Option<Vec<Self>> {
        unless_empty(causes.iter().map(|&(cause, seconds)| Self {
            cause: cause.name().into(),
            seconds,
            link: if let Cause::Link(link) = cause { Some(link.index() + 1) } else { None },
            transcoder: cause.transcoder(),
            fetch: if let Cause::Fetch(id, _) = cause { Some(RequestId(id)) } else { None },
        }))
    }

    fn resolve(&self, links: usize) -> Result<Cause> {
        let link = self.link.filter(|link| (1..=links).contains(link));
        let possible = [
            Some(Cause::Radio),
            Some(Cause::LiveEdge),
            Some(Cause::Outage),
            link.map(|link| Cause::Link(LinkId::new(link - 1))),
            self.transcoder.map(Cause::Transcoder),
            self.fetch.filter(|id| id.0 > 0).map(|id| Cause::Fetch(id.0, self.transcoder)),
        ];
        let named = possible.into_iter().flatten().find(|cause| cause.name() == &*self.cause);
        named.ok_or_else(|| Error::bad_input("a wait has an impossible cause"))
    }
}

fn keep_wait(
    builder: &mut Builder,
    ends: Time,
    length: Time,
    lines: Option<&[CauseLine<'_>]>,
) -> Result<WaitRecord> {
    let causes = &mut builder.playback.causes;
    let first = causes.len() as u32;
    for line in lines.unwrap_or_default() {
        causes.push((line.resolve(builder.network.links.len())?, line.seconds));
    }
    limits::TRACE_NOTES.check(causes.len())?;
    Ok(WaitRecord { ends, length, causes: first..causes.len() as u32 })
}

object! {
    pub(super) struct ArriveLine<'a> {
        id: u64,
        session: u64,
        video: Derived<Text<'a>>,
        segment: Derived<u64>,
        version: Derived<Version>,
        bytes: Derived<Bytes>,
        bps: Derived<Bitrate>,
        asked_s: Derived<Time>,
        started_s: Time,
        played_s: Time,
        buffered_s: Time,
        first: bool,
        waited_s: Time,
        #[serde(default, deserialize_with = "not_null")]
        causes: Option<Vec<CauseLine<'a>>>,
    }
}

impl<'a> ArriveLine<'a> {
    pub(super) fn of(download: &Download<'_>, &Context { world, .. }: &Context<'a>) -> Self {
        Self {
            id: download.request,
            session: download.session.id,
            video: Derived(Some(video_name(download.session, world))),
            segment: Derived(Some(u64::from(download.segment) + 1)),
            version: Derived(Some(download.version)),
            bytes: Derived(Some(download.bytes)),
            bps: Derived(Some(download.bitrate)),
            asked_s: Derived(Some(download.asked)),
            started_s: download.started,
            played_s: download.played,
            buffered_s: download.buffered,
            first: download.is_first,
            waited_s: download.waited,
            causes: CauseLine::all(download.causes),
        }
    }

    pub(super) fn add_to(self, builder: &mut Builder, _: Kind, time: Time) -> Result<Entry> {
        let open = watching(builder, self.session)?.open.take();
        ensure(open.map(u64::from) == Some(self.id), "its player has no such request open")?;
        let wait = keep_wait(builder, time, self.waited_s, self.causes.as_deref())?;
        builder.playback.segments[self.id as usize - 1].download = Some(DownloadRecord {
            started: self.started_s,
            played: self.played_s,
            buffered: self.buffered_s,
            is_first: self.first,
            wait,
        });
        Ok(Entry::Arrive(self.id as u32))
    }
}

object! {
    pub(super) struct LeaveLine<'a> {
        session: u64,
        video: Derived<Text<'a>>,
        counted: Derived<bool>,
        abandoned: bool,
        join_time_s: OrNull<Time>,
        stall_s: Time,
        stalls: u64,
        played_s: Time,
        segments: u64,
        switches: u64,
        bitrate_mbps: Derived<f64>,
        wasted_bytes: Bytes,
        megabits: f64,
        quality: f64,
        waited_s: Time,
        #[serde(default, deserialize_with = "not_null")]
        causes: Option<Vec<CauseLine<'a>>>,
    }
}

impl<'a> LeaveLine<'a> {
    pub(super) fn of(departure: &Departure<'_>, &Context { world, .. }: &Context<'a>) -> Self {
        let Departure { session, viewing, waited, causes, .. } = *departure;
        Self {
            session: session.id,
            video: Derived(Some(video_name(session, world))),
            counted: Derived(Some(session.counted)),
            abandoned: viewing.abandoned,
            join_time_s: OrNull(viewing.join_time),
            stall_s: viewing.stalled,
            stalls: viewing.stalls,
            played_s: viewing.played,
            segments: viewing.segments,
            switches: viewing.switches,
            bitrate_mbps: Derived(viewing.bitrate_mbps()),
            wasted_bytes: viewing.wasted,
            megabits: viewing.megabits,
            quality: viewing.quality,
            waited_s: waited,
            causes: CauseLine::all(causes),
        }
    }

    pub(super) fn add_to(self, builder: &mut Builder, _: Kind, time: Time) -> Result<Entry> {
        let viewing = Viewing {
            join_time: self.join_time_s.0,
            stalled: self.stall_s,
            stalls: self.stalls,
            played: self.played_s,
            segments: self.segments,
            switches: self.switches,
            handovers: watching(builder, self.session)?.handovers,
            abandoned: self.abandoned,
            wasted: self.wasted_bytes,
            megabits: self.megabits,
            quality: self.quality,
        };
        let wait = keep_wait(builder, time, self.waited_s, self.causes.as_deref())?;
        watching(builder, self.session)?.departure = Some((viewing, wait));
        builder.under_way -= 1;
        Ok(Entry::Leave(self.session as u32))
    }
}
