//! What happens to the caches after a request: the touch, the `keep` rule and evictions.

use super::Listener;
use super::curating::Curating;
use crate::error::{Error, Result};
use crate::model::{Event, Placed, Rank, Request, Stream, Time};
use crate::policy::{Evicting, Eviction, Keep, Plan, Policy, Setup};
use crate::state::{CachedCopy, State};

pub(super) struct Storing {
    keep: Keep,
    /// One for each server. None under a curator, or a plan, whose caches stay as they are.
    evictions: Vec<Box<dyn Eviction>>,
    curating: Option<Curating>,
}

impl Storing {
    pub fn new(setup: &Setup<'_>, policy: &Policy) -> Self {
        let (evictions, curating) =
            match policy.placement.is_none().then(|| (policy.eviction.build)(setup)) {
                Some(Evicting::Servers(evictions)) => (evictions, None),
                Some(Evicting::Network(curator)) => (Vec::new(), Some(Curating::new(curator))),
                None => (Vec::new(), None),
            };
        Self { keep: policy.keep, evictions, curating }
    }

    /// Tells of `request`, touches the copy that its `stream` reads, and gives that copy's new rank
    /// if `ranked`.
    #[inline(always)]
    pub fn on_event(
        &mut self,
        state: &State,
        request: &Request,
        stream: &Stream,
        ranked: bool,
    ) -> Option<Rank> {
        if let Some(eviction) = self.evictions.get_mut(request.home.index()) {
            eviction.requested(request);
        } else {
            self.curating.as_mut()?.curator.requested(request, state);
        }
        let source = stream.delivery.source?;
        let eviction = self.evictions.get_mut(source.index())?;
        let copy = state.held(source, stream.video, stream.delivery.source_version);
        eviction.touched(copy, request);
        ranked.then(|| eviction.rank(copy.slot))?
    }

    /// Applies the `keep` rule at the home to the version that `stream` delivers.
    #[inline(always)]
    pub fn keep(
        &mut self,
        state: &mut State,
        request: &Request,
        stream: &Stream,
        listener: &mut impl Listener,
    ) -> Result<()> {
        let Request { time, home, version, .. } = *request;
        let Some(eviction) = self.evictions.get_mut(home.index()) else {
            return self
                .curating
                .as_mut()
                .map_or(Ok(()), |curating| curating.keep(state, *stream, listener));
        };
        let storage = state.world().network().server(home).storage;
        let held = state.versions(home, stream.video);
        // A user's scheduler may pass over the copy at home.
        if stream.bytes > storage || held.contains(version) {
            return Ok(());
        }
        if let Some(other) = held.lowest().filter(|_| self.keep != Keep::All) {
            let other = state.held(home, stream.video, other);
            if self.keep == Keep::Highest && other.version > version {
                return Ok(());
            }
            eviction.dropped(other);
            state.remove(home, other);
            listener.on_event(time, &Event::Drop(other.on(home)), state);
        }
        while state.used(home).0 > storage.0 - stream.bytes.0 {
            let victim = eviction
                .evict()
                .and_then(|slot| state.in_slot(home, slot))
                .ok_or_else(|| no_victim(request))?;
            state.remove(home, victim);
            listener.on_event(time, &Event::Evict(victim.on(home)), state);
        }
        let copy = state.insert(home, stream.video, version);
        eviction.stored(copy, request);
        let rank = listener.wants_details().then(|| eviction.rank(copy.slot)).flatten();
        listener.on_event(time, &Event::Store(Placed { rank, ..copy.on(home) }), state);
        Ok(())
    }
}

/// Makes the caches hold what `plan` says. Copies that they hold already stay.
pub(super) fn load(state: &mut State, plan: &Plan, time: Time, listener: &mut impl Listener) {
    for server in state.world().network().servers() {
        let unwanted: Vec<CachedCopy> = state
            .copies(server)
            .filter(|copy| !plan.holds(server, copy.video, copy.version))
            .collect();
        for copy in unwanted {
            state.remove(server, copy);
            listener.on_event(time, &Event::Drop(copy.on(server)), state);
        }
    }
    for (server, video, version) in plan.copies() {
        if !state.holds(server, video, version) {
            let copy = state.insert(server, video, version);
            listener.on_event(time, &Event::Load(copy.on(server)), state);
        }
    }
}

#[cold]
fn no_victim(request: &Request) -> Error {
    Error::failed(format!(
        "at request {}, the eviction named no copy that the cache holds",
        request.id
    ))
    .help("`evict` must return a slot given to `stored` and not dropped or evicted since")
}
