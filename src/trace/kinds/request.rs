//! The line of a request.

use super::delivery::DeliveryFields;
use super::option::OptionLine;
use super::{Context, Kind};
use crate::error::Result;
use crate::limits;
use crate::model::{
    Bitrate, Bytes, Network, Outcome, Rank, Request, Served, ServerId, StationId, Stream, Time,
    Version, VideoId,
};
use crate::trace::builder::{Builder, ensure};
use crate::trace::format::{Derived, FloatSeconds, Millis, OrNull, Text, not_null, object};
use crate::trace::redirects::claim_for_arrival;
use crate::trace::{Entry, RequestRecord};

object! {
    pub(super) struct RequestLine<'a> {
        id: Option<u64>,
        station: StationId,
        video: VideoId,
        version: Version,
        outcome: Outcome,
        source: OrNull<ServerId>,
        source_version: OrNull<Version>,
        transcoder: Derived<ServerId>,
        startup_delay_ms: Derived<f64>,
        delivery_delay_s: Derived<f64>,
        cpu_load: Derived<f64>,
        home: Derived<ServerId>,
        counted: bool,
        blocked: bool,
        recommended: Derived<bool>,
        played: Option<VideoId>,
        duration_s: Time,
        bytes: Bytes,
        bps: Bitrate,
        moved_bytes: Bytes,
        moved_bps: Bitrate,
        cost: u64,
        origin_delay_s: FloatSeconds,
        #[serde(default, deserialize_with = "not_null")]
        genres: Option<Vec<Text<'a>>>,
        #[serde(default, deserialize_with = "not_null")]
        declined: Option<Vec<VideoId>>,
        rank: Option<Rank>,
        rule: Option<Text<'a>>,
        #[serde(default, deserialize_with = "not_null")]
        prices_ms: Option<Vec<Millis>>,
        #[serde(default, deserialize_with = "not_null")]
        options: Vec<OptionLine<'a>>,
        #[serde(default, deserialize_with = "not_null")]
        offers: Option<Vec<OptionLine<'a>>>,
    }
}

pub(super) fn unless_empty<T>(items: impl Iterator<Item = T>) -> Option<Vec<T>> {
    Some(Vec::from_iter(items)).filter(|items| !items.is_empty())
}

impl<'a> RequestLine<'a> {
    pub(super) fn of(served: &Served<'_>, &Context { world, .. }: &Context<'a>) -> Self {
        let stream = served.stream;
        let Stream { request, delivery, .. } = stream;
        let if_served = |value| Derived((delivery.outcome != Outcome::Rejected).then_some(value));
        let loaded = delivery.transcoder.unwrap_or(request.home);
        let budget = world.network().server(loaded).budget.finite();
        Self {
            id: Some(request.id),
            station: request.station,
            video: request.video,
            version: request.version,
            outcome: delivery.outcome,
            source: OrNull(delivery.source),
            source_version: OrNull(delivery.source.and(Some(delivery.source_version))),
            transcoder: Derived(delivery.transcoder),
            startup_delay_ms: if_served(stream.startup_delay().millis()),
            delivery_delay_s: if_served(stream.delivery_delay().seconds()),
            cpu_load: Derived(budget.map(|budget| served.load as f64 / budget as f64)),
            home: Derived(Some(request.home)),
            counted: request.counted,
            blocked: served.blocked,
            recommended: Derived(Some(stream.is_recommended())),
            played: stream.is_recommended().then_some(stream.video),
            duration_s: stream.ends - request.time,
            bytes: stream.bytes,
            bps: stream.bitrate,
            moved_bytes: delivery.moved_bytes,
            moved_bps: delivery.moved_bitrate,
            cost: delivery.cost,
            origin_delay_s: FloatSeconds(served.origin_delay),
            genres: unless_empty(world.catalog().genres(request.video).map(Text::from)),
            declined: unless_empty(served.declined.iter().copied()),
            rank: served.rank,
            rule: Some(served.rule.into()),
            prices_ms: unless_empty(served.prices.iter().copied().map(Millis)),
            options: served.options.iter().map(OptionLine::of).collect(),
            offers: unless_empty(served.offers.iter().map(OptionLine::of)),
        }
    }

