//! Turns the collector's sums into the metrics of a run and their breakdowns.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::delays::{STARTUP_DELAY, percentiles};
use super::intervals::Loads;
use super::playback::PlaybackFigures;
use super::tally::Tally;
use super::{Collector, Figure, Happening, Interval, Metrics, Timeline};
use crate::model::{LinkId, Network, Time, Version};

/// A full mesh of a thousand servers has half a million links. Only the busiest are listed.
const MOST_LINKS_LISTED: usize = 2_000;

/// Everything measured in one run.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Measured {
    pub metrics: Metrics,
    pub servers: Vec<ServerFigures>,
    pub versions: Vec<VersionFigures>,
    pub genres: Vec<GenreFigures>,
    pub links: Vec<LinkLoad>,
    /// Pairs of a delay in milliseconds and the number of requests that had it.
    pub startup_delays: Vec<(f64, u64)>,
    pub timeline: Timeline,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub playback: Option<PlaybackFigures>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub events: Vec<Happening>,
    /// That of the costs, if the prices name one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub currency: Option<String>,
    /// Those of the scenario's `interval`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub intervals: Option<Vec<Interval>>,
    /// Those of each length in the point's `more_intervals`. They are not saved.
    #[serde(skip)]
    pub more_intervals: Vec<Vec<Interval>>,
}

/// The sums over requests, of whole videos or of playback, as figures.
pub(super) trait Tallies {
    fn of_servers(&self, servers: Range<usize>) -> Metrics;
    fn of_version(&self, version: Version) -> Metrics;
    fn of_genre(&self, genre: usize) -> Metrics;
    /// Adds the figures that only the whole run has.
    fn put_details(&self, metrics: &mut Metrics);
}

impl Tallies for Collector {
    fn of_servers(&self, servers: Range<usize>) -> Metrics {
        let versions = self.tallies.len() / self.servers.len();
        Tally::total(&self.tallies[servers.start * versions..servers.end * versions]).headline()
    }

    fn of_version(&self, version: Version) -> Metrics {
        let versions = self.tallies.len() / self.servers.len();
        Tally::total(self.tallies.iter().skip(version.index()).step_by(versions)).headline()
    }

    fn of_genre(&self, genre: usize) -> Metrics {
        self.genres[genre].headline()
    }

