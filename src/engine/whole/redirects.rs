//! Moves open streams, for the `optimal` scheduler.

use super::OpenStreams;
use crate::engine::edge::Verdict;
use crate::engine::{Edge, Listener};
use crate::model::{Delivery, Event, Network, Redirect, Request, Stream, Time};
use crate::policy::Optimal;
use crate::state::State;

pub(super) struct Redirector {
    optimal: Optimal,
    reported_gap: Option<f64>,
}

impl Redirector {
    pub fn new(optimal: Optimal) -> Self {
        Self { optimal, reported_gap: None }
    }

    /// Makes room for `request`, and answers for it in the scheduler's place.
    #[cold]
    pub fn admit(
        &mut self,
        request: Request,
        edge: &mut Edge,
        streams: &mut OpenStreams,
        listener: &mut impl Listener,
    ) {
        self.optimal.admit(&edge.options(&request));
        self.redirect(request.time, &mut edge.state, streams, listener);
        let rule = "the least backhaul cost of all open streams together";
        let admitted = self.optimal.admitted().map(|delivery| Verdict { delivery, rule });
        edge.answer_serving(admitted.unwrap_or_else(|| Verdict::of(None, &request)));
    }

    #[cold]
    pub fn open(
        &mut self,
        stream: Stream,
        state: &mut State,
        streams: &mut OpenStreams,
        listener: &mut impl Listener,
    ) {
        streams.open(&stream);
        self.optimal.opened(&stream, state.world());
        self.settle(stream.request.time, state, streams, listener);
    }

    /// The routes are about to change, and the ways that `stream` may move to keep their links.
    pub fn pin(&mut self, stream: &Stream, state: &mut State) {
        self.optimal.narrow(stream.request.id, |delivery| {
            state.pin(stream.request.home, delivery);
            true
        });
    }

    /// Forgets an interrupted stream, or else those of its ways that are lost.
    pub fn follow_outage(&mut self, stream: &Stream, is_interrupted: bool, network: &Network) {
        if is_interrupted {
            self.optimal.ended(stream.request.id);
        } else {
            self.optimal.narrow(stream.request.id, |delivery| network.loss(delivery).is_none());
        }
    }

    /// The request last admitted was for the rest of `stream`, which the next may move.
    pub fn resumed(&mut self, stream: &Stream, state: &State, streams: &mut OpenStreams) {
        self.optimal.opened(stream, state.world());
        streams.of_request(stream.request.id).into_iter().for_each(|open| *open = *stream);
    }

    /// Gives what has been freed to the streams that gain most by it.
    pub fn settle(
        &mut self,
        time: Time,
        state: &mut State,
        streams: &mut OpenStreams,
        listener: &mut impl Listener,
    ) {
        self.optimal.settle();
        self.redirect(time, state, streams, listener);
    }

    #[cold]
    pub fn ended(
        &mut self,
        request: u64,
        time: Time,
        state: &mut State,
        streams: &mut OpenStreams,
        listener: &mut impl Listener,
    ) {
        self.optimal.ended(request);
        // Streams that end together are all gone before any is moved.
        if streams.first().is_none_or(|next| next.ends != time) {
            self.settle(time, state, streams, listener);
        }
    }

    fn redirect(
        &mut self,
        time: Time,
        state: &mut State,
        streams: &mut OpenStreams,
        listener: &mut impl Listener,
    ) {
        let mut redirects = self.optimal.take_redirects();
        let gap = self.optimal.gap();
        let is_news = !redirects.is_empty() || self.reported_gap != Some(gap);
        while !redirects.is_empty() {
            // Only when streams swap places does none fit before the others have moved.
            let fitting = redirects.iter().position(|&(request, delivery)| {
                streams.of_request(request).is_some_and(|stream| fits(stream, delivery, state))
            });
            let (request, delivery) = redirects.remove(fitting.unwrap_or(0));
            let Some(stream) = streams.of_request(request) else { continue };
            let from = std::mem::replace(&mut stream.delivery, delivery);
            state.release(&Stream { delivery: from, ..*stream });
            state.acquire(stream);
            listener.on_event(time, &Event::Redirect(Redirect { stream, from }), state);
        }
        if is_news {
            self.reported_gap = Some(gap);
            listener.on_event(time, &Event::Assigned { gap }, state);
        }
    }
}

/// Whether `delivery` would fit in place of the one that `stream` has.
fn fits(stream: &Stream, delivery: Delivery, state: &mut State) -> bool {
    state.release(stream);
    let fits = delivery.transcoder.is_none_or(|server| state.transcode_fits(server, delivery.cost))
        && !(state.links_are_limited() && state.full_link(&stream.request, delivery).is_some());
    state.acquire(stream);
    fits
}
