//! What a viewer's wait went on.
//!
//! A fetch and the transfer on the access link overlap. The time that they share goes to whichever
//! ended later, since a faster other would not have helped.

use super::viewer::Open;
use crate::model::{Cause, LinkId, ServerId, Time};

/// What a fetch had to wait for.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Trail {
    /// The one that held its transfer back.
    pub link: Option<LinkId>,
    /// Where its transcode ran, from when and until when.
    pub transcode: Option<(ServerId, Time, Time)>,
    /// The request that began it, if that was another.
    pub joined: Option<u64>,
}

/// The parts of one wait, in the order in which they began.
pub(super) struct Causes {
    parts: [(Cause, Time); 5],
    count: usize,
}

impl Default for Causes {
    fn default() -> Self {
        Self { parts: [(Cause::Radio, Time::ZERO); 5], count: 0 }
    }
}

impl Causes {
    pub fn as_slice(&self) -> &[(Cause, Time)] {
        &self.parts[..self.count]
    }

    fn add(&mut self, cause: Cause, time: Time) {
        match self.parts[..self.count].iter_mut().find(|(known, _)| *known == cause) {
            Some((_, sum)) => *sum = *sum + time,
            None if time > Time::ZERO => {
                self.parts[self.count] = (cause, time);
                self.count += 1;
            }
            None => {}
        }
    }
}

pub(super) struct Wait {
    pub span: (Time, Time),
    pub open: Open,
    pub access_link: LinkId,
    pub access_latency: Time,
    /// For how long other viewers slowed the transfer on the access link.
    pub held_back: Time,
}

impl Wait {
    pub fn causes(&self) -> Causes {
        let Self { span: (from, to), open, .. } = *self;
        let mut causes = Causes::default();
        // Each cause lasts until its time, from where the one before it ended.
        let mut reached = from;
        let mut until = |time: Time, cause: Cause| {
            let time = time.clamp(reached, to);
            causes.add(cause, time - std::mem::replace(&mut reached, time));
        };
        // A player with room in its buffer waits to ask only for a segment that does not exist yet.
        until(if open.id > 0 { open.asked } else { to }, Cause::LiveEdge);
        until(open.restarted, Cause::Outage);

        let started = open.started.unwrap_or(open.not_before);
        let fetch_matters_until = match open.sent {
            _ if open.fetch.is_some() => to,
            Some(sent) if sent < open.not_before => open.not_before - self.access_latency,
            _ => started - self.access_latency,
        };
        let Trail { link, transcode, joined } = open.trail;
        let of_transfer = match (joined, link) {
            (Some(request), _) => Cause::Fetch(request, None),
            (None, link) => link.map_or(Cause::Radio, Cause::Link),
        };
        if let Some((server, start, end)) = transcode {
            let of_transcode = joined
                .map_or(Cause::Transcoder(server), |request| Cause::Fetch(request, Some(server)));
            until(start.min(fetch_matters_until), of_transfer);
            until(end.min(fetch_matters_until), of_transcode);
        }
        until(fetch_matters_until, of_transfer);

        let sending = open.sent.unwrap_or(to) - started;
        let is_shared = open.started.is_some() && self.held_back.0 > sending.0 / 2;
        until(to, if is_shared { Cause::Link(self.access_link) } else { Cause::Radio });
        causes
    }
}
