//! An option or an offer, as a request's line lists it.

use super::delivery::check_source;
use crate::error::{Error, Result};
use crate::model::{
    Bitrate, Considered, LinkId, Network, Obstacle, Outcome, ServerId, Time, Version, VideoId,
};
use crate::trace::OptionRecord;
use crate::trace::format::{Millis, Text, missing, not_null, object};

object! {
    pub(super) struct OptionLine<'a> {
        #[serde(deserialize_with = "not_null")]
        outcome: Outcome,
        /// Of an offer.
        video: Option<VideoId>,
        source: Option<ServerId>,
        #[serde(deserialize_with = "not_null")]
        source_version: Version,
        #[serde(deserialize_with = "not_null")]
        delay_ms: Millis,
        cost: Option<u64>,
        charge_ms: Option<Millis>,
        obstacle: Option<Text<'a>>,
        /// The position from 1 of the link that was full.
        link: Option<usize>,
        moved_bps: Option<Bitrate>,
    }
}

impl OptionLine<'_> {
    pub(super) fn of(&Considered { delivery, obstacle, charge, offered }: &Considered) -> Self {
        let link = match obstacle {
            Some(Obstacle::Link(link)) => Some(link.index() + 1),
            _ => None,
        };
        Self {
            outcome: delivery.outcome,
            video: offered,
            source: delivery.source,
            source_version: delivery.source_version,
            delay_ms: Millis(delivery.backhaul.delay()),
            cost: delivery.transcoder.and(Some(delivery.cost)),
            charge_ms: charge.map(Millis),
            obstacle: obstacle.map(|obstacle| obstacle.name().into()),
            link,
            moved_bps: link.and(Some(delivery.moved_bitrate)),
        }
    }

    pub(super) fn charge(&self) -> Option<Time> {
        self.charge_ms.map(|charge| charge.0)
    }

    pub(super) fn offered(&self) -> Result<VideoId> {
        self.video.ok_or_else(|| missing("video"))
    }

    pub(super) fn record(&self, network: &Network, home: ServerId) -> Result<OptionRecord> {
        check_source(network, self.outcome, self.source, home)?;
        let obstacle = self.obstacle.as_deref().map(|name| self.obstacle(name, network));
        Ok(OptionRecord {
            outcome: self.outcome,
            source: self.source,
            source_version: self.source_version,
            obstacle: obstacle.transpose()?,
            delay: self.delay_ms.0,
            cost: self.cost.unwrap_or(0),
            moved_bitrate: self.moved_bps.unwrap_or_default(),
        })
    }

    fn obstacle(&self, name: &str, network: &Network) -> Result<Obstacle> {
        let link = self.link.filter(|link| (1..=network.links.len()).contains(link));
        let possible = [
            self.outcome.is_transcode().then_some(Obstacle::Transcoder),
            Some(Obstacle::SlowerThanOrigin),
            link.map(|link| Obstacle::Link(LinkId::new(link - 1))),
        ];
        let named = possible.into_iter().flatten().find(|obstacle| obstacle.name() == name);
        named.ok_or_else(|| Error::bad_input("an option has an impossible obstacle"))
    }
}
