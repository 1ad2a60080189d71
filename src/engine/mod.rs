//! The event loop: it keeps the clock, asks the policy, applies the answer and reports it.

mod curating;
mod details;
mod offers;
mod redirects;
mod storing;
mod streams;

use details::Details;
use offers::Recommender;
use storing::Storing;
use streams::OpenStreams;

use crate::error::Result;
use crate::model::{Arrival, Event, Outcome, Placed, Request, Served, Stream, Time};
use crate::policy::{Abilities, Decision, Options, Plan, Policy, Scheduling, Setup};
use crate::random::Seed;
use crate::state::State;

/// With more catalog entries than this, their tables no longer fit the processor's cache, and it
/// pays to fetch those of the next few requests together.
const WARM_ABOVE_ENTRIES: usize = 50_000;
const WARM_AHEAD: usize = 64;

/// Where the engine sends its events.
pub(crate) trait Listener {
    /// `state` is as the event leaves it.
    fn on_event(&mut self, time: Time, event: &Event<'_>, state: &State);

    /// Whether to work out what only an explanation needs: every option, and eviction ranks.
    fn wants_details(&self) -> bool {
        false
    }

    /// Heard only by those who want details.
    fn remark(&mut self, _time: Time, _remark: &Remark<'_>, _state: &State) {}
}

/// What a curator says of its decision, after the request and before any eviction.
pub(crate) enum Remark<'a> {
    Verdict {
        stores: bool,
        reason: &'a str,
    },
    /// A copy's new rank.
    Value(Placed),
}

pub(crate) struct Engine<L> {
    state: State,
    streams: OpenStreams,
    abilities: Abilities,
    scheduling: Scheduling,
    reported_gap: Option<f64>,
    storing: Storing,
    recommender: Option<Recommender>,
    listener: L,
    now: Time,
    requests: u64,
    details: Details,
}

impl<L: Listener> Engine<L> {
    pub fn new(setup: &Setup<'_>, policy: &Policy, seed: Seed, listener: L) -> Self {
        Self {
            state: State::new(setup.world),
            streams: OpenStreams::default(),
            abilities: policy.abilities,
            scheduling: (policy.scheduler.build)(setup),
            reported_gap: None,
            storing: Storing::new(setup, policy),
            recommender: policy
                .recommend
                .map(|threshold| Recommender::new(setup.world, threshold, seed)),
            listener,
            now: Time::ZERO,
            requests: 0,
            details: Details::default(),
        }
    }

    #[inline]
    fn moves_streams(&self) -> bool {
        matches!(self.scheduling, Scheduling::Optimal(_))
    }

    /// Moves the clock to `time`, ending every stream that is due by then.
    #[inline(always)]
    fn advance(&mut self, time: Time) {
        while let Some(stream) = self.streams.first().filter(|stream| stream.ends <= time) {
            let request = stream.request.id;
            let ends = stream.ends;
            self.state.release(stream);
            self.listener.on_event(ends, &Event::End(stream), &self.state);
            self.streams.remove_first();
            if self.moves_streams() {
                self.after_ending(request, ends);
            }
        }
        self.now = time;
    }

    /// Serves requests, which must come in time order. `counts` tells those past the warm-up by
    /// their number and time.
    pub fn serve(
        &mut self,
        arrivals: &[Arrival],
        counts: impl Fn(u64, Time) -> bool,
    ) -> Result<()> {
        let outgrows_the_cache = self.state.world().catalog().entries() > WARM_ABOVE_ENTRIES;
        for arrivals in arrivals.chunks(WARM_AHEAD) {
            if outgrows_the_cache {
                self.state.warm(arrivals, self.abilities.peers);
            }
            for &Arrival { time, station, video, version } in arrivals {
                self.advance(time);
                self.requests += 1;
                let id = self.requests;
                let home = self.state.world().network().station(station).home;
                self.arrive(Request {
                    id,
                    time,
                    station,
                    home,
                    video,
                    version,
                    counted: counts(id, time),
                })?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn arrive(&mut self, request: Request) -> Result<()> {
        let Request { time, home, video, .. } = request;
        // The request lives only in its stream: a second copy would stall the processor.
        let mut stream = self.state.world().stream(request, video);
        let mut rule = "no option was taken";
        if self.moves_streams() {
            self.make_room(&stream.request);
        }
        let options = Options::new(&self.state, &stream.request, self.abilities);
        self.scheduling
            .decide(options, Decision { delivery: &mut stream.delivery, rule: &mut rule });
        let detailed = self.listener.wants_details();
        if detailed {
            self.details.gather(&options, &self.scheduling);
        }
        let origin_delay = options.from_origin.then(stream.access).delay();
        let mut blocked = false;
        let mut declined = &[][..];
        let mut offers = &[][..];
        if stream.delivery.outcome == Outcome::Origin {
            blocked = options.is_blocked();
            if let Some(recommender) = &mut self.recommender {
                if let Some(accepted) =
                    recommender.offer(&self.state, &stream.request, self.abilities, detailed)
                {
                    (stream, blocked) = (accepted, false);
                    rule = "the user accepted a related video in place of the origin's";
                }
                (declined, offers) = (&recommender.declined, &recommender.considered);
            }
        }

        let request = &stream.request;
        let outcome = stream.delivery.outcome;
        let rank = self.storing.on_event(&self.state, request, &stream, detailed);
        if outcome != Outcome::Rejected {
            self.state.acquire(&stream);
        }
        let served = Served {
            stream: &stream,
            blocked,
            rule,
            load: self.state.load(stream.delivery.transcoder.unwrap_or(home)),
            origin_delay,
            options: &self.details.considered,
            prices: &self.details.prices,
            declined,
            offers,
            rank,
        };
        self.listener.on_event(time, &Event::Request(served), &self.state);
        if outcome == Outcome::Rejected {
            return Ok(());
        }
        if outcome != Outcome::LocalHit {
            self.storing.keep(&mut self.state, request, &stream, &mut self.listener)?;
        }
        self.open(&stream);
        Ok(())
    }

    #[inline(always)]
    fn open(&mut self, stream: &Stream) {
        if self.moves_streams() {
            self.open_movable(*stream);
        } else if stream.ends > self.now {
            self.streams.open(stream);
        } else {
            // It takes no time, so it would be the next to end in any case.
            self.state.release(stream);
            self.listener.on_event(self.now, &Event::End(stream), &self.state);
        }
    }

    #[cold]
    fn advance_seldom(&mut self, time: Time) {
        self.advance(time);
    }

    /// Starts period `number` of the popularity.
    pub fn begin_period(&mut self, time: Time, number: u64) {
        self.advance_seldom(time);
        self.listener.on_event(time, &Event::Period(number), &self.state);
    }

    /// Replaces what the caches hold.
    pub fn load(&mut self, plan: &Plan) {
        storing::load(&mut self.state, plan, self.now, &mut self.listener);
    }

    /// Closes the window at the last arrival and lets every stream end.
    pub fn finish(mut self) -> L {
        self.listener.on_event(self.now, &Event::Close, &self.state);
        self.advance_seldom(Time::NEVER);
        debug_assert!(
            self.state.world().network().servers().all(|server| self.state.load(server) == 0)
        );
        self.listener
    }
}
