//! Reads a network from a file: a graph, or sites with their coordinates.

mod attributes;
mod builder;
mod components;
mod edge_list;
mod geojson;
mod gml;
mod gml_syntax;
mod graphml;
mod grouping;
mod json;
mod nearest;
mod node_link;
mod position;
mod sites;

use std::path::Path;

pub(crate) use nearest::nearest_others;
pub(crate) use position::Position;
pub(crate) use sites::Sites;

use super::table::{Column, Table, TableFile};
use super::{source, xml};
use crate::error::{Error, Result};
use crate::model::{Bitrate, NameTable, ServerId, Time};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TopologyFile {
    pub table: TableFile,
    /// Whether to read link speeds. Unless they are wanted, a bad one does no harm.
    pub with_speeds: bool,
}

#[derive(Debug)]
pub(crate) enum Topology {
    Graph(Graph),
    Sites(Sites),
}

/// Servers, and at most one link between any two.
#[derive(Debug)]
pub(crate) struct Graph {
    pub servers: NameTable,
    pub positions: Vec<Option<Position>>,
    pub links: Vec<Link>,
    /// Nodes where links only meet.
    pub junctions: Vec<ServerId>,
    /// Nodes that stand for other networks, and are not junctions.
    pub external: Vec<ServerId>,
    /// How the file became this graph, for `check`.
    pub notes: Vec<String>,
    /// What was dropped, merged or assumed on the way.
    pub warnings: Vec<String>,
}

#[derive(Debug)]
pub(crate) struct Link {
    pub ends: (ServerId, ServerId),
    pub latency: Option<Time>,
    /// The parallel links that it stands for. A directed graph has a bundle for each direction.
    bundles: [Bundle; 2],
}

#[derive(Clone, Copy, Debug, Default)]
struct Bundle {
    /// The sum of the speeds that the file gives, in bit/s.
    known_speed: u64,
    without_speed: u64,
}

impl Bundle {
    fn add(&mut self, speed: Option<Bitrate>) {
        match speed {
            Some(speed) => self.known_speed = self.known_speed.saturating_add(speed.0),
            None => self.without_speed += 1,
        }
    }
}

impl Link {
    /// The sum over its parallel links, in the faster direction. One without a speed has
    /// `fallback`, but does not lift the limit of those beside it if that is unlimited.
    pub fn capacity(&self, fallback: Bitrate) -> Bitrate {
        let each = fallback.finite().unwrap_or(0);
        let [forward, back] = self.bundles.map(|bundle| {
            bundle.known_speed.saturating_add(bundle.without_speed.saturating_mul(each))
        });
        match forward.max(back) {
            0 => fallback,
            sum => Bitrate(sum),
        }
    }
}

/// Enough for the comments that may stand above a graph.
const START_BYTES: u64 = 64 * 1024;

/// Those of an edge list if one of `given` is among them, and else those of sites.
pub(crate) fn columns<'a>(mut given: impl Iterator<Item = &'a str>) -> &'static [Column] {
    match given.any(is_of_edges) {
        true => edge_list::COLUMNS,
        false => sites::COLUMNS,
    }
}

fn is_of_edges(name: &str) -> bool {
    edge_list::COLUMNS.iter().any(|column| column.name() == name)
}

pub(crate) fn read(file: &TopologyFile) -> Result<Topology> {
    let TopologyFile { ref table, with_speeds } = *file;
    let path = &table.path;
    let start = ascii_start(path)?;
    let ends_in = |ending| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending));
    let topology = if xml::is_xml(path)? {
        Topology::Graph(graphml::read(path, with_speeds)?)
    } else if start.trim_start().starts_with('{') {
        from_json(path, with_speeds)?
    } else if gml_syntax::starts_graph(&start) {
        Topology::Graph(gml::read(path, with_speeds)?)
    } else if edge_list::has_dictionaries(&start) {
        Topology::Graph(edge_list::from_dictionaries(path, with_speeds)?)
    } else {
        // The name of a file that is in no format says whose error will help.
        return from_table(file).or_else(|error| match (ends_in("graphml"), ends_in("gml")) {
            (true, _) => graphml::read(path, with_speeds).map(Topology::Graph),
            (_, true) => gml::read(path, with_speeds).map(Topology::Graph),
            _ => Err(error),
        });
    };
    match table.columns.is_empty() {
        true => Ok(topology),
        false => Err(Error::bad_input(
            "`columns` is for a table of sites or edges, and this file is none",
        )
        .in_file(path)
        .help("remove `columns`")),
    }
}

/// The start of a file without what is not ASCII, which reads the same in every encoding.
fn ascii_start(path: &Path) -> Result<String> {
    let (start, _) = source::peek(source::open(path)?, START_BYTES)
        .map_err(|cause| Error::unreadable(path, &cause))?;
    let ascii = start.into_iter().filter(|byte| (1..0x80).contains(byte));
    Ok(ascii.map(|byte| if byte == b'\r' { '\n' } else { char::from(byte) }).collect())
}

fn from_json(path: &Path, with_speeds: bool) -> Result<Topology> {
    let json = json::Json::read(path)?;
    let root = json.root()?;
    match root.get("features") {
        Some(features) => geojson::read(&json, &root, features).map(Topology::Sites),
        None => node_link::read(&json, &root, with_speeds).map(Topology::Graph),
    }
}

fn from_table(file: &TopologyFile) -> Result<Topology> {
    let path = &file.table.path;
    let open = |columns| Table::open(&file.table, columns);
    let edges = |table| edge_list::from_table(path, table, file.with_speeds).map(Topology::Graph);
    if file.table.columns.iter().any(|(name, _)| is_of_edges(name)) {
        return edges(open(edge_list::COLUMNS)?);
    }
    match open(sites::COLUMNS) {
        Ok(table) => sites::read(path, table).map(Topology::Sites),
        Err(error) if !file.table.columns.is_empty() => Err(error),
        Err(error) => edges(open(edge_list::COLUMNS).map_err(|_| {
            error.note("a list of edges needs `source` and `target`, in its header or in `columns`")
        })?),
    }
}
