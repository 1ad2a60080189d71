//! What became of a request for a segment: the fetch that brought it, and the viewer's wait.

use serde::Serialize;

use super::Arrival;
use crate::model::{Retry, Stream, Time};
use crate::stepper::incidents::lost;
use crate::stepper::views::{fetch_step, seconds};
use crate::stepper::waits::{Wait, WaitKind, fetch_name, length};
use crate::text::grouped;
use crate::trace::{FETCH_STEPS, SegmentRecord};

#[derive(Clone, Debug, Serialize)]
pub(crate) struct ExplainedSegment {
    pub session: u32,
    pub segment: u32,
    pub prefetch: bool,
    /// The request that it tries again.
    pub retries: Option<u64>,
    pub buffered_s: f64,
    pub joins: Option<Joined>,
    pub steps: Vec<Step>,
    pub wait: Option<Wait>,
}

/// The fetch that a `delayed_hit` waited for.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Joined {
    pub request: u32,
    pub session: u32,
    /// Where it was joined: the home, or a peer.
    pub server: Option<String>,
    #[serde(skip)]
    pub text: String,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Step {
    pub t: f64,
    pub step: &'static str,
    /// The request that began the fetch whose step it is. `None` on the viewer's side.
    pub fetch: Option<u32>,
    #[serde(skip)]
    text: String,
}

impl Arrival<'_> {
    /// `None` for a whole video.
    pub(super) fn segment(&self) -> Option<ExplainedSegment> {
        let id = self.record.stream.request.id as u32;
        let segment = self.log.segment(id)?;
        let mut steps: Vec<Step> =
            self.log.attempts(id).flat_map(|it| self.attempt_steps(it)).collect();
        steps.extend(self.viewer_steps(segment));
        steps.sort_by(|a, b| a.t.total_cmp(&b.t));
        Some(ExplainedSegment {
            session: segment.session,
            segment: segment.index + 1,
            prefetch: segment.is_prefetch,
            retries: segment.retries.map(|(Retry::Interrupted(id) | Retry::Stranded(id))| id),
            buffered_s: segment.buffered.seconds(),
            joins: segment.joins.and_then(|fetch| self.joined(fetch)),
            steps,
            wait: Wait::for_request(self.log, id),
        })
    }

    fn joined(&self, fetch: u32) -> Option<Joined> {
        let Stream { request, delivery, .. } = &self.record.stream;
        let other = &self.log.request(fetch).stream;
        let server = delivery.source.map(|server| self.name(server));
        let place = server.as_ref().filter(|_| delivery.source != Some(request.home));
        let text = format!(
            "Joins {} ({}, begun {} earlier) at {}",
            fetch_name(self.log, fetch.into()),
            other.delivery.outcome,
            request.time - other.request.time,
            place.map_or("home".to_owned(), |name| format!("server {name}"))
        );
        Some(Joined { request: fetch, session: self.log.segment(fetch)?.session, server, text })
    }

    /// Those of the request itself or of a retry, up to any interruption.
    fn attempt_steps(&self, id: u32) -> Vec<Step> {
        let log = self.log;
        let Stream { request, delivery, .. } = &log.request(id).stream;
        let segment = &log.playback.segments[id as usize - 1];
        let retry = (request.id != self.record.stream.request.id).then(|| {
            let is_stranded = matches!(segment.retries, Some(Retry::Stranded(_)));
            let when = if is_stranded { ", as an event has ended" } else { "" };
            let text = format!("retry {}{when}: {}", grouped(id), delivery.outcome);
            Step { t: request.time.seconds(), step: "retry", fetch: Some(id), text }
        });
        let fetches = segment.joins.into_iter().chain([id]);
        let interruption = log.setback(id).map(|it| Step {
            t: log.events[it.event as usize].0.seconds(),
            step: "interrupt",
            fetch: Some(it.id),
            text: format!(
                "fetch {} is interrupted: it lost {}",
                grouped(it.id),
                lost(log, it.loss)
            ),
        });
        let fetched = fetches.flat_map(|fetch| self.fetch_steps(fetch, request.time));
        retry.into_iter().chain(fetched).chain(interruption).collect()
    }

    /// Those that the fetch has taken `since` then.
    fn fetch_steps(&self, fetch: u32, since: Time) -> impl Iterator<Item = Step> {
        let request = &self.record.stream.request;
        let stream = &self.log.request(fetch).stream;
        let is_own = u64::from(fetch) == request.id;
        let mut steps = FETCH_STEPS;
        // Steps of one instant keep this order, and a home transcodes what has been transferred.
        if stream.delivery.transcoder == Some(stream.request.home) {
            steps[..4].rotate_left(2);
        }
        steps.into_iter().filter_map(move |(step, name)| {
            let time = self.log.segment(fetch)?.time_of(step).filter(|&it| it >= since)?;
            let whose = if is_own { String::new() } else { format!("fetch {}: ", grouped(fetch)) };
            let text = whose + &fetch_step(self.log, stream, step);
            Some(Step { t: time.seconds(), step: name, fetch: Some(fetch), text })
        })
    }

    fn viewer_steps(&self, segment: &SegmentRecord) -> Vec<Step> {
        let step = |time: Time, step, text| Step { t: time.seconds(), step, fetch: None, text };
        match (&segment.download, &self.log.session(segment.session).departure) {
            (Some(download), _) => {
                let buffered = seconds(download.buffered.seconds());
                vec![
                    step(download.started, "send", "the transfer to the viewer starts".to_owned()),
                    step(download.wait.ends, "arrive", format!("it arrives; {buffered} buffered")),
                ]
            }
            (None, Some((_, wait))) if segment.is_asked() => {
                vec![step(wait.ends, "leave", "the viewer leaves without it".to_owned())]
            }
            _ => Vec::new(),
        }
    }
}

impl ExplainedSegment {
    /// Each with its time since the request, which was `asked`.
    pub(super) fn step_lines(&self, asked: f64) -> Vec<String> {
        let line =
            |step: &Step| format!("{:>9}  {}", format!("+{}", length(step.t - asked)), step.text);
        self.steps.iter().map(line).collect()
    }

    /// A heading, and the parts of the wait.
    pub(super) fn wait_lines(&self) -> Option<(String, Vec<String>)> {
        let wait = self.wait.as_ref()?;
        let time = length(wait.seconds);
        let ending = if wait.abandoned { ", and gave up" } else { "" };
        let heading = match wait.kind {
            WaitKind::Join => format!("The viewer waited {time} to join{ending}"),
            WaitKind::Stall => format!("The viewer stalled for {time}{ending}"),
        };
        Some((heading, wait.causes.iter().map(|part| part.line()).collect()))
    }
}
