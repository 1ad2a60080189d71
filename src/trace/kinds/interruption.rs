//! The lines of a stream or a fetch that an outage interrupts, and of a stream that is scheduled anew.

use super::delivery::DeliveryFields;
use super::option::OptionLine;
use super::request::Decision;
use super::segment::under_way;
use super::stream::running;
use super::{Context, Kind};
use crate::error::{Error, Result};
use crate::model::{
    Bitrate, Bytes, Delivery, Disruption, FetchStep, Interruption, LinkId, Loss, Outcome, Request,
    Served, ServerId, Stream, Time, Version,
};
use crate::trace::builder::{Builder, ensure};
use crate::trace::format::{Derived, OrNull, RequestId, Text, not_null, object};
use crate::trace::outages::Sequel;
use crate::trace::redirects::claim_for_arrival;
use crate::trace::{Entry, InterruptionRecord};

object! {
    pub(super) struct InterruptLine<'a> {
        id: u64,
        session: Option<Derived<u64>>,
        lost: Text<'a>,
        server: Option<ServerId>,
        /// Its position from 1.
        link: Option<usize>,
        fetch: Option<RequestId>,
        unmoved_bytes: Bytes,
        from_outcome: Derived<Outcome>,
        from_source: Derived<ServerId>,
    }
}

impl InterruptLine<'_> {
    pub(super) fn of(interruption: &Interruption<'_>, _: &Context<'_>) -> Self {
        let Interruption { stream, session, unmoved, loss } = *interruption;
        Self {
            id: stream.request.id,
            session: session.map(|session| Derived(Some(session.id))),
            lost: loss.name().into(),
            server: loss.server(),
            link: if let Loss::Link(link) = loss { Some(link.index() + 1) } else { None },
            fetch: if let Loss::Fetch(id) = loss { Some(RequestId(id)) } else { None },
            unmoved_bytes: unmoved,
            from_outcome: Derived(Some(stream.delivery.outcome)),
            from_source: Derived(stream.delivery.source),
        }
    }

    pub(super) fn add_to(self, builder: &mut Builder, _: Kind, time: Time) -> Result<Entry> {
        let from = match builder.names.is_playback {
            true => stop_fetch(builder, self.id)?,
            false => stop_stream(builder, self.id, time)?,
        };
        let (loss, incident) = (self.loss(&from, builder))
            .and_then(|loss| Some((loss, cause(loss, builder)?)))
            .ok_or_else(|| Error::bad_input("no event under way takes what it has lost"))?;
        let id = self.id as u32;
        let outages = &mut builder.outages;
        let position = outages.interruptions.len() as u32;
        outages.interruptions.push(InterruptionRecord {
            id,
            event: builder.events.len() as u32,
            from,
            loss,
            unmoved: self.unmoved_bytes,
            incident,
            sequel: None,
        });
        outages.by_request.entry(id).or_default().push(position);
        Ok(Entry::Interrupt { id, position })
    }

    fn loss(&self, from: &Delivery, builder: &Builder) -> Option<Loss> {
        let link = self.link.filter(|link| (1..=builder.network.links.len()).contains(link));
        let possible = [
            self.server.filter(|_| self.server == from.source).map(Loss::Source),
            self.server.filter(|_| self.server == from.transcoder).map(Loss::Transcoder),
            link.map(|link| Loss::Link(LinkId::new(link - 1))),
            self.fetch.filter(|_| from.outcome == Outcome::DelayedHit).map(|id| Loss::Fetch(id.0)),
        ];
        possible.into_iter().flatten().find(|loss| loss.name() == &*self.lost)
    }
}

fn stop_stream(builder: &mut Builder, id: u64, time: Time) -> Result<Delivery> {
    let index = running(builder, id)?;
    let record = &builder.requests[index];
    ensure(time < record.stream.ends, "the stream is over by then")?;
    builder.is_open[index] = false;
    Ok(*builder.outages.last_delivery(record, &builder.redirects))
}

fn stop_fetch(builder: &mut Builder, id: u64) -> Result<Delivery> {
    let index = under_way(builder, id)?;
    let is_taken = |step| builder.playback.segments[index].time_of(step).is_some();
    let is_idle = is_taken(FetchStep::TranscodeStart) == is_taken(FetchStep::TranscodeEnd);
    ensure(is_idle, "its transcode is still running")?;
    builder.under_way -= 1;
    Ok(builder.requests[index].stream.delivery)
}

