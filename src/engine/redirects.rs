//! Moves open streams, for the `optimal` scheduler.

use super::{Engine, Listener};
use crate::model::{Delivery, Event, Redirect, Request, Stream, Time};
use crate::policy::{Optimal, Options, Scheduling};

impl<L: Listener> Engine<L> {
    fn optimal(&mut self) -> Option<&mut Optimal> {
        match &mut self.scheduling {
            Scheduling::Optimal(optimal) => Some(optimal),
            _ => None,
        }
    }

    #[cold]
    pub(super) fn make_room(&mut self, request: &Request) {
        let Scheduling::Optimal(optimal) = &mut self.scheduling else { return };
        optimal.admit(&Options::new(&self.state, request, self.abilities));
        self.redirect(request.time);
    }

    #[cold]
    pub(super) fn open_movable(&mut self, stream: Stream) {
        self.streams.open(&stream);
        let Scheduling::Optimal(optimal) = &mut self.scheduling else { return };
        optimal.opened(&stream, self.state.world());
        optimal.settle();
        self.redirect(stream.request.time);
    }

    /// Streams that end together are all gone before any is moved.
    #[cold]
    pub(super) fn after_ending(&mut self, request: u64, time: Time) {
        let more_end_now = self.streams.first().is_some_and(|next| next.ends == time);
        let Some(optimal) = self.optimal() else { return };
        optimal.ended(request);
        if !more_end_now {
            optimal.settle();
            self.redirect(time);
        }
    }

    fn redirect(&mut self, time: Time) {
        let Some(optimal) = self.optimal() else { return };
        let mut redirects = optimal.take_redirects();
        let gap = optimal.gap();
        let is_news = !redirects.is_empty() || self.reported_gap != Some(gap);
        while !redirects.is_empty() {
            // Only when streams swap places does none fit before the others have moved.
            let fitting =
                redirects.iter().position(|&(request, delivery)| self.fits(request, delivery));
            let (request, delivery) = redirects.remove(fitting.unwrap_or(0));
            let Some(stream) = self.streams.of_request(request) else { continue };
            let from = std::mem::replace(&mut stream.delivery, delivery);
            self.state.release(&Stream { delivery: from, ..*stream });
            self.state.acquire(stream);
            self.listener.on_event(time, &Event::Redirect(Redirect { stream, from }), &self.state);
        }
        if is_news {
            self.reported_gap = Some(gap);
            self.listener.on_event(time, &Event::Assigned { gap }, &self.state);
        }
    }

    fn fits(&mut self, request: u64, delivery: Delivery) -> bool {
        let Some(stream) = self.streams.of_request(request) else { return false };
        self.state.release(stream);
        let fits = delivery
            .transcoder
            .is_none_or(|server| self.state.transcode_fits(server, delivery.cost))
            && !(self.state.links_are_limited()
                && self.state.full_link(&stream.request, delivery).is_some());
        self.state.acquire(stream);
        fits
    }
}
