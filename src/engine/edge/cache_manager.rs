//! Who decides what the caches hold: an eviction on each server, one curator, or a plan.

use super::curating::Curating;
use super::evicting::{Evictions, could_store};
use crate::engine::Listener;
use crate::error::Result;
use crate::model::{Rank, Request, ServerId, Stream};
use crate::policy::{Evicting, Keeping, Policy, Setup};
use crate::state::{CachedCopy, State};

// A tag of its own is read in one instruction, three times a request.
#[repr(u8)]
pub(super) enum CacheManager {
    Evictions(Evictions),
    Curator(Curating),
    /// Requests leave the caches as they are.
    Plan,
}

impl CacheManager {
    pub fn new(setup: &Setup<'_>, policy: &Policy) -> Self {
        if policy.placement.is_some() {
            return Self::Plan;
        }
        match (policy.eviction.build)(setup) {
            Evicting::Servers(each) => Self::Evictions(Evictions::new(each, policy)),
            Evicting::Network(curator) => Self::Curator(Curating::new(curator)),
        }
    }

    pub fn requested(&mut self, request: &Request, state: &State) {
        match self {
            Self::Evictions(evictions) => evictions.at(request.home).requested(request),
            Self::Curator(curating) => curating.curator.requested(request, state),
            Self::Plan => {}
        }
    }

    /// Touches the copy that `stream` reads, and gives its new rank if `ranked`.
    #[inline(always)]
    pub fn touch(&mut self, stream: &Stream, state: &State, ranked: bool) -> Option<Rank> {
        let Self::Evictions(evictions) = self else { return None };
        let source = stream.delivery.source?;
        let copy = state.held(source, stream.video, stream.delivery.source_version);
        let eviction = evictions.at(source);
        eviction.touched(copy, &stream.request);
        ranked.then(|| eviction.rank(copy.slot))?
    }

    #[inline(always)]
    pub fn store(
        &mut self,
        stream: &Stream,
        state: &mut State,
        listener: &mut impl Listener,
    ) -> Result<()> {
        match self {
            Self::Evictions(evictions) => evictions.store(stream, state, listener),
            Self::Curator(curating) => curating.store(*stream, state, listener),
            Self::Plan => Ok(()),
        }
    }

    /// In place of `store`, when the home has failed.
    pub fn bypass(&mut self, stream: &Stream, state: &State) {
        if let Self::Curator(curating) = self {
            curating.curator.bypassed(stream, state);
        }
    }

    pub fn wiped(&mut self, server: ServerId, copy: CachedCopy) {
        match self {
            Self::Evictions(evictions) => evictions.at(server).dropped(copy),
            Self::Curator(curating) => curating.wiped(server, copy),
            Self::Plan => {}
        }
    }

    /// Whether the home would store what `stream` delivers, as far as it is known without asking.
    pub fn would_store(&self, stream: &Stream, state: &State) -> bool {
        match self {
            Self::Evictions(evictions) => {
                could_store(stream, state) && !evictions.keeps_higher(stream, state)
            }
            Self::Curator(_) => could_store(stream, state),
            Self::Plan => false,
        }
    }

    /// A curator has no way to learn of a copy that another stored, and a plan stays as it is.
    pub fn takes_answers(&self) -> bool {
        matches!(self, Self::Evictions(_))
    }

    pub fn answer(&mut self, answer: Keeping) {
        if let Self::Evictions(evictions) = self {
            evictions.answer(answer);
        }
    }

    pub fn check(&mut self) -> Result<()> {
        match self {
            Self::Evictions(evictions) => evictions.check(),
            Self::Curator(curating) => curating.curator.check(),
            Self::Plan => Ok(()),
        }
    }
}
