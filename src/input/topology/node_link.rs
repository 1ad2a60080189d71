//! Reads the node-link JSON of NetworkX and D3.

use serde_json::value::RawValue;

use super::Graph;
use super::attributes::Attributes;
use super::builder::Builder;
use super::json::{self, Json, Object, member};
use crate::error::{Error, Result};

const NODE: &str = r#"{"id": "a"}"#;
const EDGE: &str = r#"{"source": "a", "target": "b"}"#;

pub(super) fn read(json: &Json<'_>, root: &Object<'_>, with_speeds: bool) -> Result<Graph> {
    let (nodes, edges) = lists(json, root)?;
    let locate = |offset, error| json.locate(offset, error);
    let attributes = |offset, object: &Object<'_>, defaults| {
        let mut attributes = Attributes::new(&locate, offset);
        attributes.own = json.values(object);
        attributes.defaults.extend(defaults);
        attributes
    };
    let graph = member(root, "graph");
    // NetworkX keeps the defaults of a GraphML file under these names.
    let node_defaults = json.values(&member(&graph, "node_default"));
    let edge_defaults = json.values(&member(&graph, "edge_default"));
    let is_directed = root.get("directed").is_some_and(|flag| matches!(flag.get(), "true" | "1"));

    let mut builder = Builder::new(attributes(0, &graph, None), with_speeds);
    let mut ids = Vec::new();
    for node in nodes {
        let object: Object<'_> = json.parse(node, "a node", NODE)?;
        let id = object.get("id").map_or_else(|| ids.len().to_string(), |id| json::text(id));
        if id.trim().is_empty() {
            return Err(json.refuse(node, "this node's `id` is empty", "give it one"));
        }
        builder.add_node(&id, attributes(json.offset(node), &object, Some(&node_defaults)))?;
        ids.push(id);
    }
    // NetworkX 1 and D3 give an end by its position among the nodes.
    let allows_positions = ids.iter().all(|id| id.parse::<usize>().is_err());
    for edge in edges {
        let object: Object<'_> = json.parse(edge, "an edge", EDGE)?;
        let end = |name: &str| {
            let missing = || json.refuse(edge, format!("this edge has no `{name}`"), "give it one");
            let end = object.get(name).ok_or_else(missing)?;
            let position = json::parsed::<usize>(end).filter(|_| allows_positions);
            let id = position.and_then(|position| ids.get(position).cloned());
            Ok::<_, Error>(id.unwrap_or_else(|| json::text(end)))
        };
        let own = attributes(json.offset(edge), &object, Some(&edge_defaults));
        builder.add_edge([&end("source")?, &end("target")?], is_directed, &own)?;
    }
    builder.finish(json.path)
}

/// The nodes and the edges, which are `links` before NetworkX 3.6.
fn lists<'v>(json: &Json<'_>, root: &Object<'v>) -> Result<(Vec<&'v RawValue>, Vec<&'v RawValue>)> {
    match (root.get("nodes"), root.get("edges"), root.get("links")) {
        (Some(_), Some(_), Some(links)) => {
            Err(json.refuse(links, "the graph has both `links` and `edges`", "keep one of the two"))
        }
        (Some(nodes), Some(edges), None) | (Some(nodes), None, Some(edges)) => Ok((
            json.parse(nodes, "a list of nodes", &format!("[{NODE}]"))?,
            json.parse(edges, "a list of edges", &format!("[{EDGE}]"))?,
        )),
        _ => Err(Error::bad_input("this JSON is neither a node-link graph nor GeoJSON")
            .in_file(json.path)
            .help(
                "give it `nodes` and `edges` or `links`, as `networkx.node_link_data` does, or \
                   `features` that are points",
            )),
    }
}
