//! Transfers on access links, each held to its viewer's bandwidth.
//!
//! Max-min fairness on one link is a water level. Transfers whose own limit is below it go at that
//! limit, and the rest share a pool at the level. A change moves only those that the level passes,
//! so it costs O(log transfers).

use std::cmp::Reverse;

use super::Unsettled;
use super::pool::{Pool, finish_time};
use crate::engine::playback::heap::{Heap, Positions};
use crate::engine::playback::timers::{Owner, Timers};
use crate::model::{LinkId, Network, StationId, Time};

#[derive(Clone, Copy)]
enum Pace {
    /// At its own limit, with these bits left when it last changed.
    Own(f64),
    Shared,
}

/// The transfer of the viewer in the same slot.
#[derive(Clone, Copy)]
struct Flow {
    link: u32,
    /// In bits a second. It may be infinite.
    limit: f64,
    limit_ends: Time,
    pace: Pace,
    since: Time,
}

impl Flow {
    /// When it is done, if it keeps its own pace.
    fn own_finish(&self) -> Time {
        match self.pace {
            Pace::Own(left) => finish_time(self.since, left, self.limit),
            Pace::Shared => Time::NEVER,
        }
    }
}

struct Link {
    /// Both may be infinite.
    capacity: f64,
    rate: f64,
    /// The sum of the limits of those at their own pace, and their number.
    own_rate: f64,
    own_count: usize,
    /// Each side of the level, by the bits of the limit, nearest first. A link without a capacity
    /// needs neither.
    own: Heap<Reverse<u64>>,
    shared: Heap<u64>,
    pool: Pool,
}

impl Link {
    /// What those in the pool have between them.
    fn left(&self) -> f64 {
        self.capacity - self.own_rate
    }
}

pub(in crate::engine::playback) struct AccessLinks {
    links: Vec<Link>,
    flows: Vec<Option<Flow>>,
    /// By viewer: how long their latest transfer has been held back by others.
    held_back: Vec<Time>,
    /// In the heaps by limit, and in the pools.
    by_limit: Positions,
    in_pools: Positions,
    unsettled: Unsettled,
}

impl AccessLinks {
    pub fn new(network: &Network) -> Self {
        let links = network.links[..network.stations.len()].iter().map(|link| Link {
            capacity: link.capacity.or_infinite(),
            rate: link.rate.or_infinite(),
            own_rate: 0.0,
            own_count: 0,
            own: Heap::default(),
            shared: Heap::default(),
            pool: Pool::default(),
        });
        Self {
            links: links.collect(),
            flows: Vec::new(),
            held_back: Vec::new(),
            by_limit: Positions::default(),
            in_pools: Positions::default(),
            unsettled: Unsettled::default(),
        }
    }

    /// `radio` is the viewer's bandwidth, and when it changes. False if the transfer has no limit at
    /// all, and so is done already.
    pub fn start(
        &mut self,
        now: Time,
        (slot, station): (u32, StationId),
        bits: f64,
        radio: (f64, Time),
        timers: &mut Timers,
    ) -> bool {
        if self.flows.len() <= slot as usize {
            self.flows.resize(slot as usize + 1, None);
            self.held_back.resize(slot as usize + 1, Time::ZERO);
        }
        self.held_back[slot as usize] = Time::ZERO;
        let link = &self.links[station.index()];
        let is_limited = link.capacity.min(link.rate).min(radio.0) < f64::INFINITY;
        if is_limited {
            self.enter(now, (slot, station.0), bits, radio, timers);
        }
        is_limited
    }

    /// The viewer's timer is due. True if the transfer is done; otherwise `radio` gives their new
    /// bandwidth.
    pub fn on_radio(
        &mut self,
        now: Time,
        slot: u32,
        radio: impl FnOnce() -> (f64, Time),
        timers: &mut Timers,
    ) -> bool {
        match self.detach(now, slot) {
            Some((flow, left)) if flow.own_finish() > now => {
                self.enter(now, (slot, flow.link), left, radio(), timers);
                false
            }
            _ => {
                timers.clear(Owner::Radio(slot));
                true
            }
        }
    }

    /// A viewer whose transfer in the pool of `link` is done. It has ended.
    pub fn pop_finished(&mut self, now: Time, link: u32, timers: &mut Timers) -> Option<u32> {
        self.unsettled.add(link);
        self.links[link as usize]
            .pool
            .first_finished(now)
            .inspect(|&slot| self.stop(now, slot, timers))
    }

    /// Ends the viewer's transfer, if there is one.
    pub fn stop(&mut self, now: Time, slot: u32, timers: &mut Timers) {
        if self.detach(now, slot).is_some() {
            timers.clear(Owner::Radio(slot));
        }
    }

