//! What the events under way took from a request's options, and what interrupted it later.

use serde::Serialize;

use super::Arrival;
use super::narration::{Tone, option_lines, some};
use super::options::ExplainedOption;
use super::redirects::{ExplainedDelivery, ExplainedRedirect};
use crate::model::{Delivery, Disruption, Loss, Outcome, ServerId, Version};
use crate::stepper::incidents::{ExplainedIncident, lost};
use crate::stepper::links::rejection;
use crate::stepper::replay::ReplayState;
use crate::stepper::views::seconds;
use crate::stepper::waits::NamedLink;
use crate::text::grouped;
use crate::trace::{EventLog, InterruptionRecord, isolates};

/// An event that was under way when a request was decided.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Ongoing {
    #[serde(flatten)]
    event: ExplainedIncident,
    /// What it took from the request.
    effects: Vec<String>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct ExplainedInterruption {
    t: f64,
    from: ExplainedDelivery,
    lost: &'static str,
    server: Option<String>,
    link: Option<NamedLink>,
    fetch: Option<u64>,
    event: ExplainedIncident,
    /// `None` if the trace is cut off before.
    anew: Option<Rescheduling>,
    #[serde(skip)]
    lost_text: String,
}

/// The decision that followed an interruption.
#[derive(Clone, Debug, Serialize)]
struct Rescheduling {
    /// Under playback, that of the retry.
    request: u64,
    to: ExplainedDelivery,
    rule: String,
    dropped: bool,
    /// Why it was dropped.
    reason: Option<String>,
    events: Vec<Ongoing>,
    made_room: Vec<ExplainedRedirect>,
    options: Vec<ExplainedOption>,
}

impl Arrival<'_> {
    /// Every outage, and the crowds for its video. Those that took something from it come first.
    pub(super) fn ongoing(&self) -> Vec<Ongoing> {
        let log = self.log;
        let own_crowd = Disruption::Crowd { video: log.whole(self.record.stream.request.video) };
        let mut ongoing: Vec<Ongoing> = (log.incidents_at(self.record.event as usize))
            .filter(|it| it.disruption.is_outage() || it.disruption == own_crowd)
            .map(|it| Ongoing {
                event: ExplainedIncident::of(log, it),
                effects: self.effects(it.disruption),
            })
            .collect();
        ongoing.sort_by_key(|it| it.effects.is_empty());
        ongoing
    }

    fn effects(&self, disruption: Disruption) -> Vec<String> {
        match disruption {
            Disruption::Fail { server, .. } => {
                let is_home = server == self.record.stream.request.home;
                let home = is_home.then(|| "the home stores and transcodes nothing".to_owned());
                let copy = self.useful_copy(server).map(|version| {
                    format!("it holds version {}, which could have served it", version.number())
                });
                home.into_iter().chain(copy).collect()
            }
            Disruption::Cut { .. } => {
                let network = self.before.network();
                let working = network.servers().filter(|&server| !network.has_failed(server));
                let holders = working.filter_map(|server| {
                    let version = self.useful_copy(server)?.number();
                    let name = format!("version {version} on server {}", self.name(server));
                    self.detour(disruption, Some(server), &name)
                });
                self.detour(disruption, None, "the origin").into_iter().chain(holders).collect()
            }
            Disruption::Crowd { .. } => Vec::new(),
        }
    }

    /// The lowest version on `server` that the policy could use without outages.
    pub(super) fn useful_copy(&self, server: ServerId) -> Option<Version> {
        let video = self.record.stream.request.video;
        self.log.world.catalog().versions().find(|&version| {
            self.before.holds(server, video, version)
                && self.why_unusable(server, version).is_none()
        })
    }

    /// What `cut` did to the way to `source`, or else to the origin, if anything.
    fn detour(&self, cut: Disruption, source: Option<ServerId>, name: &str) -> Option<String> {
        let request = &self.record.stream.request;
        let home = request.home;
        let intact = self.log.world.network();
        let network = self.before.network();
        let [usual, route] = [intact, network]
            .map(|it| source.map_or(it.origin_route(home), |source| it.route(home, source)));
        if !route.exists() {
            return isolates(cut, home, network).then(|| format!("no way is left to {name}"));
        }
        let delivery = Delivery { source, ..Delivery::rejected(request.version) };
        intact.links_of(home, &delivery).find(|link| cut.cuts(intact.links[link.index()].ends))?;
        Some(match source {
            Some(source) if network.peer_route(home, source).is_none() => {
                format!("the detour puts {name} out of reach")
            }
            _ => format!(
                "the way to {name} takes {} in place of {}",
                route.latency(),
                usual.latency()
            ),
        })
    }

    fn rescheduling(&self) -> Rescheduling {
        let Self { log, record, .. } = *self;
        let stream = &record.stream;
        let options = self.options();
        let dropped = stream.delivery.outcome == Outcome::Rejected;
        Rescheduling {
            request: stream.request.id,
            to: ExplainedDelivery::of(log, &stream.delivery),
            rule: log.rule(record).to_owned(),
            dropped,
            reason: dropped.then(|| rejection(log, record)),
            events: self.ongoing(),
            made_room: self.made_room(),
            options,
        }
    }
}

