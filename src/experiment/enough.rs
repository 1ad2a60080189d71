//! How much of a run an explanation needs.

use std::collections::HashSet;

use crate::engine::{Listener, Remark};
use crate::model::{Event, FetchStep, Outcome, Retry, Stream, Time};
use crate::state::State;
use crate::trace::begins_fetch;

/// What is to be explained, by its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Enough {
    Request(u64),
    Session(u64),
}

/// Passes events on, and has enough once those that explain its subject have happened. Under
/// playback later viewers slow an earlier one, so the workload must go on until then.
pub(super) struct Until<'a> {
    audience: &'a mut dyn Listener,
    subject: Option<Enough>,
    /// The session to wait for. That of a request is known once it is made.
    session: Option<u64>,
    /// Whether that session, or the stream of a whole video, is over.
    is_over: bool,
    /// The fetches under way that began no later than the request, and the retries of those.
    fetches: HashSet<u64>,
}

impl<'a> Until<'a> {
    pub fn new(audience: &'a mut dyn Listener, subject: Option<Enough>) -> Self {
        let session = if let Some(Enough::Session(number)) = subject { Some(number) } else { None };
        Self { audience, subject, session, is_over: false, fetches: HashSet::new() }
    }
}

impl Listener for Until<'_> {
    fn on_event(&mut self, time: Time, event: &Event<'_>, state: &State) {
        self.audience.on_event(time, event, state);
        match (event, self.subject) {
            (Event::Segment(asked), Some(Enough::Request(last))) => {
                let stream = asked.served.stream;
                let is_retry = matches!(asked.retries, Some(Retry::Interrupted(id)) if self.fetches.remove(&id));
                if (stream.request.id <= last || is_retry) && begins_fetch(stream) {
                    self.fetches.insert(stream.request.id);
                }
                if stream.request.id == last {
                    self.session = Some(asked.session.id);
                }
            }
            (Event::Fetch(fetch), _) if fetch.step == FetchStep::LastByte => {
                self.fetches.remove(&fetch.stream.request.id);
            }
            (Event::End(stream), Some(Enough::Request(last))) => {
                self.is_over |= stream.request.id == last
            }
            (Event::Request(served) | Event::Resume(served), Some(Enough::Request(last))) => {
                let Stream { request, delivery, .. } = served.stream;
                self.is_over |= request.id == last && delivery.outcome == Outcome::Rejected;
            }
            (Event::Leave(departure), _) => {
                self.is_over |= self.session == Some(departure.session.id)
            }
            _ => {}
        }
    }

    fn remark(&mut self, time: Time, remark: &Remark<'_>, state: &State) {
        self.audience.remark(time, remark, state);
    }

    fn wants_details(&self) -> bool {
        self.audience.wants_details()
    }

    fn has_enough(&self) -> bool {
        self.is_over && self.fetches.is_empty()
    }
}
