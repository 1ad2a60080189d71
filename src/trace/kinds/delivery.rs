//! Rebuilds how a stream is served from what a line says of it.

use crate::error::Result;
use crate::model::{
    Bitrate, Bytes, Delivery, Leg, LinkEnds, LinkId, Network, Outcome, ServerId, Version,
};
use crate::trace::builder::ensure;

/// What the lines of a request and of a redirect share. The rest follows from the network.
pub(super) struct DeliveryFields {
    pub outcome: Outcome,
    pub source: Option<ServerId>,
    pub source_version: Option<Version>,
    pub moved_bytes: Bytes,
    pub moved_bps: Bitrate,
    pub cost: u64,
}

impl DeliveryFields {
    /// By the best route as `network` stands.
    pub fn resolve(self, network: &Network, home: ServerId, asked: Version) -> Result<Delivery> {
        if self.outcome == Outcome::Rejected {
            return Ok(Delivery::rejected(asked));
        }
        check_source(network, self.outcome, self.source, home)?;
        Ok(self.delivery(home, asked, network.backhaul(home, self.source, self.moved_bytes)))
    }

    /// By `links`, which must lead from `home` to the source.
    pub fn resolve_over(
        self,
        links: &[LinkId],
        network: &Network,
        home: ServerId,
        asked: Version,
    ) -> Result<Delivery> {
        // `None` is the origin.
        let beyond =
            |at: Option<ServerId>, link: &LinkId| match network.links.get(link.index())?.ends {
                _ if network.is_cut(*link) => None,
                LinkEnds::Peer(a, b) if at == Some(a) => Some(Some(b)),
                LinkEnds::Peer(a, b) if at == Some(b) => Some(Some(a)),
                LinkEnds::Origin(server) if at == Some(server) => Some(None),
                _ => None,
            };
        let is_path = links.len() <= network.servers.len()
            && links.iter().try_fold(Some(home), beyond) == Some(self.source);
        ensure(
            is_path && self.source.is_some() == self.outcome.is_hit(),
            "its links do not lead to its source",
        )?;
        Ok(self.delivery(home, asked, network.leg_over(links, self.moved_bytes)))
    }

    #[inline]
    fn delivery(&self, home: ServerId, asked: Version, backhaul: Leg) -> Delivery {
        let Self { outcome, source, source_version, moved_bytes, moved_bps, cost } = *self;
        Delivery {
            outcome,
            source,
            source_version: source_version.unwrap_or(asked),
            transcoder: outcome.transcoder(home, source),
            cost,
            moved_bytes,
            moved_bitrate: moved_bps,
            backhaul,
            ..Delivery::rejected(asked)
        }
    }
}

/// A hit reads from a working server that `home` can reach, and nothing else has a source.
pub(super) fn check_source(
    network: &Network,
    outcome: Outcome,
    source: Option<ServerId>,
    home: ServerId,
) -> Result<()> {
    let is_reached = match source {
        // A fetch that is joined needs only the site.
        Some(source) if network.has_failed(source) && outcome != Outcome::DelayedHit => false,
        Some(source) => source == home || network.peer_route(home, source).is_some(),
        None => network.origin_route(home).exists(),
    };
    ensure(is_reached && source.is_some() == outcome.is_hit(), "its source is impossible")
}
