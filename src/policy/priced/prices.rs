//! What a transcode costs others: the delay of the requests that it will be the cause of blocking.
//!
//! In Erlang's loss system one more stream blocks B / (1 − B) × F others, where B is the chance of
//! a full transcoder and F the mean number of free places. Each of those waits for the origin.

use super::{LEAST_FROM_ORIGIN, WITHOUT_ORIGIN, added_delay};
use crate::model::{Bytes, Delivery, Leg, Request, ServerId, Time, World};
use crate::state::State;

/// The means cover the requests of this many video durations.
const MEMORY: f64 = 100.0;
const MOST_BLOCKING: f64 = 0.99;
/// The mean transcode is over about this many.
const TRANSCODES_REMEMBERED: f64 = 1_000.0;

/// Running means of one finite transcoder.
struct Transcoder {
    server: ServerId,
    budget: f64,
    free: f64,
    full: f64,
}

#[derive(Default)]
struct MeanTranscode {
    count: f64,
    cost: f64,
    seconds: f64,
    bytes: f64,
}

pub(super) struct Prices {
    transcoders: Vec<Transcoder>,
    /// For each server, its position among those.
    positions: Vec<Option<usize>>,
    mean: MeanTranscode,
    requests: f64,
    first_arrival: Time,
}

impl Prices {
    pub fn new(world: &World) -> Self {
        let network = world.network();
        let mut transcoders = Vec::new();
        let position = |server: ServerId| {
            let budget = network.server(server).budget.limit().filter(|&limit| limit > 0)? as f64;
            transcoders.push(Transcoder { server, budget, free: budget, full: 0.0 });
            Some(transcoders.len() - 1)
        };
        Self {
            positions: network.servers().map(position).collect(),
            transcoders,
            mean: MeanTranscode::default(),
            requests: 0.0,
            first_arrival: Time::ZERO,
        }
    }

    /// Looks at the transcoders as an arrival finds them.
    #[inline]
    pub fn requested(&mut self, request: &Request, state: &State) {
        if self.requests == 0.0 {
            self.first_arrival = request.time;
        }
        self.requests += 1.0;
        // The larger of 1 / requests so far and 1 / requests within the memory.
        let memories = (request.time - self.first_arrival).seconds() / (MEMORY * self.mean.seconds);
        let step = (memories.max(1.0) / self.requests).min(1.0);
        for transcoder in &mut self.transcoders {
            let free = state.budget_left(transcoder.server) as f64;
            let is_full = free < self.mean.cost.min(transcoder.budget);
            transcoder.free += step * (free - transcoder.free);
            transcoder.full += step * (f64::from(u8::from(is_full)) - transcoder.full);
        }
    }

    #[inline]
    pub fn served(&mut self, delivery: &Delivery, duration: Time, bytes: Bytes) {
        if delivery.transcoder.is_some() {
            let mean = &mut self.mean;
            mean.count = TRANSCODES_REMEMBERED.min(mean.count + 1.0);
            mean.cost += (delivery.cost as f64 - mean.cost) / mean.count;
            mean.seconds += (duration.seconds() - mean.seconds) / mean.count;
            mean.bytes += (bytes.0 as f64 - mean.bytes) / mean.count;
        }
    }

    /// The charge in seconds for the mean transcode on `server`.
    #[inline]
    pub fn of_mean_transcode(&self, server: ServerId, world: &World) -> f64 {
        let Some(position) = self.positions[server.index()].filter(|_| self.mean.cost > 0.0) else {
            return 0.0;
        };
        let Transcoder { free, full, .. } = self.transcoders[position];
        let blocking = full.min(MOST_BLOCKING);
        let route = world.network().origin_route(server);
        let delay = match route.exists() {
            true => added_delay(route.leg(Bytes(self.mean.bytes as u64)), Leg::NONE)
                .max(LEAST_FROM_ORIGIN),
            false => WITHOUT_ORIGIN,
        };
        delay * blocking * free / ((1.0 - blocking) * self.mean.cost)
    }

    /// How many mean transcodes one unit of budget is, when it is held for `duration`.
    #[inline]
    pub fn weight(&self, duration: Time) -> f64 {
        let mean = self.mean.cost * self.mean.seconds;
        if mean > 0.0 { duration.seconds() / mean } else { 0.0 }
    }
}
