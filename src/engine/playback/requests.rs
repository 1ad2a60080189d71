//! Serving a segment: from a copy, by joining a fetch, or by a fetch of its own; then prefetching.

use super::Players;
use super::viewer::{Open, Viewer};
use crate::engine::Listener;
use crate::engine::edge::Verdict;
use crate::model::{
    Asked, Delivery, Event, Outcome, Request, Retry, ServerId, Session, Stream, Time,
};

/// Why a segment is scheduled. `buffered` is what the player has left to play.
#[derive(Clone, Copy)]
pub(super) enum Purpose {
    Request { segment: u32, buffered: Time },
    Prefetch { segment: u32, buffered: Time },
    Retry(Retry),
}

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
        let mut upstream =
            network.upstream(home).skip(1).take_while(|_| settings.coalesce && settings.peers);
        upstream.find_map(|peer| {
            network.peer_route(home, peer)?;
            Some((peer, self.in_flight.earliest(peer, video, version)?))
        })
    }

    pub(super) fn serve(&mut self, slot: u32, request: Request, listener: &mut impl Listener) {
        let Viewer { session, next_segment, empty_at, .. } = self.viewers[slot as usize];
        let buffered = empty_at - self.now;
        let purpose = Purpose::Request { segment: next_segment, buffered };
        let (stream, fetch) = self.decide(&session, request, purpose, listener);
        let Request { id, time, home, version, .. } = request;
        self.viewers[slot as usize].open =
            Open { id, home, version, bytes: stream.bytes, asked: time, ..Open::default() };
        self.await_segment(slot, request, stream.delivery.outcome, fetch);
        if self.policy.settings.prefetch > 0 && stream.delivery.outcome != Outcome::Rejected {
            self.prefetch(&session, request, (next_segment, buffered), listener);
        }
    }

    /// The viewer's open `request` has been decided.
    #[inline]
    pub(super) fn await_segment(
        &mut self,
        slot: u32,
        request: Request,
        outcome: Outcome,
        fetch: Option<u32>,
    ) {
        self.viewers[slot as usize].open.fetch = fetch;
        match fetch {
            Some(fetch) => self.wait_for(fetch, slot),
            None if outcome == Outcome::LocalHit => {
                self.first_byte(slot);
                self.last_byte(slot);
            }
            None => self.strand(slot, request),
        }
    }

    fn prefetch(
        &mut self,
        session: &Session,
        after: Request,
        (asked, buffered): (u32, Time),
        listener: &mut impl Listener,
    ) {
        let Request { home, version, .. } = after;
        let later = asked + 1..self.segments.count(session.video);
        for segment in later.take(self.policy.settings.prefetch) {
            if self.playback.available(segment) > self.now {
                return;
            }
            let video = self.segments.id(session.video, segment);
            if !self.edge.state.holds(home, video, version)
                && self.in_flight.earliest(home, video, version).is_none()
            {
                self.requests += 1;
                let request = Request { id: self.requests, video, ..after };
                self.decide(session, request, Purpose::Prefetch { segment, buffered }, listener);
            }
        }
    }

    /// Decides on `request` and reports it. Gives its stream, with the fetch that will bring it.
    pub(super) fn decide(
        &mut self,
        session: &Session,
        request: Request,
        purpose: Purpose,
        listener: &mut impl Listener,
    ) -> (Stream, Option<u32>) {
        let detailed = listener.wants_details();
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
        if let Purpose::Request { .. } = purpose {
            self.edge.requested(&request);
        }
        let rank = if joined.is_none() { self.edge.touch(&stream, detailed) } else { None };
        self.edge.state.acquire(&stream);

        let (segment, buffered, retries) = match purpose {
            Purpose::Request { segment, buffered } | Purpose::Prefetch { segment, buffered } => {
                (segment, buffered, None)
            }
            Purpose::Retry(retry) => {
                let first = self.segments.id(session.video, 0);
                (request.video.0 - first.0, Time::ZERO, Some(retry))
            }
        };
        let asked = Asked {
            session,
            segment,
            served: self.edge.served(&stream, decided, rank),
            joins: joined.map(|fetch| self.fetches[fetch as usize].id()),
            is_prefetch: matches!(purpose, Purpose::Prefetch { .. }),
            retries,
            buffered,
        };
        listener.on_event(self.now, &Event::Segment(asked), &self.edge.state);
        let fetch = match stream.delivery.outcome {
            Outcome::LocalHit | Outcome::Rejected => None,
            _ if at_home.is_some() => at_home,
            _ => Some(self.begin_fetch(*session, stream, joined, listener)),
        };
        (stream, fetch)
    }
}
