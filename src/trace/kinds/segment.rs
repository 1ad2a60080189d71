//! The lines of a request for a segment, and of the steps of its fetch.

use super::delivery::DeliveryFields;
use super::interruption::unanswered;
use super::option::OptionLine;
use super::request::{Decision, unless_empty};
use super::session::watching;
use super::{Context, Kind};
use crate::error::{Error, Result};
use crate::model::{
    Asked, Bitrate, Bytes, FetchStep, Fetching, Outcome, Rank, Request, Retry, ServerId, StationId,
    Stream, Time, Version, VideoId,
};
use crate::text::quoted;
use crate::trace::builder::{Builder, ensure};
use crate::trace::format::{Derived, Millis, OrNull, RequestId, Text, not_null, object};
use crate::trace::outages::Sequel;
use crate::trace::playback::{FETCH_STEPS, SegmentRecord, begins_fetch};
use crate::trace::{Entry, isolates};

object! {
    pub(super) struct SegmentLine<'a> {
        id: u64,
        session: u64,
        station: StationId,
        home: Derived<ServerId>,
        video: VideoId,
        segment: u64,
        version: Version,
        outcome: Outcome,
        source: OrNull<ServerId>,
        source_version: OrNull<Version>,
        transcoder: Derived<ServerId>,
        joins: Option<RequestId>,
        /// The request that it tries again.
        retries: Option<RequestId>,
        /// With `retries`: whether that one was waiting for a way, and was not interrupted just now.
        stranded: Option<bool>,
        prefetch: bool,
        counted: Derived<bool>,
        blocked: bool,
        buffered_s: Time,
        duration_s: Time,
        bytes: Bytes,
        bps: Bitrate,
        moved_bytes: Bytes,
        moved_bps: Bitrate,
        cost: u64,
        /// As the scheduler expected it, on links that others share.
        delay_ms: Millis,
        rank: Option<Rank>,
        rule: Option<Text<'a>>,
        #[serde(default, deserialize_with = "not_null")]
        prices_ms: Option<Vec<Millis>>,
        #[serde(default, deserialize_with = "not_null")]
        options: Vec<OptionLine<'a>>,
    }
}

impl SegmentLine<'_> {
    pub(super) fn of(asked: &Asked<'_>, _: &Context<'_>) -> Self {
        let served = &asked.served;
        let stream = served.stream;
        let Stream { request, delivery, .. } = stream;
        Self {
            id: request.id,
            session: asked.session.id,
            station: request.station,
            home: Derived(Some(request.home)),
            video: request.video,
            segment: u64::from(asked.segment) + 1,
            version: request.version,
            outcome: delivery.outcome,
            source: OrNull(delivery.source),
            source_version: OrNull(delivery.source.and(Some(delivery.source_version))),
            transcoder: Derived(delivery.transcoder),
            joins: asked.joins.map(RequestId),
            retries: asked
                .retries
                .map(|(Retry::Interrupted(id) | Retry::Stranded(id))| RequestId(id)),
            stranded: asked.retries.map(|retry| matches!(retry, Retry::Stranded(_))),
            prefetch: asked.is_prefetch,
            counted: Derived(Some(request.counted)),
            blocked: served.blocked,
            buffered_s: asked.buffered,
            duration_s: stream.ends - request.time,
            bytes: stream.bytes,
            bps: stream.bitrate,
            moved_bytes: delivery.moved_bytes,
            moved_bps: delivery.moved_bitrate,
            cost: delivery.cost,
            delay_ms: Millis(delivery.backhaul.delay()),
            rank: served.rank,
            rule: Some(served.rule.into()),
            prices_ms: unless_empty(served.prices.iter().copied().map(Millis)),
            options: served.options.iter().map(OptionLine::of).collect(),
        }
    }

    pub(super) fn add_to(self, builder: &mut Builder, _: Kind, time: Time) -> Result<Entry> {
        let id = builder.names.requests + 1;
        ensure(self.id == id, "a request is missing or out of order")?;
        let retries = self.retries.map(|RequestId(earlier)| match self.stranded {
            Some(true) => Retry::Stranded(earlier),
            _ => Retry::Interrupted(earlier),
        });
        self.claim(builder, retries)?;
        let session = builder.playback.sessions[self.session as usize - 1].session;
        ensure(session.video == self.video, "its session watches another video")?;
        let stream = self.stream(builder, time, session.counted)?;
        if self.outcome == Outcome::Rejected {
            note_barriers(builder, &stream.request);
        }
        let joins = self.joins.map(|id| id.0 as u32);
        let is_fetch = |id: u32| {
            let other = builder.requests.get((id as usize).wrapping_sub(1));
            other.is_some_and(|other| begins_fetch(&other.stream))
        };
        let is_joining = self.outcome == Outcome::DelayedHit;
        ensure(joins.map_or(!is_joining, |id| is_joining && is_fetch(id)), "it joins no fetch")?;

        builder.names.requests = id;
        builder.names.set_size(stream.video, self.version, self.bytes);
        builder.under_way += u64::from(begins_fetch(&stream));
        builder.playback.segments.push(SegmentRecord {
            session: self.session as u32,
            index: self.segment as u32 - 1,
            joins,
            is_prefetch: self.prefetch,
            retries,
            buffered: self.buffered_s,
            steps: [Time::NEVER; FETCH_STEPS.len()],
            last_byte: None,
            download: None,
        });
        let decision = Decision {
            stream,
            origin_delay: Time::ZERO,
            blocked: self.blocked,
            rule: self.rule.as_deref(),
            rank: self.rank,
            prices: self.prices_ms.as_deref().unwrap_or_default(),
            options: &self.options,
            declined: &[],
        };
        decision.add_to(builder).map(|()| Entry::Segment(id as u32))
    }

    /// Ties it to its session, and to the request that it tries again.
    fn claim(&self, builder: &mut Builder, retries: Option<Retry>) -> Result<()> {
        let id = self.id as u32;
        match retries {
            // The viewer whose request began the fetch may have left.
            Some(Retry::Interrupted(earlier)) => {
                let position = unanswered(builder, earlier)?;
                let session = builder.playback.segments[earlier as usize - 1].session;
                builder.outages.interruptions[position].sequel = Some(Sequel::Retried(id));
                ensure(u64::from(session) == self.session, "it retries a fetch of another session")
            }
            Some(Retry::Stranded(earlier)) => {
                let open = watching(builder, self.session)?.open;
                builder.outages.stranded.entry(earlier as u32).or_default().push(id);
                ensure(open.map(u64::from) == Some(earlier), "its player has no such request open")
            }
            None if self.prefetch => watching(builder, self.session).map(drop),
            None => {
                let was_open = watching(builder, self.session)?.open.replace(id);
                ensure(was_open.is_none(), "its player has a request open already")
            }
        }
    }

    fn stream(&self, builder: &mut Builder, time: Time, counted: bool) -> Result<Stream> {
        let Self { id, station, version, bytes, .. } = *self;
        let video = builder.names.segment(self.video, Some(self.segment))?;
        let network = &builder.network;
        let home = network.station(station).home;
        let fields = DeliveryFields {
            outcome: self.outcome,
            source: self.source.0,
            source_version: self.source_version.0,
            moved_bytes: self.moved_bytes,
            moved_bps: self.moved_bps,
            cost: self.cost,
        };
        let mut delivery = fields.resolve(network, home, version)?;
        delivery.backhaul.transfer = self.delay_ms.0 - delivery.backhaul.latency;
        Ok(Stream {
            request: Request { id, time, station, home, video, version, counted },
            video,
            bytes,
            bitrate: self.bps,
            ends: time + self.duration_s,
            access: network.access_route(station).leg(bytes),
            delivery,
        })
    }
}

