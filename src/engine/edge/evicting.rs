//! Storing by a `keep` rule and an [`Eviction`] on each server.

use crate::engine::Listener;
use crate::error::{Error, Result};
use crate::model::{Bytes, Event, Placed, Request, ServerId, Stream};
use crate::policy::{Eviction, Keep, Keeping};
use crate::state::State;

pub(super) struct Evictions {
    by_server: Vec<Box<dyn Eviction>>,
    keep: Keep,
    /// A caller's decision on the next copy.
    pub answer: Option<Box<Keeping>>,
}

/// Whether the home lacks what `stream` delivers, and is large enough for it. It can have the copy
/// already if a user's scheduler passed it over.
#[inline(always)]
pub(super) fn could_store(stream: &Stream, state: &State) -> bool {
    let Request { home, version, .. } = stream.request;
    stream.bytes <= state.world().network().server(home).storage
        && !state.holds(home, stream.video, version)
}

impl Evictions {
    pub fn new(by_server: Vec<Box<dyn Eviction>>, keep: Keep) -> Self {
        Self { by_server, keep, answer: None }
    }

    #[inline(always)]
    pub fn at(&mut self, server: ServerId) -> &mut dyn Eviction {
        &mut *self.by_server[server.index()]
    }

    pub fn check(&mut self) -> Result<()> {
        self.by_server.iter_mut().try_for_each(|eviction| eviction.check())
    }

    #[inline(always)]
    pub fn store(
        &mut self,
        stream: &Stream,
        state: &mut State,
        listener: &mut impl Listener,
    ) -> Result<()> {
        let request = &stream.request;
        let Request { time, home, version, .. } = *request;
        if !could_store(stream, state) {
            return Ok(());
        }
        let stores = match self.answer.take() {
            Some(answer) => self.follow(&answer, *stream, state, listener)?,
            None => self.admits(stream, state, listener),
        };
        if !stores {
            return Ok(());
        }
        let eviction = self.at(home);
        while state.room(home) < stream.bytes {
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

    /// Asks the `keep` rule and the eviction. If both agree, the version that the copy replaces goes.
    #[inline(always)]
    fn admits(&mut self, stream: &Stream, state: &mut State, listener: &mut impl Listener) -> bool {
        let Request { time, home, version, .. } = stream.request;
        // Under any other rule than `all`, a server holds at most one version of a video.
        let other = state.versions(home, stream.video).lowest().filter(|_| self.keep != Keep::All);
        if self.keep == Keep::Highest && other > Some(version) {
            return false;
        }
        let replaced = other.map(|other| state.held(home, stream.video, other));
        let room = state.room(home).0 + replaced.map_or(0, |copy| copy.size.0);
        let missing = Bytes(stream.bytes.0.saturating_sub(room));
        if !self.at(home).admits(stream.bytes, missing, &stream.request) {
            return false;
        }
        if let Some(replaced) = replaced {
            self.at(home).dropped(replaced);
            state.remove(home, replaced);
            listener.on_event(time, &Event::Drop(replaced.on(home)), state);
        }
        true
    }

    /// Evicts the victims that a caller named, and says whether it wants the copy stored.
    #[cold]
    fn follow(
        &mut self,
        answer: &Keeping,
        stream: Stream,
        state: &mut State,
        listener: &mut impl Listener,
    ) -> Result<bool> {
        let Request { id, time, home, .. } = stream.request;
        for &(video, version) in &answer.victims {
            let victim = state.find(home, video, version).ok_or_else(|| {
                Error::failed(format!(
                    "at request {id}, the answer evicted a copy that the home does not hold"
                ))
            })?;
            self.at(home).dropped(victim);
            state.remove(home, victim);
            listener.on_event(time, &Event::Evict(victim.on(home)), state);
        }
        Ok(answer.stores)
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
