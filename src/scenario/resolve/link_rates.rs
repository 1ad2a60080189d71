//! Warns of links that are too slow for every version, which is most often a slip of the unit.

use crate::model::{Bitrate, LinkEnds, Time, quantity};
use crate::scenario::field::Field;
use crate::spec::{CatalogSpec, LinkSpec, NetworkSpec};
use crate::text::counted;

/// `field` is `network`.
pub(super) fn warnings(
    field: &Field<'_>,
    network: &NetworkSpec,
    catalog: &CatalogSpec,
) -> Vec<String> {
    let Some(lowest) = lowest_bitrate(catalog) else { return Vec::new() };
    let mut warnings = Vec::new();
    for kind in ["access", "peer", "origin"] {
        let links = links_of_kind(network, kind);
        let mut check = |key: &str, speed: fn(&LinkSpec) -> Bitrate, effect: &str| {
            let slow = links.iter().filter(|(link, count)| speed(link) < lowest && *count > 0);
            let Some(fastest) = slow.clone().map(|(link, _)| speed(link)).max() else { return };
            let count: usize = slow.map(|(_, count)| count).sum();
            // The value may also be a single link's own, or come from a topology file.
            let shared = field.get(kind).and_then(|link| link.get(key));
            let is_cause = |shared: &Field<'_>| {
                quantity::bitrate(shared.text()).is_ok_and(|speed| speed < lowest)
            };
            warnings.push(shared.filter(is_cause).as_ref().unwrap_or(field).warning(&format!(
                "the {key} of {} is at most {fastest}, below every bitrate (from {lowest}), so \
                 {effect}; raise it, or check its unit",
                counted(count, &format!("{kind} link"))
            )));
        };
        check("rate", |link| link.rate, "a video takes longer to arrive there than to play");
        check("capacity", |link| link.capacity, "no stream fits there");
    }
    warnings
}

/// Each with the number of links that it stands for, since a mesh may have millions.
fn links_of_kind(network: &NetworkSpec, kind: &str) -> Vec<(LinkSpec, usize)> {
    let kind_of = |ends: LinkEnds| match ends {
        LinkEnds::Access(_) => "access",
        LinkEnds::Peer(..) => "peer",
        LinkEnds::Origin(_) => "origin",
    };
    let listed = network.links.iter().filter(|(ends, _)| kind_of(*ends) == kind);
    let servers = network.servers.len();
    let mesh =
        network.mesh.filter(|_| kind == "peer").map(|link| (link, servers * (servers - 1) / 2));
    listed.map(|&(_, link)| (link, 1)).chain(mesh).collect()
}

/// Without a ladder, a bitrate that no video is below. `None` if streams take no time.
fn lowest_bitrate(catalog: &CatalogSpec) -> Option<Bitrate> {
    catalog.ladder.first().copied().or_else(|| {
        let listed = catalog.listing.durations.iter().flatten().copied();
        let longest = listed.fold(catalog.duration.1, Time::max);
        (longest > Time::ZERO).then(|| Bitrate::of(catalog.smallest_size(), longest))
    })
}
