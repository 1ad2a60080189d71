//! The driver of whole videos: a request commits at once, and holds a stream while its video plays.

mod offers;
mod outages;
mod redirects;
mod streams;

use offers::Recommender;
use redirects::Redirector;
use streams::OpenStreams;

use super::{Decision, Edge, Feed, Halt, Inputs, Listener, LoneRequests, Pending, Schedule};
use crate::error::Result;
use crate::model::{Event, Outcome, Request, Served, ServerId, Stream, Time};
use crate::policy::{Policy, Scheduling, Setup};
use crate::random::Seed;

pub(super) struct WholeVideos {
    pub edge: Edge,
    pub now: Time,
    streams: OpenStreams,
    redirector: Option<Box<Redirector>>,
    recommender: Option<Box<Recommender>>,
    lone: Option<LoneRequests>,
    pub pending: Option<Pending>,
}

impl WholeVideos {
    pub fn new(setup: &Setup<'_>, policy: &Policy, seed: Seed) -> Self {
        let (scheduler, redirector) = match (policy.scheduler.build)(setup) {
            Scheduling::Jccp => (None, None),
            Scheduling::OnArrival(scheduler) => (Some(scheduler), None),
            Scheduling::Optimal(optimal) => (None, Some(Box::new(Redirector::new(*optimal)))),
        };
        let recommender = |threshold| Box::new(Recommender::new(setup.world, threshold, seed));
        let is_plain = redirector.is_none() && setup.settings.recommend.is_none();
        Self {
            lone: LoneRequests::suiting(setup.world).filter(|_| is_plain),
            edge: Edge::new(setup, policy, scheduler),
            now: Time::ZERO,
            streams: OpenStreams::default(),
            redirector,
            recommender: setup.settings.recommend.map(recommender),
            pending: None,
        }
    }

    pub fn advance(
        &mut self,
        Inputs { feed, schedule }: &mut Inputs,
        listener: &mut impl Listener,
        pauses: bool,
    ) -> Result<Halt> {
        if let Some(decision) = self.resume(listener, pauses)? {
            return Ok(Halt::Decision(decision));
        }
        // The first change, which loads a plan, is made even if no request follows.
        let next = feed.next_time()?;
        if schedule.next_time() <= next.unwrap_or(Time::ZERO) {
            return self.change(schedule, listener).map(|()| Halt::Batch);
        }
        if next.is_none() {
            return self.finish(schedule, listener).map(|()| Halt::End);
        }
        if pauses
            && let Some(request) = feed.take_before(Time::NEVER, self.edge.state.world().network())
        {
            self.end_streams(request.time, listener);
            return self.pause_at(request, listener);
        }
        self.serve_alone(feed, schedule.next_time(), listener)?;
        self.serve_batch(feed, schedule.next_time(), listener).map(|()| Halt::Batch)
    }

    /// Serves as much of the batch as needs no events, if the edge is a lone cache.
    fn serve_alone(
        &mut self,
        feed: &mut Feed,
        until: Time,
        listener: &mut impl Listener,
    ) -> Result<()> {
        if let Some(fared) = &mut self.lone
            && self.edge.can_serve_alone()
            && let Some(last) = listener.takes_lone_until(feed.counts_next())
        {
            let requests = feed.take_alike(until.min(last + Time(1)), ServerId(0));
            self.edge.serve_alone(requests, fared)?;
            self.now = fared.last().map_or(self.now, |last| last.time);
            listener.on_lone(fared, &self.edge.state);
        }
        Ok(())
    }

    /// The loop over requests. It stays a function of its own, so that the compiler knows its
    /// arguments to be apart and keeps them in registers.
    #[inline(never)]
    fn serve_batch(
        &mut self,
        feed: &mut Feed,
        until: Time,
        listener: &mut impl Listener,
    ) -> Result<()> {
        while let Some(request) = feed.take_before(until, self.edge.state.world().network()) {
            self.end_streams_inline(request.time, listener);
            let mut stream = self.edge.state.world().stream(request, request.video);
            self.serve(&mut stream, listener);
            self.commit(&stream, listener)?;
        }
        Ok(())
    }

    #[cold]
    fn pause_at(&mut self, request: Request, listener: &mut impl Listener) -> Result<Halt> {
        self.pending = Some(Pending::Serve(request));
        // A scheduler that moves streams decides for all of them at once, so it takes no answer.
        if self.redirector.is_some() {
            return Ok(self.resume(listener, true)?.map_or(Halt::Batch, Halt::Decision));
        }
        Ok(Halt::Decision(Decision::Serve))
    }

