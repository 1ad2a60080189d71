//! Reads a table of sites, and lays out a network over them.

use std::path::Path;

use super::position::{Axis, LATITUDE, LONGITUDE, Position};
use super::{Bundle, Graph, Link, grouping};
use crate::error::{Error, Result};
use crate::input::table::{Column, ColumnType, Table};
use crate::limits;
use crate::model::{NameTable, ServerId, Time};
use crate::text::{counted, grouped, quoted, rounded, unguarded};

pub(super) const SITE_NAMES: &[&str] = &[
    "site",
    "site_id",
    "station",
    "station_id",
    "id",
    "site_name",
    "name",
    "label",
    "base_station",
    "cell",
    "cell_id",
];

pub(crate) const COLUMNS: &[Column] = &[
    Column::optional(SITE_NAMES, ColumnType::Text),
    Column::required(LATITUDE.names, ColumnType::Degrees).or(&["lat_deg", "site_latitude"]),
    Column::required(LONGITUDE.names, ColumnType::Degrees).or(&["lon_deg", "site_longitude"]),
];
const SITE: usize = 0;
const NORTH: usize = 1;
const EAST: usize = 2;

#[derive(Debug)]
pub(crate) struct Sites {
    pub names: NameTable,
    pub positions: Vec<Position>,
    warnings: Vec<String>,
}

pub(super) fn read(path: &Path, mut table: Table) -> Result<Sites> {
    let mut sites = SiteList::default();
    while table.advance()? {
        let degrees = |column, axis: Axis| {
            axis.check(table.real(column)?).map_err(|error| table.blame(column, error))
        };
        let position = Position::from_degrees(degrees(NORTH, LATITUDE)?, degrees(EAST, LONGITUDE)?);
        let name = unguarded(table.cell(SITE));
        limits::NAME_BYTES.check(name.len()).map_err(|error| table.blame(SITE, error))?;
        sites.add(path, table.line(), table.has(SITE).then_some(name), position)?;
    }
    if sites.is_empty() {
        return Err(Error::bad_input("the table has no sites")
            .in_file(path)
            .help("add a row for each, with its latitude and longitude"));
    }
    let mut warnings = table.warnings();
    let unnamed = [("site", "the sites are named 1, 2, … in order")];
    warnings.extend(table.usage().passed_over(path, &unnamed));
    Ok(sites.finish(path, warnings))
}

/// The sites of a file so far.
#[derive(Default)]
pub(super) struct SiteList {
    names: NameTable,
    positions: Vec<Position>,
    lines: Vec<u64>,
    /// The warning for the first name that is missing or repeated.
    misnamed: Option<String>,
}

impl SiteList {
    pub fn is_empty(&self) -> bool {
        self.positions.is_empty()
    }

    /// `name` is `None` if the file names no site.
    pub fn add(
        &mut self,
        path: &Path,
        line: u64,
        name: Option<&str>,
        position: Position,
    ) -> Result<()> {
        self.lines.push(line);
        self.positions.push(position);
        limits::STATIONS.check(self.positions.len()).map_err(|error| error.in_file(path))?;
        let fault = match name.filter(|_| self.misnamed.is_none()) {
            Some("") => "this site has no name".to_owned(),
            Some(name) if !self.names.insert(name) => {
                format!("there are two sites named {}", quoted(name))
            }
            _ => return Ok(()),
        };
        self.misnamed = Some(format!(
            "{}:{line}: {fault}, so all sites are named 1, 2, … in order",
            path.display()
        ));
        Ok(())
    }

    pub fn finish(self, path: &Path, mut warnings: Vec<String>) -> Sites {
        let Self { mut names, positions, lines, misnamed } = self;
        if names.len() < positions.len() {
            names = numbered(positions.len());
        }
        warnings.extend(misnamed);
        warnings.extend(outlier(&positions).map(|(site, kilometres)| {
            format!(
                "{}:{}: this site is {} km from most others; check that its coordinates are not \
                 swapped, of the wrong sign, or 0 for unknown",
                path.display(),
                lines[site],
                grouped(kilometres.round())
            )
        }));
        Sites { names, positions, warnings }
    }
}

