//! The event loop: an edge that decides and commits, under a driver that keeps the clock.
//!
//! A driver takes arrivals from the feed and changes from the schedule, asks the edge how to serve
//! each request and what to store, and reports what happens to a listener.

mod edge;
mod feed;
mod listener;
mod pilot;
mod planner;
mod playback;
mod schedule;
mod whole;

use std::sync::Arc;

use edge::Edge;
pub(crate) use edge::LoneRequests;
use feed::Feed;
pub(crate) use listener::{Listener, Remark};
pub(crate) use planner::Planner;
use playback::Players;
use schedule::Schedule;
use whole::WholeVideos;

use crate::error::{Error, Result};
use crate::model::{Request, Stream, Time, World};
use crate::policy::{Choice, Keeping, Options, Policy, Question, Reply};
use crate::random::Seed;
use crate::state::State;
use crate::workload::Workload;

/// Asking every eviction for its error costs time by the number of servers.
const DECISIONS_PER_CHECK: u64 = 256;

/// What a [`Simulation`](crate::Simulation) has stopped to ask.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decision {
    /// Which of its options serves a request.
    Serve,
    /// Whether a home stores what it has delivered, and in place of what.
    Store,
    /// Which version a player asks for next. Only after
    /// [`stop_for_bitrates`](crate::Simulation::stop_for_bitrates).
    Bitrate,
}

/// Why a driver has handed back control.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    /// It has done a few hundred requests, and the caller may want to stop.
    Batch,
    Decision(Decision),
    End,
}

/// What a driver has paused at.
#[derive(Clone, Copy)]
enum Pending {
    /// The request's version may still change.
    Bitrate(Request),
    Serve(Request),
    Store(Stream),
}

/// Neither knows of the other.
enum Driver {
    WholeVideos(Box<WholeVideos>),
    Playback(Box<Players>),
}

/// All that comes to a driver from outside, in time order.
struct Inputs {
    feed: Feed,
    schedule: Schedule,
}

/// One run of one policy.
pub(crate) struct Engine {
    inputs: Inputs,
    driver: Driver,
    decisions: u64,
    has_ended: bool,
}

impl Engine {
    /// `carry_on` can stop a long look ahead by failing.
    pub fn new(
        world: &World,
        workload: &Arc<Workload>,
        policy: &Policy,
        seed: Seed,
        carry_on: impl Fn() -> Result<()>,
    ) -> Result<Self> {
        let played = workload.played_in(world, seed, policy.settings.prefetch)?;
        let mut setup = policy.setup(&played);
        let driver = if let Some(playback) = &workload.playback {
            policy.check_playable()?;
            Driver::Playback(Box::new(Players::new(&setup, policy, Arc::clone(playback), seed)?))
        } else {
            if policy.looks_ahead() {
                setup.foresight = workload.foresight(world, seed, carry_on)?.into();
            }
            Driver::WholeVideos(Box::new(WholeVideos::new(&setup, policy, seed)))
        };
        Ok(Self {
            driver,
            inputs: Inputs {
                feed: Feed::new(workload, world, seed)?,
                schedule: Schedule::new(workload, &played, policy, seed),
            },
            decisions: 0,
            has_ended: false,
        })
    }

    fn edge(&self) -> &Edge {
        match &self.driver {
            Driver::WholeVideos(driver) => &driver.edge,
            Driver::Playback(driver) => &driver.edge,
        }
    }

    fn edge_mut(&mut self) -> &mut Edge {
        match &mut self.driver {
            Driver::WholeVideos(driver) => &mut driver.edge,
            Driver::Playback(driver) => &mut driver.edge,
        }
    }

    fn pending(&self) -> Option<&Pending> {
        match &self.driver {
            Driver::WholeVideos(driver) => driver.pending.as_ref(),
            Driver::Playback(driver) => driver.pending.as_ref().map(|(pending, _)| pending),
        }
    }

    pub fn state(&self) -> &State {
        &self.edge().state
    }

    pub fn now(&self) -> Time {
        match &self.driver {
            Driver::WholeVideos(driver) => driver.now,
            Driver::Playback(driver) => driver.now,
        }
    }

    /// How many of the workload's requests have arrived.
    pub fn arrived(&self) -> u64 {
        self.inputs.feed.taken()
    }

    /// Lets the workload end with the batch in which it reaches this many requests.
    pub fn stop_after(&mut self, requests: u64) {
        self.inputs.feed.stop_after(requests);
    }

