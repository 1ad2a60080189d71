//! Builds the network again from the first line of a trace.

use super::format::from_millis;
use super::header::{LinkLine, NetworkLine, unit_name};
use crate::error::{Error, Result};
use crate::limits;
use crate::model::{
    Bitrate, Budget, BudgetUnit, Bytes, Link, LinkEnds, NameTable, Network, Server, ServerId,
    Station, StationId, Time,
};
use crate::text::quoted;

pub(super) fn find(names: &NameTable, kind: &str, name: &str) -> Result<usize> {
    names
        .find(name)
        .ok_or_else(|| Error::bad_input(format!("the first line has no {kind} {}", quoted(name))))
}

impl NetworkLine {
    /// The network, with the names of its servers and of its stations.
    pub(super) fn build(&self) -> Result<(Network, NameTable, NameTable)> {
        limits::SERVERS.check(self.servers.len())?;
        let impossible = || Error::bad_input("its network is impossible");
        let servers: NameTable = self.servers.iter().map(|server| &server.name).collect();
        let stations: NameTable = self.stations.iter().map(|station| &station.name).collect();
        let server = |name: &str| find(&servers, "server", name).map(ServerId::new);
        let link = |(index, line): (usize, &LinkLine)| {
            let [a, b] = &line.between;
            let ends = match (&*line.kind, stations.find(a)) {
                ("access", Some(station)) if station == index => {
                    LinkEnds::Access(StationId::new(station))
                }
                ("peer", _) if index >= stations.len() && a != b => {
                    LinkEnds::Peer(server(a)?, server(b)?)
                }
                ("origin", _) if index >= stations.len() => LinkEnds::Origin(server(a)?),
                _ => return Err(impossible()),
            };
            let latency = from_millis(line.latency_ms);
            limits::YEARS.check(latency.0 / Time::YEAR.0)?;
            let speed =
                |bits: Option<u64>| bits.map_or(Bitrate::UNLIMITED, |bits| Bitrate(bits.max(1)));
            Ok(Link {
                ends,
                latency,
                rate: speed(line.rate_bps),
                capacity: speed(line.capacity_bps),
            })
        };
        let links: Vec<Link> = self.links.iter().enumerate().map(link).collect::<Result<_>>()?;
        if servers.len() != self.servers.len()
            || stations.len() != self.stations.len()
            || !(1..links.len()).contains(&stations.len())
        {
            return Err(impossible());
        }
        let built_servers = self.servers.iter().map(|line| Server {
            name: line.name.clone(),
            storage: line.storage_bytes.map_or(Bytes::UNLIMITED, Bytes),
            budget: line.budget.map_or(Budget::UNLIMITED, Budget),
        });
        let built_stations = self
            .stations
            .iter()
            .map(|line| Ok(Station { name: line.name.clone(), home: server(&line.server)? }));
        let unit = BudgetUnit::ALL
            .into_iter()
            .find(|&unit| unit_name(unit) == self.budget_unit)
            .ok_or_else(impossible)?;
        let network = Network::new(
            built_servers.collect(),
            built_stations.collect::<Result<_>>()?,
            links,
            self.reach,
            unit,
        );
        if network.servers().any(|server| network.origin_route(server).latency() == Time::NEVER) {
            return Err(impossible());
        }
        Ok((network, servers, stations))
    }
}
