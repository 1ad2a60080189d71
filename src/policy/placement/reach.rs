//! Where a plan serves a request from, given unlimited transcoders and the `cheapest` scheduler.

use std::ops::Range;

use super::{Plan, Planning};
use crate::model::{Bytes, Leg, ServerId, StationGroup, Time, Version, VideoId};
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

    /// How many segments `video` stands for: one, unless it is a block.
    #[inline]
    pub(super) fn pieces(&self, video: VideoId) -> u64 {
        self.blocks.get(video.index()).map_or(1, |block| block.indices.len() as u64)
    }

    /// What one request moves. For a block, its mean segment.
    #[inline]
    pub(super) fn bytes(&self, video: VideoId, version: Version) -> Bytes {
        let size = self.world.catalog().size(video, version);
        if self.blocks.is_empty() { size } else { Bytes(size.0 / self.pieces(video)) }
    }

    /// How long one request waits for a transcode.
    #[inline]
    fn transcode_time(&self, video: VideoId) -> Time {
        self.transcode_speed.map_or(Time::ZERO, |speed| {
            let length = self.world.catalog().duration(video).0 / self.pieces(video);
            Time((length as f64 / speed + 0.5) as u64)
        })
    }

    /// The way of a version from `server` to `home`, if the policy would ever take it.
    #[inline(always)]
    pub(super) fn leg(
        &self,
        (home, video, version): (ServerId, VideoId, Version),
        server: ServerId,
        is_transcoded: bool,
    ) -> Option<Leg> {
        let network = self.world.network();
        let wait = if is_transcoded { self.transcode_time(video) } else { Time::ZERO };
        if home == server && wait == Time::ZERO {
            return Some(Leg::NONE);
        }
        let bytes = self.bytes(video, version);
        let mut leg = Leg::NONE;
        if home != server {
            leg = network.peer_route(home, server).filter(|_| self.abilities.peers)?.leg(bytes);
        }
        leg.latency = leg.latency + wait;
        (leg.delay() <= network.origin_route(home).leg(bytes).delay()).then_some(leg)
    }

    /// The server other than `except` that serves a request, and the way from it.
    pub(super) fn nearest(
        &self,
        plan: &Plan,
        request @ (home, video, version): (ServerId, VideoId, Version),
        except: Option<ServerId>,
    ) -> Option<(ServerId, Leg)> {
        let is_at_once = match self.transcode_speed {
            None => self.serves(plan, home, video, version),
            Some(_) => plan.holds(home, video, version),
        };
        if Some(home) != except && is_at_once {
            return Some((home, Leg::NONE));
        }
        if !self.abilities.peers {
            let transcodes = Some(home) != except && self.serves(plan, home, video, version);
            return transcodes.then(|| Some((home, self.leg(request, home, true)?)))?;
        }
        let holders = plan.state.holders_among(video, VersionSet::range(self.sources_of(version)));
        let ways =
            holders.filter(|&(server, _)| Some(server) != except).filter_map(|(server, held)| {
                Some((server, self.leg(request, server, held != version)?))
            });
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
