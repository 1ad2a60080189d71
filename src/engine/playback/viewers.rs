//! A session from its start to its end: asking, the access link, arrivals and leaving.

use super::Players;
use super::blame::{Causes, Wait};
use super::timers::Owner;
use super::viewer::{Open, Step, Viewer};
use crate::engine::{Listener, Pending};
use crate::error::{Error, Result};
use crate::model::{
    Departure, Download, Event, LinkId, Request, Segment, Session, Time, Traffic, Version,
};
use crate::policy::{Asking, Player};

impl Players {
    pub(super) fn begin_session(
        &mut self,
        mut session: Session,
        listener: &mut impl Listener,
    ) -> Result<()> {
        if self.playback.live.is_none() {
            session.watched = session.watched.min(self.segments.videos.duration(session.video));
        }
        listener.on_event(self.now, &Event::Session(&session), &self.edge.state);
        let abr = self.policy.build_abr(self.edge.state.world())?;
        let mut viewer = Viewer::new(session, abr, &self.playback, self.seed);
        viewer.step = Some((self.now.max(self.playback.available(viewer.next_segment)), Step::Ask));
        let slot = self.viewers.insert(viewer) as u32;
        self.arm(slot);
        Ok(())
    }

    #[inline]
    pub(super) fn arm(&mut self, slot: u32) {
        self.timers.set(Owner::Viewer(slot), self.viewers[slot as usize].due());
    }

    #[inline]
    pub(super) fn step_viewer(&mut self, slot: u32, listener: &mut impl Listener) -> Result<()> {
        match self.viewers[slot as usize].step.take() {
            Some((_, Step::Ask)) => {
                self.hand_over(slot, listener);
                return self.ask(slot);
            }
            Some((_, Step::Send)) => self.send(slot, listener),
            Some((_, Step::Arrive)) => {
                self.arrive(slot, listener);
                return self.viewers[slot as usize].abr.check();
            }
            None => self.arm(slot),
        }
        Ok(())
    }

    /// Makes the moves that have come due.
    #[inline]
    fn hand_over(&mut self, slot: u32, listener: &mut impl Listener) {
        let Some(handover) = &self.playback.handover else { return };
        let Viewer { session, station, moves, viewing, .. } = &mut self.viewers[slot as usize];
        while let Some(moves) = moves.as_mut().filter(|moves| moves.due <= self.now)
            && let Some(to) = handover.step(*station, moves)
        {
            let from = std::mem::replace(station, to);
            viewing.handovers += 1;
            listener.on_event(
                self.now,
                &Event::Handover { session: session.id, from, to },
                &self.edge.state,
            );
        }
    }

    /// Picks the next segment's version. The request then waits to be served.
    fn ask(&mut self, slot: u32) -> Result<()> {
        let viewer = &mut self.viewers[slot as usize];
        let session = viewer.session;
        let version = viewer.abr.choose(&Player {
            segments: &self.segments,
            next: Segment { video: session.video, index: viewer.next_segment },
            estimator: &viewer.estimator,
            buffered: viewer.empty_at - self.now,
            capacity: self.playback.usable_buffer(),
            last_version: viewer.last_version,
            workload_version: session.version,
        });
        viewer.abr.check()?;
        if version.index() >= self.segments.videos.version_count {
            return Err(foreign_version(session.id));
        }
        self.requests += 1;
        let request = Request {
            id: self.requests,
            time: self.now,
            station: viewer.station,
            home: self.edge.state.world().network().station(viewer.station).home,
            video: self.segments.id(session.video, viewer.next_segment),
            version,
            counted: session.counted,
        };
        let pending = match self.pauses_for_bitrates {
            true => Pending::Bitrate(request),
            false => Pending::Serve(request),
        };
        self.pending = Some((pending, slot));
        Ok(())
    }

