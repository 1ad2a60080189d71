//! Transfers between servers and from the origin, which share each link max-min fairly.
//!
//! The transfers of one route all get one rate, so they share a pool. Rates are worked out again only
//! among the routes that a chain of congested links ties to a change.

use std::collections::HashMap;

use foldhash::fast::FixedState;
use slab::Slab;

use super::Unsettled;
use super::fair::{Filling, Group};
use super::pool::{Mark, Pool};
use crate::engine::playback::timers::{Owner, Timers};
use crate::model::{LinkId, Network, ServerId, Time};

/// A home, and a source or the origin.
type Ends = (ServerId, Option<ServerId>);

struct Route {
    links: Vec<LinkId>,
    /// The least `rate` of its links. It may be infinite.
    limit: f64,
    /// Whether it has neither a limit nor a link with a capacity.
    is_instant: bool,
    /// The link to blame when none is full: the slowest, or else the longest.
    slowest: LinkId,
    full_link: Option<LinkId>,
    pool: Pool,
    /// As the links last heard: the number of its transfers, and their rate together.
    transfers: usize,
    carried: f64,
}

/// A link that has been used.
#[derive(Default)]
struct Link {
    /// Those with transfers.
    routes: Vec<u32>,
    carried: f64,
    /// Whether its transfers, each at its limit, would need more than its capacity.
    is_congested: bool,
    /// Its place in the problem being set up.
    position: Option<usize>,
}

/// A transfer under way.
#[derive(Clone, Copy, Debug)]
pub(in crate::engine::playback) struct Transfer {
    route: u32,
    mark: Mark,
}

#[derive(Default)]
pub(in crate::engine::playback) struct Backhaul {
    routes: Slab<Route>,
    by_ends: HashMap<Ends, u32, FixedState>,
    links: HashMap<LinkId, Link, FixedState>,
    unsettled: Unsettled,
    filling: Filling,
    /// Those of `filling`.
    tied_links: Vec<LinkId>,
    changed_links: Vec<LinkId>,
}

impl Backhaul {
    /// The number by which the route between these ends goes.
    pub fn route(&mut self, ends: Ends, network: &Network) -> u32 {
        *self.by_ends.entry(ends).or_insert_with(|| {
            let mut links = Vec::new();
            network.for_each_link(ends.0, ends.1, |link| links.push(link));
            let of = |link: &LinkId| &network.links[link.index()];
            let slowest = links
                .iter()
                .min_by_key(|link| (of(link).rate, std::cmp::Reverse(of(link).latency)));
            let slowest = slowest.copied().unwrap_or_default();
            let limit = of(&slowest).rate.or_infinite();
            let has_capacity = links.iter().any(|link| of(link).capacity.finite().is_some());
            self.routes.insert(Route {
                is_instant: limit == f64::INFINITY && !has_capacity,
                links,
                limit,
                slowest,
                full_link: None,
                pool: Pool::default(),
                transfers: 0,
                carried: 0.0,
            }) as u32
        })
    }

    pub fn links(&self, route: u32) -> &[LinkId] {
        &self.routes[route as usize].links
    }

    /// The link that holds the route's transfers back.
    pub fn bottleneck(&self, route: u32) -> LinkId {
        let route = &self.routes[route as usize];
        route.full_link.unwrap_or(route.slowest)
    }

    /// `None` if nothing limits the transfer, so that it is done already.
    pub fn start(&mut self, now: Time, route: u32, fetch: u32, bits: f64) -> Option<Transfer> {
        let on = Some(&mut self.routes[route as usize]).filter(|route| !route.is_instant)?;
        self.unsettled.add(route);
        Some(Transfer { route, mark: on.pool.add(now, fetch, bits) })
    }

    /// A fetch whose transfer is done.
    pub fn pop_finished(&mut self, now: Time, route: u32) -> Option<u32> {
        self.unsettled.add(route);
        self.routes[route as usize].pool.pop_finished(now)
    }

