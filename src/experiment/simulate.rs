//! One run: feeds a workload to the engine, and its events to the metrics.

use super::Run;
use crate::engine::{Engine, Listener, Remark};
use crate::error::Result;
use crate::metrics::Collector;
use crate::model::{Event, Observer, Time, World};
use crate::policy::{Plan, Planning, Policy};
use crate::scenario::Point;
use crate::state::State;

pub(super) struct Simulation<'a> {
    pub point: &'a Point,
    pub policy: &'a Policy,
    pub replication: u32,
    pub world: World,
    /// The run may stop once this many requests have arrived.
    pub enough: u64,
}

impl<'a> Simulation<'a> {
    pub fn new(point: &'a Point, policy: &'a Policy, replication: u32) -> Self {
        Self { point, policy, replication, world: point.world(replication), enough: u64::MAX }
    }

    /// `served` hears the size of each batch of requests, and can stop the run by failing.
    pub fn run(
        &self,
        audience: Option<&mut dyn Listener>,
        served: impl Fn(u64) -> Result<()>,
    ) -> Result<Run> {
        let collector = Collector::new(&self.world);
        // The engine is compiled for each kind of listener, so no audience means no cost.
        let collector = match audience {
            None => self.drive(collector, &served)?,
            Some(audience) => self.drive((collector, audience), &served)?.0,
        };
        let measured = collector.measured(Time::NEVER, &self.world);
        Ok(Run {
            policy: self.policy.name.clone(),
            replication: self.replication,
            params: self.point.params.clone(),
            measured,
        })
    }

    fn drive<L: Listener>(&self, listener: L, served: &dyn Fn(u64) -> Result<()>) -> Result<L> {
        let world = &self.world;
        let workload = &self.point.workload;
        let seed = self.point.seed_of(self.replication);
        let mut setup = self.policy.setup(world);
        if self.policy.looks_ahead() {
            setup.foresight = workload.foresight(world, seed, || served(0))?.into();
        }
        let mut engine = Engine::new(&setup, self.policy, seed, listener);
        let mut placement = self.policy.build_placement(world);
        let mut plan_period = |engine: &mut Engine<L>, period| -> Result<()> {
            let Some(placement) = &mut placement else { return Ok(()) };
            let demand = workload.demand(world, seed, period)?;
            let mut plan = Plan::new(world);
            placement.place(&Planning::new(world, &demand, self.policy), &mut plan)?;
            engine.load(&plan);
            served(0)
        };
        plan_period(&mut engine, 0)?;
        let counting = workload.counting(world, seed)?;
        let period_length = workload.period().unwrap_or(Time::NEVER);
        let mut period = 0;
        let mut period_ends = period_length;
        let mut number = 0;
        let mut arrivals = workload.arrivals(world, seed);
        while number < self.enough
            && let Some(batch) = arrivals.next_batch()?
        {
            let mut rest = batch;
            while let Some(next) = rest.first() {
                while next.time >= period_ends {
                    period += 1;
                    engine.begin_period(period_ends, period + 1);
                    plan_period(&mut engine, period)?;
                    period_ends = period_ends + period_length;
                }
                let (within, later) =
                    rest.split_at(rest.partition_point(|arrival| arrival.time < period_ends));
                engine.serve(within, |number, time| counting.counts(number, time))?;
                rest = later;
            }
            number += batch.len() as u64;
            served(batch.len() as u64)?;
        }
        Ok(engine.finish())
    }
}

impl Listener for Collector {
    #[inline(always)]
    fn on_event(&mut self, time: Time, event: &Event<'_>, state: &State) {
        self.fold(time, event, state.world());
    }
}

impl Listener for (Collector, &mut dyn Listener) {
    fn on_event(&mut self, time: Time, event: &Event<'_>, state: &State) {
        self.0.on_event(time, event, state);
        self.1.on_event(time, event, state);
    }

    fn wants_details(&self) -> bool {
        self.1.wants_details()
    }

    fn remark(&mut self, time: Time, remark: &Remark<'_>, state: &State) {
        self.1.remark(time, remark, state);
    }
}

pub(super) struct Observed<'a>(pub &'a mut dyn Observer);

impl Listener for Observed<'_> {
    fn on_event(&mut self, time: Time, event: &Event<'_>, state: &State) {
        self.0.observe(time, event, state.world());
    }
}
