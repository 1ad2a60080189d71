//! Plain data: units, the catalog, the network and its routes, requests and what becomes of them.

mod bandwidth;
mod blocks;
mod catalog;
mod demand;
mod event;
mod foresight;
mod ids;
mod incident;
mod names;
mod network;
mod outages;
pub(crate) mod quantity;
mod routes;
mod segments;
mod session;
mod stream;
mod units;

use std::sync::Arc;

pub(crate) use bandwidth::BandwidthLog;
pub(crate) use blocks::Block;
pub use catalog::Catalog;
pub(crate) use catalog::{Cores, Genres};
pub use demand::Demand;
pub(crate) use demand::StationGroup;
pub(crate) use event::{Considered, Obstacle};
pub use event::{Event, Observer, Placed, Rank, Redirect, Served};
pub(crate) use foresight::Foresight;
pub(crate) use ids::{GenreId, LinkId};
pub use ids::{ServerId, StationId, Version, VideoId};
pub use incident::{Disruption, Interruption};
pub(crate) use incident::{Incident, Loss};
pub(crate) use names::{NameTable, Names};
pub use network::{Budget, BudgetUnit, Network, Server, Station};
pub(crate) use network::{Link, LinkEnds};
pub(crate) use outages::PathId;
pub use routes::Route;
pub use segments::Segment;
pub(crate) use segments::{Cut, Movie, Segments};
pub use session::{Asked, Departure, Download, FetchStep, Fetching, Retry, Session, Viewing};
pub(crate) use session::{Cause, Traffic};
pub(crate) use stream::Arrival;
pub use stream::{Delivery, Leg, Outcome, Request, Stream};
pub(crate) use units::share_of;
pub use units::{Bitrate, Bytes, Time};

/// The catalog and the network of one replication, with every range drawn. Cheap to clone.
#[derive(Clone, Debug)]
pub struct World {
    catalog: Arc<Catalog>,
    network: Arc<Network>,
}

impl World {
    pub(crate) fn new(catalog: Arc<Catalog>, network: Network) -> Self {
        Self { catalog, network: Arc::new(network) }
    }

    /// The same network with a catalog of segments.
    pub(crate) fn cut(&self, cut: Cut) -> crate::error::Result<Self> {
        Ok(Self { catalog: Arc::new(Catalog::cut(&self.catalog, cut)?), ..self.clone() })
    }

    /// Makes only the servers on a home's route to the origin its peers.
    pub(crate) fn with_peers_on_path(mut self) -> Self {
        self.network_mut().routes.keep_peers_on_path();
        self
    }

    /// Other clones keep the network as it was.
    pub(crate) fn network_mut(&mut self) -> &mut Network {
        Arc::make_mut(&mut self.network)
    }

    /// This catalog on the network of `other`.
    pub(crate) fn with_network_of(&self, other: &Self) -> Self {
        Self { network: Arc::clone(&other.network), ..self.clone() }
    }

    /// Whether both are clones with no change to the network between them.
    #[inline]
    pub(crate) fn has_network_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.network, &other.network)
    }

    /// The videos. Under playback, their segments.
    pub fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    /// The servers, stations and routes. Those of a [`State`](crate::State) follow failures and cuts.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// What making version `to` of `video` out of version `from` takes from a budget.
    #[inline]
    pub fn transcode_cost(&self, video: VideoId, from: Version, to: Version) -> u64 {
        match self.network.budget_unit() {
            BudgetUnit::Bitrate => self.catalog.bitrate(video, to).0,
            BudgetUnit::Streams => 1,
            BudgetUnit::Cores => self.catalog.cores(from, to),
        }
    }

    /// The delivery of `version` of `video` to `home` out of version `held` on `source`.
    /// Nothing is checked: not that the copy is there, nor that anything fits.
    #[inline(always)]
    pub(crate) fn delivery(
        &self,
        outcome: Outcome,
        (home, video, version): (ServerId, VideoId, Version),
        (source, held): (ServerId, Version),
    ) -> Delivery {
        let transcoder = outcome.transcoder(home, Some(source));
        let moved = if outcome == Outcome::HomeTranscode { held } else { version };
        let local = matches!(outcome, Outcome::LocalHit | Outcome::LocalTranscode);
        let moved_bytes = if local { Bytes(0) } else { self.catalog.size(video, moved) };
        Delivery {
            outcome,
            source: Some(source),
            source_version: held,
            transcoder,
            path: PathId::ROUTED,
            cost: transcoder.map_or(0, |_| self.transcode_cost(video, held, version)),
            moved_bytes,
            moved_bitrate: if local { Bitrate(0) } else { self.catalog.bitrate(video, moved) },
            backhaul: if local {
                Leg::NONE
            } else {
                self.network.route(home, source).leg(moved_bytes)
            },
        }
    }

    /// The stream that would play `video` for `request`, with no delivery yet.
    #[inline(always)]
    pub(crate) fn stream(&self, request: Request, video: VideoId) -> Stream {
        let bytes = self.catalog.size(video, request.version);
        Stream {
            request,
            video,
            bytes,
            bitrate: self.catalog.bitrate(video, request.version),
            ends: request.time + self.catalog.duration(video),
            access: self.network.access_route(request.station).leg(bytes),
            delivery: Delivery::rejected(request.version),
        }
    }

    /// The delivery delay that the request of `stream` has from the origin, or the stream's own while
    /// there is no way there.
    #[inline(always)]
    pub(crate) fn origin_delay(&self, stream: &Stream) -> Time {
        let request = &stream.request;
        if !self.network.origin_route(request.home).exists() {
            return stream.delivery_delay();
        }
        let bytes = self.catalog.size(request.video, request.version);
        let backhaul = self.network.origin_route(request.home).leg(bytes);
        backhaul.then(self.network.access_route(request.station).leg(bytes)).delay()
    }

    /// The delivery of `version` of `video` to `home` from the origin.
    #[inline(always)]
    pub(crate) fn origin_delivery(
        &self,
        home: ServerId,
        video: VideoId,
        version: Version,
    ) -> Delivery {
        let bytes = self.catalog.size(video, version);
        let backhaul = self.network.origin_route(home).leg(bytes);
        Delivery::from_origin(version, bytes, self.catalog.bitrate(video, version), backhaul)
    }
}
