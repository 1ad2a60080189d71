//! One run, which owns its world: run it to its end, or from decision to decision.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::Run;
use super::listeners::{Both, Observed};
use crate::engine::{Decision, Engine, Halt, Listener};
use crate::error::{Error, Result};
use crate::metrics::{Bill, Collector, Follower, Ruler};
use crate::model::{Incident, Observer, Stream, Time, World};
use crate::policy::{Agent, Choice, Keeping, Options, Policy, Question, Reply};
use crate::scenario::{Params, Point};
use crate::state::State;

/// One policy on one replication of a scenario, from [`Experiment::simulation`].
///
/// [`advance`](Self::advance) stops at each decision. Look, and answer it or leave it to the policy.
///
/// ```
/// use mecsim::{Decision, Experiment, Scenario};
///
/// let scenario = Scenario::load("jccp")?.set("workload.requests", "1000")?;
/// let mut simulation = Experiment::new(&scenario)?.simulation("jccp", 1)?;
/// while let Some(decision) = simulation.advance()? {
///     if decision == Decision::Serve {
///         simulation.serve(|options| options.local_hit().or(options.origin()))?;
///     }
/// }
/// assert_eq!(simulation.results().metrics().get("peer_hit"), Some(0.0));
/// # Ok::<(), mecsim::Error>(())
/// ```
///
/// [`Experiment::simulation`]: crate::Experiment::simulation
pub struct Simulation {
    engine: Engine,
    agent: Option<Box<dyn Agent>>,
    stops_for_bitrates: bool,
    collector: Collector,
    follower: Option<Follower>,
    bill: Option<Bill>,
    incidents: Arc<[Incident]>,
    has_interval: bool,
    epoch: Time,
    period: Option<Time>,
    policy: String,
    replication: u32,
    params: Params,
    canceller: Canceller,
    /// A run that has failed cannot go on, and says so each time that it is asked to.
    failure: Option<Error>,
}

/// Stops a [`Simulation`] from another thread, within a few hundred requests.
#[derive(Clone, Debug, Default)]
pub struct Canceller(Arc<AtomicBool>);

impl Canceller {
    /// Makes the simulation fail with [`ErrorKind::Interrupted`](crate::ErrorKind::Interrupted).
    pub fn cancel(&self) {
        self.0.store(true, Relaxed);
    }

    fn check(&self) -> Result<()> {
        if self.0.load(Relaxed) { Err(Error::interrupted()) } else { Ok(()) }
    }
}

impl Simulation {
    /// `carry_on` can stop a long preparation by failing.
    pub(crate) fn new(
        point: &Point,
        policy: &Policy,
        replication: u32,
        carry_on: impl Fn() -> Result<()>,
    ) -> Result<Self> {
        let world = point.world_of(policy, replication);
        let seed = point.seed_of(replication);
        let epoch = point.epoch();
        let lengths = point.interval.iter().chain(&point.more_intervals);
        let rulers: Vec<Ruler> =
            lengths.map(|&length| Ruler { length, epoch, by_link: false }).collect();
        let bill = point.prices.clone().map(|prices| Bill {
            fixed: prices.fixed(&point.network, world.catalog().library_size()),
            prices,
        });
        let billed = bill.as_ref().and_then(|bill| bill.ruler(epoch));
        let incidents = Arc::clone(&point.workload.incidents);
        let playback = point.workload.playback.as_ref();
        let collector = match playback {
            Some(playback) => Collector::of_playback(&world, playback.transcode_speed),
            None => Collector::new(&world),
        };
        let mut engine = Engine::new(&world, &point.workload, policy, seed, carry_on)?;
        let agent = policy.build_agent(engine.state().world());
        if agent.is_some() {
            engine.pause_for_bitrates();
        }
        Ok(Self {
            engine,
            agent,
            stops_for_bitrates: false,
            collector: collector.over_time(&[&rulers, billed.as_slice()].concat()),
            bill,
            follower: Follower::new(&rulers, &incidents, &world, playback.is_some()),
            incidents,
            has_interval: point.interval.is_some(),
            epoch,
            period: point.longest_period(),
            policy: policy.name.clone(),
            replication,
            params: point.params.clone(),
            canceller: Canceller::default(),
            failure: None,
        })
    }

    /// The catalog, and the network as failures and cuts leave it now.
    pub fn world(&self) -> &World {
        self.state().world()
    }

    /// The caches and transcoders as they are now.
    pub fn state(&self) -> &State {
        self.engine.state()
    }

    /// The time of the decision at hand.
    pub fn now(&self) -> Time {
        self.engine.now()
    }

    /// A handle that stops this simulation.
    pub fn canceller(&self) -> Canceller {
        self.canceller.clone()
    }

    /// Carries out the decision at hand, and goes on to the next. `None` at the end of the run.
    ///
    /// The policy makes each decision that was not answered. A policy that moves streams is never
    /// asked to [`Decision::Serve`], nor one with a plan, a curator, `store` or `admit` to
    /// [`Decision::Store`]. Nor is what an outage has interrupted, or under playback a prefetch or a
    /// request that joins a fetch at its home.
    pub fn advance(&mut self) -> Result<Option<Decision>> {
        self.advance_with(None)
    }

    /// As [`advance`](Self::advance), and shows `observer` every event on the way.
    pub fn advance_observed(&mut self, observer: &mut dyn Observer) -> Result<Option<Decision>> {
        self.advance_with(Some(&mut Observed(observer)))
    }

