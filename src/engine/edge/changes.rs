//! What the schedule does to the edge: plans, failures and cuts.

use super::Edge;
use crate::engine::Listener;
use crate::model::{Disruption, Event, ServerId, Time};
use crate::policy::Plan;
use crate::state::CachedCopy;

impl Edge {
    /// Makes those of `servers` that work hold what `plan` says. Copies that they hold already stay.
    pub fn load(
        &mut self,
        plan: &Plan,
        servers: impl Iterator<Item = ServerId>,
        time: Time,
        listener: &mut impl Listener,
    ) {
        let state = &mut self.state;
        let working: Vec<ServerId> =
            servers.filter(|&server| !state.world().network().has_failed(server)).collect();
        for &server in &working {
            let unwanted: Vec<CachedCopy> = state
                .copies(server)
                .filter(|copy| !plan.holds(server, copy.video, copy.version))
                .collect();
            for copy in unwanted {
                state.remove(server, copy);
                listener.on_event(time, &Event::Drop(copy.on(server)), state);
            }
        }
        for (server, video, version) in working.into_iter().flat_map(|it| plan.copies_on(it)) {
            if !state.holds(server, video, version) {
                let copy = state.insert(server, video, version);
                listener.on_event(time, &Event::Load(copy.on(server)), state);
            }
        }
    }

    /// Begins `disruption`, or ends it.
    pub fn disrupt(
        &mut self,
        disruption: Disruption,
        begins: bool,
        time: Time,
        listener: &mut impl Listener,
    ) {
        self.state.disrupt(disruption, begins);
        self.commits_plainly =
            self.tiers.is_plain() && !self.state.world().network().has_failures();
        let event = if begins { Event::Disrupt(disruption) } else { Event::Restore(disruption) };
        listener.on_event(time, &event, &self.state);
        if let Event::Disrupt(Disruption::Fail { server, wipes: true }) = event {
            for copy in self.state.copies(server).collect::<Vec<_>>() {
                self.caches.wiped(server, copy);
                self.state.wipe(server, copy);
                listener.on_event(time, &Event::Drop(copy.on(server)), &self.state);
            }
        }
    }
}
