//! Reads GraphML as the Topology Zoo, NetworkX and FNSS write it.

use std::collections::HashMap;
use std::path::Path;

use roxmltree::Node;

use super::Graph;
use super::attributes::{Attributes, Locate, Values};
use super::builder::Builder;
use crate::error::Result;
use crate::input::table::normalized;
use crate::input::xml::{self, Xml, children};
use crate::text::quoted;

const CONVERT: &str = "save it as GraphML, as `networkx.write_graphml` does";

pub(super) fn read(path: &Path, with_speeds: bool) -> Result<Graph> {
    let text = xml::read_text(path)?;
    let xml = Xml::parse(path, &text)?;
    let graph = only_graph(&xml)?;
    let locate = |offset, error| xml.blame_at(offset, error);
    let keys = Keys::read(&xml, &locate)?;
    let mut builder = Builder::new(keys.attributes(graph)?, with_speeds);
    for node in children(graph, "node") {
        builder.add_node(xml.require(node, "id")?, keys.attributes(node)?)?;
    }
    for edge in children(graph, "edge") {
        let ends = [xml.require(edge, "source")?, xml.require(edge, "target")?];
        let is_directed = match edge.attribute("directed") {
            Some(own) => matches!(own, "true" | "1"),
            None => graph.attribute("edgedefault") == Some("directed"),
        };
        builder.add_edge(ends, is_directed, &keys.attributes(edge)?)?;
    }
    builder.finish(path)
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

/// What the `key` elements declare.
struct Keys<'a> {
    xml: &'a Xml<'a>,
    locate: Locate<'a>,
    names_by_id: HashMap<&'a str, String>,
    /// By the tag that they are for, or `all`.
    defaults: HashMap<&'a str, Values>,
}

impl<'a> Keys<'a> {
    fn read(xml: &'a Xml<'a>, locate: Locate<'a>) -> Result<Self> {
        let mut keys = Self { xml, locate, names_by_id: HashMap::new(), defaults: HashMap::new() };
        for key in children(xml.root(), "key") {
            let id = xml.require(key, "id")?;
            let name = normalized(key.attribute("attr.name").unwrap_or(id));
            if let Some(default) = children(key, "default").next() {
                let defaults = keys.defaults.entry(key.attribute("for").unwrap_or("all"));
                insert(defaults.or_default(), &name, default);
            }
            if keys.names_by_id.insert(id, name.clone()).is_some_and(|other| other != name) {
                let message = format!("there are two keys with the id {}", quoted(id));
                return Err(xml.refuse(key, message, "give each its own id"));
            }
        }
        Ok(keys)
    }

    fn attributes(&self, element: Node<'a, 'a>) -> Result<Attributes<'_>> {
        let mut attributes = Attributes::new(self.locate, element.range().start);
        let tags = [element.tag_name().name(), "all"];
        attributes.defaults.extend(tags.iter().filter_map(|tag| self.defaults.get(tag)));
        for data in children(element, "data") {
            let id = self.xml.require(data, "key")?;
            // Files written by hand often use a name with no declaration.
            insert(&mut attributes.own, self.names_by_id.get(id).map_or(id, String::as_str), data);
        }
        Ok(attributes)
    }
}

/// `element` is a `data` or a `default`.
fn insert(values: &mut Values, name: &str, element: Node<'_, '_>) {
    let texts = element.children().filter(Node::is_text).filter_map(|child| child.text());
    values.insert(name, &texts.collect::<String>(), element.range().start);
}