/// The position of the latest incident under way that accounts for `loss`.
fn cause(loss: Loss, builder: &Builder) -> Option<u32> {
    let outages = &builder.outages;
    let takes = |disruption: Disruption| match (loss, disruption) {
        (Loss::Link(link), _) => disruption.cuts(builder.network.links[link.index()].ends),
        (_, Disruption::Fail { server, .. }) => loss.server() == Some(server),
        _ => false,
    };
    match loss {
        Loss::Fetch(id) => Some(outages.interruptions[outages.latest(id as u32)?].incident),
        _ => builder
            .ongoing
            .iter()
            .copied()
            .rfind(|&it| takes(outages.incidents[it as usize].disruption)),
    }
}

/// The position of the interruption of request `id` that nothing has followed yet.
pub(super) fn unanswered(builder: &Builder, id: u64) -> Result<usize> {
    let outages = &builder.outages;
    let latest = u32::try_from(id).ok().and_then(|id| outages.latest(id));
    latest
        .filter(|&position| outages.interruptions[position].sequel.is_none())
        .ok_or_else(|| Error::bad_input("it follows no interruption"))
}

object! {
    pub(super) struct ResumeLine<'a> {
        id: u64,
        outcome: Outcome,
        source: OrNull<ServerId>,
        source_version: OrNull<Version>,
        transcoder: Derived<ServerId>,
        dropped: Derived<bool>,
        blocked: bool,
        moved_bytes: Bytes,
        moved_bps: Bitrate,
        cost: u64,
        rule: Option<Text<'a>>,
        #[serde(default, deserialize_with = "not_null")]
        options: Vec<OptionLine<'a>>,
    }
}

impl ResumeLine<'_> {
    pub(super) fn of(served: &Served<'_>, _: &Context<'_>) -> Self {
        let Stream { request, delivery, .. } = served.stream;
        Self {
            id: request.id,
            outcome: delivery.outcome,
            source: OrNull(delivery.source),
            source_version: OrNull(delivery.source.and(Some(delivery.source_version))),
            transcoder: Derived(delivery.transcoder),
            dropped: Derived(Some(delivery.outcome == Outcome::Rejected)),
            blocked: served.blocked,
            moved_bytes: delivery.moved_bytes,
            moved_bps: delivery.moved_bitrate,
            cost: delivery.cost,
            rule: Some(served.rule.into()),
            options: served.options.iter().map(OptionLine::of).collect(),
        }
    }

    pub(super) fn add_to(self, builder: &mut Builder, _: Kind, time: Time) -> Result<Entry> {
        ensure(!builder.names.is_playback, "a run with `playback` has no such event")?;
        let position = unanswered(builder, self.id)?;
        let id = self.id as u32;
        let first = builder.requests[id as usize - 1].stream;
        ensure(time < first.ends, "the stream is over by then")?;
        let request = Request { time, video: first.video, ..first.request };
        let fields = DeliveryFields {
            outcome: self.outcome,
            source: self.source.0,
            source_version: self.source_version.0,
            moved_bytes: self.moved_bytes,
            moved_bps: self.moved_bps,
            cost: self.cost,
        };
        let delivery = fields.resolve(&builder.network, request.home, request.version)?;
        claim_for_arrival(id, &builder.events, time, &builder.requests, &mut builder.redirects);
        let decision = Decision {
            stream: Stream { request, delivery, ..first },
            origin_delay: Time::ZERO,
            blocked: self.blocked,
            rule: self.rule.as_deref(),
            rank: None,
            prices: &[],
            options: &self.options,
            declined: &[],
        };
        let record = Box::new(decision.record(builder)?);
        let charges = self.options.iter().map(OptionLine::charge).collect();
        builder.outages.interruptions[position].sequel = Some(Sequel::Resumed(record, charges));
        builder.outages.resumed_as.insert(id, delivery);
        builder.is_open[id as usize - 1] = self.outcome != Outcome::Rejected;
        Ok(Entry::Resume { id, position: position as u32 })
    }
}
