//! Reads a network from a file: a graph in GraphML, or a table of sites.

mod attributes;
mod components;
mod graphml;
mod grouping;
mod nearest;
mod position;
mod sites;

pub(crate) use nearest::nearest_others;
pub(crate) use position::Position;
pub(crate) use sites::{COLUMNS, Sites};

use super::table::TableFile;
use super::xml;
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

pub(crate) fn read(file: &TopologyFile) -> Result<Topology> {
    let path = &file.table.path;
    let ends_in = |ending| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending));
    if xml::is_xml(path)? || ends_in("graphml") {
        graphml::read(path, file.with_speeds).map(Topology::Graph)
    } else if ends_in("gml") {
        Err(Error::bad_input("this is GML, not GraphML").in_file(path).help(graphml::CONVERT))
    } else {
        sites::read(&file.table).map(Topology::Sites)
    }
}
