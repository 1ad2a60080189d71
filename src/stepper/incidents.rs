//! A scenario's `events` and the interruptions that they cause, in words.

use crate::model::{Disruption, Loss, ServerId};
use crate::text::grouped;
use crate::trace::EventLog;

/// `server a`, `link a – origin` or `video 7`.
pub(super) fn subject(log: &EventLog, disruption: Disruption) -> String {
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
