//! The load on links over the replications, and the terminal's table of the fullest.

use indexmap::IndexMap;

use super::grid::Grid;
use crate::experiment::{Group, Results};
use crate::metrics::Estimate;
use crate::model::Bitrate;

/// A link over all replications, in bits a second.
#[derive(Default)]
pub(super) struct Load {
    pub means: Vec<f64>,
    pub peak: f64,
    pub capacity: Option<f64>,
}

impl Load {
    pub fn mean(&self) -> Option<f64> {
        Some(Estimate::of(self.means.iter().copied())?.mean)
    }
}

/// A link's kind and ends.
pub(super) type Link<'a> = (&'a str, &'a [String; 2]);

pub(super) fn label((kind, [from, to]): Link<'_>) -> String {
    if kind == "peer" { format!("peer {from}–{to}") } else { format!("{kind} {from}") }
}

pub(super) fn loads_of(group: Group<'_>) -> IndexMap<Link<'_>, Load> {
    let mut loads: IndexMap<Link<'_>, Load> = IndexMap::new();
    for link in group.0.iter().flat_map(|run| &run.measured.links) {
        let load = loads.entry((&link.kind, &link.between)).or_default();
        load.means.extend(link.mean_bps);
        load.peak = load.peak.max(link.peak_bps as f64);
        load.capacity = link.capacity_bps.map(|capacity| capacity as f64);
    }
    loads
}

/// The fullest link of each policy at each point. None if no link with a capacity was used.
pub(super) fn fullest(results: &Results) -> Option<Grid> {
    let rows: Vec<_> = results.groups().filter_map(|group| Some((group, cells(group)?))).collect();
    let keys: Vec<&str> = rows.first()?.0.params().texts().map(|(key, _)| key).collect();
    let mut grid = Grid::new(keys.len() + 2);
    grid.row(keys.into_iter().chain(["policy", "link", "capacity", "mean (%)", "peak (%)"]));
    let mut point = None;
    for (group, cells) in rows {
        let starts_point = point.replace(group.params()) != Some(group.params());
        let values = group.params().texts();
        let values = values.map(|(_, value)| if starts_point { value } else { String::new() });
        grid.row(values.chain([group.policy().to_owned()]).chain(cells));
    }
    Some(grid)
}

/// The label of the fullest link, and its mean load as a share of its capacity.
pub(super) fn fullest_of(group: Group<'_>) -> Option<(String, f64)> {
    fullest_link(group).map(|(mean, _, link, _)| (label(link), mean))
}

fn cells(group: Group<'_>) -> Option<[String; 4]> {
    let (mean, peak, link, capacity) = fullest_link(group)?;
    let percent = |share: f64| format!("{:.1}", 100.0 * share);
    Some([label(link), Bitrate(capacity as u64).to_string(), percent(mean), percent(peak)])
}

/// Its mean and peak share, itself and its capacity. Fullest by the mean, since every link that
/// ever fills has much the same peak.
fn fullest_link(group: Group<'_>) -> Option<(f64, f64, Link<'_>, f64)> {
    let loads = loads_of(group);
    let limited = loads.iter().filter(|(_, load)| load.peak > 0.0).filter_map(|(&link, load)| {
        let mean = load.mean()?;
        let capacity = load.capacity?;
        Some((mean / capacity, load.peak / capacity, link, capacity))
    });
    limited.rev().max_by(|a, b| a.0.total_cmp(&b.0))
}
