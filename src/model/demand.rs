//! The request rates that a planner gets.

use std::ops::Range;

use super::{ServerId, StationId, Version, VideoId, World};

/// The stations of one home whose access links have the same rate, so that a delivery takes each
/// of them equally long once its access latency is set aside.
#[derive(Clone, Debug)]
pub(crate) struct StationGroup {
    pub home: ServerId,
    /// Any one of them.
    pub station: StationId,
    /// Requests a second, by catalog entry.
    pub rates: Vec<f64>,
}

/// How often each version of each video is asked for at each server. Under playback, of each
/// segment.
#[derive(Clone, Debug)]
pub struct Demand {
    versions: usize,
    /// Sorted by home.
    groups: Vec<StationGroup>,
    of_server: Vec<Range<usize>>,
    of_station: Vec<usize>,
    station_rates: Vec<f64>,
}

impl Demand {
    /// No demand yet.
    pub(crate) fn new(world: &World) -> Self {
        let catalog = world.catalog();
        let network = world.network();
        let kind = |station: StationId| {
            (network.station(station).home, network.links[station.index()].rate)
        };
        let mut examples: Vec<StationId> = network.stations().collect();
        examples.sort_by_key(|&station| kind(station));
        examples.dedup_by_key(|station| kind(*station));
        let start =
            |server: usize| examples.partition_point(|&station| kind(station).0.index() < server);
        Self {
            versions: catalog.version_count,
            groups: examples
                .iter()
                .map(|&station| StationGroup {
                    home: kind(station).0,
                    station,
                    rates: vec![0.0; catalog.entries()],
                })
                .collect(),
            of_server: (0..network.servers.len())
                .map(|server| start(server)..start(server + 1))
                .collect(),
            of_station: network
                .stations()
                .map(|station| examples.partition_point(|&other| kind(other) < kind(station)))
                .collect(),
            station_rates: vec![0.0; network.stations.len()],
        }
    }

    #[inline]
    pub(crate) fn add(&mut self, station: StationId, video: VideoId, version: Version, rate: f64) {
        self.groups[self.of_station[station.index()]].rates
            [video.index() * self.versions + version.index()] += rate;
        self.station_rates[station.index()] += rate;
    }

    pub(crate) fn scale(&mut self, factor: f64) {
        let rates = self.groups.iter_mut().flat_map(|group| &mut group.rates);
        rates.chain(&mut self.station_rates).for_each(|rate| *rate *= factor);
    }

    /// The demand for other things, whose rates `derive` works out from those of each group.
    pub(crate) fn derived(&self, derive: impl Fn(&[f64]) -> Vec<f64>) -> Self {
        let mut groups = Vec::new();
        let mut factors = Vec::new();
        for group in &self.groups {
            let rates = derive(&group.rates);
            let before: f64 = group.rates.iter().sum();
            factors.push(if before > 0.0 { rates.iter().sum::<f64>() / before } else { 0.0 });
            groups.push(StationGroup { rates, ..*group });
        }
        let stations = self.station_rates.iter().zip(&self.of_station);
        Self {
            versions: self.versions,
            groups,
            of_server: self.of_server.clone(),
            of_station: self.of_station.clone(),
            station_rates: stations.map(|(rate, &group)| rate * factors[group]).collect(),
        }
    }

    /// Requests a second for one version, from the stations whose home is `server`.
    #[inline]
    pub fn rate(&self, server: ServerId, video: VideoId, version: Version) -> f64 {
        self.at(server)
            .iter()
            .map(|group| group.rates[video.index() * self.versions + version.index()])
            .sum()
    }

    /// Requests a second in the whole network.
    pub fn total(&self) -> f64 {
        self.station_rates.iter().sum()
    }

    pub(crate) fn groups(&self) -> &[StationGroup] {
        &self.groups
    }

    #[inline]
    pub(crate) fn at(&self, server: ServerId) -> &[StationGroup] {
        &self.groups[self.of_server[server.index()].clone()]
    }

    /// The access latency of the average request, in seconds. No policy can change it.
    pub(crate) fn mean_access_latency(&self, world: &World) -> f64 {
        let latencies = world
            .network()
            .stations()
            .map(|station| world.network().access_route(station).latency().seconds());
        latencies.zip(&self.station_rates).map(|(latency, rate)| latency * rate).sum::<f64>()
            / self.total()
    }
}
