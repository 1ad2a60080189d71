//! Why one request went as it did.
//!
//! The options and their obstacles are the engine's own, from the trace. Nothing here schedules.

mod charges;
mod copies;
mod narration;
mod options;
mod redirects;

use serde::Serialize;

pub(super) use narration::Tone;

use self::copies::CopyEvent;
use self::options::ExplainedOption;
use self::redirects::ExplainedRedirect;
use super::replay::ReplayState;
use crate::model::{Outcome, ServerId, Stream};
use crate::trace::{EventLog, RequestRecord, StoringVerdict};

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
}

/// A request, and the state that it found.
struct Arrival<'a> {
    log: &'a EventLog,
    before: &'a ReplayState,
    record: &'a RequestRecord,
}

impl Explanation {
    pub(super) fn of(log: &EventLog, before: &ReplayState, id: u32) -> Self {
        let record = log.request(id);
        let catalog = log.world.catalog();
        let arrival = Arrival { log, before, record };
        let stream = &record.stream;
        let Stream { request, delivery, .. } = stream;
        let if_served = |value: f64| (delivery.outcome != Outcome::Rejected).then_some(value);
        let is_miss = !delivery.outcome.is_hit() || stream.is_recommended();
        let changes = arrival.changes();
        let later_events = log.events.len() - record.event as usize - 1;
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
            video: catalog.name(request.video).into_owned(),
            version: request.version.number(),
            outcome: delivery.outcome.name(),
            source: delivery.source.map(|server| arrival.name(server)),
            transcoder: delivery.transcoder.map(|server| arrival.name(server)),
            blocked: record.blocked,
            rule: log.rule(record).to_owned(),
            startup_delay_ms: if_served(stream.startup_delay().millis()),
            delivery_delay_s: if_served(stream.delivery_delay().seconds()),
            played: stream.is_recommended().then(|| catalog.name(stream.video).into_owned()),
            declined: log
                .declined(record)
                .iter()
                .map(|&video| catalog.name(video).into_owned())
                .collect(),
            budget_unit: log.header.network.budget_unit.clone(),
            options: log
                .charged_options(record)
                .map(|(option, charge)| arrival.option(request.video, option, charge))
                .collect(),
            offers: (log.annotations.offers.of(id).iter())
                .map(|(video, offer)| arrival.option(*video, offer, None))
                .collect(),
            made_room: log.redirects_making_room(id).map(moved).collect(),
            redirects,
            verdict: log.verdict(id).cloned(),
            value_unit: log.header.parts.value_unit(),
            // A whole trace goes on at least to its `close`.
            cut_off: changes.len() == later_events,
            changes,
            remarks: if is_miss { arrival.remarks(last_removal.is_some()) } else { Vec::new() },
            last_removal,
        }
    }
}

impl Arrival<'_> {
    fn name(&self, server: ServerId) -> String {
        self.log.server_name(server).to_owned()
    }
}
