//! Fetches that an outage interrupts, and requests that it leaves without a way.
//!
//! Either is tried again from its start, as a request with a new id that counts as none.

use std::collections::BTreeMap;

use super::Players;
use super::requests::Purpose;
use super::viewer::Viewer;
use crate::engine::{Listener, Schedule};
use crate::error::Result;
use crate::model::{Loss, Request, Retry, Session, Time};

/// A segment to be scheduled again.
pub(super) struct Retried {
    pub session: Session,
    pub request: Request,
    /// The slots of the viewers who wait for it.
    pub viewers: Vec<u32>,
}

impl Players {
    /// Makes the schedule's next change, which is due now.
    #[cold]
    pub(super) fn change(
        &mut self,
        schedule: &mut Schedule,
        listener: &mut impl Listener,
    ) -> Result<()> {
        if schedule.reroutes_next() {
            self.fetches.iter_mut().for_each(|(_, fetch)| fetch.pin(&mut self.edge.state));
            self.backhaul.forget_routes();
        }
        let effects = schedule.apply(&mut self.edge, listener)?;
        self.expects_repair = schedule.expects_repair();
        let stranded =
            if effects.outage_ended { std::mem::take(&mut self.stranded) } else { vec![] };
        if effects.outage_began {
            self.interrupt(listener);
        }
        for (slot, request) in stranded {
            let viewer = self.viewers.get(slot as usize);
            if let Some(viewer) = viewer.filter(|viewer| viewer.open.id == request.id) {
                let retried = Retried { session: viewer.session, request, viewers: vec![slot] };
                self.retry(retried, Retry::Stranded(request.id), listener);
            }
        }
        Ok(())
    }

    /// All leave flight before any is scheduled.
    fn interrupt(&mut self, listener: &mut impl Listener) {
        let network = self.edge.state.world().network();
        let lost = self
            .fetches
            .iter()
            .filter_map(|(slot, fetch)| Some((fetch.id(), (slot as u32, fetch.loss(network)?))));
        let mut lost: BTreeMap<u64, (u32, Loss)> = lost.collect();
        let mut interrupted = Vec::new();
        // A fetch joins only an earlier one, so its turn comes after that one's.
        while let Some((id, (slot, loss))) = lost.pop_first() {
            for &follower in self.fetches[slot as usize].followers() {
                let own_id = self.fetches[follower as usize].id();
                lost.entry(own_id).or_insert((follower, Loss::Fetch(id)));
            }
            interrupted.push(self.abort_fetch(slot, loss, listener));
        }
        if !interrupted.is_empty() {
            self.forget_aborted_followers();
        }
        for &slot in interrupted.iter().flat_map(|retried| &retried.viewers) {
            self.access.stop(self.now, slot, &mut self.timers);
            self.viewers[slot as usize].start_again();
        }
        for retried in interrupted {
            let retry = Retry::Interrupted(retried.request.id);
            self.retry(retried, retry, listener);
        }
    }

    fn retry(&mut self, retried: Retried, retry: Retry, listener: &mut impl Listener) {
        let Retried { session, request, viewers } = retried;
        self.requests += 1;
        let again = Request { id: self.requests, time: self.now, ..request };
        let (stream, fetch) = self.decide(&session, again, Purpose::Retry(retry), listener);
        for slot in viewers {
            let Viewer { session, station, open, .. } = &mut self.viewers[slot as usize];
            open.restarted = self.now;
            // They may have joined another's fetch.
            let request =
                Request { id: open.id, station: *station, counted: session.counted, ..request };
            self.await_segment(slot, request, stream.delivery.outcome, fetch);
        }
    }

    /// The viewer's `request` has no way. It waits for an outage to end, if one will.
    #[cold]
    pub(super) fn strand(&mut self, slot: u32, request: Request) {
        let viewer = &mut self.viewers[slot as usize];
        viewer.open.restarted = Time::NEVER;
        if self.expects_repair {
            self.stranded.push((slot, request));
        } else {
            // Nothing will come, so the viewer goes when the buffer is empty.
            viewer.patience = self.now - viewer.empty_at;
        }
        self.arm(slot);
    }
}
