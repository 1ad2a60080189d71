//! The lines of a running stream: its redirects and its end.

use super::delivery::DeliveryFields;
use super::{Context, Kind};
use crate::error::Result;
use crate::model::{
    Bitrate, Bytes, LinkId, Outcome, PathId, Redirect, Request, ServerId, Stream, Time, Version,
};
use crate::trace::builder::{Builder, ensure};
use crate::trace::format::{Derived, OrNull, not_null, object};
use crate::trace::redirects::trigger_after;
use crate::trace::{Entry, RedirectRecord};

/// The position among the requests of one whose stream is running.
pub(super) fn running(builder: &Builder, id: u64) -> Result<usize> {
    let index = (id as usize).wrapping_sub(1);
    ensure(builder.is_open.get(index) == Some(&true), "no such stream is running")?;
    Ok(index)
}

object! {
    pub(super) struct EndLine {
        id: u64,
        transcoder: Derived<ServerId>,
    }
}

impl EndLine {
    pub(super) fn of(stream: &Stream, _: &Context<'_>) -> Self {
        Self { id: stream.request.id, transcoder: Derived(stream.delivery.transcoder) }
    }

    pub(super) fn add_to(self, builder: &mut Builder, _: Kind, time: Time) -> Result<Entry> {
        let index = running(builder, self.id)?;
        ensure(
            builder.requests[index].stream.ends == time,
            "the stream ends at another time than its request said",
        )?;
        builder.is_open[index] = false;
        Ok(Entry::End(self.id as u32))
    }
}

object! {
    pub(super) struct RedirectLine {
        id: u64,
        outcome: Outcome,
        source: OrNull<ServerId>,
        source_version: OrNull<Version>,
        transcoder: Derived<ServerId>,
        moved_bytes: Bytes,
        moved_bps: Bitrate,
        cost: u64,
        /// Their positions from 1, if it keeps to a route from before a cut began or ended.
        #[serde(default, deserialize_with = "not_null")]
        links: Option<Vec<usize>>,
        from_outcome: Derived<Outcome>,
        from_source: Derived<ServerId>,
    }
}

impl RedirectLine {
    pub(super) fn of(Redirect { stream, from }: &Redirect<'_>, context: &Context<'_>) -> Self {
        let to = &stream.delivery;
        let links = context.world.network().links_of(stream.request.home, to);
        Self {
            id: stream.request.id,
            outcome: to.outcome,
            source: OrNull(to.source),
            source_version: OrNull(to.source.and(Some(to.source_version))),
            transcoder: Derived(to.transcoder),
            moved_bytes: to.moved_bytes,
            moved_bps: to.moved_bitrate,
            cost: to.cost,
            links: (to.path != PathId::ROUTED)
                .then(|| links.map(|link| link.index() + 1).collect()),
            from_outcome: Derived(Some(from.outcome)),
            from_source: Derived(from.source),
        }
    }

    pub(super) fn add_to(self, builder: &mut Builder, _: Kind, time: Time) -> Result<Entry> {
        let index = running(builder, self.id)?;
        let record = &mut builder.requests[index];
        let stream = &record.stream;
        let fields = DeliveryFields {
            outcome: self.outcome,
            source: self.source.0,
            source_version: self.source_version.0,
            moved_bytes: self.moved_bytes,
            moved_bps: self.moved_bps,
            cost: self.cost,
        };
        let Request { home, version, .. } = stream.request;
        let link =
            |number: usize| LinkId(u32::try_from(number.wrapping_sub(1)).unwrap_or(u32::MAX));
        let links: Option<Vec<LinkId>> =
            self.links.map(|links| links.into_iter().map(link).collect());
        let to = match &links {
            Some(links) => fields.resolve_over(links, &builder.network, home, version)?,
            None => fields.resolve(&builder.network, home, version)?,
        };
        ensure(
            to.outcome != Outcome::Rejected && !stream.is_recommended() && time < stream.ends,
            "the stream cannot be moved so",
        )?;
        let id = self.id as u32;
        let position = builder.redirects.len() as u32;
        builder.redirects.push(RedirectRecord {
            time,
            id,
            from: *builder.outages.last_delivery(record, &builder.redirects),
            to,
            trigger: trigger_after(&builder.events, time, &builder.redirects),
            earlier: record.last_redirect,
        });
        record.last_redirect = position;
        builder.outages.resumed_as.remove(&id);
        builder.outages.paths.extend(links.map(|links| (position, links)));
        Ok(Entry::Redirect { id, position })
    }
}