    pub fn is_settled(&self) -> bool {
        self.unsettled.is_empty()
    }

    /// Tells `carries` the new rate of each link that has changed.
    pub fn settle(
        &mut self,
        now: Time,
        network: &Network,
        timers: &mut Timers,
        mut carries: impl FnMut(LinkId, f64),
    ) {
        if self.is_settled() {
            return;
        }
        self.recount(network);
        self.gather(network);
        self.filling.solve();
        while let Some(index) = self.unsettled.pop() {
            // The groups are in the order of the list, which this empties from its end.
            let group = &self.filling.groups[self.unsettled.indices.len()];
            let (rate, full_link) = group.rate.unwrap_or_default();
            let route = &mut self.routes[index as usize];
            if route.transfers > 0 {
                route.full_link = full_link.map(|position| self.tied_links[position]);
                route.pool.set_rate(now, rate);
            }
            timers.set_finish(Owner::Route(index), route.pool.next_finish());
            let carried = route.pool.rate() * route.transfers as f64;
            let rise = carried - std::mem::replace(&mut route.carried, carried);
            for &id in route.links.iter().filter(|_| rise != 0.0) {
                self.links.entry(id).or_default().carried += rise;
                self.changed_links.push(id);
            }
        }
        for id in self.tied_links.drain(..) {
            self.links.entry(id).or_default().position = None;
        }
        for id in self.changed_links.drain(..) {
            let link = self.links.entry(id).or_default();
            // Rounding must not pile up over a long run.
            if link.routes.is_empty() {
                link.carried = 0.0;
            }
            carries(id, link.carried);
        }
    }

    /// Tells the links of the routes that gained or lost transfers. The other routes of a link that
    /// is congested, or was until now, become unsettled too.
    fn recount(&mut self, network: &Network) {
        let changed = self.unsettled.indices.len();
        for position in 0..changed {
            let index = self.unsettled.indices[position];
            let route = &mut self.routes[index as usize];
            let before = std::mem::replace(&mut route.transfers, route.pool.len());
            let route = &self.routes[index as usize];
            for &id in &route.links {
                let link = self.links.entry(id).or_default();
                match (before, route.transfers) {
                    (0, 1..) => link.routes.push(index),
                    (1.., 0) => link.routes.retain(|&other| other != index),
                    _ => {}
                }
                let Some(capacity) = network.links[id.index()].capacity.finite() else { continue };
                let routes = link.routes.iter().map(|&other| &self.routes[other as usize]);
                let wanted: f64 = routes.map(|route| route.limit * route.transfers as f64).sum();
                if std::mem::replace(&mut link.is_congested, wanted > capacity as f64) {
                    link.routes.iter().for_each(|&other| _ = self.unsettled.add(other));
                }
            }
        }
    }

    /// Sets up the problem of the unsettled routes, and of all that congested links tie to them.
    fn gather(&mut self, network: &Network) {
        self.filling.clear();
        while let Some(&index) = self.unsettled.indices.get(self.filling.groups.len()) {
            let route = &self.routes[index as usize];
            let first = self.filling.crossings.len();
            for &id in route.links.iter().filter(|_| route.transfers > 0) {
                let Some(link) = self.links.get_mut(&id).filter(|link| link.is_congested) else {
                    continue;
                };
                let position = *link.position.get_or_insert_with(|| {
                    link.routes.iter().for_each(|&other| _ = self.unsettled.add(other));
                    self.filling
                        .links
                        .push((network.links[id.index()].capacity.or_infinite(), 0.0));
                    self.tied_links.push(id);
                    self.tied_links.len() - 1
                });
                self.filling.crossings.push(position);
            }
            self.filling.groups.push(Group {
                transfers: route.transfers as f64,
                limit: route.limit,
                links: first..self.filling.crossings.len(),
                rate: (route.transfers == 0).then_some((0.0, None)),
            });
        }
    }
}
