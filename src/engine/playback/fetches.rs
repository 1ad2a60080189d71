//! A fetch from its beginning to its last byte: latency, transfer and transcode, in its outcome's order.

use super::Players;
use super::blame::Trail;
use super::outages::Retried;
use super::timers::{Due, Owner, Phase};
use super::viewer::Viewer;
use crate::engine::{Listener, Pending};
use crate::error::Result;
use crate::model::{
    Bytes, Event, FetchStep, Fetching, Interruption, Loss, Network, Outcome, Request, ServerId,
    Session, Stream, Time, Traffic,
};
use crate::state::State;

#[derive(Clone, Copy, Debug)]
enum Stage {
    /// It has joined a fetch at a peer, whose first byte is still to come.
    Following,
    Latency,
    Transfer,
    Transcode(ServerId),
    /// Its own transfer is done, but it cannot overtake the fetch that it has joined.
    Trailing,
}

pub(super) struct Fetch {
    /// Its request's id is its own, and gives the order in which fetches began.
    stream: Stream,
    session: Session,
    /// Unused by a transcode at home of a copy there.
    route: u32,
    stage: Stage,
    has_first_byte: bool,
    /// The earliest for its last byte: never, while the fetch that it has joined is under way.
    not_before: Time,
    trail: Trail,
    /// The slot of each viewer who asked for it, and their request. Some may have left.
    viewers: Vec<(u32, u64)>,
    /// The fetches that have joined it.
    followers: Vec<u32>,
}

impl Fetch {
    pub fn id(&self) -> u64 {
        self.stream.request.id
    }

    pub fn followers(&self) -> &[u32] {
        &self.followers
    }

    pub fn pin(&mut self, state: &mut State) {
        state.pin(self.stream.request.home, &mut self.stream.delivery);
    }

    /// What it still needs and no longer has.
    pub fn loss(&self, network: &Network) -> Option<Loss> {
        match self.stage {
            Stage::Transcode(home) if self.stream.delivery.outcome == Outcome::HomeTranscode => {
                network.has_failed(home).then_some(Loss::Transcoder(home))
            }
            _ => network.loss(&self.stream.delivery),
        }
    }
}

impl Players {
    /// `leader` is the fetch that it joins at a peer.
    pub(super) fn begin_fetch(
        &mut self,
        session: Session,
        stream: Stream,
        leader: Option<u32>,
        listener: &mut impl Listener,
    ) -> u32 {
        let network = self.edge.state.world().network();
        let delivery = &stream.delivery;
        let route = self.backhaul.route(stream.request.home, delivery, network);
        let slot = self.fetches.insert(Fetch {
            stream,
            session,
            route,
            stage: Stage::Following,
            has_first_byte: false,
            not_before: leader.map_or(Time::ZERO, |_| Time::NEVER),
            trail: Trail::default(),
            viewers: Vec::new(),
            followers: Vec::new(),
        }) as u32;
        self.in_flight.add(&stream, slot, network);
        match (leader, delivery.outcome) {
            (Some(leader), _) => {
                let leader = &mut self.fetches[leader as usize];
                leader.followers.push(slot);
                let trail = Trail { joined: Some(leader.id()), ..Trail::default() };
                let has_first_byte = leader.has_first_byte;
                self.fetches[slot as usize].trail = trail;
                if has_first_byte {
                    self.start_latency(slot);
                }
            }
            (None, Outcome::LocalTranscode | Outcome::PeerTranscode) => {
                self.start_transcode(slot, listener)
            }
            (None, _) => self.start_latency(slot),
        }
        slot
    }

    /// The viewer's open request waits for this fetch.
    pub(super) fn wait_for(&mut self, fetch: u32, viewer: u32) {
        let fetch = &mut self.fetches[fetch as usize];
        fetch.viewers.push((viewer, self.viewers[viewer as usize].open.id));
        if fetch.has_first_byte { self.first_byte(viewer) } else { self.arm(viewer) }
    }

    /// What a fetch has waited for so far, as a `viewer` who waits for it sees that.
    pub(super) fn trail(&self, slot: u32, viewer: &Viewer) -> Trail {
        let fetch = &self.fetches[slot as usize];
        let is_retry = viewer.open.restarted > Time::ZERO && fetch.session.id == viewer.session.id;
        let is_own = fetch.id() == viewer.open.id || is_retry;
        let crosses = fetch.stream.delivery.outcome != Outcome::LocalTranscode;
        Trail {
            link: crosses.then(|| self.backhaul.bottleneck(fetch.route)),
            joined: Some(fetch.id()).filter(|_| !is_own).or(fetch.trail.joined),
            ..fetch.trail
        }
    }

