//! The driver of playback: players ask for segments, fetches take time, and a copy is committed at
//! its last byte. `docs/playback.md` has the model.

mod blame;
mod fetches;
mod heap;
mod in_flight;
mod outages;
mod requests;
mod sharing;
mod timers;
mod viewer;
mod viewers;

use std::sync::Arc;

use slab::Slab;

use fetches::Fetch;
use in_flight::InFlight;
use sharing::{AccessLinks, Backhaul, Transcoders};
use timers::{Due, Owner, Phase, Timers};
use viewer::Viewer;

use super::{Decision, Edge, Halt, Inputs, Listener, Pending};
use crate::error::{Error, Result};
use crate::model::{Event, Request, Segments, Time, Traffic};
use crate::policy::{Policy, Scheduling, Setup};
use crate::random::Seed;
use crate::workload::Playback;

/// The driver hands back control after this many steps.
const BATCH: usize = 4_096;

pub(super) struct Players {
    pub edge: Edge,
    pub now: Time,
    /// Where the run has paused, and the slot of the viewer or the fetch that goes on from there.
    pub pending: Option<(Pending, u32)>,
    pub pauses_for_bitrates: bool,
    playback: Arc<Playback>,
    segments: Arc<Segments>,
    policy: Policy,
    seed: Seed,
    timers: Timers,
    viewers: Slab<Viewer>,
    fetches: Slab<Fetch>,
    in_flight: InFlight,
    access: AccessLinks,
    backhaul: Backhaul,
    transcoders: Transcoders,
    /// Requests and prefetches so far. Their ids also order the fetches.
    requests: u64,
    is_closed: bool,
    /// The viewers whose request has no way, by slot. Some may have left.
    stranded: Vec<(u32, Request)>,
    expects_repair: bool,
}

impl Players {
    /// `setup` has the world of segments.
    pub fn new(
        setup: &Setup<'_>,
        policy: &Policy,
        playback: Arc<Playback>,
        seed: Seed,
    ) -> Result<Self> {
        let scheduler = match (policy.scheduler.build)(setup) {
            Scheduling::Jccp => None,
            Scheduling::OnArrival(scheduler) => Some(scheduler),
            Scheduling::Optimal(_) => return Err(Error::failed("segments cannot be moved")),
        };
        let segments = setup.world.catalog().segments.clone();
        let mut edge = Edge::new(setup, policy, scheduler);
        edge.state.share(policy.settings.headroom, playback.transcode_speed);
        let network = setup.world.network();
        Ok(Self {
            edge,
            now: Time::ZERO,
            pending: None,
            pauses_for_bitrates: false,
            segments: segments.ok_or_else(|| Error::failed("the videos are not cut"))?,
            policy: policy.clone(),
            seed,
            timers: Timers::default(),
            viewers: Slab::new(),
            fetches: Slab::new(),
            in_flight: InFlight::new(&policy.settings),
            access: AccessLinks::new(network),
            backhaul: Backhaul::default(),
            transcoders: Transcoders::new(network, playback.transcode_speed),
            playback,
            requests: 0,
            is_closed: false,
            stranded: Vec::new(),
            expects_repair: false,
        })
    }

    #[inline(never)]
    pub fn advance(
        &mut self,
        inputs: &mut Inputs,
        listener: &mut impl Listener,
        pauses: bool,
    ) -> Result<Halt> {
        if pauses && let Some((Pending::Bitrate(request), viewer)) = self.pending {
            let pending = Pending::Serve(request);
            self.pending = Some((pending, viewer));
            if let Some(decision) = self.decision(&pending) {
                return Ok(Halt::Decision(decision));
            }
        }
        let mut steps = 0;
        while steps < BATCH {
            self.resume(listener)?;
            let (next_input, is_change) = self.next_input(inputs, listener)?;
            loop {
                steps += 1;
                let (due, owner) = self.timers.first();
                if due.min(next_input).time() > self.now && !self.is_settled() {
                    self.settle(listener);
                    continue;
                }
                if due >= next_input {
                    break;
                }
                self.now = due.time();
                self.on_timer(due, owner, listener)?;
                if let Some((pending, _)) = &self.pending {
                    if pauses && let Some(decision) = self.decision(pending) {
                        return Ok(Halt::Decision(decision));
                    }
                    self.resume(listener)?;
                }
                if steps >= BATCH {
                    return Ok(Halt::Batch);
                }
            }
            let is_over = self.is_closed && self.viewers.is_empty() && self.fetches.is_empty();
            if is_over || next_input == Due::NEVER {
                return if self.viewers.is_empty() { Ok(Halt::End) } else { Err(endless()) };
            }
            self.now = next_input.time();
            if is_change {
                self.change(&mut inputs.schedule, listener)?;
            } else {
                self.begin_session(inputs.feed.take_session(), listener)?;
            }
        }
        Ok(Halt::Batch)
    }