    /// The player at whose choice of a version the run has paused.
    pub fn asking(&self) -> Option<Asking<'_>> {
        let Some((Pending::Bitrate(request), slot)) = &self.pending else { return None };
        let viewer = &self.viewers[*slot as usize];
        let player = Player {
            segments: &self.segments,
            next: Segment { video: viewer.session.video, index: viewer.next_segment },
            estimator: &viewer.estimator,
            buffered: viewer.empty_at - self.now,
            capacity: self.playback.usable_buffer(),
            last_version: viewer.last_version,
            workload_version: viewer.session.version,
        };
        Some(Asking { session: viewer.session.id, request, player })
    }

    /// Overrules that player's rule.
    pub fn answer_bitrate(&mut self, version: Version) -> Result<()> {
        if let Some((Pending::Bitrate(request), slot)) = &mut self.pending {
            if version.index() >= self.segments.videos.version_count {
                return Err(foreign_version(self.viewers[*slot as usize].session.id));
            }
            request.version = version;
        }
        Ok(())
    }

    #[inline]
    fn access_latency(&self, slot: u32) -> Time {
        let station = self.viewers[slot as usize].station;
        self.edge.state.world().network().access_route(station).latency()
    }

    /// The first byte of the viewer's segment is at the home.
    pub(super) fn first_byte(&mut self, slot: u32) {
        self.viewers[slot as usize].step = Some((self.now + self.access_latency(slot), Step::Send));
        self.arm(slot);
    }

    /// The last byte of the viewer's segment is at the home.
    pub(super) fn last_byte(&mut self, slot: u32) {
        let not_before = self.now + self.access_latency(slot);
        let viewer = &mut self.viewers[slot as usize];
        viewer.open.fetch = None;
        viewer.open.not_before = not_before;
        if viewer.open.sent.is_some() {
            viewer.step = Some((not_before, Step::Arrive));
            self.arm(slot);
        }
    }

    fn send(&mut self, slot: u32, listener: &mut impl Listener) {
        let viewer = &mut self.viewers[slot as usize];
        let radio = viewer.radio(self.now, &self.playback.bandwidth, self.seed);
        let Viewer { station, open, .. } = viewer;
        open.started = Some(self.now);
        let bits = open.bytes.0 as f64 * 8.0;
        if self.access.start(self.now, (slot, *station), bits, radio, &mut self.timers) {
            return self.arm(slot);
        }
        listener.on_traffic(self.now, LinkId(station.0), Traffic::Burst(open.bytes));
        self.sent(slot);
    }

    /// The viewer's transfer on the access link is done.
    pub(super) fn sent(&mut self, slot: u32) {
        let viewer = &mut self.viewers[slot as usize];
        viewer.open.sent = Some(self.now);
        if viewer.open.fetch.is_none() {
            viewer.step = Some((self.now.max(viewer.open.not_before), Step::Arrive));
        }
        self.arm(slot);
    }

    fn arrive(&mut self, slot: u32, listener: &mut impl Listener) {
        let now = self.now;
        let waited = self.viewers[slot as usize].end_wait(now);
        let causes = self.causes(slot, waited);
        let viewer = &mut self.viewers[slot as usize];
        let Open { id, home, version, bytes, asked, started, .. } = viewer.open;
        let segment = Segment { video: viewer.session.video, index: viewer.next_segment };
        let bitrate = self.segments.videos.bitrate(segment.video, version);
        let is_first = viewer.last_version.is_none();
        let played = viewer.buffer(now, self.segments.duration(segment), bitrate);
        viewer.open.id = 0;
        let download = Download {
            session: &viewer.session,
            request: id,
            home,
            segment: segment.index,
            version,
            bitrate,
            bytes,
            asked,
            started: started.unwrap_or(now),
            played,
            buffered: viewer.empty_at - now,
            is_first,
            waited,
            causes: causes.as_slice(),
        };
        viewer.estimator.add(now, &download);
        viewer.abr.arrived(now, &download);
        listener.on_event(now, &Event::Arrive(download), &self.edge.state);

        if viewer.next_segment < self.segments.count(segment.video) {
            let has_room = viewer.empty_at - (self.playback.buffer - self.playback.segment);
            let asks = now.max(has_room).max(self.playback.available(viewer.next_segment));
            viewer.step = Some((asks, Step::Ask));
        }
        self.arm(slot);
    }

    /// What the viewer's last `waited` nanoseconds went on.
    #[inline]
    fn causes(&self, slot: u32, waited: Time) -> Causes {
        if waited == Time::ZERO {
            return Causes::default();
        }
        let Viewer { station, open, .. } = &self.viewers[slot as usize];
        let trail =
            open.fetch.map_or(open.trail, |fetch| self.trail(fetch, &self.viewers[slot as usize]));
        Wait {
            span: (self.now - waited, self.now),
            open: Open { trail, ..*open },
            access_link: LinkId(station.0),
            access_latency: self.access_latency(slot),
            held_back: self.access.held_back(slot),
        }
        .causes()
    }

    pub(super) fn leave(&mut self, slot: u32, listener: &mut impl Listener) {
        self.timers.clear(Owner::Viewer(slot));
        self.access.stop(self.now, slot, &mut self.timers);
        let viewer = &mut self.viewers[slot as usize];
        viewer.viewing.abandoned = !viewer.has_enough();
        let waited = if viewer.viewing.abandoned { viewer.end_wait(self.now) } else { Time::ZERO };
        let causes = self.causes(slot, waited);
        self.hand_over(slot, listener);
        let Viewer { session, station, mut viewing, .. } = self.viewers.remove(slot as usize);
        let videos = &self.segments.videos;
        let top = videos.versions().next_back().unwrap_or_default();
        viewing.quality -=
            videos.bitrate(session.video, top).0 as f64 / 1e6 * viewing.stalled.seconds();
        let departure = Departure {
            session: &session,
            station,
            viewing: &viewing,
            waited,
            causes: causes.as_slice(),
        };
        listener.on_event(self.now, &Event::Leave(departure), &self.edge.state);
    }
}

#[cold]
fn foreign_version(session: u64) -> Error {
    Error::failed(format!("in session {session}, the rule chose a version of another catalog"))
}
