//! Rebuilds how a stream is served from what a line says of it.

use crate::error::Result;
use crate::model::{Bitrate, Bytes, Delivery, Network, Outcome, ServerId, Version};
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
    pub fn resolve(self, network: &Network, home: ServerId, asked: Version) -> Result<Delivery> {
        let Self { outcome, source, source_version, moved_bytes, moved_bps, cost } = self;
        if outcome == Outcome::Rejected {
            return Ok(Delivery::rejected(asked));
        }
        check_source(network, outcome, source, home)?;
        Ok(Delivery {
            outcome,
            source,
            source_version: source_version.unwrap_or(asked),
            transcoder: outcome.transcoder(home, source),
            cost,
            moved_bytes,
            moved_bitrate: moved_bps,
            backhaul: network.backhaul(home, source, moved_bytes),
            ..Delivery::rejected(asked)
        })
    }
}

/// A hit reads from a server that `home` can reach, and nothing else has a source.
pub(super) fn check_source(
    network: &Network,
    outcome: Outcome,
    source: Option<ServerId>,
    home: ServerId,
) -> Result<()> {
    let is_reached =
        source.is_none_or(|source| source == home || network.peer_route(home, source).is_some());
    ensure(is_reached && source.is_some() == outcome.is_hit(), "its source is impossible")
}
