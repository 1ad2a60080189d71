//! The copies that a placement has chosen.

use super::Expected;
use crate::model::{Bytes, ServerId, Version, VideoId, World};
use crate::state::State;

/// What each server is to store. It never holds more than a server has room for.
#[derive(Debug)]
pub struct Plan {
    pub(super) state: State,
    /// How far the hit ratio may be below its maximum, when an exact method stopped at its limit.
    pub(crate) hit_ratio_gap: f64,
    /// What a placement that plans the transcoders too expects, within their budgets.
    pub(crate) own_figures: Option<Expected>,
}

impl Plan {
    pub(crate) fn new(world: &World) -> Self {
        Self { state: State::new(world), hit_ratio_gap: 0.0, own_figures: None }
    }

    /// Adds a copy if there is room, and says whether `server` now holds it.
    pub fn store(&mut self, server: ServerId, video: VideoId, version: Version) -> bool {
        if !self.holds(server, video, version)
            && self.state.world().catalog().size(video, version) <= self.room(server)
        {
            self.state.insert(server, video, version);
        }
        self.holds(server, video, version)
    }

    /// Takes a copy out again, if it is there.
    pub fn remove(&mut self, server: ServerId, video: VideoId, version: Version) {
        if let Some(copy) = self.state.find(server, video, version) {
            self.state.remove(server, copy);
        }
    }

    /// Whether `server` is to hold this version.
    #[inline]
    pub fn holds(&self, server: ServerId, video: VideoId, version: Version) -> bool {
        self.state.holds(server, video, version)
    }

    /// The storage that `server` has left.
    #[inline]
    pub fn room(&self, server: ServerId) -> Bytes {
        self.state.room(server)
    }

    /// Every copy, by server, then video, then version.
    pub fn copies(&self) -> Vec<(ServerId, VideoId, Version)> {
        self.state.world().network().servers().flat_map(|server| self.copies_on(server)).collect()
    }

    pub(crate) fn copies_on(&self, server: ServerId) -> Vec<(ServerId, VideoId, Version)> {
        let copies = self.state.copies(server).map(|copy| (server, copy.video, copy.version));
        let mut copies: Vec<_> = copies.collect();
        copies.sort_unstable();
        copies
    }
}
