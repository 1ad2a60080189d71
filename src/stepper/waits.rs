//! A viewer's wait, and what its time went on.

use std::collections::BTreeSet;

use serde::Serialize;

use super::incidents::ExplainedIncident;
use crate::model::{Cause, LinkId, Time};
use crate::text::grouped;
use crate::trace::{EventLog, WaitRecord};

/// The wait to join, or a stall.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Wait {
    pub kind: WaitKind,
    pub t: f64,
    pub seconds: f64,
    /// Whether it ended with the viewer giving up.
    pub abandoned: bool,
    /// What was waited for. `None` if the player could not ask for it yet.
    pub request: Option<u32>,
    pub causes: Vec<Part>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum WaitKind {
    Join,
    Stall,
}

/// The time that went on one cause.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Part {
    pub cause: &'static str,
    pub seconds: f64,
    pub link: Option<NamedLink>,
    pub transcoder: Option<String>,
    pub fetch: Option<u64>,
    /// Of an `outage`.
    pub events: Vec<ExplainedIncident>,
    pub reason: String,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct NamedLink {
    kind: &'static str,
    between: [String; 2],
}

impl NamedLink {
    pub(super) fn of(log: &EventLog, link: LinkId) -> Self {
        let (kind, between) = log.world.network().describe_link(link);
        Self { kind, between: between.map(str::to_owned) }
    }
}

/// The outages that interrupted request `id`, or left it without a way.
pub(super) fn outages_of(log: &EventLog, id: u32, until: Time) -> Vec<ExplainedIncident> {
    let attempts = log.attempts(id).take_while(|&it| log.request(it).stream.request.time <= until);
    let positions = attempts.flat_map(|attempt| {
        let setback = log.setback(attempt).filter(|it| log.events[it.event as usize].0 <= until);
        log.barriers(attempt).iter().copied().chain(setback.map(|it| it.incident))
    });
    let positions: BTreeSet<u32> = positions.collect();
    positions.into_iter().map(|it| ExplainedIncident::of(log, log.incident(it))).collect()
}

impl Wait {
    /// `None` if the viewer did not wait for request `id`.
    pub(super) fn for_request(log: &EventLog, id: u32) -> Option<Self> {
        let (wait, is_join) = log.wait_for(id)?;
        let abandoned = log.segment(id)?.download.is_none();
        Some(Self { abandoned, ..Self::of(log, wait, is_join, Some(id)) })
    }

    /// The last wait of a viewer who gave up with no request open, at the live edge.
    pub(super) fn without_request(log: &EventLog, session: u32) -> Option<Self> {
        let record = log.session(session);
        let (viewing, wait) = record.departure.as_ref()?;
        (record.open.is_none() && wait.length > Time::ZERO).then(|| Self {
            abandoned: true,
            ..Self::of(log, wait, viewing.join_time.is_none(), None)
        })
    }

    fn of(log: &EventLog, wait: &WaitRecord, is_join: bool, request: Option<u32>) -> Self {
        let outages = request.map_or_else(Vec::new, |id| outages_of(log, id, wait.ends));
        Self {
            kind: if is_join { WaitKind::Join } else { WaitKind::Stall },
            t: (wait.ends - wait.length).seconds(),
            seconds: wait.length.seconds(),
            abandoned: false,
            request,
            causes: log
                .causes(wait)
                .iter()
                .map(|&(it, time)| Part::of(log, it, time, &outages))
                .collect(),
        }
    }
}

impl Part {
    fn of(log: &EventLog, cause: Cause, time: Time, outages: &[ExplainedIncident]) -> Self {
        let transcoder = |server| format!("the transcoder of server {}", log.server_name(server));
        let mut link = None;
        let mut fetch = None;
        let reason = match cause {
            Cause::Radio => "the radio".to_owned(),
            Cause::LiveEdge => "the live edge: the segment had not been broadcast".to_owned(),
            Cause::Outage if outages.is_empty() => "an outage".to_owned(),
            Cause::Outage => {
                Vec::from_iter(outages.iter().map(|it| it.name.as_str())).join(" and ")
            }
            Cause::Transcoder(server) => transcoder(server),
            Cause::Link(id) => {
                let (kind, [a, b]) = log.world.network().describe_link(id);
                link = Some(NamedLink::of(log, id));
                match kind {
                    "access" => format!("the access link of station {a}, shared with others"),
                    "origin" => format!("the link from the origin to server {a}"),
                    _ => format!("the link between servers {a} and {b}"),
                }
            }
            Cause::Fetch(id, server) => {
                fetch = Some(id);
                let held_up = server.map(|server| format!(", on {}", transcoder(server)));
                format!("{}{}", fetch_name(log, id), held_up.unwrap_or_default())
            }
        };
        Self {
            cause: cause.name(),
            seconds: time.seconds(),
            link,
            transcoder: cause.transcoder().map(|server| log.server_name(server).to_owned()),
            fetch,
            events: if cause == Cause::Outage { outages.to_vec() } else { Vec::new() },
            reason,
        }
    }

    pub(super) fn line(&self) -> String {
        format!("{} on {}", length(self.seconds), self.reason)
    }
}

/// The fetch that request `id` began, and whose that was.
pub(super) fn fetch_name(log: &EventLog, id: u64) -> String {
    let segment = log.playback.segments.get((id as usize).wrapping_sub(1));
    let whose = segment.map(|segment| format!(" of session {}", grouped(segment.session)));
    let noun = match segment {
        Some(segment) if segment.is_prefetch => "prefetch",
        Some(segment) if segment.retries.is_some() => "retry",
        _ => "fetch",
    };
    format!("{noun} {}{}", grouped(id), whose.unwrap_or_default())
}

/// As a time, which prints in the unit that suits its size.
pub(super) fn length(seconds: f64) -> Time {
    Time((seconds * 1e9).round() as u64)
}
