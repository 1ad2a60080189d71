//! Reads GraphML as the Topology Zoo, NetworkX and FNSS write it. Every node is a server.

use std::path::Path;

use indexmap::IndexMap;
use roxmltree::Node;

use super::attributes::{Attributes, Keys};
use super::components::Components;
use super::{Bundle, Graph, Link};
use crate::error::Result;
use crate::input::xml::{self, Xml, children};
use crate::limits;
use crate::model::{NameTable, ServerId, Time};
use crate::text::{counted, grouped, quoted};

pub(super) const CONVERT: &str = "save it as GraphML, as `networkx.write_graphml` does";

pub(super) fn read(path: &Path, with_speeds: bool) -> Result<Graph> {
    let text = xml::read_text(path)?;
    let xml = Xml::parse(path, &text)?;
    let element = only_graph(&xml)?;
    let keys = Keys::read(&xml)?;
    let mut reader = Reader {
        xml: &xml,
        graph: keys.attributes(element)?,
        with_speeds,
        ids: NameTable::default(),
        nodes: Vec::new(),
        links: IndexMap::new(),
        counts: EdgeCounts::default(),
    };
    children(element, "node").try_for_each(|node| reader.add_node(keys.attributes(node)?))?;
    if reader.nodes.is_empty() {
        return Err(xml.refuse(element, "the graph has no nodes", "add one for each server"));
    }
    children(element, "edge").try_for_each(|edge| reader.add_edge(&keys.attributes(edge)?))?;
    reader.finish(path)
}

fn only_graph<'a>(xml: &'a Xml<'a>) -> Result<Node<'a, 'a>> {
    let root = xml.root();
    if !root.has_tag_name("graphml") {
        let message =
            format!("this is not GraphML: it starts with {}", quoted(root.tag_name().name()));
        return Err(xml.refuse(root, message, CONVERT));
    }
    let all = |tag| root.descendants().filter(move |node| node.has_tag_name(tag));
    if let Some(hyperedge) = all("hyperedge").next() {
        let help = "replace it with edges, or with a node that they meet at";
        return Err(xml.refuse(hyperedge, "a hyperedge is not a link", help));
    }
    if let Some(second) = all("graph").nth(1) {
        let help = "keep one graph in the file, with no groups in it";
        return Err(xml.refuse(second, "this is a second graph", help));
    }
    all("graph").next().ok_or_else(|| xml.refuse(root, "the file has no graph", CONVERT))
}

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
    self_loops: usize,
    bare_latencies: usize,
    directed: usize,
    with_speed: usize,
    without_speed: usize,
}

struct Reader<'a> {
    xml: &'a Xml<'a>,
    graph: Attributes<'a>,
    with_speeds: bool,
    ids: NameTable,
    nodes: Vec<Attributes<'a>>,
    /// By their ends, the lower first.
    links: IndexMap<(usize, usize), Merged>,
    counts: EdgeCounts,
}

impl<'a> Reader<'a> {
    fn add_node(&mut self, node: Attributes<'a>) -> Result<()> {
        let id = self.xml.require(node.element, "id")?;
        if !self.ids.insert(id) {
            let message = format!("there are two nodes with the id {}", quoted(id));
            return Err(self.xml.refuse(node.element, message, "give each its own id"));
        }
        limits::SERVERS
            .check(self.ids.len())
            .map_err(|error| self.xml.blame(node.element, error))?;
        self.nodes.push(node);
        Ok(())
    }

    fn add_edge(&mut self, edge: &Attributes<'a>) -> Result<()> {
        let from = self.end(edge.element, "source")?;
        let to = self.end(edge.element, "target")?;
        if from == to {
            self.counts.self_loops += 1;
            return Ok(());
        }
        let latency = self.latency(edge, from, to)?;
        let speed = if self.with_speeds { edge.speed(&self.graph)? } else { None };
        let is_directed = match edge.element.attribute("directed") {
            Some(own) => matches!(own, "true" | "1"),
            None => self.graph.element.attribute("edgedefault") == Some("directed"),
        };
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

    fn end(&self, edge: Node<'a, 'a>, which: &str) -> Result<usize> {
        let id = self.xml.require(edge, which)?;
        self.ids.find(id).ok_or_else(|| {
            let message = format!("no node has the id {}", quoted(id));
            self.xml.refuse(edge, message, "add the node, or remove this edge")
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

    fn finish(self, path: &Path) -> Result<Graph> {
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
            bounded.map_err(|error| self.xml.blame(node.element, error))?;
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
