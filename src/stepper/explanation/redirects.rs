//! A move of the `optimal` scheduler, as an explanation gives it.

use serde::Serialize;

use crate::model::Delivery;
use crate::stepper::views::seconds;
use crate::text::grouped;
use crate::trace::{EventLog, RedirectRecord, Trigger};

#[derive(Clone, Debug, Serialize)]
pub(crate) struct ExplainedRedirect {
    pub t: f64,
    pub request: u32,
    pub from: ExplainedDelivery,
    pub to: ExplainedDelivery,
    pub made_room_for: Option<u32>,
    pub after_end_of: Option<u32>,
}

/// How a stream is served.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct ExplainedDelivery {
    pub outcome: &'static str,
    pub source: Option<String>,
    pub transcoder: Option<String>,
    pub delay_ms: f64,
    pub cost: Option<u64>,
    #[serde(skip)]
    pub text: String,
}

impl ExplainedDelivery {
    pub(super) fn of(log: &EventLog, delivery: &Delivery) -> Self {
        let name = |server| log.server_name(server).to_owned();
        let source = delivery.source.map(name);
        let transcoder = delivery.transcoder.map(name);
        let delay = delivery.backhaul.delay();
        let read = source.as_ref().map(|server| format!(" from server {server}"));
        let held = transcoder.as_ref().map(|server| {
            let cost = log.world.network().budget_unit().amount(delivery.cost);
            format!(", {cost} on server {server}")
        });
        let [read, held] = [read, held].map(Option::unwrap_or_default);
        Self {
            outcome: delivery.outcome.name(),
            source,
            transcoder,
            delay_ms: delay.millis(),
            cost: delivery.transcoder.map(|_| delivery.cost),
            text: format!("{}{read} ({delay}{held})", delivery.outcome),
        }
    }
}

impl ExplainedRedirect {
    pub(super) fn of(log: &EventLog, redirect: &RedirectRecord) -> Self {
        let (made_room_for, after_end_of) = match redirect.trigger {
            Some(Trigger::Arrival(id)) => (Some(id), None),
            Some(Trigger::End(id)) => (None, Some(id)),
            None => (None, None),
        };
        Self {
            t: redirect.time.seconds(),
            request: redirect.id,
            from: ExplainedDelivery::of(log, &redirect.from),
            to: ExplainedDelivery::of(log, &redirect.to),
            made_room_for,
            after_end_of,
        }
    }

    /// As the request that it made room for sees it.
    pub(super) fn as_room(&self) -> String {
        format!("request {}: {} → {}", grouped(self.request), self.from.text, self.to.text)
    }

    /// As the request that was moved sees it.
    pub(super) fn as_own(&self) -> String {
        let why = match (self.made_room_for, self.after_end_of) {
            (Some(id), _) => format!(", for request {}", grouped(id)),
            (_, Some(id)) => format!(", as request {} ended", grouped(id)),
            _ => String::new(),
        };
        format!("at {}{why}: to {}", seconds(self.t), self.to.text)
    }
}
