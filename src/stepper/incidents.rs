//! A scenario's `events` and the interruptions that they cause, in words.

use indexmap::IndexSet;
use serde::Serialize;

use super::Debugger;
use super::explanation::{Tone, section};
use super::views::{self, seconds};
use crate::model::{Disruption, Loss, ServerId};
use crate::text::{counted, grouped, printable};
use crate::trace::{Entry, EventLog, IncidentRecord};

/// One of the scenario's `events`.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct ExplainedIncident {
    kind: &'static str,
    subjects: Vec<String>,
    t: f64,
    /// `None` if it lasts as long as the trace.
    ends: Option<f64>,
    /// As in `the cut of link a – b at 20 s`.
    #[serde(skip)]
    pub name: String,
}

impl ExplainedIncident {
    pub(super) fn of(log: &EventLog, record: &IncidentRecord) -> Self {
        let time = |event: u32| log.events[event as usize].0.seconds();
        let disruption = record.disruption;
        let noun = match disruption {
            Disruption::Fail { .. } => "failure of",
            Disruption::Cut { .. } => "cut of",
            Disruption::Crowd { .. } => "crowd for",
        };
        let t = time(record.begins);
        Self {
            kind: disruption.name(),
            subjects: disruption.subjects(&log.world),
            t,
            ends: record.ends.map(time),
            name: format!("the {noun} {} at {}", subject(log, disruption), seconds(t)),
        }
    }

    pub(super) fn line(&self) -> String {
        format!("{}, until {}", self.name, self.ends.map_or("the end".to_owned(), seconds))
    }
}

impl Debugger {
    /// The servers and links that are down now. `None` if all is up.
    pub(super) fn down(&self) -> Option<String> {
        let disruptions = self.log.incidents_at(self.now.position).map(|it| it.disruption);
        let outages = disruptions.filter(|disruption| disruption.is_outage());
        let subjects: IndexSet<String> = outages.map(|it| subject(&self.log, it)).collect();
        (!subjects.is_empty()).then(|| printable(&Vec::from_iter(subjects).join(", ")).into_owned())
    }

    /// The position of the incident that the current event begins or ends.
    pub(super) fn current_incident(&self) -> Option<u32> {
        match self.log.events[self.current()?].1 {
            Entry::Disrupt(position) | Entry::Restore(position) => Some(position),
            _ => None,
        }
    }

    /// What the incident at `position` did. Safe for a terminal, and not wrapped.
    pub(super) fn explain_incident(&self, position: u32) -> Vec<(Tone, String)> {
        let log = &self.log;
        let record = log.incident(position);
        let heading = format!("Event: {}", ExplainedIncident::of(log, record).line());
        let mut lines = vec![(Tone::Heading, heading)];
        if let Disruption::Fail { server, wipes: true } = record.disruption {
            let copies =
                counted(self.state_at(record.begins as usize).copies(server).len(), "copy");
            lines.push((Tone::Plain, format!("It wipes {copies}.")));
        }
        let caused = log.outages.interruptions.iter().filter(|it| it.incident == position);
        if record.disruption.is_outage() {
            let noun = if log.is_playback() { "fetch" } else { "stream" };
            let dropped = grouped(caused.clone().filter(|it| log.is_dropped(it)).count());
            let interrupted = counted(caused.clone().count(), noun);
            lines.push((Tone::Plain, format!("It interrupts {interrupted} and drops {dropped}.")));
        }
        let sequels = caused.filter_map(|it| log.rescheduled(it));
        let sequels = sequels.map(|anew| views::event(log, anew.event as usize));
        lines.extend(section("Scheduled anew", sequels.collect()));
        lines.into_iter().map(|(tone, text)| (tone, printable(&text).into_owned())).collect()
    }
}

/// `server a`, `link a – origin` or `video 7`.
fn subject(log: &EventLog, disruption: Disruption) -> String {
    let name = |server: ServerId| log.server_name(server);
    match disruption {
        Disruption::Fail { server, .. } => format!("server {}", name(server)),
        Disruption::Cut { server, other } => {
            format!("link {} – {}", name(server), other.map_or("origin", name))
        }
        Disruption::Crowd { video } => format!("video {}", log.world.catalog().name(video)),
    }
}

/// What happens as the incident at `position` begins.
pub(super) fn beginning(log: &EventLog, position: u32) -> String {
    let disruption = log.incident(position).disruption;
    let subject = subject(log, disruption);
    match disruption {
        Disruption::Fail { wipes: true, .. } => format!("{subject} fails and is wiped"),
        Disruption::Fail { .. } => format!("{subject} fails"),
        Disruption::Cut { .. } => format!("{subject} is cut"),
        Disruption::Crowd { .. } => format!("a crowd gathers for {subject}"),
    }
}

/// What happens as it ends, which is event `event`.
pub(super) fn ending(log: &EventLog, position: u32, event: usize) -> String {
    let disruption = log.incident(position).disruption;
    let subject_of = |disruption| subject(log, disruption);
    let subject = subject_of(disruption);
    let goes_on = log.incidents_at(event + 1).any(|it| subject_of(it.disruption) == subject);
    match disruption {
        Disruption::Crowd { .. } => format!("a crowd for {subject} ends"),
        _ if goes_on => format!("an outage of {subject} ends, but another goes on"),
        _ => format!("{subject} is back"),
    }
}

/// What was lost, as in `its source, server a`.
pub(super) fn lost(log: &EventLog, loss: Loss) -> String {
    match loss {
        Loss::Source(server) | Loss::Transcoder(server) => {
            format!("its {}, server {}", loss.name(), log.server_name(server))
        }
        Loss::Link(link) => {
            let (_, [a, b]) = log.world.network().describe_link(link);
            format!("link {a} – {b}")
        }
        Loss::Fetch(id) => format!("fetch {}, which it had joined", grouped(id)),
    }
}