    /// Goes on for a batch of requests or, if `pauses`, to the next decision.
    pub fn advance(&mut self, listener: &mut impl Listener, pauses: bool) -> Result<Halt> {
        if self.has_ended {
            return Ok(Halt::End);
        }
        let halt = match &mut self.driver {
            Driver::WholeVideos(driver) => driver.advance(&mut self.inputs, listener, pauses),
            Driver::Playback(driver) => driver.advance(&mut self.inputs, listener, pauses),
        };
        self.decisions += 1;
        // A part's own error comes first, since it may have caused the engine's.
        let halt = match halt {
            Ok(Halt::Decision(_)) if !self.decisions.is_multiple_of(DECISIONS_PER_CHECK) => halt,
            _ => self.edge_mut().check().and(halt),
        };
        self.has_ended = matches!(halt, Ok(Halt::End) | Err(_));
        halt
    }

    /// Makes players pause before each request, from their next on.
    pub fn pause_for_bitrates(&mut self) {
        if let Driver::Playback(driver) = &mut self.driver {
            driver.pauses_for_bitrates = true;
        }
    }

    /// The decision at hand.
    pub fn question(&self) -> Option<Question<'_>> {
        match (self.pending()?, &self.driver) {
            (Pending::Serve(request), _) => Some(Question::Serve(self.edge().options(request))),
            (Pending::Store(stream), _) => Some(Question::Store(stream, self.state())),
            (Pending::Bitrate(_), Driver::Playback(driver)) => {
                Some(Question::Bitrate(driver.asking()?, self.state()))
            }
            (Pending::Bitrate(_), Driver::WholeVideos(_)) => None,
        }
    }

    /// Decides in the policy's place, unless `decide` gives `None`.
    pub fn answer(
        &mut self,
        decide: impl for<'a> FnOnce(&Question<'a>) -> Result<Option<Reply<'a>>>,
    ) -> Result<()> {
        let question = self.question().ok_or_else(|| {
            Error::bad_input("the simulation is not at a decision").help("call `advance` first")
        })?;
        let Some(answer) = decide(&question)? else { return Ok(()) };
        match (answer, question) {
            (Reply::Serve(choice), Question::Serve(options)) => {
                let verdict = edge::Verdict::of(choice, options.request());
                self.edge_mut().answer_serving(verdict);
            }
            (Reply::Store(keeping), Question::Store(..)) => self.edge_mut().answer_storing(keeping),
            (Reply::Bitrate(version), Question::Bitrate(..)) => {
                if let Driver::Playback(driver) = &mut self.driver {
                    driver.answer_bitrate(version)?;
                }
            }
            (Reply::Serve(_), _) => return Err(out_of_turn(Decision::Serve)),
            (Reply::Store(_), _) => return Err(out_of_turn(Decision::Store)),
            (Reply::Bitrate(_), _) => return Err(out_of_turn(Decision::Bitrate)),
        }
        Ok(())
    }

    /// Those of the request that waits to be served.
    pub fn options(&self) -> Option<Options<'_>> {
        let Pending::Serve(request) = self.pending()? else { return None };
        Some(self.edge().options(request))
    }

    /// What waits to be stored.
    pub fn delivered(&self) -> Option<&Stream> {
        let Pending::Store(stream) = self.pending()? else { return None };
        Some(stream)
    }

    /// Decides in the scheduler's place.
    pub fn serve(
        &mut self,
        choose: impl for<'a> FnOnce(&Options<'a>) -> Option<Choice<'a>>,
    ) -> Result<()> {
        let options = self.options().ok_or_else(|| out_of_turn(Decision::Serve))?;
        let answer = edge::Verdict::of(choose(&options), options.request());
        self.edge_mut().answer_serving(answer);
        Ok(())
    }

    /// Decides in the place of the home's `keep` rule and eviction.
    pub fn store(&mut self, decide: impl FnOnce(&Stream, &State, &mut Keeping)) -> Result<()> {
        let stream = self.delivered().ok_or_else(|| out_of_turn(Decision::Store))?;
        let mut keeping = Keeping::default();
        decide(stream, self.state(), &mut keeping);
        self.edge_mut().answer_storing(keeping);
        Ok(())
    }
}

fn out_of_turn(decision: Decision) -> Error {
    Error::bad_input(format!("the simulation is not at a `Decision::{decision:?}`"))
        .help("answer the decision that `advance` returned last")
}
