//! Transfers between servers and from the origin, which share each link max-min fairly.
//!
//! The transfers of one route all get one rate, so they share a pool. Rates are worked out again only
//! among the routes that a chain of congested links ties to a change.

use std::collections::HashMap;

use foldhash::fast::FixedState;

use super::Unsettled;
use super::fair::{Filling, Group};
use super::pool::Pool;
use crate::engine::playback::heap::Positions;
use crate::engine::playback::timers::{Owner, Timers};
use crate::model::{Delivery, LinkId, Network, ServerId, Time};

/// A home, and a source or the origin.
type Ends = (ServerId, Option<ServerId>);

struct Route {
    links: Vec<LinkId>,
    /// The same links, by their places in [`Backhaul::links`].
    places: Vec<usize>,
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
struct Link {
    id: LinkId,
    /// It may be infinite.
    capacity: f64,
    /// Those with transfers.
    routes: Vec<u32>,
    carried: f64,
    /// Whether its transfers, each at its limit, would need more than its capacity.
    is_congested: bool,
    /// Its place in the problem being set up.
    position: Option<usize>,
}

#[derive(Default)]
pub(in crate::engine::playback) struct Backhaul {
    routes: Vec<Route>,
    by_ends: HashMap<Ends, u32, FixedState>,
    by_links: HashMap<Vec<LinkId>, u32, FixedState>,
    links: Vec<Link>,
    places: HashMap<LinkId, usize, FixedState>,
    positions: Positions,
    unsettled: Unsettled,
    filling: Filling,
    /// Those of `filling`.
    tied_links: Vec<usize>,
    changed_links: Vec<usize>,
}

impl Backhaul {
    /// The number by which the route of a new `delivery` goes.
    #[inline]
    pub fn route(&mut self, home: ServerId, delivery: &Delivery, network: &Network) -> u32 {
        let ends = (home, delivery.source);
        if let Some(&route) = self.by_ends.get(&ends) {
            return route;
        }
        let route = self.route_over(network.links_of(home, delivery).collect(), network);
        self.by_ends.insert(ends, route);
        route
    }

    /// The network's routes are about to change. Fetches under way keep theirs.
    pub fn forget_routes(&mut self) {
        self.by_ends.clear();
    }

