//! The changes that come to the edge from outside the requests, in time order.

use std::sync::Arc;

use super::planner::Planner;
use super::{Edge, Listener};
use crate::error::Result;
use crate::model::{Event, Time, World};
use crate::policy::Policy;
use crate::random::Seed;
use crate::workload::Workload;

pub(super) struct Schedule {
    /// From 0, which is the start of the run.
    next_period: u64,
    period_length: Time,
    planner: Option<Planner>,
}

impl Schedule {
    pub fn new(workload: &Arc<Workload>, world: &World, policy: &Policy, seed: Seed) -> Self {
        let planner = Planner::new(workload, world, policy, seed);
        Self { next_period: 0, period_length: workload.period().unwrap_or(Time::NEVER), planner }
    }

    /// When the next change is due.
    pub fn next_time(&self) -> Time {
        Time(self.next_period.saturating_mul(self.period_length.0))
    }

    /// Makes the next change. The driver has brought the clock to its time.
    pub fn apply(&mut self, edge: &mut Edge, listener: &mut impl Listener) -> Result<()> {
        let time = self.next_time();
        let period = self.next_period;
        self.next_period += 1;
        if period > 0 {
            listener.on_event(time, &Event::Period(period + 1), &edge.state);
        }
        if let Some(planner) = &mut self.planner {
            let plan = planner.plan(edge.state.world(), period)?;
            edge.load(&plan, time, listener);
        }
        Ok(())
    }
}