impl Ongoing {
    pub(super) fn lines(events: &[Self], indent: &str) -> Vec<(Tone, String)> {
        let each = events.iter().map(|ongoing| match ongoing.effects.as_slice() {
            [] => ongoing.event.line(),
            effects => format!("{}: {}", ongoing.event.line(), effects.join("; ")),
        });
        some(each, indent).map(|line| (Tone::Plain, line)).collect()
    }
}

impl ExplainedInterruption {
    /// `state_at` gives the state after so many events.
    pub(super) fn of(
        log: &EventLog,
        record: &InterruptionRecord,
        state_at: impl Fn(usize) -> ReplayState,
    ) -> Self {
        let loss = record.loss;
        let anew = log.rescheduled(record).map(|record| {
            let before = &state_at(record.event as usize);
            Arrival { log, before, before_storing: before, record }.rescheduling()
        });
        Self {
            t: log.events[record.event as usize].0.seconds(),
            from: ExplainedDelivery::of(log, &record.from),
            lost: loss.name(),
            server: loss.server().map(|server| log.server_name(server).to_owned()),
            link: if let Loss::Link(link) = loss { Some(NamedLink::of(log, link)) } else { None },
            fetch: if let Loss::Fetch(id) = loss { Some(id) } else { None },
            event: ExplainedIncident::of(log, log.incident(record.incident)),
            anew,
            lost_text: lost(log, loss),
        }
    }

    /// As request `id` sees it.
    pub(super) fn lines(&self, id: u64) -> Vec<(Tone, String)> {
        let mut lines = vec![
            (Tone::Heading, format!("Interrupted by {}", self.event.name)),
            (Tone::Plain, format!("  {} lost {}", self.from.text, self.lost_text)),
        ];
        let Some(anew) = &self.anew else {
            lines.push((Tone::Plain, "  the trace is cut off here".to_owned()));
            return lines;
        };
        let retry = (anew.request != id).then(|| format!(" as retry {}", grouped(anew.request)));
        let place = format!("at {}{}", seconds(self.t), retry.unwrap_or_default());
        match &anew.reason {
            Some(reason) => lines.push((Tone::Heading, format!("Dropped {place}: {reason}"))),
            None => lines.extend([
                (Tone::Heading, format!("Scheduled anew {place}: {}", anew.to.outcome)),
                (Tone::Plain, format!("  Rule: {}", anew.rule)),
            ]),
        }
        let telling = anew.events.partition_point(|it| !it.effects.is_empty());
        lines.extend(Ongoing::lines(&anew.events[..telling], "  "));
        let moved = anew.made_room.iter().map(|it| format!("moved {}", it.as_room()));
        lines.extend(some(moved, "  ").map(|line| (Tone::Plain, line)));
        lines.extend(option_lines(&anew.options).map(|(tone, line)| (tone, format!("  {line}"))));
        lines
    }
}
