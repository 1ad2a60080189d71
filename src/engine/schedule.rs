//! The changes that come to the edge from outside the requests, in time order: the scenario's events,
//! and periods with their plans.

use std::sync::Arc;

use super::planner::Planner;
use super::{Edge, Listener};
use crate::error::Result;
use crate::model::{Disruption, Event, Incident, Time, World};
use crate::policy::{Plan, Policy};
use crate::random::Seed;
use crate::workload::Workload;

/// The beginning or the end of an incident. Its order is the one in which they happen.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Turn {
    time: Time,
    begins: bool,
    incident: usize,
}

/// What a change asks of the driver.
#[derive(Clone, Copy, Default)]
pub(super) struct Effects {
    /// Streams may have lost something.
    pub outage_began: bool,
    /// Requests without a way may have one now.
    pub outage_ended: bool,
}

pub(super) struct Schedule {
    /// From 0, which is the start of the run.
    next_period: u64,
    period_length: Time,
    incidents: Arc<[Incident]>,
    /// Those to come, the next one last.
    turns: Vec<Turn>,
    /// The outages under way that will end.
    passing: Vec<usize>,
    planner: Option<Planner>,
    /// With the outages under which it was made.
    plan: Option<(Plan, Vec<usize>)>,
}

impl Schedule {
    pub fn new(workload: &Arc<Workload>, world: &World, policy: &Policy, seed: Seed) -> Self {
        let turns = workload.incidents.iter().enumerate().flat_map(|(incident, it)| {
            [(it.begins, true), (it.ends, false)].map(|(time, begins)| Turn {
                time,
                begins,
                incident,
            })
        });
        let mut turns: Vec<Turn> = turns.filter(|turn| turn.time != Time::NEVER).collect();
        turns.sort_unstable_by(|a, b| b.cmp(a));
        Self {
            next_period: 0,
            period_length: workload.period().unwrap_or(Time::NEVER),
            incidents: Arc::clone(&workload.incidents),
            turns,
            passing: Vec::new(),
            planner: Planner::new(workload, world, policy, seed),
            plan: None,
        }
    }

    fn next_period_time(&self) -> Time {
        Time(self.next_period.saturating_mul(self.period_length.0))
    }

    /// When the next change is due.
    pub fn next_time(&self) -> Time {
        self.next_period_time().min(self.turns.last().map_or(Time::NEVER, |turn| turn.time))
    }

    /// No request is to come, so popularity no longer matters. Events still do, to open streams.
    pub fn end_periods(&mut self) {
        self.period_length = Time::NEVER;
    }

    /// Whether the next change is to the routes, so that all deliveries must be pinned before it.
    pub fn reroutes_next(&self) -> bool {
        let time = self.next_time();
        let mut due = self.turns.iter().rev().take_while(|turn| turn.time == time);
        due.any(|turn| matches!(self.incidents[turn.incident].disruption, Disruption::Cut { .. }))
    }

    /// Whether an outage is under way that will end.
    pub fn expects_repair(&self) -> bool {
        !self.passing.is_empty()
    }

    /// Makes all changes of the next instant. The driver has brought the clock to it.
    pub fn apply(&mut self, edge: &mut Edge, listener: &mut impl Listener) -> Result<Effects> {
        let time = self.next_time();
        let mut effects = Effects::default();
        let mut returned = Vec::new();
        let mut needs_plan = false;
        while let Some(Turn { begins, incident, .. }) = self.turns.pop_if(|turn| turn.time == time)
        {
            let Incident { ends, disruption, .. } = self.incidents[incident];
            edge.disrupt(disruption, begins, time, listener);
            if !disruption.is_outage() {
                continue;
            }
            if begins {
                effects.outage_began = true;
                self.passing.extend((ends != Time::NEVER).then_some(incident));
            } else {
                effects.outage_ended = true;
                self.passing.retain(|&other| other != incident);
                needs_plan |=
                    self.plan.as_ref().is_some_and(|(_, under)| under.contains(&incident));
                if let Disruption::Fail { server, .. } = disruption {
                    returned.push(server);
                }
            }
        }
        if self.next_period_time() == time {
            self.next_period += 1;
            needs_plan = true;
            if self.next_period > 1 {
                listener.on_event(time, &Event::Period(self.next_period), &edge.state);
            }
        }
        if needs_plan && let Some(planner) = &mut self.planner {
            let world = edge.state.world();
            returned = world.network().servers().collect();
            self.plan = Some((planner.plan(world, self.next_period - 1)?, self.passing.clone()));
        }
        if let Some((plan, _)) = &self.plan {
            edge.load(plan, returned.into_iter(), time, listener);
        }
        Ok(effects)
    }
}
