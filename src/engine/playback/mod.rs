//! The driver of playback: players ask for segments, fetches take time, and a copy is committed at
//! its last byte. `docs/playback.md` has the model.

mod blame;
mod fetches;
mod in_flight;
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
use crate::model::{Event, Segments, Time, Traffic};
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
        })
    }

    pub fn advance(
        &mut self,
        inputs: &mut Inputs,
        listener: &mut impl Listener,
        pauses: bool,
    ) -> Result<Halt> {
        for _ in 0..BATCH {
            match self.pending.take() {
                Some((Pending::Serve(request), viewer)) => self.serve(viewer, request, listener),
                Some((Pending::Store(stream), fetch)) => self.commit(fetch, &stream, listener)?,
                None if self.step(inputs, listener)? => {}
                None => return Ok(Halt::End),
            }
            match self.pending.as_ref().filter(|_| pauses) {
                Some((Pending::Serve(request), _)) if self.joinable_at_home(request).is_none() => {
                    return Ok(Halt::Decision(Decision::Serve));
                }
                Some((Pending::Store(stream), _)) if self.edge.has_storing_to_decide(stream) => {
                    return Ok(Halt::Decision(Decision::Store));
                }
                _ => {}
            }
        }
        Ok(Halt::Batch)
    }

    /// Does the next thing that is due. False when nothing is left.
    #[inline]
    fn step(
        &mut self,
        Inputs { feed, schedule }: &mut Inputs,
        listener: &mut impl Listener,
    ) -> Result<bool> {
        let next_arrival = feed.next_time()?;
        // A new session has the highest id, so it comes last at its instant.
        let arrival =
            next_arrival.map_or(Due::NEVER, |time| Due::new(time, Phase::Request, Due::LAST_ID));
        let change = Some(schedule.next_time())
            .filter(|&time| time <= next_arrival.unwrap_or(Time::ZERO))
            .map_or(Due::NEVER, |time| Due::new(time, Phase::Change, 0));
        if next_arrival.is_none() && change == Due::NEVER && !self.is_closed {
            self.is_closed = true;
            listener.on_event(self.now, &Event::Close, &self.edge.state);
        }
        let timer = self.timers.first();
        let due = timer.map_or(Due::NEVER, |(due, _)| due).min(arrival).min(change);
        if due.time() > self.now && !self.is_settled() {
            self.settle(listener);
            return Ok(true);
        }
        if due == Due::NEVER {
            return if self.viewers.is_empty() { Ok(false) } else { Err(endless()) };
        }
        self.now = due.time();
        match timer {
            Some((timer, owner)) if timer == due => self.on_timer(due, owner, listener)?,
            _ if change == due => schedule.apply(&mut self.edge, listener)?,
            _ => {
                let session = feed.take_session();
                self.begin_session(session, listener)?;
            }
        }
        Ok(true)
    }

    #[inline]
    fn on_timer(&mut self, due: Due, owner: Owner, listener: &mut impl Listener) -> Result<()> {
        let now = self.now;
        match owner {
            Owner::Viewer(slot) if due.is(Phase::Leave) => self.leave(slot, listener),
            Owner::Viewer(slot) => self.step_viewer(slot, listener)?,
            Owner::Fetch(slot) => self.step_fetch(slot, listener),
            Owner::Radio(slot) => {
                let session = &self.viewers[slot as usize].session;
                let radio = || self.playback.bandwidth.at(session, now, self.seed);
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
                while let Some(slot) = self.backhaul.pop_finished(now, route) {
                    self.wake_fetch(slot, now);
                }
            }
            Owner::Transcoder(server) => {
                self.timers.clear(owner);
                while let Some(slot) = self.transcoders.pop_finished(now, server) {
                    self.wake_fetch(slot, now);
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn is_settled(&self) -> bool {
        self.access.is_settled() && self.backhaul.is_settled() && self.transcoders.is_settled()
    }

    fn settle(&mut self, listener: &mut impl Listener) {
        let now = self.now;
        let network = self.edge.state.world().network();
        let mut carries = |link, rate| listener.on_traffic(now, link, Traffic::Rate(rate));
        self.access.settle(now, &mut self.timers, &mut carries);
        self.backhaul.settle(now, network, &mut self.timers, &mut carries);
        self.transcoders.settle(now, &mut self.timers);
    }
}

/// Only a rate so low that a segment takes centuries leaves a viewer with nothing due.
#[cold]
fn endless() -> Error {
    Error::bad_input("a viewer would wait for longer than the clock can count")
        .help("raise the lowest rate or capacity, or give `playback.patience` a limit")
}