    pub(super) fn add_to(self, builder: &mut Builder, _: Kind, time: Time) -> Result<Entry> {
        ensure(!builder.names.is_playback, "a run with `playback` has no such event")?;
        let id = builder.names.requests + 1;
        ensure(self.id == Some(id) && !builder.is_closed, "a request is missing or out of order")?;
        builder.names.requests = id;
        builder.names.set_genres(self.video, self.genres.as_deref().unwrap_or_default())?;
        let stream = self.stream(id, time, &builder.network)?;
        builder.names.set_size(stream.video, self.version, self.bytes);
        claim_for_arrival(
            id as u32,
            &builder.events,
            time,
            &builder.requests,
            &mut builder.redirects,
        );
        let decision = Decision {
            stream,
            origin_delay: self.origin_delay_s.0,
            blocked: self.blocked,
            rule: self.rule.as_deref(),
            rank: self.rank,
            prices: self.prices_ms.as_deref().unwrap_or_default(),
            options: &self.options,
            declined: self.declined.as_deref().unwrap_or_default(),
        };
        decision.add_to(builder)?;
        for offer in self.offers.iter().flatten() {
            let offer = (offer.offered()?, offer.record(&builder.network, stream.request.home)?);
            builder.annotations.offers.extend(id as u32, [offer])?;
        }
        builder.is_open.push(self.outcome != Outcome::Rejected);
        Ok(Entry::Request(id as u32))
    }

    fn stream(&self, id: u64, time: Time, network: &Network) -> Result<Stream> {
        let Self { station, video, version, counted, played, bytes, .. } = *self;
        let home = network.station(station).home;
        let fields = DeliveryFields {
            outcome: self.outcome,
            source: self.source.0,
            source_version: self.source_version.0,
            moved_bytes: self.moved_bytes,
            moved_bps: self.moved_bps,
            cost: self.cost,
        };
        let delivery = fields.resolve(network, home, version)?;
        if played.is_some() {
            ensure(delivery.source == Some(home), "an offer is served by another than the home")?;
            let is_local = delivery.outcome <= Outcome::LocalTranscode;
            ensure(is_local, "an offer has an impossible outcome")?;
        }
        Ok(Stream {
            request: Request { id, time, station, home, video, version, counted },
            video: played.unwrap_or(video),
            bytes,
            bitrate: self.bps,
            ends: time + self.duration_s,
            access: network.access_route(station).leg(bytes),
            delivery,
        })
    }
}

/// How a request was decided, be it for a whole video or for a segment.
pub(super) struct Decision<'a> {
    pub stream: Stream,
    pub origin_delay: Time,
    pub blocked: bool,
    pub rule: Option<&'a str>,
    pub rank: Option<Rank>,
    pub prices: &'a [Millis],
    pub options: &'a [OptionLine<'a>],
    pub declined: &'a [VideoId],
}

impl Decision<'_> {
    #[inline]
    pub(super) fn add_to(self, builder: &mut Builder) -> Result<()> {
        self.annotate(builder, &self.stream.request)?;
        let record = self.record(builder)?;
        builder.requests.push(record);
        Ok(())
    }

    #[inline]
    pub(super) fn record(self, builder: &mut Builder) -> Result<RequestRecord> {
        let Self { stream, origin_delay, blocked, .. } = self;
        let rank = builder.keep_rank(self.rank);
        let details = &mut builder.details;
        let first_option = details.options.len() as u32;
        let first_declined = details.declined.len() as u32;
        limits::TRACE_OPTIONS.check(first_option.max(first_declined))?;
        for option in self.options {
            details.options.push(option.record(&builder.network, stream.request.home)?);
        }
        details.declined.extend(self.declined);
        let event = builder.events.len() as u32;
        Ok(RequestRecord {
            stream,
            origin_delay,
            blocked,
            event,
            last_change: event,
            rule: details.texts.intern(self.rule.unwrap_or_default()) as u32,
            rank,
            last_redirect: u32::MAX,
            options: first_option..details.options.len() as u32,
            declined: first_declined..details.declined.len() as u32,
        })
    }

    /// Keeps what only some policies say.
    fn annotate(&self, builder: &mut Builder, request: &Request) -> Result<()> {
        let Builder { annotations, network, .. } = builder;
        let id = request.id as u32;
        // Charges go by the position of their option, so it is all of them or none.
        if self.options.iter().any(|option| option.charge().is_some()) {
            annotations.charges.extend(id, self.options.iter().map(OptionLine::charge))?;
        }
        ensure(self.prices.len() <= network.servers.len(), "it has more prices than servers")?;
        annotations.prices.extend(id, self.prices.iter().map(|price| price.0))
    }
}