    fn advance_with(
        &mut self,
        mut audience: Option<&mut dyn Listener>,
    ) -> Result<Option<Decision>> {
        loop {
            let audience = audience.as_mut().map(|audience| &mut **audience as &mut dyn Listener);
            match self.step(audience, true)? {
                Halt::Batch => {}
                Halt::Decision(Decision::Bitrate) if !self.stops_for_bitrates => {}
                Halt::Decision(decision) => return Ok(Some(decision)),
                Halt::End => return Ok(None),
            }
        }
    }

    /// From now on, also stops at each [`Decision::Bitrate`]. There are none without playback.
    pub fn stop_for_bitrates(&mut self) {
        self.stops_for_bitrates = true;
        self.engine.pause_for_bitrates();
    }

    /// The decision at hand, of any kind.
    pub fn question(&self) -> Option<Question<'_>> {
        self.engine.question()
    }

    /// Answers the decision at hand, as an [`Agent`] would.
    pub fn answer(
        &mut self,
        decide: impl for<'a> FnOnce(&Question<'a>) -> Result<Option<Reply<'a>>>,
    ) -> Result<()> {
        self.engine.answer(decide)
    }

    /// At a [`Decision::Serve`], the request and the options that fit.
    pub fn options(&self) -> Option<Options<'_>> {
        self.engine.options()
    }

    /// Answers a [`Decision::Serve`], as a [`Scheduler`](crate::Scheduler) would.
    pub fn serve(
        &mut self,
        choose: impl for<'a> FnOnce(&Options<'a>) -> Option<Choice<'a>>,
    ) -> Result<()> {
        self.engine.serve(choose)
    }

    /// At a [`Decision::Store`], the stream whose version its home lacks.
    pub fn delivered(&self) -> Option<&Stream> {
        self.engine.delivered()
    }

    /// Answers a [`Decision::Store`], as a [`Curator`](crate::Curator) would. If the victims leave
    /// too little room, the policy's eviction picks the rest.
    pub fn store(&mut self, decide: impl FnOnce(&Stream, &State, &mut Keeping)) -> Result<()> {
        self.engine.store(decide)
    }

    /// Leaves every further decision to the policy, and runs to the end.
    pub fn run(self) -> Result<Run> {
        self.run_with(None, |_| Ok(()))
    }

    /// As [`run`](Self::run), and shows `observer` every event from here on.
    pub fn run_observed(self, observer: &mut dyn Observer) -> Result<Run> {
        self.run_with(Some(&mut Observed(observer)), |_| Ok(()))
    }

    /// What has been measured so far.
    pub fn results(&self) -> Run {
        let mut measured =
            self.collector.measured_with(self.now(), &self.incidents, self.follower.as_ref());
        measured.intervals = self.has_interval.then(|| measured.more_intervals.remove(0));
        measured.timeline.epoch_s = (self.epoch > Time::ZERO).then(|| self.epoch.exact_seconds());
        measured.timeline.period_s = self.period.map(Time::seconds);
        if let Some(bill) = &self.bill {
            bill.put(&self.collector, self.now(), &mut measured);
        }
        Run {
            policy: self.policy.clone(),
            replication: self.replication,
            params: self.params.clone(),
            measured,
        }
    }

    /// Lets the workload end soon after this many requests.
    pub(crate) fn stop_after(&mut self, requests: u64) {
        self.engine.stop_after(requests);
    }

    /// `progress` hears how many more requests have arrived, and can stop the run by failing.
    pub(crate) fn run_with(
        mut self,
        mut audience: Option<&mut dyn Listener>,
        progress: impl Fn(u64) -> Result<()>,
    ) -> Result<Run> {
        loop {
            if audience.as_ref().is_some_and(|audience| audience.has_enough()) {
                self.stop_after(0);
            }
            let before = self.engine.arrived();
            let audience = audience.as_mut().map(|audience| &mut **audience as &mut dyn Listener);
            if self.step(audience, false)? == Halt::End {
                return Ok(self.results());
            }
            progress(self.engine.arrived() - before)?;
        }
    }

    fn step(&mut self, audience: Option<&mut dyn Listener>, pauses: bool) -> Result<Halt> {
        self.failure.clone().map_or_else(|| self.canceller.check(), Err)?;
        let halt = match self.agent.take() {
            None => self.step_engine(audience, pauses),
            Some(mut agent) => {
                let halt = self.step_agent(&mut agent, audience);
                self.agent = Some(agent);
                halt
            }
        };
        halt.inspect_err(|error| self.failure = Some(error.clone()))
    }

    /// Goes on to the next decision, and lets `agent` answer it.
    fn step_agent(
        &mut self,
        agent: &mut Box<dyn Agent>,
        audience: Option<&mut dyn Listener>,
    ) -> Result<Halt> {
        let halt = match audience {
            None => self.step_engine(Some(agent), true)?,
            Some(audience) => self.step_engine(Some(&mut Both(agent, audience)), true)?,
        };
        if let Halt::Decision(_) = halt {
            self.engine.answer(|question| agent.answer(question))?;
        }
        Ok(halt)
    }

    fn step_engine(&mut self, audience: Option<&mut dyn Listener>, pauses: bool) -> Result<Halt> {
        // The engine is compiled for each kind of listener, so no audience means no cost.
        let mut advance = |audience: Option<&mut dyn Listener>| match audience {
            None => self.engine.advance(&mut self.collector, pauses),
            Some(audience) => self.engine.advance(&mut Both(&mut self.collector, audience), pauses),
        };
        let halt = match (&mut self.follower, audience) {
            (None, audience) => advance(audience),
            (Some(follower), None) => advance(Some(follower)),
            (Some(follower), Some(audience)) => advance(Some(&mut Both(follower, audience))),
        };
        self.follower.as_ref().map_or(Ok(()), Follower::check).and(halt)
    }
}