    /// When the next session or change is due, and whether it is a change. After the last session it
    /// closes the window.
    fn next_input(
        &mut self,
        Inputs { feed, schedule }: &mut Inputs,
        listener: &mut impl Listener,
    ) -> Result<(Due, bool)> {
        let arrival = feed.next_time()?;
        // The first change, which loads a plan, is made even if no session follows.
        let has_started = schedule.next_time() > Time::ZERO;
        if arrival.is_none() && has_started && !std::mem::replace(&mut self.is_closed, true) {
            listener.on_event(self.now, &Event::Close, &self.edge.state);
            schedule.end_periods();
        }
        let change = schedule.next_time();
        if change <= arrival.unwrap_or(Time::NEVER) && change != Time::NEVER {
            return Ok((Due::new(change, Phase::Change, 0), true));
        }
        // A new session has the highest id, so it comes last at its instant.
        Ok((arrival.map_or(Due::NEVER, |time| Due::new(time, Phase::Request, Due::LAST_ID)), false))
    }

    /// What a caller may decide here, if anything.
    fn decision(&self, pending: &Pending) -> Option<Decision> {
        match pending {
            Pending::Bitrate(_) => Some(Decision::Bitrate),
            Pending::Serve(request) => {
                self.joinable_at_home(request).is_none().then_some(Decision::Serve)
            }
            Pending::Store(stream) => {
                self.edge.has_storing_to_decide(stream).then_some(Decision::Store)
            }
        }
    }

    /// Goes on from where the run has paused, if it has.
    #[inline(never)]
    fn resume(&mut self, listener: &mut impl Listener) -> Result<()> {
        match self.pending.take() {
            Some((Pending::Serve(request) | Pending::Bitrate(request), viewer)) => {
                self.serve(viewer, request, listener);
            }
            Some((Pending::Store(stream), fetch)) => self.commit(fetch, &stream, listener)?,
            None => {}
        }
        Ok(())
    }

    #[inline]
    fn on_timer(&mut self, due: Due, owner: Owner, listener: &mut impl Listener) -> Result<()> {
        let now = self.now;
        match owner {
            Owner::Viewer(slot) if due.is(Phase::Leave) => self.leave(slot, listener),
            Owner::Viewer(slot) => self.step_viewer(slot, listener)?,
            Owner::Fetch(slot) => self.step_fetch(slot, listener),
            Owner::Radio(slot) => {
                let viewer = &mut self.viewers[slot as usize];
                let radio = || viewer.radio(now, &self.playback.bandwidth, self.seed);
                if self.access.on_radio(now, slot, radio, &mut self.timers) {
                    self.sent(slot);
                }
            }
            // Settling sets each of the timers below again.
            Owner::AccessLink(link) => {
                self.timers.clear(owner);
                while let Some(slot) = self.access.pop_finished(now, link, &mut self.timers) {
                    self.sent(slot);
                }
            }
            Owner::Route(route) => {
                self.timers.clear(owner);
                self.end_work(|it| it.backhaul.pop_finished(now, route), listener);
            }
            Owner::Transcoder(server) => {
                self.timers.clear(owner);
                self.end_work(|it| it.transcoders.pop_finished(now, server), listener);
            }
        }
        Ok(())
    }

    /// Steps the fetches whose work is done, which `pop` gives.
    #[inline]
    fn end_work(&mut self, pop: impl Fn(&mut Self) -> Option<u32>, listener: &mut impl Listener) {
        let Some(first) = pop(self) else { return };
        while let Some(slot) = pop(self) {
            self.wake_fetch(slot, self.now);
        }
        // Nearly always nothing else is due, so there is no order to queue for.
        if self.timers.first().0.time() > self.now {
            self.step_fetch(first, listener);
        } else {
            self.wake_fetch(first, self.now);
        }
    }

    #[inline]
    fn is_settled(&self) -> bool {
        self.access.is_settled() && self.backhaul.is_settled() && self.transcoders.is_settled()
    }

    fn settle(&mut self, listener: &mut impl Listener) {
        let now = self.now;
        let mut carries = |link, rate| listener.on_traffic(now, link, Traffic::Rate(rate));
        self.access.settle(now, &mut self.timers, &mut carries);
        self.backhaul.settle(now, &mut self.timers, &mut carries);
        self.transcoders.settle(now, &mut self.timers);
    }
}

/// Only a rate so low that a segment takes centuries leaves a viewer with nothing due.
#[cold]
fn endless() -> Error {
    Error::bad_input("a viewer would wait for longer than the clock can count")
        .help("raise the lowest rate or capacity, or give `playback.patience` a limit")
}
