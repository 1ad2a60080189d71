//! The running transcodes of each server, which share its budget.

use super::Unsettled;
use super::pool::Pool;
use crate::engine::playback::heap::Positions;
use crate::engine::playback::timers::{Owner, Timers};
use crate::model::{Network, ServerId, Time};

struct Transcoder {
    /// Infinite when unlimited.
    budget: f64,
    /// Of those that run. A transcode that waits for its source holds its cost, but slows no other.
    cost: u64,
    /// In seconds of video.
    pool: Pool,
}

pub(in crate::engine::playback) struct Transcoders {
    servers: Vec<Transcoder>,
    top_speed: f64,
    positions: Positions,
    unsettled: Unsettled,
}

impl Transcoders {
    pub fn new(network: &Network, top_speed: f64) -> Self {
        let servers = network.servers.iter().map(|server| Transcoder {
            budget: server.budget.limit().map_or(f64::INFINITY, |limit| limit as f64),
            cost: 0,
            pool: Pool::default(),
        });
        Self {
            servers: servers.collect(),
            top_speed,
            positions: Positions::default(),
            unsettled: Unsettled::default(),
        }
    }

    pub fn start(&mut self, now: Time, server: ServerId, fetch: u32, cost: u64, length: Time) {
        self.unsettled.add(server.0.into());
        let transcoder = &mut self.servers[server.index()];
        transcoder.cost += cost;
        transcoder.pool.add(now, &mut self.positions, fetch, length.seconds());
    }

    /// A fetch whose transcode is done. It slows the others until it is told to `stop`.
    pub fn pop_finished(&mut self, now: Time, server: u32) -> Option<u32> {
        self.unsettled.add(server);
        self.servers[server as usize].pool.pop_finished(now, &mut self.positions)
    }

    /// Ends a transcode, done or not.
    pub fn stop(&mut self, now: Time, server: ServerId, fetch: u32, cost: u64) {
        self.unsettled.add(server.0.into());
        let transcoder = &mut self.servers[server.index()];
        transcoder.cost -= cost;
        transcoder.pool.remove(now, &mut self.positions, fetch);
    }

    pub fn is_settled(&self) -> bool {
        self.unsettled.is_empty()
    }

    pub fn settle(&mut self, now: Time, timers: &mut Timers) {
        while let Some(server) = self.unsettled.pop() {
            let Transcoder { budget, cost, pool } = &mut self.servers[server as usize];
            pool.set_rate(now, self.top_speed.min(*budget / *cost as f64));
            timers.set_finish(Owner::Transcoder(server), pool.next_finish());
        }
    }
}
