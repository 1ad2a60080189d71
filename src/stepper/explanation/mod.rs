//! Why one request went as it did.
//!
//! The options and their obstacles are the engine's own, from the trace. Nothing here schedules.

mod charges;
mod copies;
mod narration;
mod options;
mod outages;
mod redirects;
mod segment;
mod tiers;

use serde::Serialize;

pub(super) use narration::{Tone, section};

use self::copies::CopyEvent;
use self::options::ExplainedOption;
use self::outages::{ExplainedInterruption, Ongoing};
use self::redirects::ExplainedRedirect;
use self::segment::ExplainedSegment;
use self::tiers::Tier;
use super::links::rejection;
use super::replay::ReplayState;
use crate::model::{Outcome, ServerId, Stream, Time};
use crate::trace::{EventLog, RequestRecord, StoringVerdict, begins_fetch};

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Explanation {
    pub policy: String,
    pub request: u64,
    pub t: f64,
    pub counted: bool,
    pub station: String,
    pub home: String,
    pub video: String,
    pub version: usize,
    pub outcome: &'static str,
    pub source: Option<String>,
    pub transcoder: Option<String>,
    pub blocked: bool,
    pub rule: String,
    /// Why it was rejected.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rejection: Option<String>,
    pub startup_delay_ms: Option<f64>,
    pub delivery_delay_s: Option<f64>,
    /// The video that the user accepted in place of their own.
    pub played: Option<String>,
    pub declined: Vec<String>,
    pub budget_unit: String,
    pub options: Vec<ExplainedOption>,
    /// The offers that did not fit, and the one accepted.
    pub offers: Vec<ExplainedOption>,
    /// The streams that were moved for it. Its options are as those moves left them.
    pub made_room: Vec<ExplainedRedirect>,
    /// The later moves of its own stream.
    pub redirects: Vec<ExplainedRedirect>,
    /// The outages, and the crowds for its video, that were under way when it arrived.
    pub events: Vec<Ongoing>,
    /// Of its stream, or of the fetches that were to bring its segment.
    pub interruptions: Vec<ExplainedInterruption>,
    pub verdict: Option<StoringVerdict>,
    /// Of each `value`, if it is known.
    pub value_unit: Option<&'static str>,
    /// What was dropped, evicted and stored as a result.
    pub changes: Vec<CopyEvent>,
    /// Whether the trace ends so soon that `changes` may lack some.
    pub cut_off: bool,
    /// For a miss: the last time that a copy which could have served it left a cache.
    pub last_removal: Option<CopyEvent>,
    /// For a miss: what else is known about the copies of this video.
    pub remarks: Vec<String>,
    /// Under `store` or `admit`: each server on the delivery's way.
    pub tiers: Vec<Tier>,
    #[serde(flatten)]
    pub playback: Option<ExplainedSegment>,
}

/// A request, and the state that it found.
struct Arrival<'a> {
    log: &'a EventLog,
    before: &'a ReplayState,
    /// Later than `before` only for a fetch whose curator gives values.
    before_storing: &'a ReplayState,
    record: &'a RequestRecord,
}

impl Explanation {
    /// `state_at` gives the state after so many events.
    pub(super) fn of(log: &EventLog, id: u32, state_at: impl Fn(usize) -> ReplayState) -> Self {
        let record = log.request(id);
        let before = &state_at(record.event as usize);
        let commit = log.commit_of(id).filter(|_| log.is_playback() && log.is_curated());
        let before_storing = commit.map(&state_at);
        let before_storing = before_storing.as_ref().unwrap_or(before);
        let catalog = log.world.catalog();
        let arrival = Arrival { log, before, before_storing, record };
        let stream = &record.stream;
        let Stream { request, delivery, .. } = stream;
        let delays = arrival.delays();
        let is_miss = !delivery.outcome.is_hit() || stream.is_recommended();
        let changes = arrival.changes();

        let last_removal = is_miss.then(|| arrival.last_removal()).flatten();
        let moved = |redirect| ExplainedRedirect::of(log, redirect);
        let mut redirects: Vec<ExplainedRedirect> = log.redirects_of(record).map(moved).collect();
        redirects.reverse();
        Self {
            policy: log.header.policy.clone(),
            request: request.id,
            t: request.time.seconds(),
            counted: request.counted,
            station: log.world.network().station(request.station).name.clone(),
            home: arrival.name(request.home),
            video: log.video_name(request.video).into_owned(),
            version: request.version.number(),
            outcome: delivery.outcome.name(),
            source: delivery.source.map(|server| arrival.name(server)),
            transcoder: delivery.transcoder.map(|server| arrival.name(server)),
            blocked: record.blocked,
            rule: log.rule(record).to_owned(),
            rejection: (delivery.outcome == Outcome::Rejected).then(|| rejection(log, record)),
            startup_delay_ms: delays.map(|[startup, _]| startup.millis()),
            delivery_delay_s: delays.map(|[_, delivery]| delivery.seconds()),
            played: stream.is_recommended().then(|| catalog.name(stream.video).into_owned()),
            declined: log
                .declined(record)
                .iter()
                .map(|&video| catalog.name(video).into_owned())
                .collect(),
            budget_unit: log.header.network.budget_unit.clone(),
            options: arrival.options(),
            offers: (log.annotations.offers.of(id).iter())
                .map(|(video, offer)| arrival.option(*video, offer, None))
                .collect(),
            made_room: arrival.made_room(),
            events: arrival.ongoing(),
            interruptions: (log.setbacks(id).into_iter())
                .map(|it| ExplainedInterruption::of(log, it, &state_at))
                .collect(),
            redirects,
            verdict: log.verdict(id, request.home).cloned(),
            value_unit: log.header.parts.value_unit(),
            cut_off: arrival.is_cut_off(changes.len()),
            changes,
            remarks: if is_miss { arrival.remarks(last_removal.is_some()) } else { Vec::new() },
            last_removal,
            tiers: arrival.tiers(),
            playback: arrival.segment(),
        }
    }
}

impl Arrival<'_> {
    fn options(&self) -> Vec<ExplainedOption> {
        let video = self.record.stream.request.video;
        let options = self.log.charged_options(self.record);
        options.map(|(option, charge)| self.option(video, option, charge)).collect()
    }

    fn made_room(&self) -> Vec<ExplainedRedirect> {
        let redirects = self.log.redirects_making_room(self.record);
        redirects.map(|redirect| ExplainedRedirect::of(self.log, redirect)).collect()
    }

    /// Until the first byte and the last reach the viewer. `None` if they do not.
    fn delays(&self) -> Option<[Time; 2]> {
        let stream = &self.record.stream;
        match self.log.segment(stream.request.id as u32) {
            Some(segment) => (segment.download.as_ref())
                .map(|it| [it.started, it.wait.ends].map(|time| time - stream.request.time)),
            None => (stream.delivery.outcome != Outcome::Rejected)
                .then(|| [stream.startup_delay(), stream.delivery_delay()]),
        }
    }

    /// Whether the trace ends before or within the request's `changes` to the caches.
    fn is_cut_off(&self, changes: usize) -> bool {
        let Self { log, record, .. } = *self;
        let is_last = |event: usize| event + changes + 1 == log.events.len();
        if !log.is_playback() {
            // A whole trace goes on at least to its `close`.
            return is_last(record.event as usize);
        }
        let id = record.stream.request.id as u32;
        let may_store = begins_fetch(&record.stream) && log.setback(id).is_none();
        !log.is_complete && may_store && log.commit_of(id).is_none_or(is_last)
    }

    fn name(&self, server: ServerId) -> String {
        self.log.server_name(server).to_owned()
    }
}
