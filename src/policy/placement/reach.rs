//! Where a plan serves a request from, given unlimited transcoders and the `cheapest` scheduler.

use std::ops::Range;

use super::{Plan, Planning};
use crate::model::{Bytes, Leg, ServerId, StationGroup, Version, VideoId};
use crate::state::VersionSet;

impl Planning<'_> {
    /// The versions that can serve a request for `version`.
    #[inline]
    fn sources_of(&self, version: Version) -> Range<usize> {
        version.index()..if self.abilities.transcode {
            self.world.catalog().version_count
        } else {
            version.index() + 1
        }
    }

    /// Whether `server` has the version, or can make it.
    #[inline]
    pub(super) fn serves(
        &self,
        plan: &Plan,
        server: ServerId,
        video: VideoId,
        version: Version,
    ) -> bool {
        self.sources_of(version).any(|held| plan.holds(server, video, Version::new(held)))
    }

    /// The way of `bytes` from `server` to `home`, if the policy would ever take it.
    #[inline]
    pub(super) fn leg(&self, home: ServerId, server: ServerId, bytes: Bytes) -> Option<Leg> {
        if home == server {
            return Some(Leg::NONE);
        }
        let network = self.world.network();
        let leg = network.peer_route(home, server).filter(|_| self.abilities.peers)?.leg(bytes);
        (leg.delay() <= network.origin_route(home).leg(bytes).delay()).then_some(leg)
    }

    /// The server other than `except` that serves a request at `home`, and the way from it.
    pub(super) fn nearest(
        &self,
        plan: &Plan,
        (home, video, version): (ServerId, VideoId, Version),
        except: Option<ServerId>,
    ) -> Option<(ServerId, Leg)> {
        if Some(home) != except && self.serves(plan, home, video, version) {
            return Some((home, Leg::NONE));
        }
        let bytes = self.world.catalog().size(video, version);
        let holders = self.abilities.peers.then(|| {
            plan.state.holders_among(video, VersionSet::range(self.sources_of(version)))
        })?;
        let ways = holders
            .map(|(server, _)| server)
            .filter(|&server| Some(server) != except)
            .filter_map(|server| Some((server, self.leg(home, server, bytes)?)));
        ways.min_by_key(|&(server, leg)| (leg.delay(), !plan.holds(server, video, version)))
    }

    /// The delivery delay of `bytes` that reach the home by `backhaul`, less the access latency.
    #[inline]
    pub(super) fn seconds(&self, group: &StationGroup, backhaul: Leg, bytes: Bytes) -> f64 {
        let access = self.world.network().access_route(group.station).leg(bytes);
        (backhaul.latency + backhaul.transfer.max(access.transfer)).seconds()
    }

    #[inline]
    pub(super) fn origin_seconds(&self, group: &StationGroup, bytes: Bytes) -> f64 {
        self.seconds(group, self.world.network().origin_route(group.home).leg(bytes), bytes)
    }
}
