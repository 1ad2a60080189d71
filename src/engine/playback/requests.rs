//! Serving a segment: from a copy, by joining a fetch, or by a fetch of its own; then prefetching.

use super::Players;
use super::viewer::Open;
use crate::engine::Listener;
use crate::engine::edge::Verdict;
use crate::model::{Asked, Delivery, Event, Outcome, Request, ServerId, Stream};

impl Players {
    /// The fetch that brings what `request` asks for to its home, if the policy joins those.
    #[inline]
    pub(super) fn joinable_at_home(
        &self,
        &Request { home, video, version, .. }: &Request,
    ) -> Option<u32> {
        let may_join =
            self.policy.settings.coalesce && !self.edge.state.holds(home, video, version);
        may_join.then(|| self.in_flight.earliest(home, video, version))?
    }

    /// The nearest peer on the way to the origin that has the copy in flight, and that fetch.
    fn joinable_at_peer(
        &self,
        &Request { home, video, version, .. }: &Request,
    ) -> Option<(ServerId, u32)> {
        let settings = &self.policy.settings;
        let network = self.edge.state.world().network();
        let mut upstream = network
            .servers_passed(home, None)
            .skip(1)
            .take_while(|_| settings.coalesce && settings.peers);
        upstream.find_map(|peer| {
            network.peer_route(home, peer)?;
            Some((peer, self.in_flight.earliest(peer, video, version)?))
        })
    }

    pub(super) fn serve(&mut self, slot: u32, request: Request, listener: &mut impl Listener) {
        let segment = self.viewers[slot as usize].next_segment;
        let (stream, fetch) = self.decide(slot, request, segment, listener);
        let Request { id, time, home, version, .. } = request;
        let viewer = &mut self.viewers[slot as usize];
        viewer.open =
            Open { id, home, version, bytes: stream.bytes, asked: time, fetch, ..Open::default() };
        match fetch {
            Some(fetch) => self.wait_for(fetch, slot),
            None if stream.delivery.outcome == Outcome::LocalHit => {
                self.first_byte(slot);
                self.last_byte(slot);
            }
            // Nothing will come, so the viewer goes when the buffer is empty.
            None => {
                viewer.patience = self.now - viewer.empty_at;
                return self.arm(slot);
            }
        }
        self.prefetch(slot, request, segment, listener);
    }

    #[inline]
    fn prefetch(&mut self, slot: u32, after: Request, segment: u32, listener: &mut impl Listener) {
        let Request { home, version, .. } = after;
        let video = self.viewers[slot as usize].session.video;
        for index in (segment + 1..self.segments.count(video)).take(self.policy.settings.prefetch) {
            if self.playback.available(index) > self.now {
                return;
            }
            let id = self.segments.id(video, index);
            if !self.edge.state.holds(home, id, version)
                && self.in_flight.earliest(home, id, version).is_none()
            {
                self.requests += 1;
                self.decide(
                    slot,
                    Request { id: self.requests, video: id, ..after },
                    index,
                    listener,
                );
            }
        }
    }

    /// Decides on a request of the viewer in `slot`, or on a prefetch if `segment` is not their next.
    /// Reports it, and gives its stream with the fetch that will bring it.
    fn decide(
        &mut self,
        slot: u32,
        request: Request,
        segment: u32,
        listener: &mut impl Listener,
    ) -> (Stream, Option<u32>) {
        let detailed = listener.wants_details();
        let is_prefetch = segment != self.viewers[slot as usize].next_segment;
        let mut stream = self.edge.state.world().stream(request, request.video);
        let at_home = self.joinable_at_home(&request);
        if at_home.is_some() {
            let delivery = Delivery {
                outcome: Outcome::DelayedHit,
                source: Some(request.home),
                ..stream.delivery
            };
            self.edge.answer_serving(Verdict { delivery, rule: "the home is fetching it already" });
        }
        let mut decided = self.edge.decide(&mut stream, detailed);
        let mut joined = at_home;
        if stream.delivery.outcome == Outcome::Origin
            && let Some((peer, fetch)) = self.joinable_at_peer(&request)
        {
            let Request { home, video, version, .. } = request;
            let world = self.edge.state.world();
            stream.delivery =
                world.delivery(Outcome::DelayedHit, (home, video, version), (peer, version));
            decided.blocked = false;
            decided.rule = "a peer on the way to the origin is fetching it already";
            joined = Some(fetch);
        }
        if !is_prefetch {
            self.edge.requested(&request);
        }
        let rank = if joined.is_none() { self.edge.touch(&stream, detailed) } else { None };
        self.edge.state.acquire(&stream);

        let viewer = &self.viewers[slot as usize];
        let asked = Asked {
            session: &viewer.session,
            segment,
            served: self.edge.served(&stream, decided, rank),
            joins: joined.map(|fetch| self.fetches[fetch as usize].id()),
            is_prefetch,
            buffered: viewer.empty_at - self.now,
        };
        listener.on_event(self.now, &Event::Segment(asked), &self.edge.state);
        let fetch = match stream.delivery.outcome {
            Outcome::LocalHit | Outcome::Rejected => None,
            _ if at_home.is_some() => at_home,
            _ => Some(self.begin_fetch(viewer.session, stream, joined, listener)),
        };
        (stream, fetch)
    }
}
