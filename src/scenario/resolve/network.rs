//! Resolves `network`.

use std::collections::HashSet;

use super::inputs::Inputs;
use super::outline::{Outline, StationOutline, find_server, named};
use super::servers::{self, Listed};
use super::{links, topology};
use crate::error::Result;
use crate::input::topology::Position;
use crate::limits;
use crate::model::{LinkEnds, NameTable, ServerId, Station, StationId, Time};
use crate::scenario::field::Field;
use crate::spec::{LinkSpec, NetworkSpec};

/// The network, and each station's item in `network.stations` where it has one.
pub(super) fn resolve<'a>(
    field: &Field<'a>,
    inputs: &Inputs,
    warnings: &mut Vec<String>,
) -> Result<(NetworkSpec, Vec<Option<Field<'a>>>)> {
    let peer = links::spec(field.get("peer").as_ref(), LinkSpec::FREE)?;
    let Outline { servers: listed, positions: places, routers, sites, links: between, notes } =
        match field.get("topology") {
            Some(topology) => topology::resolve(field, &topology, peer, inputs, warnings)?,
            None => as_listed(field, peer)?,
        };
    let (servers, unit) = servers::resolve(field, &listed, &routers)?;

    let access = links::spec(field.get("access").as_ref(), LinkSpec::FREE)?;
    let has_latency = field.get("access").is_some_and(|link| link.get("latency").is_some());
    let mut stations = Vec::new();
    let mut items = Vec::new();
    let mut links = Vec::new();
    let given = sites.map_or_else(|| listed_stations(field, &listed, &routers, &places), Ok)?;
    let positions = given.iter().map(|station| station.position).collect();
    for (index, StationOutline { name, item, home, latency, .. }) in given.into_iter().enumerate() {
        let own = |key| item.as_ref().and_then(|item| item.get(key));
        let latency = if has_latency { access.latency } else { (latency, latency) };
        links.push((
            LinkEnds::Access(StationId::new(index)),
            links::spec(own("access").as_ref(), LinkSpec { latency, ..access })?,
        ));
        items.push(item);
        stations.push(Station { name, home });
    }

    let mesh = between.is_none().then_some(peer);
    links.extend(links::to_origin(field, &listed)?);
    links.extend(between.unwrap_or_default());
    links::check_origin_is_reached(&listed, &links, mesh.is_some())?;
    let reach =
        field.optional("reach", Field::whole)?.map(|hops| hops.min(limits::SERVERS.most) as u16);
    Ok((NetworkSpec { servers, stations, positions, links, mesh, reach, unit, notes }, items))
}

fn as_listed<'a>(field: &Field<'a>, peer: LinkSpec) -> Result<Outline<'a>> {
    let servers = named(&field.require("servers", "3")?, &limits::SERVERS, "server")?;
    let names: NameTable = servers.iter().map(|(name, _)| name).collect();
    let links = field.optional("links", |list| links::between_servers(list, &names, peer))?;
    Ok(Outline {
        servers,
        positions: Vec::new(),
        routers: Vec::new(),
        sites: None,
        links,
        notes: Vec::new(),
    })
}

fn listed_stations<'a>(
    field: &Field<'a>,
    servers: &[Listed<'a>],
    routers: &[ServerId],
    places: &[Option<Position>],
) -> Result<Vec<StationOutline<'a>>> {
    let names: NameTable = servers.iter().map(|(name, _)| name).collect();
    let is_router = |server: &ServerId| routers.binary_search(server).is_ok();
    let homes: Vec<_> = (0..names.len()).map(ServerId::new).filter(|it| !is_router(it)).collect();
    let given =
        field.optional("stations", |stations| named(stations, &limits::STATIONS, "station"))?;
    let one_each =
        || homes.iter().map(|home| (names.name(home.index()).to_owned(), None)).collect();
    let station = |(index, (name, item)): (usize, Listed<'a>)| {
        let home = match &item {
            None => homes[index % homes.len()],
            Some(item) => match home(item, &name, &names)? {
                home if is_router(&home) => {
                    return Err(servers::only_forwards(item, names.name(home.index())));
                }
                home => home,
            },
        };
        Ok(StationOutline { name, item, home, latency: Time::ZERO, position: None })
    };
    let stations = given.unwrap_or_else(one_each).into_iter().enumerate().map(station);
    let mut stations = stations.collect::<Result<Vec<_>>>()?;
    // A node's coordinates say where a station is only if no node has several.
    let mut taken = HashSet::new();
    if stations.iter().all(|station| taken.insert(station.home)) {
        for station in &mut stations {
            station.position = places.get(station.home.index()).copied().flatten();
        }
    }
    Ok(stations)
}

fn home(station: &Field<'_>, name: &str, servers: &NameTable) -> Result<ServerId> {
    let obvious = servers.find(name).or((servers.len() == 1).then_some(0));
    match obvious.filter(|_| station.get("server").is_none()) {
        Some(server) => Ok(ServerId::new(server)),
        None => find_server(&station.require("server", servers.name(0))?, servers),
    }
}
