//! The caches, budgets and routes, with the policy that runs them. The edge has no clock.
//!
//! It has two steps. *Decide* lists a request's options and gets the scheduler's choice. *Commit*
//! stores and evicts. A driver says when each happens.

mod cache_manager;
mod changes;
mod curating;
mod details;
mod evicting;
mod lone;
mod tiers;

use cache_manager::CacheManager;
use details::Details;
pub(crate) use lone::LoneRequests;
use tiers::Tiers;

use super::Listener;
use crate::error::Result;
use crate::model::{Delivery, Outcome, Rank, Request, Served, Stream, Time};
use crate::policy::{Abilities, Choice, Jccp, Keeping, Options, Policy, Scheduler, Setup};
use crate::state::State;

const NO_OPTION: &str = "no option was taken";

/// How a request is to be served, and by which rule.
#[derive(Clone, Copy, Debug)]
pub(super) struct Verdict {
    pub delivery: Delivery,
    pub rule: &'static str,
}

impl Verdict {
    pub fn of(choice: Option<Choice<'_>>, request: &Request) -> Self {
        match choice {
            Some(choice) => Self { delivery: choice.delivery, rule: choice.rule },
            None => Self { delivery: Delivery::rejected(request.version), rule: NO_OPTION },
        }
    }
}

/// What the decision on a request leaves to report, beside its stream.
#[derive(Clone, Copy, Debug)]
pub(super) struct Decided {
    pub rule: &'static str,
    /// It goes to the origin, and a transcode exists that does not fit.
    pub blocked: bool,
    /// The delivery delay from the origin, or its own while there is no way there.
    pub origin_delay: Time,
}

pub(super) struct Edge {
    pub state: State,
    pub abilities: Abilities,
    /// `None` stands for `jccp`, which most presets use and a direct call can inline.
    scheduler: Option<Box<dyn Scheduler>>,
    /// Takes the scheduler's place for the next request.
    answer: Option<Verdict>,
    caches: CacheManager,
    hears_requests: bool,
    tiers: Tiers,
    /// No server has failed, and the home stores at once and alone.
    commits_plainly: bool,
    details: Details,
}

impl Edge {
    pub fn new(setup: &Setup<'_>, policy: &Policy, scheduler: Option<Box<dyn Scheduler>>) -> Self {
        let tiers = Tiers::of(&setup.settings);
        Self {
            state: State::new(setup.world),
            abilities: setup.settings.abilities(),
            scheduler,
            answer: None,
            caches: CacheManager::new(setup, policy),
            hears_requests: !policy.eviction.traits.ignores_requests,
            commits_plainly: tiers.is_plain() && !setup.world.network().has_failures(),
            tiers,
            details: Details::default(),
        }
    }

    pub fn options<'a>(&'a self, request: &'a Request) -> Options<'a> {
        Options::new(&self.state, request, self.abilities)
    }

    /// Nothing may change between this and the next `decide`, so that what fitted still does.
    pub fn answer_serving(&mut self, answer: Verdict) {
        self.answer = Some(answer);
    }

    pub fn answer_storing(&mut self, answer: Keeping) {
        self.caches.answer(answer);
    }

    /// Gives `stream`, which has none yet, the delivery that the policy chooses for its request.
    #[inline(always)]
    pub fn decide(&mut self, stream: &mut Stream, detailed: bool) -> Decided {
        let request = &stream.request;
        let options =
            Options::sized(&self.state, request, (stream.bytes, stream.bitrate), self.abilities);
        // Each arm writes straight into the stream, since copying a choice on stalls the processor.
        let mut rule = NO_OPTION;
        let mut take = |delivery, because| (stream.delivery, rule) = (delivery, because);
        match (&self.answer, &mut self.scheduler) {
            (None, None) => {
                Jccp::choose_for(
                    &options,
                    #[inline(always)]
                    |choice| take(choice.delivery, choice.rule),
                );
            }
            (None, Some(scheduler)) => {
                if let Some(choice) = scheduler.choose(&{ options }) {
                    take(choice.delivery, choice.rule);
                }
            }
            (&Some(answer), _) => {
                take(answer.delivery, answer.rule);
                self.answer = None;
            }
        }
        if detailed {
            self.details.gather(options, self.scheduler.as_deref());
        }
        Decided {
            rule,
            blocked: stream.delivery.outcome == Outcome::Origin && options.is_blocked(),
            origin_delay: match options.reaches_origin() {
                true => options.from_origin.then(stream.access).delay(),
                false => stream.delivery_delay(),
            },
        }
    }

    /// Tells the policy of a request that has arrived.
    #[inline(always)]
    pub fn requested(&mut self, request: &Request) {
        if self.hears_requests {
            self.caches.requested(request, &self.state);
        }
    }

    /// Touches the copy that `stream` reads, and gives its new rank if `detailed`.
    #[inline(always)]
    pub fn touch(&mut self, stream: &Stream, detailed: bool) -> Option<Rank> {
        self.caches.touch(stream, &self.state, detailed)
    }

    /// The report of the request that was decided last.
    #[inline(always)]
    pub fn served<'a>(
        &'a self,
        stream: &'a Stream,
        decided: Decided,
        rank: Option<Rank>,
    ) -> Served<'a> {
        Served {
            stream,
            blocked: decided.blocked,
            rule: decided.rule,
            load: self.state.load(stream.delivery.transcoder.unwrap_or(stream.request.home)),
            origin_delay: decided.origin_delay,
            options: &self.details.considered,
            prices: &self.details.prices,
            declined: &[],
            offers: &[],
            rank,
        }
    }

    /// Whether a caller may decide what the home stores of `stream`.
    pub fn has_storing_to_decide(&self, stream: &Stream) -> bool {
        self.caches.takes_answers()
            && self.tiers.is_plain()
            && !self.state.world().network().has_failed(stream.request.home)
            && evicting::could_store(stream, &self.state)
    }

    /// Stores what `stream` delivers, and evicts to make room. The time is that of its request.
    #[inline(always)]
    pub fn commit(&mut self, stream: &Stream, listener: &mut impl Listener) -> Result<()> {
        if !self.commits_plainly {
            return self.commit_with_care(*stream, listener);
        }
        self.caches.store(stream, &mut self.state, listener)
    }

    #[inline(never)]
    fn commit_with_care(&mut self, stream: Stream, listener: &mut impl Listener) -> Result<()> {
        let Self { state, tiers, caches, .. } = self;
        if tiers.is_plain() {
            if state.world().network().has_failed(stream.request.home) {
                caches.bypass(&stream, state);
                return Ok(());
            }
            return caches.store(&stream, state, listener);
        }
        tiers.begin(&stream, state.world().network());
        while let Some(server) = tiers.next_server() {
            let passing = tiers::passing(&stream, server, state.world());
            if !state.world().network().has_failed(server)
                && caches.would_store(&passing, state)
                && tiers.admits(&passing)
            {
                caches.store(&passing, state, listener)?;
            }
        }
        Ok(())
    }

    /// Fails if a part of the policy has.
    pub fn check(&mut self) -> Result<()> {
        self.scheduler.as_mut().map_or(Ok(()), |scheduler| scheduler.check())?;
        self.caches.check()
    }
}
