//! Reads GML as the Topology Zoo, SNDlib and NetworkX write it.

use std::path::Path;

use super::Graph;
use super::attributes::{Attributes, Values, by_offset};
use super::builder::Builder;
use super::gml_syntax::{self, Entry, Value};
use crate::error::{Error, Result};
use crate::input::source;
use crate::limits;

pub(super) fn read(path: &Path, with_speeds: bool) -> Result<Graph> {
    let text = source::read_text(path, &limits::NETWORK_BYTES)?;
    let locate = by_offset(path, &text);
    let top = gml_syntax::parse(&text, &locate)?;
    let mut graphs = lists(&top, "graph");
    let (offset, graph) = graphs.next().ok_or_else(|| {
        Error::bad_input("the file has no graph")
            .in_file(path)
            .help("put the nodes and edges in `graph [ … ]`")
    })?;
    if let Some((second, _)) = graphs.next() {
        let error = Error::bad_input("this is a second graph").help("keep one graph in the file");
        return Err(locate(second, error));
    }
    // NetworkX keeps the defaults of a GraphML file under these keys.
    let [node_defaults, edge_defaults] = ["node_default", "edge_default"]
        .map(|key| lists(graph, key).next().map(|(_, list)| values(list)).unwrap_or_default());
    let attributes = |offset, list, defaults| {
        let mut attributes = Attributes::new(&locate, offset);
        attributes.own = values(list);
        attributes.defaults.extend(defaults);
        attributes
    };

    let whole = attributes(offset, graph, None);
    let is_directed = whole.flag("directed") == Some(true);
    let mut builder = Builder::new(whole, with_speeds);
    for (offset, list) in lists(graph, "node") {
        let node = attributes(offset, list, Some(&node_defaults));
        builder.add_node(&node.require("node", "id")?, node)?;
    }
    for (offset, list) in lists(graph, "edge") {
        let edge = attributes(offset, list, Some(&edge_defaults));
        let source = edge.require("edge", "source")?;
        let target = edge.require("edge", "target")?;
        builder.add_edge([&source, &target], is_directed, &edge)?;
    }
    builder.finish(path)
}

/// The lists under `key`, each with its offset.
fn lists<'a>(
    entries: &'a [Entry<'a>],
    key: &'a str,
) -> impl Iterator<Item = (usize, &'a [Entry<'a>])> {
    entries.iter().filter_map(move |entry| match &entry.value {
        Value::List(list) if entry.key == key => Some((entry.offset, &list[..])),
        _ => None,
    })
}

/// Lists are left out: the `x` and `y` in `graphics` are places in a drawing.
fn values(entries: &[Entry<'_>]) -> Values {
    let mut values = Values::default();
    // These come again at the end, to overrule an `ID` or a `Source` of the user's.
    let structure = entries.iter().filter(|entry| matches!(entry.key, "id" | "source" | "target"));
    for entry in entries.iter().chain(structure) {
        if let Value::Text(text) = entry.value {
            values.insert(entry.key, &gml_syntax::unescaped(text), entry.offset);
        }
    }
    values
}