    /// Goes on with the request at which the run has paused, to its end or its next decision.
    #[inline(never)]
    fn resume(&mut self, listener: &mut impl Listener, pauses: bool) -> Result<Option<Decision>> {
        let stream = match self.pending.take() {
            None => return Ok(None),
            Some(Pending::Store(stream)) => stream,
            Some(Pending::Serve(request) | Pending::Bitrate(request)) => {
                let mut stream = self.edge.state.world().stream(request, request.video);
                self.serve(&mut stream, listener);
                let is_served = stream.delivery.outcome != Outcome::Rejected;
                if pauses && is_served && self.edge.has_storing_to_decide(&stream) {
                    self.pending = Some(Pending::Store(stream));
                    return Ok(Some(Decision::Store));
                }
                stream
            }
        };
        self.commit(&stream, listener).map(|()| None)
    }

    /// Decides how `stream` is delivered, takes what that needs, and reports it.
    #[inline(always)]
    fn serve(&mut self, stream: &mut Stream, listener: &mut impl Listener) {
        if let Some(redirector) = &mut self.redirector {
            redirector.admit(stream.request, &mut self.edge, &mut self.streams, listener);
        }
        let detailed = listener.wants_details();
        let mut decided = self.edge.decide(stream, detailed);
        let mut offers = None;
        if stream.delivery.outcome == Outcome::Origin
            && let Some(recommender) = &mut self.recommender
        {
            let Edge { state, abilities, .. } = &self.edge;
            if let Some(accepted) = recommender.offer(state, stream.request, *abilities, detailed) {
                *stream = accepted;
                decided.blocked = false;
                decided.rule = "the user accepted a related video in place of the origin's";
            }
            offers = Some(&**recommender);
        }
        self.edge.requested(&stream.request);
        let rank = self.edge.touch(stream, detailed);
        if stream.delivery.outcome != Outcome::Rejected {
            self.edge.state.acquire(stream);
        }
        let served = Served {
            declined: offers.map_or(&[], |offers| &offers.declined),
            offers: offers.map_or(&[], |offers| &offers.considered),
            ..self.edge.served(stream, decided, rank)
        };
        listener.on_event(self.now, &Event::Request(served), &self.edge.state);
    }

    /// Stores what a served request delivers, and opens its stream.
    #[inline(always)]
    fn commit(&mut self, stream: &Stream, listener: &mut impl Listener) -> Result<()> {
        match stream.delivery.outcome {
            Outcome::Rejected => return Ok(()),
            Outcome::LocalHit => {}
            _ => self.edge.commit(stream, listener)?,
        }
        if let Some(redirector) = &mut self.redirector {
            redirector.open(*stream, &mut self.edge.state, &mut self.streams, listener);
        } else if stream.ends > self.now {
            self.streams.open(stream);
        } else {
            // It takes no time, so it would be the next to end in any case.
            self.edge.state.release(stream);
            listener.on_event(self.now, &Event::End(stream), &self.edge.state);
        }
        Ok(())
    }

    /// Moves the clock to `time`, ending every stream that is due by then.
    #[inline(always)]
    fn end_streams_inline(&mut self, time: Time, listener: &mut impl Listener) {
        let state = &mut self.edge.state;
        while let Some(stream) = self.streams.due(time) {
            let request = stream.request.id;
            let ends = stream.ends;
            state.release(stream);
            listener.on_event(ends, &Event::End(stream), state);
            self.streams.remove_first();
            if let Some(redirector) = &mut self.redirector {
                redirector.ended(request, ends, state, &mut self.streams, listener);
            }
        }
        self.now = time;
    }

    /// The same, for every caller but the loop over requests.
    #[cold]
    fn end_streams(&mut self, time: Time, listener: &mut impl Listener) {
        self.end_streams_inline(time, listener);
    }

    /// Closes the window at the last arrival and lets every stream end.
    fn finish(&mut self, schedule: &mut Schedule, listener: &mut impl Listener) -> Result<()> {
        let last_arrival = self.now;
        listener.on_event(last_arrival, &Event::Close, &self.edge.state);
        schedule.end_periods();
        while schedule.next_time() < self.streams.last_end() {
            self.change(schedule, listener)?;
        }
        self.end_streams(Time::NEVER, listener);
        self.now = last_arrival;
        let state = &self.edge.state;
        debug_assert!(state.world().network().servers().all(|server| state.load(server) == 0));
        Ok(())
    }
}
