//! How large a point's program is, worked out before anything is made for it.

use std::collections::HashSet;

use crate::error::{Error, Result};
use crate::limits;
use crate::model::{Bytes, ServerId};
use crate::scenario::Point;
use crate::workload::Source;

/// At most how many options the program has. Fails if that is past the limit, or if there
/// is no program.
pub(super) fn checked(point: &Point) -> Result<u64> {
    if point.workload.playback.is_some() {
        return Err(Error::bad_input(
            "the bound assumes requests that do not depend on the policy; under `playback` they do",
        )
        .help("remove `playback` for the bound on whole videos"));
    }
    let spec = &point.network;
    // As `Demand` groups the stations.
    let groups: HashSet<(ServerId, u64)> = (spec.stations.iter().zip(&spec.links))
        .map(|(station, (_, access))| (station.home, access.rate.0))
        .collect();
    let versions = point.catalog.version_count as f64;
    let demands = (point.catalog.listing.names.len() * groups.len()) as f64 * versions;
    let asked_for = match point.workload.source {
        Source::Generated(_) => demands,
        Source::Recorded(_) => demands.min(point.workload.expected_requests as f64),
    };
    let with_peers = |peers: f64| {
        let options = (demands + asked_for * ((versions + 1.0) / 2.0 + peers * versions)) as u64;
        limits::PROGRAM_OPTIONS.check(options).map(|()| options).map_err(|error| {
            let error = error.note("fewer videos, versions or servers, or a `reach`, make fewer");
            match point.params.describe() {
                values if values.is_empty() => error,
                values => error.note(format!("at the sweep point {values}")),
            }
        })
    };
    match spec.reach {
        Some(0) => with_peers(0.0),
        // Routing can take a while, so it is left to where it decides.
        Some(_) if spec.mesh.is_none() => {
            with_peers(0.0)?;
            let network = spec.draw(Bytes(0), point.seed_of(1));
            let peers = |&(home, _): &(ServerId, u64)| {
                network.servers().filter(|&other| network.peer_route(home, other).is_some()).count()
            };
            with_peers(groups.iter().map(peers).sum::<usize>() as f64 / groups.len() as f64)
        }
        _ => with_peers(spec.servers.len() as f64 - 1.0),
    }
}
