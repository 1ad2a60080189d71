//! Makes a network of the nodes and edges of a file, whatever its format. Every node is a server.

use std::path::Path;

use indexmap::IndexMap;

use super::attributes::Attributes;
use super::components::Components;
use super::{Bundle, Graph, Link};
use crate::error::Result;
use crate::limits;
use crate::model::{NameTable, ServerId, Time};
use crate::text::{counted, grouped, quoted};

/// Where an edge's latency comes from, the most trusted first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Latency {
    Stated(Time),
    ByDistance(Time),
    Unknown,
}

/// The edges between two nodes.
struct Merged {
    latency: Latency,
    bundles: [Bundle; 2],
    edges: [usize; 2],
}

/// Counts of edges that `check` tells of.
#[derive(Default)]
struct EdgeCounts {
    all: usize,
    self_loops: usize,
    bare_latencies: usize,
    directed: usize,
    with_speed: usize,
    without_speed: usize,
}

pub(super) struct Builder<'a> {
    graph: Attributes<'a>,
    with_speeds: bool,
    ids: NameTable,
    nodes: Vec<Attributes<'a>>,
    /// By their ends, the lower first.
    links: IndexMap<(usize, usize), Merged>,
    counts: EdgeCounts,
}

impl<'a> Builder<'a> {
    pub fn new(graph: Attributes<'a>, with_speeds: bool) -> Self {
        Self {
            graph,
            with_speeds,
            ids: NameTable::default(),
            nodes: Vec::new(),
            links: IndexMap::new(),
            counts: EdgeCounts::default(),
        }
    }

    pub fn has_node(&self, id: &str) -> bool {
        self.ids.find(id).is_some()
    }

    pub fn add_node(&mut self, id: &str, node: Attributes<'a>) -> Result<()> {
        if !self.ids.insert(id) {
            let message = format!("there are two nodes with the id {}", quoted(id));
            return Err(node.refuse(message, "give each its own id"));
        }
        limits::SERVERS.check(self.ids.len()).map_err(|error| node.blame(error))?;
        self.nodes.push(node);
        Ok(())
    }

    /// Its `ends`, the source first, are the ids of nodes that have been added.
    pub fn add_edge(
        &mut self,
        ends: [&str; 2],
        is_directed: bool,
        edge: &Attributes<'a>,
    ) -> Result<()> {
        self.counts.all += 1;
        limits::EDGES.check(self.counts.all).map_err(|error| edge.blame(error))?;
        let from = self.end(edge, ends[0])?;
        let to = self.end(edge, ends[1])?;
        if from == to {
            self.counts.self_loops += 1;
            return Ok(());
        }
        let latency = self.latency(edge, from, to)?;
        let speed = if self.with_speeds { edge.speed(&self.graph)? } else { None };
        self.counts.directed += usize::from(is_directed);
        self.counts.with_speed += usize::from(speed.is_some());
        self.counts.without_speed += usize::from(speed.is_none());

        let blank = Merged { latency, bundles: Default::default(), edges: [0; 2] };
        let link = self.links.entry((from.min(to), from.max(to))).or_insert(blank);
        link.latency = link.latency.min(latency);
        for direction in (0..2).filter(|&way| !is_directed || way == usize::from(from > to)) {
            link.bundles[direction].add(speed);
            link.edges[direction] += 1;
        }
        Ok(())
    }

    fn end(&self, edge: &Attributes<'a>, id: &str) -> Result<usize> {
        self.ids.find(id).ok_or_else(|| {
            edge.refuse(
                format!("no node has the id {}", quoted(id)),
                "add the node, or remove this edge",
            )
        })
    }

    /// Coordinates come last, since some generators fill them with points on a plane.
    fn latency(&mut self, edge: &Attributes<'a>, from: usize, to: usize) -> Result<Latency> {
        if let Some(stated) = edge.latency(&self.graph)? {
            self.counts.bare_latencies += usize::from(stated.lacks_unit);
            return Ok(Latency::Stated(stated.value));
        }
        if let Some(latency) = edge.latency_by_length(&self.graph)? {
            return Ok(Latency::ByDistance(latency));
        }
        let ends = self.nodes[from].position()?.zip(self.nodes[to].position()?);
        Ok(ends.map_or(Latency::Unknown, |(from, to)| Latency::ByDistance(from.latency(to))))
    }

