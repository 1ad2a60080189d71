//! The first line of a trace: what ran, and on which network.

use serde::{Deserialize, Serialize};

use super::SCHEMA;
use crate::model::{BudgetUnit, Bytes, LinkId, Time, World};
use crate::policy::{Parts, Policy};
use crate::scenario::{Params, Point};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Header {
    pub schema: u32,
    pub scenario: String,
    pub policy: String,
    pub parts: Parts,
    pub params: Params,
    pub seed: u64,
    pub replication: u32,
    pub catalog: CatalogLine,
    pub network: NetworkLine,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub playback: Option<PlaybackLine>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct PlaybackLine {
    pub segment_s: f64,
    pub buffer_s: f64,
    /// Null means unlimited.
    pub patience_s: Option<f64>,
    pub transcode_speed: f64,
    pub live: Option<u64>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct CatalogLine {
    pub videos: usize,
    pub versions: usize,
    pub bitrates_bps: Vec<u64>,
    pub genres: Vec<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct NetworkLine {
    pub budget_unit: String,
    pub reach: Option<u16>,
    pub servers: Vec<ServerLine>,
    pub stations: Vec<StationLine>,
    pub links: Vec<LinkLine>,
}

/// Here and in a link, null means unlimited.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct ServerLine {
    pub name: String,
    pub storage_bytes: Option<u64>,
    pub budget: Option<u64>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct StationLine {
    pub name: String,
    pub server: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct LinkLine {
    pub kind: String,
    pub between: [String; 2],
    pub latency_ms: f64,
    pub rate_bps: Option<u64>,
    pub capacity_bps: Option<u64>,
}

pub(super) fn unit_name(unit: BudgetUnit) -> &'static str {
    match unit {
        BudgetUnit::Bitrate => "bps",
        BudgetUnit::Streams => "streams",
        BudgetUnit::Cores => "microcores",
    }
}

impl Header {
    pub fn new(
        scenario: &str,
        point: &Point,
        policy: &Policy,
        replication: u32,
        world: &World,
    ) -> Self {
        let catalog = world.catalog().whole_videos();
        Self {
            schema: SCHEMA,
            scenario: scenario.to_owned(),
            policy: policy.name().to_owned(),
            parts: policy.parts(),
            params: point.params.clone(),
            seed: point.seed,
            replication,
            catalog: CatalogLine {
                videos: catalog.videos().len(),
                versions: catalog.version_count,
                bitrates_bps: catalog.ladder.iter().map(|bitrate| bitrate.0).collect(),
                genres: catalog.genres.names.iter().map(str::to_owned).collect(),
            },
            network: NetworkLine::of(world, usize::MAX),
            playback: point.workload.playback.as_ref().map(|playback| PlaybackLine {
                segment_s: playback.segment.seconds(),
                buffer_s: playback.buffer.seconds(),
                patience_s: (playback.patience != Time::NEVER).then(|| playback.patience.seconds()),
                transcode_speed: playback.transcode_speed,
                live: playback.live,
            }),
        }
    }
}

impl NetworkLine {
    /// With the last `most` links and the first `most` stations.
    pub fn of(world: &World, most: usize) -> Self {
        let network = world.network();
        let servers = network.servers.iter().map(|server| ServerLine {
            name: server.name.clone(),
            storage_bytes: (server.storage != Bytes::UNLIMITED).then_some(server.storage.0),
            budget: server.budget.limit(),
        });
        let stations = network.stations.iter().take(most).map(|station| StationLine {
            name: station.name.clone(),
            server: network.server(station.home).name.clone(),
        });
        let links =
            network.links.iter().enumerate().skip(network.links.len().saturating_sub(most)).map(
                |(index, link)| {
                    let (kind, ends) = network.describe_link(LinkId::new(index));
                    LinkLine {
                        kind: kind.to_owned(),
                        between: ends.map(str::to_owned),
                        latency_ms: link.latency.millis(),
                        rate_bps: link.rate.finite(),
                        capacity_bps: link.capacity.finite(),
                    }
                },
            );
        Self {
            budget_unit: unit_name(network.budget_unit()).to_owned(),
            reach: network.reach,
            servers: servers.collect(),
            stations: stations.collect(),
            links: links.collect(),
        }
    }
}
