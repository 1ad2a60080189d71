//! A network under failures and cuts, which may overlap.

use std::collections::HashMap;

use foldhash::fast::FixedState;
use indexmap::IndexSet;

use super::routes::{Graph, Route};
use super::{Budget, Bytes, Delivery, Disruption, Leg, LinkId, Loss, Network, Outcome, ServerId};

/// Which links a delivery crosses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct PathId(u32);

impl PathId {
    /// Those of the best route as the network stands.
    pub const ROUTED: Self = Self(0);
}

#[derive(Clone, Debug)]
struct Failure {
    /// How many events hold the server down.
    count: u32,
    storage: Bytes,
    budget: Budget,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Outages {
    failures: HashMap<ServerId, Failure, FixedState>,
    /// How many events hold each link down.
    cuts: HashMap<LinkId, u32, FixedState>,
    /// From the first cut on.
    graph: Option<Graph>,
    /// The paths that deliveries have been pinned to, each from its home outwards.
    paths: IndexSet<Vec<LinkId>, FixedState>,
}

impl Outages {
    pub fn path(&self, id: PathId) -> &[LinkId] {
        &self.paths[id.0 as usize - 1]
    }
}

impl Network {
    /// Whether `server` is down. It then has no storage and no transcoder.
    #[inline]
    pub fn has_failed(&self, server: ServerId) -> bool {
        !self.outages.failures.is_empty() && self.outages.failures.contains_key(&server)
    }

    pub(crate) fn has_failures(&self) -> bool {
        !self.outages.failures.is_empty()
    }

    pub(crate) fn is_cut(&self, link: LinkId) -> bool {
        self.outages.cuts.contains_key(&link)
    }

    /// Begins `disruption`, or ends one that has begun. Pin every delivery under way before a cut.
    pub(crate) fn disrupt(&mut self, disruption: Disruption, begins: bool) {
        match disruption {
            Disruption::Fail { server, .. } if begins => self.fail(server),
            Disruption::Fail { server, .. } => self.recover(server),
            Disruption::Cut { server, other } => self.cut(server, other, begins),
            Disruption::Crowd { .. } => {}
        }
    }

    fn fail(&mut self, id: ServerId) {
        let server = &mut self.servers[id.index()];
        let failure = self.outages.failures.entry(id).or_insert_with(|| Failure {
            count: 0,
            storage: std::mem::take(&mut server.storage),
            budget: std::mem::replace(&mut server.budget, Budget::NONE),
        });
        failure.count += 1;
    }

    fn recover(&mut self, id: ServerId) {
        let Some(failure) = self.outages.failures.get_mut(&id) else { return };
        failure.count -= 1;
        if failure.count == 0 {
            self.servers[id.index()].storage = failure.storage;
            self.servers[id.index()].budget = failure.budget;
            self.outages.failures.remove(&id);
        }
    }

    fn cut(&mut self, server: ServerId, other: Option<ServerId>, begins: bool) {
        let Outages { cuts, graph, .. } = &mut *self.outages;
        let graph = graph.get_or_insert_with(|| Graph::of(self.servers.len(), &self.links));
        for link in graph.links_between(server, other) {
            let count = cuts.entry(link).or_default();
            let was_cut = *count > 0;
            *count = if begins { *count + 1 } else { count.saturating_sub(1) };
            let is_cut = *count > 0;
            if !is_cut {
                cuts.remove(&link);
            }
            if is_cut != was_cut {
                graph.set_cut(link, self.links[link.index()].ends, is_cut);
                self.routes.update(graph, link, &self.links[link.index()], is_cut);
            }
        }
    }

    /// Makes `delivery` keep its links, whatever becomes of the routes.
    pub(crate) fn pin(&mut self, home: ServerId, delivery: &mut Delivery) {
        if delivery.is_routed(home) {
            self.pin_to(self.links_of(home, delivery).collect(), delivery);
        }
    }

    /// `links` go from the home outwards.
    pub(crate) fn pin_to(&mut self, links: Vec<LinkId>, delivery: &mut Delivery) {
        delivery.path = PathId(self.outages.paths.insert_full(links).0 as u32 + 1);
    }

    /// What moving `bytes` over `links` takes.
    pub(crate) fn leg_over(&self, links: &[LinkId], bytes: Bytes) -> Leg {
        Route::over(links.iter().map(|link| &self.links[link.index()])).leg(bytes)
    }

    /// What `delivery` needs and no longer has.
    pub(crate) fn loss(&self, delivery: &Delivery) -> Option<Loss> {
        let failed = |server: Option<ServerId>| server.filter(|&server| self.has_failed(server));
        // A fetch that is joined on its way needs only the site.
        let source = delivery.source.filter(|_| delivery.outcome != Outcome::DelayedHit);
        let cut = || {
            let may_be_cut = delivery.path != PathId::ROUTED && !self.outages.cuts.is_empty();
            let links = may_be_cut.then(|| self.outages.path(delivery.path))?;
            links.iter().copied().find(|&link| self.is_cut(link)).map(Loss::Link)
        };
        (failed(source).map(Loss::Source))
            .or_else(|| failed(delivery.transcoder).map(Loss::Transcoder))
            .or_else(cut)
    }
}
