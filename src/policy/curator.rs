//! Storing decided for the whole network at once, by a policy that sees every cache.

use crate::error::Result;
use crate::model::{Request, ServerId, Stream, Version, VideoId};
use crate::state::{CachedCopy, State};

/// Decides what each home keeps, in place of a `keep` rule and an [`Eviction`](crate::Eviction) on
/// each server. Unlike those it sees all requests and caches, and may decline to store.
///
/// ```
/// use mecsim::{Curator, Keeping, Request, State, Stream};
///
/// /// Fills each cache with what no server has yet, and never evicts.
/// struct OneOfEach;
///
/// impl Curator for OneOfEach {
///     fn delivered(&mut self, stream: &Stream, state: &State, keeping: &mut Keeping) {
///         let Request { home, version, .. } = stream.request;
///         if state.holders(stream.video, version).next().is_none() && stream.bytes <= state.room(home) {
///             keeping.store();
///         }
///     }
/// }
/// ```
pub trait Curator {
    /// A request arrived, and is not served yet.
    fn requested(&mut self, _request: &Request, _state: &State) {}

    /// `stream` delivers a version that its home does not hold. Nothing changes unless `keeping`
    /// is told so. Evicting what is not there, or storing without room, fails the run.
    fn delivered(&mut self, stream: &Stream, state: &State, keeping: &mut Keeping);

    /// Takes the place of `delivered` while the home has failed, and so stores nothing.
    fn bypassed(&mut self, _stream: &Stream, _state: &State) {}

    /// A wipe removed `copy` from `server`. For a curator that does not follow this, the engine from
    /// then on passes over victims that the server lacks, and over a copy that it has no room for.
    fn dropped(&mut self, _server: ServerId, _copy: CachedCopy) {}

    /// An error fails the run. See [`Scheduler::check`](crate::Scheduler::check).
    fn check(&mut self) -> Result<()> {
        Ok(())
    }
}

/// A [`Curator`]'s decision on one delivery, which the engine then carries out.
#[derive(Debug, Default)]
pub struct Keeping {
    pub(crate) stores: bool,
    pub(crate) victims: Vec<(VideoId, Version)>,
    pub(crate) is_traced: bool,
    pub(crate) values: Vec<(ServerId, VideoId, Version, f64)>,
    pub(crate) reason: String,
}

impl Keeping {
    /// Evicts a copy from the home.
    pub fn evict(&mut self, video: VideoId, version: Version) {
        self.victims.push((video, version));
    }

    /// Stores the delivered version at home, after the evictions.
    pub fn store(&mut self) {
        self.stores = true;
    }

    /// Tells the trace the new value of a copy on any server. `mecsim step` lists the lowest first.
    #[inline]
    pub fn value(&mut self, server: ServerId, video: VideoId, version: Version, value: f64) {
        if self.is_traced {
            self.values.push((server, video, version, value));
        }
    }

    /// Gives the reason that `mecsim explain` shows. `reason` is called only for a trace.
    #[inline]
    pub fn because(&mut self, reason: impl FnOnce() -> String) {
        if self.is_traced {
            self.reason = reason();
        }
    }

    pub(crate) fn reset(&mut self, is_traced: bool) {
        (self.stores, self.is_traced) = (false, is_traced);
        self.victims.clear();
        self.values.clear();
        self.reason.clear();
    }
}
