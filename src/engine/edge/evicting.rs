//! Storing by a `keep` rule and an [`Eviction`] on each server.

use crate::engine::Listener;
use crate::error::{Error, Result};
use crate::model::{Bytes, Event, Placed, Request, ServerId, Stream};
use crate::policy::{Eviction, Keep, Keeping, Policy};
use crate::state::State;

pub(super) struct Evictions {
    by_server: Vec<Box<dyn Eviction>>,
    keep: Keep,
    /// A caller's decision on the next copy.
    answer: Option<Keeping>,
    /// Whether every copy that fits is stored, and none dropped for it, so that nobody need be asked.
    is_plain: bool,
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
    pub fn new(by_server: Vec<Box<dyn Eviction>>, policy: &Policy) -> Self {
        let keep = policy.settings.keep;
        let is_plain =
            keep == Keep::All && policy.eviction.traits.admits_all && !policy.settings.selective;
        Self { by_server, keep, answer: None, is_plain }
    }

    pub fn answer(&mut self, answer: Keeping) {
        self.answer = Some(answer);
        self.is_plain = false;
    }

    /// Whether the `keep` rule prefers a version that the home holds.
    pub fn keeps_higher(&self, stream: &Stream, state: &State) -> bool {
        let Request { home, version, .. } = stream.request;
        self.keep == Keep::Highest && state.lowest_higher(home, stream.video, version).is_some()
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
        if !could_store(stream, state)
            || !(self.is_plain || self.admits(*stream, state, listener)?)
        {
            return Ok(());
        }
        let eviction = self.at(home);
        let most_used = Bytes(state.world().network().server(home).storage.0 - stream.bytes.0);
        while state.used(home) > most_used {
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

    /// Asks the caller, or else the `keep` rule and the eviction. If those agree, the version that the
    /// copy replaces goes.
    #[inline(never)]
    fn admits(
        &mut self,
        stream: Stream,
        state: &mut State,
        listener: &mut impl Listener,
    ) -> Result<bool> {
        if let Some(answer) = self.answer.take() {
            return self.follow(&answer, stream, state, listener);
        }
        if self.keeps_higher(&stream, state) {
            return Ok(false);
        }
        let Request { time, home, .. } = stream.request;
        // Under any other rule than `all`, a server holds at most one version of a video.
        let other = state.versions(home, stream.video).lowest().filter(|_| self.keep != Keep::All);
        let replaced = other.map(|other| state.held(home, stream.video, other));
        let room = state.room(home).0 + replaced.map_or(0, |copy| copy.size.0);
        let missing = Bytes(stream.bytes.0.saturating_sub(room));
        if !self.at(home).admits(stream.bytes, missing, &stream.request) {
            return Ok(false);
        }
        if let Some(replaced) = replaced {
            self.at(home).dropped(replaced);
            state.remove(home, replaced);
            listener.on_event(time, &Event::Drop(replaced.on(home)), state);
        }
        Ok(true)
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
