//! A request's options, reduced to what the optimum depends on.

use foldhash::fast::FixedState;
use indexmap::IndexSet;

use crate::model::{Delivery, LinkId, Obstacle, Outcome, Request, ServerId, World};
use crate::policy::Options;

/// What a stream takes of one transcoder or link.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Use {
    pub resource: usize,
    pub amount: i64,
}

/// One option. Streams that have the same ways are interchangeable.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Way {
    /// Requested bitrate × path latency.
    pub cost: u128,
    pub outcome: Outcome,
    pub uses: Vec<Use>,
}

impl Way {
    pub fn amount_of(&self, resource: usize) -> i64 {
        self.uses.iter().find(|used| used.resource == resource).map_or(0, |used| used.amount)
    }

    fn takes_no_more_than(&self, other: &Self) -> bool {
        self.uses.iter().all(|used| used.amount <= other.amount_of(used.resource))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Resource {
    Transcoder(ServerId),
    Link(LinkId),
}

/// The finite budgets and backhaul capacities that any stream has had a use for.
#[derive(Default)]
pub(super) struct Resources {
    known: IndexSet<Resource, FixedState>,
    pub capacity: Vec<i64>,
    pub room: Vec<i64>,
}

impl Resources {
    /// In the order of the outcome table, and without those that another makes pointless.
    pub fn ways(&mut self, options: &Options<'_>) -> (Vec<Way>, Vec<Delivery>) {
        let world = options.state().world();
        let request = options.request();
        // Every option takes the same of the access link, so no move can make room there.
        if options.is_access_full() {
            return Default::default();
        }
        let mut all: Vec<(Way, Delivery)> = options
            .considered()
            .filter(|option| option.obstacle != Some(Obstacle::SlowerThanOrigin))
            .filter_map(|option| {
                Some((self.way(world, request, &option.delivery)?, option.delivery))
            })
            .collect();
        all.sort_by_key(|(way, _)| way.outcome);
        let is_pointless = |at: usize, way: &Way| {
            let mut others = all.iter().map(|(other, _)| other).enumerate();
            others.any(|(before, other)| {
                (other.cost, before) < (way.cost, at) && other.takes_no_more_than(way)
            })
        };
        let kept = all.iter().enumerate().filter(|(at, (way, _))| !is_pointless(*at, way));
        kept.map(|(_, kept)| kept.clone()).unzip()
    }

    /// `None` if `delivery` would not fit an empty network.
    pub fn way(&mut self, world: &World, request: &Request, delivery: &Delivery) -> Option<Way> {
        let network = world.network();
        let bitrate = world.catalog().bitrate(request.video, request.version);
        let mut uses = Vec::new();
        if let Some(server) = delivery.transcoder {
            let budget = Some(network.server(server).budget)
                .filter(|budget| budget.fits(0, delivery.cost))?;
            uses.extend(
                budget
                    .limit()
                    .map(|limit| self.use_of(Resource::Transcoder(server), delivery.cost, limit)),
            );
        }
        let mut links = network.demands(request, bitrate, delivery);
        let capacity = |link: LinkId| network.links[link.index()].capacity;
        links.next().filter(|&(access, played)| played <= capacity(access))?;
        for (link, moved) in links {
            if moved > capacity(link) {
                return None;
            }
            uses.extend(
                capacity(link)
                    .finite()
                    .map(|limit| self.use_of(Resource::Link(link), moved.0, limit)),
            );
        }
        let cost = u128::from(bitrate.0) * u128::from(delivery.backhaul.latency.0);
        Some(Way { cost, outcome: delivery.outcome, uses })
    }

    fn use_of(&mut self, resource: Resource, amount: u64, limit: u64) -> Use {
        let (resource, is_new) = self.known.insert_full(resource);
        if is_new {
            let limit = limit.try_into().unwrap_or(i64::MAX);
            self.capacity.push(limit);
            self.room.push(limit);
        }
        Use { resource, amount: amount as i64 }
    }

    pub fn fits(&self, way: &Way) -> bool {
        way.uses.iter().all(|used| used.amount <= self.room[used.resource])
    }

    #[inline]
    pub fn take(&mut self, way: &Way) {
        way.uses.iter().for_each(|used| self.room[used.resource] -= used.amount);
    }

    #[inline]
    pub fn release(&mut self, way: &Way) {
        way.uses.iter().for_each(|used| self.room[used.resource] += used.amount);
    }
}