    fn route_over(&mut self, links: Vec<LinkId>, network: &Network) -> u32 {
        *self.by_links.entry(links.clone()).or_insert_with(|| {
            let of = |link: &LinkId| &network.links[link.index()];
            let slowest = links
                .iter()
                .min_by_key(|link| (of(link).rate, std::cmp::Reverse(of(link).latency)));
            let slowest = slowest.copied().unwrap_or_default();
            let limit = of(&slowest).rate.or_infinite();
            let has_capacity = links.iter().any(|link| of(link).capacity.finite().is_some());
            let place = |&id: &LinkId| {
                *self.places.entry(id).or_insert_with(|| {
                    let capacity = of(&id).capacity.or_infinite();
                    self.links.push(Link {
                        id,
                        capacity,
                        routes: Vec::new(),
                        carried: 0.0,
                        is_congested: false,
                        position: None,
                    });
                    self.links.len() - 1
                })
            };
            self.routes.push(Route {
                places: links.iter().map(place).collect(),
                is_instant: limit == f64::INFINITY && !has_capacity,
                links,
                limit,
                slowest,
                full_link: None,
                pool: Pool::default(),
                transfers: 0,
                carried: 0.0,
            });
            self.routes.len() as u32 - 1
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

    /// False if nothing limits the transfer, so that it is done already.
    pub fn start(&mut self, now: Time, route: u32, fetch: u32, bits: f64) -> bool {
        let on = &mut self.routes[route as usize];
        if !on.is_instant {
            self.unsettled.add(route);
            on.pool.add(now, &mut self.positions, fetch, bits);
        }
        !on.is_instant
    }

    /// Ends a transfer before its time, and gives the bits that it had left.
    pub fn stop(&mut self, now: Time, route: u32, fetch: u32) -> f64 {
        self.unsettled.add(route);
        self.routes[route as usize].pool.remove(now, &mut self.positions, fetch)
    }

    /// A fetch whose transfer is done.
    pub fn pop_finished(&mut self, now: Time, route: u32) -> Option<u32> {
        self.unsettled.add(route);
        self.routes[route as usize].pool.pop_finished(now, &mut self.positions)
    }

    pub fn is_settled(&self) -> bool {
        self.unsettled.is_empty()
    }

    /// Tells `carries` the new rate of each link that has changed.
    pub fn settle(&mut self, now: Time, timers: &mut Timers, carries: impl FnMut(LinkId, f64)) {
        if self.is_settled() {
            return;
        }
        self.recount();
        if let [index] = self.unsettled.indices[..]
            && let Some((rate, full_link)) = self.rate_alone(index)
        {
            self.unsettled.pop();
            self.set_rate(now, index, (rate, full_link), timers);
            return self.report(carries);
        }
        self.gather();
        self.filling.solve();
        while let Some(index) = self.unsettled.pop() {
            // The groups are in the order of the list, which this empties from its end.
            let group = &self.filling.groups[self.unsettled.indices.len()];
            let (rate, full_link) = group.rate.unwrap_or_default();
            let full_link = full_link.map(|position| self.links[self.tied_links[position]].id);
            self.set_rate(now, index, (rate, full_link), timers);
        }
        while let Some(place) = self.tied_links.pop() {
            self.links[place].position = None;
        }
        self.report(carries);
    }

    /// The rate and the full link of a route that shares no congested link with another, as most do.
    #[inline]
    fn rate_alone(&self, index: u32) -> Option<(f64, Option<LinkId>)> {
        let route = &self.routes[index as usize];
        let mut least = (route.limit, None);
        for link in
            route.places.iter().map(|&place| &self.links[place]).filter(|link| link.is_congested)
        {
            let share = link.capacity / route.transfers as f64;
            if link.routes != [index] {
                return None;
            } else if share < least.0 {
                least = (share, Some(link.id));
            }
        }
        Some(least)
    }

    #[inline]
    fn set_rate(
        &mut self,
        now: Time,
        index: u32,
        (rate, full_link): (f64, Option<LinkId>),
        timers: &mut Timers,
    ) {
        let route = &mut self.routes[index as usize];
        if route.transfers > 0 {
            route.full_link = full_link;
            route.pool.set_rate(now, rate);
        }
        timers.set_finish(Owner::Route(index), route.pool.next_finish());
        let carried = route.pool.rate() * route.transfers as f64;
        let rise = carried - std::mem::replace(&mut route.carried, carried);
        for &place in route.places.iter().filter(|_| rise != 0.0) {
            self.links[place].carried += rise;
            self.changed_links.push(place);
        }
    }

    #[inline]
    fn report(&mut self, mut carries: impl FnMut(LinkId, f64)) {
        while let Some(place) = self.changed_links.pop() {
            let link = &mut self.links[place];
            // Rounding must not pile up over a long run.
            if link.routes.is_empty() {
                link.carried = 0.0;
            }
            carries(link.id, link.carried);
        }
    }

    /// Tells the links of the routes that gained or lost transfers. The other routes of a link that
    /// is congested, or was until now, become unsettled too.
    fn recount(&mut self) {
        let changed = self.unsettled.indices.len();
        for position in 0..changed {
            let index = self.unsettled.indices[position];
            let route = &mut self.routes[index as usize];
            let before = std::mem::replace(&mut route.transfers, route.pool.len());
            let route = &self.routes[index as usize];
            for &place in &route.places {
                let link = &mut self.links[place];
                match (before, route.transfers) {
                    (0, 1..) => link.routes.push(index),
                    (1.., 0) => link.routes.retain(|&other| other != index),
                    _ => {}
                }
                if link.capacity == f64::INFINITY {
                    continue;
                }
                let routes = link.routes.iter().map(|&other| &self.routes[other as usize]);
                let wanted: f64 = routes.map(|route| route.limit * route.transfers as f64).sum();
                if std::mem::replace(&mut link.is_congested, wanted > link.capacity) {
                    link.routes.iter().for_each(|&other| _ = self.unsettled.add(other));
                }
            }
        }
    }

    /// Sets up the problem of the unsettled routes, and of all that congested links tie to them.
    fn gather(&mut self) {
        self.filling.clear();
        while let Some(&index) = self.unsettled.indices.get(self.filling.groups.len()) {
            let route = &self.routes[index as usize];
            let first = self.filling.crossings.len();
            for &place in route.places.iter().filter(|_| route.transfers > 0) {
                let link = &mut self.links[place];
                if !link.is_congested {
                    continue;
                }
                let position = *link.position.get_or_insert_with(|| {
                    link.routes.iter().for_each(|&other| _ = self.unsettled.add(other));
                    self.filling.links.push((link.capacity, 0.0));
                    self.tied_links.push(place);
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
