//! The network, and the load on its links.

use indexmap::IndexMap;

use super::shell::Page;
use super::swept::Point;
use super::{MOST_PANELS, first_of};
use crate::experiment::About;
use crate::metrics::Estimate;
use crate::report::chart::{Axis, Bar, Bars, Chart, Edge, Graph, Node, Panel, Style};
use crate::report::links::{Link, Load, label, loads_of};
use crate::text::counted;

const MOST_LINKS: usize = 10;
const RATE_UNITS: [(&str, f64); 4] = [("bps", 1.0), ("kbps", 1e3), ("Mbps", 1e6), ("Gbps", 1e9)];

pub(super) fn drawing(page: &mut Page, about: &About, is_swept: bool) {
    let network = &about.network;
    let mut stations: IndexMap<&String, usize> =
        network.servers.iter().map(|server| (&server.name, 0)).collect();
    for station in &network.stations {
        stations.entry(&station.server).and_modify(|count| *count += 1);
    }
    let links = network.links.iter().filter_map(|link| {
        let to = match &*link.kind {
            "peer" => Some(stations.get_index_of(&link.between[1])?),
            "origin" => None,
            _ => return None,
        };
        Some(Edge {
            from: stations.get_index_of(&link.between[0])?,
            to,
            latency_ms: link.latency_ms,
        })
    });
    let servers = stations.iter().map(|(&name, &stations)| Node { name: name.clone(), stations });
    let graph = Graph { servers: servers.collect(), links: links.collect() };
    let size = if about.network_is_cut {
        "only some of their stations and links".to_owned()
    } else {
        let peers = graph.links.iter().filter(|link| link.to.is_some()).count();
        format!(
            "{} and {}",
            counted(network.stations.len(), "station"),
            counted(peers, "peer link")
        )
    };
    let caption = format!(
        "{} with {size}{}. Lengths are not to scale{}.",
        counted(network.servers.len(), "server"),
        if is_swept { ", at the first point of the sweep" } else { "" },
        if graph.is_detailed() { "" } else { ", and the origin is left out" }
    );
    page.figure(&Chart::new("network", "Servers and links", [Panel::new("", graph)]), &caption);
}

/// The links that any policy used: those nearest their capacity first, then the busiest backhaul.
fn ranked<'a>(
    policies: &[IndexMap<Link<'a>, Load>],
    level: fn(&Load) -> f64,
) -> Vec<(Link<'a>, f64)> {
    let mut peaks: IndexMap<Link<'a>, (f64, f64)> = IndexMap::new();
    for (link, load) in policies.iter().flatten().filter(|(_, load)| level(load) > 0.0) {
        let (fullness, peak) = peaks.entry(*link).or_default();
        *peak = peak.max(level(load));
        *fullness = load.capacity.map_or(0.0, |capacity| *peak / capacity);
    }
    peaks.sort_by(|a, (a_fullness, a_peak), b, (b_fullness, b_peak)| {
        let is_access = |link: &Link<'_>| link.0 == "access";
        b_fullness
            .total_cmp(a_fullness)
            .then(is_access(a).cmp(&is_access(b)))
            .then(b_peak.total_cmp(a_peak))
    });
    peaks.into_iter().map(|(link, (_, peak))| (link, peak)).collect()
}

pub(super) fn loads(page: &mut Page, point: &Point<'_>, place: &str) {
    let policies: Vec<_> =
        point.styled().take(MOST_PANELS).map(|(_, group)| loads_of(group)).collect();
    // Under playback a transfer takes all that a link has, so every peak is much the same.
    let links = match point.is_playback() {
        true => ranked(&policies, |load| load.mean().unwrap_or(0.0)),
        false => ranked(&policies, |load| load.peak),
    };
    let shown = &links[..links.len().min(MOST_LINKS)];
    let highest = shown.iter().map(|&(_, peak)| peak).fold(0.0, f64::max);
    let (unit, bits) =
        RATE_UNITS.into_iter().rfind(|(_, size)| highest >= 5.0 * size).unwrap_or(RATE_UNITS[0]);
    let panels = point.styled().zip(&policies).map(|((style, group), loads)| {
        let bar = |(link, _): &(Link<'_>, f64)| {
            let load = loads.get(link);
            Bar {
                label: label(*link),
                style,
                value: load
                    .and_then(|load| Estimate::of(load.means.iter().map(|mean| mean / bits))),
                marks: [
                    load.map(|load| load.peak).filter(|&peak| peak > 0.0),
                    load.and_then(|load| load.capacity),
                ]
                .map(|mark| mark.map(|mark| mark / bits))
                .into(),
            }
        };
        let bars = Bars {
            axis: Axis::new("load", unit),
            decimals: 1,
            bars: shown.iter().map(bar).collect(),
            marks: vec![
                ("peak", Style::Mark { is_dashed: false }),
                ("capacity", Style::Mark { is_dashed: true }),
            ],
        };
        Panel::new(group.policy(), bars)
    });
    let caption = format!(
        "{place}Bars are means; the peak is the highest of any replication. Links nearest their \
         capacity come first, then the busiest backhaul. {}{}",
        first_of(MOST_LINKS, links.len(), "links"),
        first_of(MOST_PANELS, point.groups.len(), "policies")
    );
    page.figure(&Chart::new("links", "Load by link", panels), &caption);
}
