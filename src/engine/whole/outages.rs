//! Streams that an outage interrupts, which are scheduled anew for their remaining time.
//!
//! That is no new request: the scheduler chooses again, but no copy is touched or stored for it.

use std::collections::HashMap;

use super::WholeVideos;
use crate::engine::{Listener, Schedule};
use crate::error::Result;
use crate::model::{Bytes, Event, Interruption, Outcome, Request, Stream};

impl WholeVideos {
    /// Makes the schedule's next change, at its time.
    #[cold]
    pub(super) fn change(
        &mut self,
        schedule: &mut Schedule,
        listener: &mut impl Listener,
    ) -> Result<()> {
        self.end_streams(schedule.next_time(), listener);
        if schedule.reroutes_next() {
            for stream in self.streams.iter_mut() {
                self.edge.state.pin(stream.request.home, &mut stream.delivery);
                if let Some(redirector) = &mut self.redirector {
                    redirector.pin(stream, &mut self.edge.state);
                }
            }
        }
        if schedule.apply(&mut self.edge, listener)?.outage_began {
            self.interrupt(listener);
        }
        Ok(())
    }

    /// All let go of what they hold before any is scheduled.
    fn interrupt(&mut self, listener: &mut impl Listener) {
        let state = &mut self.edge.state;
        let mut interrupted = Vec::new();
        for stream in self.streams.iter_mut() {
            let network = state.world().network();
            let loss = network.loss(&stream.delivery);
            interrupted.extend(loss.map(|loss| (*stream, loss)));
            if let Some(redirector) = &mut self.redirector {
                redirector.follow_outage(stream, loss.is_some(), network);
            }
        }
        interrupted.sort_unstable_by_key(|(stream, _)| stream.request.id);
        for &(ref stream, loss) in &interrupted {
            state.release(stream);
            let unmoved = stream.delivery.moved_bytes.0 as f64 * stream.share_left(self.now);
            let unmoved = Bytes(unmoved.round() as u64);
            let interruption = Interruption { stream, session: None, unmoved, loss };
            listener.on_event(self.now, &Event::Interrupt(interruption), state);
        }
        let mut changed = HashMap::new();
        for (mut stream, _) in interrupted {
            self.reschedule(&mut stream, listener);
            // A redirector has the stream in its place at once, and may move it again.
            if self.redirector.is_none() || stream.delivery.outcome == Outcome::Rejected {
                changed.insert(stream.request.id, stream.delivery);
            }
        }
        self.streams.redeliver(&changed);
        if let Some(redirector) = &mut self.redirector {
            redirector.settle(self.now, &mut self.edge.state, &mut self.streams, listener);
        }
    }

    fn reschedule(&mut self, stream: &mut Stream, listener: &mut impl Listener) {
        let request = Request { time: self.now, video: stream.video, ..stream.request };
        if let Some(redirector) = &mut self.redirector {
            redirector.admit(request, &mut self.edge, &mut self.streams, listener);
        }
        let mut anew = self.edge.state.world().stream(request, stream.video);
        let decided = self.edge.decide(&mut anew, listener.wants_details());
        stream.delivery = anew.delivery;
        if stream.delivery.outcome != Outcome::Rejected {
            self.edge.state.acquire(stream);
            if let Some(redirector) = &mut self.redirector {
                redirector.resumed(stream, &self.edge.state, &mut self.streams);
            }
        }
        let served = self.edge.served(stream, decided, None);
        listener.on_event(self.now, &Event::Resume(served), &self.edge.state);
    }
}