/// Keeps which cuts leave `request` without a way, since a log keeps no routes of the past.
fn note_barriers(builder: &mut Builder, request: &Request) {
    let Builder { outages, ongoing, network, .. } = builder;
    for &position in &*ongoing {
        if isolates(outages.incidents[position as usize].disruption, request.home, network) {
            outages.barriers.entry(request.id as u32).or_default().push(position);
        }
    }
}

/// The position among the requests of one whose fetch is under way.
pub(super) fn under_way(builder: &Builder, id: u64) -> Result<usize> {
    let index = (id as usize).wrapping_sub(1);
    let is_under_way = builder.playback.segments.get(index).is_some_and(|segment| {
        begins_fetch(&builder.requests[index].stream)
            && segment.last_byte.is_none()
            && builder.outages.latest(id as u32).is_none()
    });
    ensure(is_under_way, "no such fetch is under way").map(|()| index)
}

object! {
    pub(super) struct FetchLine<'a> {
        id: u64,
        step: Text<'a>,
        session: Derived<u64>,
        home: Derived<ServerId>,
        video: Derived<VideoId>,
        segment: Derived<u64>,
        version: Derived<Version>,
        transcoder: Derived<ServerId>,
    }
}

impl FetchLine<'_> {
    pub(super) fn of(fetching: &Fetching<'_>, context: &Context<'_>) -> Self {
        let Stream { request, delivery, .. } = fetching.stream;
        Self {
            id: request.id,
            step: FETCH_STEPS[fetching.step as usize].1.into(),
            session: Derived(Some(fetching.session.id)),
            home: Derived(Some(request.home)),
            video: Derived(Some(request.video)),
            segment: Derived(context.segment_number(request.video)),
            version: Derived(Some(request.version)),
            transcoder: Derived(delivery.transcoder),
        }
    }

    pub(super) fn add_to(self, builder: &mut Builder, _: Kind, time: Time) -> Result<Entry> {
        let (step, _) = FETCH_STEPS
            .into_iter()
            .find(|(_, name)| *name == &*self.step)
            .ok_or_else(|| Error::bad_input(format!("unknown step {}", quoted(&self.step))))?;
        let index = under_way(builder, self.id)?;
        let segment = &mut builder.playback.segments[index];
        let delivery = &builder.requests[index].stream.delivery;
        let is_taken = |step| segment.time_of(step).is_some();
        let is_possible = match step {
            FetchStep::TranscodeStart => delivery.transcoder.is_some(),
            FetchStep::TranscodeEnd => is_taken(FetchStep::TranscodeStart),
            FetchStep::TransferStart => delivery.outcome != Outcome::LocalTranscode,
            FetchStep::TransferEnd => is_taken(FetchStep::TransferStart),
            FetchStep::LastByte => {
                delivery.transcoder.is_none() || is_taken(FetchStep::TranscodeEnd)
            }
        };
        let is_possible = is_possible && !is_taken(step) && time != Time::NEVER;
        ensure(is_possible, "its fetch cannot take this step now")?;
        segment.steps[step as usize] = time;
        match step {
            FetchStep::TranscodeStart => {
                let load = builder.transcoding.checked_add(delivery.cost);
                builder.transcoding =
                    load.ok_or_else(|| Error::bad_input("its cost is impossible"))?;
            }
            FetchStep::TranscodeEnd => builder.transcoding -= delivery.cost,
            FetchStep::LastByte => {
                builder.under_way -= 1;
                builder.fetched += 1;
                segment.last_byte = Some((builder.events.len() as u32, builder.fetched));
            }
            FetchStep::TransferStart | FetchStep::TransferEnd => {}
        }
        Ok(Entry::Fetch { id: self.id as u32, step })
    }
}
