//! The ways to serve one request. Schedulers, the `blocked` count and explanations all read
//! them here, so there is one definition of what exists and what fits.

use std::marker::PhantomData;
use std::ops::Deref;

use super::Abilities;
use super::scheduler::least;
use crate::model::{
    Bitrate, Bytes, Considered, Delivery, Leg, LinkId, Obstacle, Outcome, Request, ServerId,
    Stream, Time, Version,
};
use crate::state::{State, VersionSet};

/// An option that fits. It dereferences to its [`Delivery`].
///
/// Only [`Options`] makes one and it cannot outlive them, so no scheduler can overspend.
#[derive(Clone, Copy, Debug)]
pub struct Choice<'a> {
    pub(crate) delivery: Delivery,
    pub(crate) rule: &'static str,
    of_options: PhantomData<&'a ()>,
}

impl Choice<'_> {
    /// Names the rule that picked it, for traces and `mecsim explain`.
    #[must_use]
    #[inline]
    pub fn because(self, rule: &'static str) -> Self {
        Self { rule, ..self }
    }
}

impl Deref for Choice<'_> {
    type Target = Delivery;

    #[inline]
    fn deref(&self) -> &Delivery {
        &self.delivery
    }
}

/// The options that fit for one request. Each kind is worked out only when asked for.
#[derive(Clone, Copy, Debug)]
pub struct Options<'a> {
    state: &'a State,
    request: &'a Request,
    abilities: Abilities,
    at_home: VersionSet,
    bytes: Bytes,
    bitrate: Bitrate,
    pub(crate) from_origin: Leg,
}

impl<'a> Options<'a> {
    pub(crate) fn new(state: &'a State, request: &'a Request, abilities: Abilities) -> Self {
        let Stream { bytes, bitrate, .. } = state.world().stream(*request, request.video);
        Self::sized(state, request, (bytes, bitrate), abilities)
    }

    /// For a caller that has looked up the size and the bitrate of what is asked for.
    #[inline(always)]
    pub(crate) fn sized(
        state: &'a State,
        request: &'a Request,
        (bytes, bitrate): (Bytes, Bitrate),
        abilities: Abilities,
    ) -> Self {
        let Request { home, video, .. } = *request;
        let mut from_origin = state.world().network().origin_route(home).leg(bytes);
        if state.is_shared() {
            from_origin.transfer =
                from_origin.transfer.max(state.shared_transfer(home, None, bytes));
        }
        Self {
            state,
            request,
            abilities,
            at_home: state.versions(home, video),
            bytes,
            bitrate,
            from_origin,
        }
    }