/// The farthest site and its distance, if it is far beyond the area of the rest. It would take a
/// server for itself.
fn outlier(positions: &[Position]) -> Option<(usize, f64)> {
    const LEAST_SITES: usize = 5;
    const LEAST_KILOMETRES: f64 = 1_000.0;
    const LEAST_RATIO: f64 = 20.0;
    let centre = Position::median(positions).filter(|_| positions.len() >= LEAST_SITES)?;
    let mut distances: Vec<_> =
        positions.iter().map(|site| site.kilometres(centre)).enumerate().collect();
    distances.sort_by(|a, b| a.1.total_cmp(&b.1));
    let (_, usual) = distances[(distances.len() - 1) * 9 / 10];
    distances.pop().filter(|&(_, farthest)| farthest > LEAST_KILOMETRES.max(LEAST_RATIO * usual))
}

fn numbered(count: usize) -> NameTable {
    (1..=count).map(|number| number.to_string()).collect()
}

impl Sites {
    /// A network of `servers` numbered servers, or else of one at every site, with each site's home
    /// and its latency from there. There must be a site for every server.
    pub fn lay_out(
        &self,
        servers: Option<usize>,
        neighbours: usize,
    ) -> (Graph, Vec<(ServerId, Time)>) {
        let hosts = grouping::hosts(&self.positions, servers.unwrap_or(self.positions.len()));
        let places: Vec<Position> = hosts.iter().map(|&site| self.positions[site]).collect();
        // Sites may share a place, and then each keeps its own server.
        let home = |(site, &position): (usize, &Position)| {
            let home =
                hosts.binary_search(&site).unwrap_or_else(|_| grouping::nearest(position, &places));
            (ServerId::new(home), position.latency(places[home]))
        };
        let homes: Vec<_> = self.positions.iter().enumerate().map(home).collect();

        let mut pairs = grouping::neighbours(&places, neighbours);
        let bridges = grouping::bridges(&places, &pairs);
        let mut notes = vec![format!(
            "{} on {}, each joined to its {} nearest, with {} to connect them all",
            counted(homes.len(), "site"),
            counted(hosts.len(), "server"),
            neighbours.min(hosts.len() - 1),
            counted(bridges.len(), "more link"),
        )];
        if servers.is_some() {
            notes.extend(self.describe_groups(&hosts, &homes));
        }
        pairs.extend(bridges);
        let link = |(a, b): (usize, usize)| Link {
            ends: (ServerId::new(a), ServerId::new(b)),
            latency: Some(places[a].latency(places[b])),
            bundles: [Bundle { known_speed: 0, without_speed: 1 }; 2],
        };
        let graph = Graph {
            servers: servers.map_or_else(|| self.names.clone(), numbered),
            links: pairs.into_iter().map(link).collect(),
            positions: places.iter().copied().map(Some).collect(),
            junctions: Vec::new(),
            external: Vec::new(),
            notes,
            warnings: self.warnings.clone(),
        };
        (graph, homes)
    }

    fn describe_groups(&self, hosts: &[usize], homes: &[(ServerId, Time)]) -> Vec<String> {
        let mut groups = vec![(0, 0.0_f64); hosts.len()];
        for (position, (home, _)) in self.positions.iter().zip(homes) {
            let (size, radius) = &mut groups[home.index()];
            *size += 1;
            *radius = radius.max(position.kilometres(self.positions[hosts[home.index()]]));
        }
        let describe = |(server, (size, radius)): (usize, (usize, f64))| {
            format!(
                "server {} is at site {}, and home to {} within {} km",
                server + 1,
                quoted(self.names.name(hosts[server])),
                counted(size, "site"),
                rounded(radius, 3)
            )
        };
        groups.into_iter().enumerate().map(describe).collect()
    }
}
