//! Resolves `workload.handover`, and the neighbours of each station.

use super::Setting;
use crate::error::Result;
use crate::input::topology::nearest_others;
use crate::model::{LinkEnds, NameTable, StationId, Time};
use crate::scenario::field::Field;
use crate::spec::NetworkSpec;
use crate::text::{quoted, suggest};
use crate::workload::Handover;

/// Each move is drawn and reported, so shorter stays would swamp a run.
const SHORTEST_STAY: Time = Time(100_000_000);
const NEAREST: usize = 3;

/// `stations` has the item of each that the scenario lists.
pub(super) fn resolve(
    workload: &Field<'_>,
    stations: &[Option<Field<'_>>],
    has_playback: bool,
    Setting { network, .. }: &Setting<'_>,
    warnings: &mut Vec<String>,
) -> Result<Option<Handover>> {
    let listed = listed(stations, network)?;
    let Some(field) = workload.get("handover") else { return Ok(None) };
    if !has_playback {
        return Err(field.refuse(
            "viewers move between segments, and a whole video is a single request",
            "add `playback: {}`, or remove this",
        ));
    }
    let mean = field.time()?;
    if mean < SHORTEST_STAY {
        return Err(field.refuse(
            format!("{mean} is too short a stay at a station"),
            format!("use at least {SHORTEST_STAY}"),
        ));
    }
    let mut known = nearest(network);
    for (station, neighbours) in listed {
        known[station] = Some(neighbours);
    }
    let links = network.links.iter().filter_map(|&(ends, _)| match ends {
        LinkEnds::Peer(a, b) => Some((a, b)),
        _ => None,
    });
    let links = network.mesh.is_none().then(|| links.collect());
    let handover = Handover::new(mean, known, &network.stations, links);
    if handover.dead_ends() == network.stations.len() {
        warnings.push(field.warning("no station has a neighbour, so no viewer moves"));
    }
    Ok(Some(handover))
}

/// The stations that list their neighbours, each with those.
fn listed(
    stations: &[Option<Field<'_>>],
    network: &NetworkSpec,
) -> Result<Vec<(usize, Vec<StationId>)>> {
    let lists = stations
        .iter()
        .enumerate()
        .filter_map(|(at, item)| Some((at, item.as_ref()?.get("neighbours")?)));
    let names = std::cell::LazyCell::new(|| {
        network.stations.iter().map(|it| &it.name).collect::<NameTable>()
    });
    let read = |(own, list): (usize, Field<'_>)| {
        let find = |item: Field<'_>| match names.find(item.text()) {
            Some(other) if other != own => Ok(StationId::new(other)),
            Some(_) => {
                Err(item.refuse("a station is not its own neighbour", "remove it from the list"))
            }
            None => Err(item.refuse(
                format!("unknown station {}", quoted(item.text())),
                suggest(item.text(), names.iter()),
            )),
        };
        let mut neighbours = list.items().map(find).collect::<Result<Vec<_>>>()?;
        neighbours.sort_unstable();
        neighbours.dedup();
        Ok((own, neighbours))
    };
    lists.map(read).collect()
}

/// By station: the nearest others, if it and any other have coordinates.
fn nearest(network: &NetworkSpec) -> Vec<Option<Vec<StationId>>> {
    let placed = network
        .positions
        .iter()
        .enumerate()
        .filter_map(|(at, &position)| Some((StationId::new(at), position?)));
    let (stations, positions): (Vec<_>, Vec<_>) = placed.unzip();
    let mut nearest = vec![None; network.stations.len()];
    for (station, others) in stations.iter().zip(nearest_others(&positions, NEAREST)) {
        nearest[station.index()] =
            (!others.is_empty()).then(|| others.iter().map(|&other| stations[other]).collect());
    }
    nearest
}