    /// The request to serve.
    #[inline]
    pub fn request(&self) -> &'a Request {
        self.request
    }

    /// The caches and transcoders as the request finds them.
    #[inline]
    pub fn state(&self) -> &'a State {
        self.state
    }

    /// Whether the policy lets servers serve each other.
    #[inline]
    pub fn has_peers(&self) -> bool {
        self.abilities.peers
    }

    /// Whether any server holds the version or a higher one. If none does, only the origin is left.
    #[inline]
    pub fn is_cached(&self) -> bool {
        self.is_any_held(VersionSet::at_least(self.request.version))
    }

    #[inline(always)]
    fn is_any_held(&self, versions: VersionSet) -> bool {
        self.state.holders_among(self.request.video, versions).next().is_some()
    }

    /// How long the transcode of `option` would take beside the present load. Zero without playback,
    /// where transcoding adds no delay.
    #[inline]
    pub fn transcode_time(&self, option: &Delivery) -> Time {
        if !self.state.is_shared() {
            return Time::ZERO;
        }
        self.state.transcode_time(option, self.state.world().catalog().duration(self.request.video))
    }

    /// Serving the copy at home.
    #[inline(always)]
    pub fn local_hit(&self) -> Option<Choice<'a>> {
        self.existing_local_hit().and_then(|delivery| self.admit(delivery))
    }

    /// Transcoding a higher copy at home.
    #[inline(always)]
    pub fn local_transcode(&self) -> Option<Choice<'a>> {
        self.existing_local_transcode().and_then(|delivery| self.admit(delivery))
    }

    /// Fetching the version from a peer, in the order of the servers.
    #[inline(always)]
    pub fn peer_hits(&self) -> impl Iterator<Item = Choice<'a>> {
        self.existing_peer_hits().filter_map(
            #[inline(always)]
            |delivery| self.admit(delivery),
        )
    }

    /// The first of the [`peer_hits`](Self::peer_hits) of least delay.
    #[inline(always)]
    pub(crate) fn nearest_peer_hit(&self) -> Option<Choice<'a>> {
        if self.state.is_shared() || self.state.links_are_limited() {
            return least(self.peer_hits(), |hit| hit.backhaul.delay());
        }
        // Only its delay can stop one, so the others need not be worked out.
        let Request { home, version, .. } = *self.request;
        let network = self.state.world().network();
        let peers = self.peers_holding(VersionSet::only(version), self.abilities.peers);
        let delay = |(peer, _)| (network.route(home, peer).leg(self.bytes).delay(), peer);
        let (_, nearest) = peers.map(delay).min()?;
        self.admit(self.delivery(Outcome::PeerHit, nearest, version))
    }

    /// Transcoding a peer's higher copy, there or at home, in the order of the servers.
    #[inline(always)]
    pub fn peer_transcodes(&self) -> impl Iterator<Item = Choice<'a>> {
        self.existing_peer_transcodes().filter_map(
            #[inline(always)]
            |delivery| self.admit(delivery),
        )
    }

    /// Those of [`peer_transcodes`](Self::peer_transcodes) whose route has at most `latency`. The
    /// others are not worked out, which saves time in a large network.
    #[inline]
    pub fn peer_transcodes_within(&self, latency: Time) -> impl Iterator<Item = Choice<'a>> {
        let network = self.state.world().network();
        let is_near =
            move |&(peer, _): &_| network.route(self.request.home, peer).latency() <= latency;
        self.transcodes_of(self.peers_holding_higher().filter(is_near))
            .filter_map(|delivery| self.admit(delivery))
    }

    /// Fetching from the origin. `None` only when a link is full, or cuts leave no way.
    #[inline(always)]
    pub fn origin(&self) -> Option<Choice<'a>> {
        if self.reaches_origin() { self.admit(self.existing_origin()) } else { None }
    }

    /// All of the above, in that order.
    #[inline]
    pub fn all(&self) -> impl Iterator<Item = Choice<'a>> {
        self.existing().filter_map(|delivery| self.admit(delivery))
    }

    /// Every option that exists, whether or not it fits.
    pub(crate) fn considered(&self) -> impl Iterator<Item = Considered> {
        self.existing().map(|delivery| Considered {
            delivery,
            obstacle: self.obstacle(&delivery),
            charge: None,
            offered: None,
        })
    }

    /// Whether the station's own link has no room, which stops every option.
    pub(crate) fn is_access_full(&self) -> bool {
        let access = Obstacle::Link(LinkId(self.request.station.0));
        self.full_link(&self.existing_origin()) == Some(access)
    }

    /// Whether a transcode exists that would count, but does not fit.
    #[inline(always)]
    pub(crate) fn is_blocked(&self) -> bool {
        self.abilities.transcode
            && self.is_any_held(VersionSet::above(self.request.version))
            && self.has_stopped_transcode()
    }

    #[inline(never)]
    fn has_stopped_transcode(self) -> bool {
        let stopped =
            |delivery| !matches!(self.obstacle(&delivery), None | Some(Obstacle::SlowerThanOrigin));
        self.existing_local_transcode().is_some_and(stopped)
            || self.existing_peer_transcodes().any(stopped)
    }

    #[inline(always)]
    fn admit(&self, delivery: Delivery) -> Option<Choice<'a>> {
        self.obstacle(&delivery).is_none().then_some(Choice {
            delivery,
            rule: "",
            of_options: PhantomData,
        })
    }

    #[inline(always)]
    fn obstacle(&self, delivery: &Delivery) -> Option<Obstacle> {
        if delivery.source.is_some_and(|source| source != self.request.home) {
            let origin = self.existing_origin();
            if delivery.backhaul.delay() > origin.backhaul.delay()
                && self.full_link(&origin).is_none()
            {
                return Some(Obstacle::SlowerThanOrigin);
            }
        }
        if delivery
            .transcoder
            .is_some_and(|server| !self.state.transcode_fits(server, delivery.cost))
        {
            return Some(Obstacle::Transcoder);
        }
        self.full_link(delivery)
    }

    #[inline(always)]
    fn full_link(&self, delivery: &Delivery) -> Option<Obstacle> {
        if !self.state.links_are_limited() {
            return None;
        }
        self.state.full_link(self.request, *delivery).map(Obstacle::Link)
    }

    #[inline]
    fn existing(&self) -> impl Iterator<Item = Delivery> {
        let local = self.existing_local_hit().into_iter().chain(self.existing_local_transcode());
        local
            .chain(self.existing_peer_hits())
            .chain(self.existing_peer_transcodes())
            .chain(self.reaches_origin().then(|| self.existing_origin()))
    }

    #[inline(always)]
    fn existing_local_hit(&self) -> Option<Delivery> {
        let Request { home, version, .. } = *self.request;
        self.at_home.contains(version).then(|| self.delivery(Outcome::LocalHit, home, version))
    }

    #[inline(always)]
    fn existing_local_transcode(&self) -> Option<Delivery> {
        let higher =
            self.at_home.lowest_above(self.request.version).filter(|_| self.abilities.transcode)?;
        Some(self.delivery(Outcome::LocalTranscode, self.request.home, higher))
    }

    /// The peers that hold any of `versions`, each with the lowest of them. None unless `allowed`.
    #[inline(always)]
    fn peers_holding(
        &self,
        versions: VersionSet,
        allowed: bool,
    ) -> impl Iterator<Item = (ServerId, Version)> {
        let wanted = if allowed { versions } else { VersionSet::NONE };
        self.state
            .holders_among(self.request.video, wanted)
            .filter(|&(server, _)| self.is_peer(server))
    }

    #[inline(always)]
    fn existing_peer_hits(&self) -> impl Iterator<Item = Delivery> {
        let peers =
            self.peers_holding(VersionSet::only(self.request.version), self.abilities.peers);
        peers.map(
            #[inline(always)]
            |(peer, version)| self.delivery(Outcome::PeerHit, peer, version),
        )
    }

    #[inline(always)]
    fn existing_peer_transcodes(&self) -> impl Iterator<Item = Delivery> {
        self.transcodes_of(self.peers_holding_higher())
    }

    #[inline(always)]
    fn peers_holding_higher(&self) -> impl Iterator<Item = (ServerId, Version)> {
        let allowed = self.abilities.peers && self.abilities.transcode;
        self.peers_holding(VersionSet::above(self.request.version), allowed)
    }

    #[inline(always)]
    fn transcodes_of(
        &self,
        peers: impl Iterator<Item = (ServerId, Version)>,
    ) -> impl Iterator<Item = Delivery> {
        peers.flat_map(
            #[inline(always)]
            |(peer, higher)| {
                [
                    self.delivery(Outcome::PeerTranscode, peer, higher),
                    self.delivery(Outcome::HomeTranscode, peer, higher),
                ]
            },
        )
    }

    #[inline(always)]
    pub(crate) fn reaches_origin(&self) -> bool {
        self.from_origin.latency != Time::NEVER
    }

    #[inline(always)]
    fn existing_origin(&self) -> Delivery {
        Delivery::from_origin(self.request.version, self.bytes, self.bitrate, self.from_origin)
    }

    #[inline(always)]
    fn is_peer(&self, server: ServerId) -> bool {
        self.state.world().network().peer_route(self.request.home, server).is_some()
    }

    #[inline(always)]
    fn delivery(&self, outcome: Outcome, source: ServerId, held: Version) -> Delivery {
        let Request { home, video, version, .. } = *self.request;
        let mut delivery =
            self.state.world().delivery(outcome, (home, video, version), (source, held));
        if !matches!(outcome, Outcome::LocalHit | Outcome::LocalTranscode) && self.state.is_shared()
        {
            let shared = self.state.shared_transfer(home, Some(source), delivery.moved_bytes);
            delivery.backhaul.transfer = delivery.backhaul.transfer.max(shared);
        }
        delivery
    }
}