    /// For the viewer's latest transfer, which has ended.
    pub fn held_back(&self, slot: u32) -> Time {
        self.held_back.get(slot as usize).copied().unwrap_or_default()
    }

    /// Puts a transfer on the side of the level that it will most likely stay on.
    fn enter(
        &mut self,
        now: Time,
        (slot, link): (u32, u32),
        bits: f64,
        (bandwidth, limit_ends): (f64, Time),
        timers: &mut Timers,
    ) {
        let on = &self.links[link as usize];
        let limit = bandwidth.min(on.rate);
        let shares = limit * (on.shared.len() + 1) as f64 > on.left();
        let flow = Flow { link, limit, limit_ends, pace: Pace::Own(bits), since: now };
        self.attach(now, slot, (flow, bits), shares, timers);
    }

    fn attach(
        &mut self,
        now: Time,
        slot: u32,
        (flow, left): (Flow, f64),
        shares: bool,
        timers: &mut Timers,
    ) {
        let link = &mut self.links[flow.link as usize];
        let pace = if shares {
            link.shared.set(&mut self.by_limit, slot, flow.limit.to_bits());
            link.pool.add(now, &mut self.in_pools, slot, left);
            Pace::Shared
        } else {
            link.own_rate += flow.limit;
            link.own_count += 1;
            if link.capacity < f64::INFINITY {
                link.own.set(&mut self.by_limit, slot, Reverse(flow.limit.to_bits()));
            }
            Pace::Own(left)
        };
        let flow = Flow { pace, since: now, ..flow };
        timers.set_finish(Owner::Radio(slot), flow.own_finish().min(flow.limit_ends));
        self.flows[slot as usize] = Some(flow);
        self.unsettled.add(flow.link);
    }

    /// Takes a transfer off its link, and gives it with the bits that it has left.
    fn detach(&mut self, now: Time, slot: u32) -> Option<(Flow, f64)> {
        let flow = self.flows.get_mut(slot as usize)?.take()?;
        let link = &mut self.links[flow.link as usize];
        self.unsettled.add(flow.link);
        let left = match flow.pace {
            Pace::Own(left) => {
                link.own.remove(&mut self.by_limit, slot);
                link.own_count -= 1;
                // Rounding must not pile up over a long run.
                link.own_rate = if link.own_count == 0 { 0.0 } else { link.own_rate - flow.limit };
                (left - flow.limit * (now - flow.since).seconds()).max(0.0)
            }
            Pace::Shared => {
                link.shared.remove(&mut self.by_limit, slot);
                let held_back = &mut self.held_back[slot as usize];
                *held_back = *held_back + (now - flow.since);
                link.pool.remove(now, &mut self.in_pools, slot)
            }
        };
        Some((flow, left))
    }

    pub fn is_settled(&self) -> bool {
        self.unsettled.is_empty()
    }

    /// Tells `carries` the new rate of each link that has changed.
    pub fn settle(&mut self, now: Time, timers: &mut Timers, mut carries: impl FnMut(LinkId, f64)) {
        while let Some(&index) = self.unsettled.indices.last() {
            // Either move raises the level, so the second cannot undo the first.
            while let Some(slot) = self.crossing(index, false) {
                self.cross(now, slot, true, timers);
            }
            while let Some(slot) = self.crossing(index, true) {
                self.cross(now, slot, false, timers);
            }
            self.unsettled.pop();
            let link = &mut self.links[index as usize];
            let sharers = link.shared.len();
            if sharers > 0 {
                link.pool.set_rate(now, link.left().max(0.0) / sharers as f64);
            }
            timers.set_finish(Owner::AccessLink(index), link.pool.next_finish());
            carries(LinkId(index), if sharers > 0 { link.capacity } else { link.own_rate });
        }
    }

    /// A transfer that is on the wrong side of the level: in the pool if `is_shared`, or else not.
    #[inline]
    fn crossing(&self, link: u32, is_shared: bool) -> Option<u32> {
        let link = &self.links[link as usize];
        let own = || link.own.first().map(|(Reverse(limit), slot)| (limit, slot));
        let (limit, slot) = if is_shared { link.shared.first() } else { own() }?;
        let wanted = f64::from_bits(limit) * link.shared.len() as f64;
        (if is_shared { wanted < link.left() } else { wanted > link.left() }).then_some(slot)
    }

    fn cross(&mut self, now: Time, slot: u32, shares: bool, timers: &mut Timers) {
        if let Some(detached) = self.detach(now, slot) {
            self.attach(now, slot, detached, shares, timers);
        }
    }
}