    #[inline]
    pub(super) fn wake_fetch(&mut self, slot: u32, time: Time) {
        let id = self.fetches[slot as usize].id();
        self.timers.set(Owner::Fetch(slot), Due::new(time, Phase::Fetch, id));
    }

    /// The fetch's present stage is over.
    pub(super) fn step_fetch(&mut self, slot: u32, listener: &mut impl Listener) {
        self.timers.clear(Owner::Fetch(slot));
        let fetch = &self.fetches[slot as usize];
        let outcome = fetch.stream.delivery.outcome;
        match fetch.stage {
            Stage::Following => {}
            Stage::Latency => {
                if outcome != Outcome::HomeTranscode {
                    self.pass_first_byte(slot);
                }
                self.start_transfer(slot, listener);
            }
            Stage::Transfer => self.end_transfer(slot, listener),
            Stage::Transcode(server) => {
                self.end_transcode(slot, server, listener);
                if outcome == Outcome::PeerTranscode {
                    self.start_latency(slot);
                } else {
                    self.pass_first_byte(slot);
                    self.complete(slot, listener);
                }
            }
            Stage::Trailing => self.complete(slot, listener),
        }
    }

    fn start_latency(&mut self, slot: u32) {
        let fetch = &mut self.fetches[slot as usize];
        fetch.stage = Stage::Latency;
        let latency = fetch.stream.delivery.backhaul.latency;
        self.wake_fetch(slot, self.now + latency);
    }

    fn start_transfer(&mut self, slot: u32, listener: &mut impl Listener) {
        let fetch = &mut self.fetches[slot as usize];
        let bytes = fetch.stream.delivery.moved_bytes;
        let takes_time = self.backhaul.start(self.now, fetch.route, slot, bytes.0 as f64 * 8.0);
        fetch.stage = Stage::Transfer;
        let links = self.backhaul.links(fetch.route);
        self.edge.state.count_transfer(links, 1);
        if !takes_time {
            links
                .iter()
                .for_each(|&link| listener.on_traffic(self.now, link, Traffic::Burst(bytes)));
        }
        self.report(slot, FetchStep::TransferStart, listener);
        if !takes_time {
            self.end_transfer(slot, listener);
        }
    }

    fn end_transfer(&mut self, slot: u32, listener: &mut impl Listener) {
        let fetch = &mut self.fetches[slot as usize];
        self.edge.state.count_transfer(self.backhaul.links(fetch.route), -1);
        fetch.stage = Stage::Trailing;
        let outcome = fetch.stream.delivery.outcome;
        let not_before = fetch.not_before;
        // If its own transfer was the slower, the fetch that it joined is not to blame.
        fetch.trail.joined = fetch.trail.joined.filter(|_| not_before >= self.now);
        self.report(slot, FetchStep::TransferEnd, listener);
        if outcome == Outcome::HomeTranscode {
            self.start_transcode(slot, listener);
        } else if not_before > self.now {
            self.wake_fetch(slot, not_before);
        } else {
            self.complete(slot, listener);
        }
    }

    fn start_transcode(&mut self, slot: u32, listener: &mut impl Listener) {
        let Fetch { stream, stage, trail, .. } = &mut self.fetches[slot as usize];
        let server = stream.delivery.transcoder.unwrap_or(stream.request.home);
        let length = stream.ends - stream.request.time;
        self.transcoders.start(self.now, server, slot, stream.delivery.cost, length);
        *stage = Stage::Transcode(server);
        trail.transcode = Some((server, self.now, Time::NEVER));
        self.report(slot, FetchStep::TranscodeStart, listener);
    }

    fn end_transcode(&mut self, slot: u32, server: ServerId, listener: &mut impl Listener) {
        let Fetch { stream, trail, .. } = &mut self.fetches[slot as usize];
        self.transcoders.stop(self.now, server, slot, stream.delivery.cost);
        self.edge.state.release(stream);
        trail.transcode = trail.transcode.map(|(server, start, _)| (server, start, self.now));
        self.report(slot, FetchStep::TranscodeEnd, listener);
    }

    /// The viewer at `position` in the fetch's list, if they still wait for it.
    #[inline]
    fn waiting(&self, slot: u32, position: usize) -> Option<u32> {
        let (viewer, request) = self.fetches[slot as usize].viewers[position];
        self.viewers.get(viewer as usize).filter(|viewer| viewer.open.id == request).map(|_| viewer)
    }