    fn put_details(&self, metrics: &mut Metrics) {
        Tally::total(&self.tallies).put_details(metrics);
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ServerFigures {
    pub server: String,
    #[serde(flatten)]
    pub metrics: Metrics,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct VersionFigures {
    pub version: usize,
    #[serde(flatten)]
    pub metrics: Metrics,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct GenreFigures {
    pub genre: String,
    #[serde(flatten)]
    pub metrics: Metrics,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct LinkLoad {
    pub kind: String,
    pub between: [String; 2],
    pub capacity_bps: Option<u64>,
    pub mean_bps: Option<f64>,
    pub peak_bps: u64,
}

/// What depends on when the window ends.
#[derive(Clone, Debug, Default)]
pub(super) struct Window {
    /// `None` if it never opened.
    pub end: Option<Time>,
    /// For each ruler and interval.
    pub loads: Vec<Vec<Loads>>,
    nanos: f64,
    /// For each server, the integrals of its load, its transcodes and its streams.
    integrals: Vec<[f64; 3]>,
    links: Vec<LinkLoad>,
    timeline: Timeline,
    gap: Option<f64>,
}

impl Window {
    /// The utilisation and the mean number of transcodes of some servers together.
    fn put_transcoding(&self, servers: Range<usize>, network: &Network, metrics: &mut Metrics) {
        let mut load = 0.0;
        let mut budget = 0.0;
        let mut transcodes = 0.0;
        for (server, integrals) in
            network.servers.iter().zip(&self.integrals).take(servers.end).skip(servers.start)
        {
            transcodes += integrals[1];
            if let Some(limit) = server.budget.finite() {
                load += integrals[0];
                budget += limit as f64;
            }
        }
        metrics.put("transcoder_utilisation", Figure::ratio(load, budget * self.nanos));
        metrics.put("transcodes_mean", Figure::ratio(transcodes, self.nanos));
    }
}

impl Collector {
    pub(super) fn window(&self, end: Time) -> Window {
        let world = &self.world;
        let Some((start, mut sampler)) = self.opened.clone() else { return Window::default() };
        sampler.catch_up(end, |due| self.totals(due));
        let totals = self.totals(end);
        let nanos = (end - start).0 as f64;
        Window {
            end: Some(end),
            loads: self.meters.iter().map(|meter| meter.clone().finish(end, self)).collect(),
            nanos,
            gap: self.gap.and_then(|gap| Figure::ratio(gap.integral(end), nanos).value()),
            integrals: totals.integrals.clone(),
            links: self.link_loads(end, nanos, world.network()),
            timeline: sampler.finish(end, totals, &self.followed_links, world.network()),
        }
    }

    fn link_loads(&self, end: Time, nanos: f64, network: &Network) -> Vec<LinkLoad> {
        let mut listed: Vec<(usize, f64)> =
            self.links.iter().map(|gauge| gauge.integral(end)).enumerate().collect();
        if listed.len() > MOST_LINKS_LISTED {
            listed.select_nth_unstable_by(MOST_LINKS_LISTED, |a, b| {
                b.1.total_cmp(&a.1).then(a.0.cmp(&b.0))
            });
            listed.truncate(MOST_LINKS_LISTED);
            listed.sort_unstable_by_key(|&(link, _)| link);
        }
        let describe = |(link, integral): (usize, f64)| {
            let (kind, ends) = network.describe_link(LinkId::new(link));
            LinkLoad {
                kind: kind.to_owned(),
                between: ends.map(str::to_owned),
                capacity_bps: network.links[link].capacity.finite(),
                mean_bps: Figure::ratio(integral, nanos).value(),
                peak_bps: self.links[link].peak(),
            }
        };
        listed.into_iter().map(describe).collect()
    }

    /// The figures of the run, or of the part of it up to `now` if requests are still to come.
    pub fn measured(&self, now: Time) -> Measured {
        self.measured_with(now, &[], None)
    }

    pub(super) fn measured_in(&self, window: Window) -> Measured {
        let catalog = self.world.catalog();
        let network = self.world.network();

        let tallies: &dyn Tallies = self.playback.as_deref().map_or(self, |sums| sums);
        let of_servers = |servers: Range<usize>| {
            let sums = &self.servers[servers.clone()];
            let mut metrics = tallies.of_servers(servers.clone());
            metrics.put("blocked", Figure::Count(sums.iter().map(|server| server.blocked).sum()));
            metrics
                .put("evictions", Figure::Count(sums.iter().map(|server| server.evictions).sum()));
            window.put_transcoding(servers, network, &mut metrics);
            metrics
        };

        let mut metrics = of_servers(0..network.servers.len());
        metrics.put("transcodes_peak", Figure::Count(self.transcodes.peak));
        metrics.put("streams_peak", Figure::Count(self.streams.peak));
        let delays = self.delays.counts();
        STARTUP_DELAY.put(percentiles(&delays), &mut metrics);
        tallies.put_details(&mut metrics);
        metrics.put("placement_bytes", Figure::bytes(self.placement_bytes));
        if self.playback.is_none() {
            metrics.put("redirects", Figure::Count(self.redirects));
            metrics.put("optimality_gap", window.gap.into());
        }
        metrics.put("interrupted", Figure::Count(self.interrupted));
        metrics.put("dropped", Figure::Count(self.dropped));
        if self.playback.is_some() {
            metrics.put("handovers", Figure::Count(self.handovers));
        }

        let servers = network.servers.iter().enumerate().map(|(index, server)| ServerFigures {
            server: server.name.clone(),
            metrics: of_servers(index..index + 1),
        });
        let versions = catalog.versions().map(|version| VersionFigures {
            version: version.number(),
            metrics: tallies.of_version(version),
        });
        let genres = (0..self.genres.len()).map(|index| GenreFigures {
            genre: catalog.genres.names.name(index).to_owned(),
            metrics: tallies.of_genre(index),
        });
        Measured {
            metrics,
            servers: servers.collect(),
            versions: versions.collect(),
            genres: genres.collect(),
            startup_delays: delays.iter().map(|&(delay, count)| (delay.millis(), count)).collect(),
            links: window.links,
            timeline: window.timeline,
            playback: self.playback.as_ref().map(|sums| sums.figures()),
            ..Measured::default()
        }
    }
}
