//! A viewer's wait, and what its time went on.

use serde::Serialize;

use crate::model::{Cause, Time};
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
    pub reason: String,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct NamedLink {
    kind: &'static str,
    between: [String; 2],
}

impl Wait {
    /// `None` if the viewer did not wait for request `id`.
    pub(super) fn for_request(log: &EventLog, id: u32) -> Option<Self> {
        let (wait, is_join) = log.wait_for(id)?;
        let abandoned = log.segment(id)?.download.is_none();
        Some(Self { request: Some(id), abandoned, ..Self::of(log, wait, is_join) })
    }

    /// The last wait of a viewer who gave up with no request open, at the live edge.
    pub(super) fn without_request(log: &EventLog, session: u32) -> Option<Self> {
        let record = log.session(session);
        let (viewing, wait) = record.departure.as_ref()?;
        (record.open.is_none() && wait.length > Time::ZERO)
            .then(|| Self { abandoned: true, ..Self::of(log, wait, viewing.join_time.is_none()) })
    }

    fn of(log: &EventLog, wait: &WaitRecord, is_join: bool) -> Self {
        Self {
            kind: if is_join { WaitKind::Join } else { WaitKind::Stall },
            t: (wait.ends - wait.length).seconds(),
            seconds: wait.length.seconds(),
            abandoned: false,
            request: None,
            causes: log.causes(wait).iter().map(|&(it, time)| Part::of(log, it, time)).collect(),
        }
    }
}

impl Part {
    fn of(log: &EventLog, cause: Cause, time: Time) -> Self {
        let transcoder = |server| format!("the transcoder of server {}", log.server_name(server));
        let mut link = None;
        let mut fetch = None;
        let reason = match cause {
            Cause::Radio => "the radio".to_owned(),
            Cause::LiveEdge => "the live edge: the segment had not been broadcast".to_owned(),
            Cause::Outage => "an outage".to_owned(),
            Cause::Transcoder(server) => transcoder(server),
            Cause::Link(id) => {
                let (kind, between @ [a, b]) = log.world.network().describe_link(id);
                link = Some(NamedLink { kind, between: between.map(str::to_owned) });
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
    let noun = if segment.is_some_and(|it| it.is_prefetch) { "prefetch" } else { "fetch" };
    format!("{noun} {}{}", grouped(id), whose.unwrap_or_default())
}

/// As a time, which prints in the unit that suits its size.
pub(super) fn length(seconds: f64) -> Time {
    Time((seconds * 1e9).round() as u64)
}