    fn pass_first_byte(&mut self, slot: u32) {
        self.fetches[slot as usize].has_first_byte = true;
        for position in 0..self.fetches[slot as usize].viewers.len() {
            if let Some(viewer) = self.waiting(slot, position) {
                self.first_byte(viewer);
            }
        }
        for position in 0..self.fetches[slot as usize].followers.len() {
            self.start_latency(self.fetches[slot as usize].followers[position]);
        }
    }

    /// The last byte is at the home. The copy then waits to be stored.
    fn complete(&mut self, slot: u32, listener: &mut impl Listener) {
        self.report(slot, FetchStep::LastByte, listener);
        let stream = self.fetches[slot as usize].stream;
        self.in_flight.remove(&stream, slot, self.edge.state.world().network());
        // Evictions keep time by the requests that they hear of, and that must not run backwards.
        let request = Request { time: self.now, ..stream.request };
        let ends = self.now + (stream.ends - stream.request.time);
        self.pending = Some((Pending::Store(Stream { request, ends, ..stream }), slot));
    }

    /// Stores the copy, and lets go those who waited for its last byte.
    pub(super) fn commit(
        &mut self,
        slot: u32,
        stream: &Stream,
        listener: &mut impl Listener,
    ) -> Result<()> {
        self.edge.commit(stream, listener)?;
        for position in 0..self.fetches[slot as usize].viewers.len() {
            if let Some(viewer) = self.waiting(slot, position) {
                let trail = self.trail(slot, &self.viewers[viewer as usize]);
                self.viewers[viewer as usize].open.trail = trail;
                self.last_byte(viewer);
            }
        }
        let Fetch { followers, trail, .. } = self.fetches.remove(slot as usize);
        for slot in followers {
            let follower = &mut self.fetches[slot as usize];
            follower.not_before = self.now + follower.stream.delivery.backhaul.latency;
            follower.trail.transcode = trail.transcode;
            if let Fetch { stage: Stage::Trailing, not_before, .. } = *follower {
                self.wake_fetch(slot, not_before);
            }
        }
        Ok(())
    }

    /// Takes a fetch off all that it is on, and out of flight.
    pub(super) fn abort_fetch(
        &mut self,
        slot: u32,
        loss: Loss,
        listener: &mut impl Listener,
    ) -> Retried {
        self.timers.clear(Owner::Fetch(slot));
        let Fetch { stream, session, route, stage, trail, .. } = self.fetches[slot as usize];
        let mut unmoved = stream.delivery.moved_bytes;
        match stage {
            Stage::Following | Stage::Latency => {}
            Stage::Transfer => {
                unmoved = Bytes((self.backhaul.stop(self.now, route, slot) / 8.0).round() as u64);
                self.edge.state.count_transfer(self.backhaul.links(route), -1);
                self.report(slot, FetchStep::TransferEnd, listener);
            }
            Stage::Transcode(server) => {
                if stream.delivery.outcome == Outcome::HomeTranscode {
                    unmoved = Bytes(0);
                }
                self.end_transcode(slot, server, listener);
            }
            Stage::Trailing => unmoved = Bytes(0),
        }
        if trail.transcode.is_none() {
            // A transcode that is still to start holds its cost all the same.
            self.edge.state.release(&stream);
        }
        self.in_flight.remove(&stream, slot, self.edge.state.world().network());
        let positions = 0..self.fetches[slot as usize].viewers.len();
        let viewers = positions.filter_map(|position| self.waiting(slot, position)).collect();
        self.fetches.remove(slot as usize);
        let interruption = Interruption { stream: &stream, session: Some(&session), unmoved, loss };
        listener.on_event(self.now, &Event::Interrupt(interruption), &self.edge.state);
        Retried { session, request: stream.request, viewers }
    }

    /// Their slots will be used again.
    pub(super) fn forget_aborted_followers(&mut self) {
        let leaders = self.fetches.iter().filter(|(_, fetch)| !fetch.followers.is_empty());
        for slot in leaders.map(|(slot, _)| slot).collect::<Vec<_>>() {
            let mut followers = std::mem::take(&mut self.fetches[slot].followers);
            followers.retain(|&follower| self.fetches.contains(follower as usize));
            self.fetches[slot].followers = followers;
        }
    }

    #[inline]
    fn report(&self, slot: u32, step: FetchStep, listener: &mut impl Listener) {
        let Fetch { session, stream, .. } = &self.fetches[slot as usize];
        listener.on_event(
            self.now,
            &Event::Fetch(Fetching { session, stream, step }),
            &self.edge.state,
        );
    }
}
