//! How much of a run an explanation needs.

use crate::engine::{Listener, Remark};
use crate::model::{Event, FetchStep, Time};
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
    has_left: bool,
    /// How many fetches are under way that began no later than the request.
    fetches: u64,
}

impl<'a> Until<'a> {
    pub fn new(audience: &'a mut dyn Listener, subject: Option<Enough>) -> Self {
        let session = if let Some(Enough::Session(number)) = subject { Some(number) } else { None };
        Self { audience, subject, session, has_left: false, fetches: 0 }
    }
}

impl Listener for Until<'_> {
    fn on_event(&mut self, time: Time, event: &Event<'_>, state: &State) {
        self.audience.on_event(time, event, state);
        match (event, self.subject) {
            (Event::Segment(asked), Some(Enough::Request(last))) => {
                let stream = asked.served.stream;
                self.fetches += u64::from(stream.request.id <= last && begins_fetch(stream));
                if stream.request.id == last {
                    self.session = Some(asked.session.id);
                }
            }
            (Event::Fetch(fetch), Some(Enough::Request(last))) => {
                let has_ended = fetch.step == FetchStep::LastByte;
                self.fetches -= u64::from(has_ended && fetch.stream.request.id <= last);
            }
            (Event::Leave(departure), _) => {
                self.has_left |= self.session == Some(departure.session.id)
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
        self.has_left && self.fetches == 0
    }
}
