//! Those who listen to the engine: the metrics, and at times an observer or a recorder beside them.

use crate::engine::{Listener, LoneRequests, Remark};
use crate::metrics::{Collector, Follower};
use crate::model::{Event, LinkId, Observer, Time, Traffic};
use crate::policy::Agent;
use crate::state::State;

impl Listener for Collector {
    #[inline(always)]
    fn on_event(&mut self, time: Time, event: &Event<'_>, state: &State) {
        self.fold(time, event, state.world());
    }

    #[inline]
    fn on_traffic(&mut self, time: Time, link: LinkId, traffic: Traffic) {
        self.carry(time, link, traffic);
    }

    fn takes_lone_until(&self, counted: bool) -> Option<Time> {
        self.only_sums_until(counted)
    }

    fn on_lone(&mut self, requests: &LoneRequests, state: &State) {
        let Some(last) = requests.last().filter(|last| last.counted) else { return };
        for streams in requests.by_outcome(state.world()) {
            self.count_instants(streams, state.world());
        }
        self.count_evictions(last.home, requests.evictions);
    }
}

impl Listener for Follower {
    fn on_event(&mut self, time: Time, event: &Event<'_>, state: &State) {
        self.fold(time, event, state.world());
    }
}

/// The metrics or the sessions, and another listener after them.
pub(super) struct Both<'a, 'b, L>(pub &'a mut L, pub &'b mut dyn Listener);

impl<L: Listener> Listener for Both<'_, '_, L> {
    fn on_event(&mut self, time: Time, event: &Event<'_>, state: &State) {
        self.0.on_event(time, event, state);
        self.1.on_event(time, event, state);
    }

    fn on_traffic(&mut self, time: Time, link: LinkId, traffic: Traffic) {
        self.0.on_traffic(time, link, traffic);
        self.1.on_traffic(time, link, traffic);
    }

    fn wants_details(&self) -> bool {
        self.1.wants_details()
    }

    fn remark(&mut self, time: Time, remark: &Remark<'_>, state: &State) {
        self.1.remark(time, remark, state);
    }
}

pub(super) struct Observed<'a>(pub &'a mut dyn Observer);

impl Listener for Observed<'_> {
    fn on_event(&mut self, time: Time, event: &Event<'_>, state: &State) {
        self.0.observe(time, event, state.world());
    }
}

impl Listener for Box<dyn Agent> {
    fn on_event(&mut self, time: Time, event: &Event<'_>, state: &State) {
        self.observe(time, event, state.world());
    }
}