    /// The labels, or else why they cannot be the names.
    fn labels(&self) -> std::result::Result<NameTable, String> {
        let mut labels = NameTable::default();
        for (node, id) in self.nodes.iter().zip(self.ids.iter()) {
            let label = node.label().ok_or_else(|| format!("node {} has no label", quoted(id)))?;
            if !labels.insert(label) {
                return Err(format!("the label {} is repeated", quoted(label)));
            }
        }
        Ok(labels)
    }

    pub fn finish(self, path: &Path) -> Result<Graph> {
        if self.nodes.is_empty() {
            return Err(self.graph.refuse("the graph has no nodes", "add one for each server"));
        }
        let mut warnings = self.warnings();
        let (servers, named_by) = match self.labels() {
            Ok(labels) => (labels, "label"),
            Err(fault) => {
                if self.nodes.iter().any(|node| node.label().is_some()) {
                    warnings.push(format!("{fault}, so all servers are named by id"));
                }
                (self.ids.clone(), "id")
            }
        };
        for (name, node) in servers.iter().zip(&self.nodes) {
            let bounded = limits::NAME_BYTES.check(name.len());
            bounded.map_err(|error| node.blame(error))?;
        }
        let link = |(&(a, b), merged): (&(usize, usize), &Merged)| Link {
            ends: (ServerId::new(a), ServerId::new(b)),
            latency: match merged.latency {
                Latency::Stated(time) | Latency::ByDistance(time) => Some(time),
                Latency::Unknown => None,
            },
            bundles: merged.bundles,
        };
        let nodes = |is_wanted: fn(&Attributes<'a>) -> bool| {
            (0..self.nodes.len())
                .filter(|&at| is_wanted(&self.nodes[at]))
                .map(ServerId::new)
                .collect()
        };
        Ok(Graph {
            servers,
            // Coordinates are refused only where a latency rests on them.
            positions: self.nodes.iter().map(|node| node.position().ok().flatten()).collect(),
            junctions: nodes(Attributes::is_junction),
            external: nodes(|node| node.is_external() && !node.is_junction()),
            links: self.links.iter().map(link).collect(),
            notes: self.notes(named_by),
            warnings: warnings.iter().map(|text| format!("{}: {text}", path.display())).collect(),
        })
    }

    fn count(&self, is_of_kind: fn(Latency) -> bool) -> usize {
        self.links.values().filter(|link| is_of_kind(link.latency)).count()
    }

    fn notes(&self, named_by: &str) -> Vec<String> {
        let mut notes = vec![
            format!("every node is a server, named by its {named_by}"),
            format!(
                "latencies: {} from the file, {} from distance, {} from network.peer",
                grouped(self.count(|latency| matches!(latency, Latency::Stated(_)))),
                grouped(self.count(|latency| matches!(latency, Latency::ByDistance(_)))),
                grouped(self.count(|latency| latency == Latency::Unknown)),
            ),
        ];
        if self.with_speeds {
            notes.push(format!(
                "capacities: the speeds of {}",
                counted(self.counts.with_speed, "edge")
            ));
        }
        if self.counts.directed > 0 {
            notes.push(format!(
                "{} taken to carry both ways",
                counted(self.counts.directed, "directed edge")
            ));
        }
        notes
    }

    fn warnings(&self) -> Vec<String> {
        let EdgeCounts { self_loops, bare_latencies, without_speed, .. } = self.counts;
        let parallel = self.links.values().map(|link| link.edges[0].max(link.edges[1]) - 1).sum();
        let unrated = if self.with_speeds { without_speed } else { 0 };
        let mut components = Components::new(self.nodes.len());
        self.links.keys().for_each(|&(a, b)| _ = components.join(a, b));
        let apart = if components.count > 1 { components.count } else { 0 };
        [
            ("dropped", self_loops, "self-loop", ""),
            ("merged", parallel, "parallel link", ", summing capacities"),
            ("read the latency of", bare_latencies, "edge", " as ms, since it has no unit"),
            ("found no speed for", unrated, "edge", "; `network.peer` applies"),
            ("the graph has", apart, "component", "; servers in different ones are not peers"),
        ]
        .into_iter()
        .filter(|&(_, count, ..)| count > 0)
        .map(|(before, count, noun, after)| format!("{before} {}{after}", counted(count, noun)))
        .collect()
    }
}
