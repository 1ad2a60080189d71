//! How failures and cuts change the state.

use super::State;
use crate::model::{Delivery, Disruption, ServerId};

impl State {
    /// Begins `disruption`, or ends it. A failed server keeps its copies, but is no holder of them.
    pub(crate) fn disrupt(&mut self, disruption: Disruption, begins: bool) {
        let Disruption::Fail { server, .. } = disruption else {
            if disruption.is_outage() {
                self.world.network_mut().disrupt(disruption, begins);
            }
            return;
        };
        let network = self.world.network_mut();
        let had_failed = network.has_failed(server);
        network.disrupt(disruption, begins);
        if network.has_failed(server) != had_failed {
            self.admitted[server.index()] = self.admissible(server);
            for copy in self.caches[server.index()].copies() {
                self.holders.toggle(server, copy.video, copy.version);
            }
        }
    }

    /// Removes a copy from a failed server.
    pub(crate) fn wipe(&mut self, server: ServerId, copy: super::CachedCopy) {
        let entry = self.world.catalog().entry(copy.video, copy.version);
        self.caches[server.index()].remove(entry, copy);
    }

    /// Makes `delivery` keep its links, whatever becomes of the routes.
    pub(crate) fn pin(&mut self, home: ServerId, delivery: &mut Delivery) {
        if delivery.is_routed(home) {
            self.world.network_mut().pin(home, delivery);
        }
    }
}
