//! Resolves `network.topology`, and what `servers` and `stations` say beside it.

use super::inputs::Inputs;
use super::outline::{Outline, StationOutline, named};
use super::servers::Listed;
use crate::error::Result;
use crate::input::topology::{Graph, Sites, Topology};
use crate::limits::{self, Limit};
use crate::model::{LinkEnds, NameTable, ServerId};
use crate::scenario::field::Field;
use crate::spec::LinkSpec;
use crate::text::{counted, quoted, suggest};

pub(super) fn resolve<'a>(
    network: &Field<'a>,
    topology: &Field<'a>,
    peer: LinkSpec,
    inputs: &Inputs,
    warnings: &mut Vec<String>,
) -> Result<Outline<'a>> {
    network.excludes("topology", &["links"])?;
    let refuse_any = |keys: &[&str], message: &str, help: &str| {
        let found = keys.iter().find_map(|key| topology.get(key));
        found.map_or(Ok(()), |field| Err(field.refuse(message, help)))
    };
    let capacities = topology.or_default("capacities", |flag| flag.flag())?;
    match &*inputs.topology(topology, capacities)? {
        Topology::Graph(graph) => {
            refuse_any(
                &["servers", "neighbours"],
                "this is for a table of sites, and the file is a graph",
                "remove it: every node is a server, and every edge a link",
            )?;
            warnings.extend(unknown_latencies(network, topology, graph));
            let routers = routers(topology, graph, warnings)?;
            let mut outline = outline(network, graph, peer, warnings)?;
            if !routers.is_empty() {
                outline.notes.push(format!("of those, {} only forward", describe_transit(graph)));
            }
            Ok(Outline { routers, ..outline })
        }
        Topology::Sites(sites) => {
            refuse_any(
                if capacities { &["capacities"] } else { &[] },
                "a table of sites has no link speeds",
                "remove it, and set `network.peer.capacity`",
            )?;
            refuse_any(&["transit"], "a table of sites has no junctions", "remove it")?;
            over_sites(network, topology, sites, peer, warnings)
        }
    }
}

/// The nodes that only forward, in order.
fn routers(
    topology: &Field<'_>,
    graph: &Graph,
    warnings: &mut Vec<String>,
) -> Result<Vec<ServerId>> {
    let mut nodes = [&graph.junctions[..], &graph.external[..]].concat();
    nodes.sort_unstable();
    let Some(transit) = topology.get("transit") else {
        warnings.extend(nodes.first().map(|first| {
            topology.warning(&format!(
                "made servers with users of {}, such as {}; set `network.topology.transit` to \
                 `forward` to have them only forward, or to `serve`",
                describe_transit(graph),
                quoted(graph.servers.name(first.index()))
            ))
        }));
        return Ok(Vec::new());
    };
    match transit.choice(&["forward", "serve"], |name| name)? {
        "serve" => Ok(Vec::new()),
        _ if nodes.len() == graph.servers.len() => Err(transit.refuse(
            "every node is a junction or an outside network, so none would be a server",
            "use `serve`",
        )),
        _ => Ok(nodes),
    }
}

fn describe_transit(graph: &Graph) -> String {
    let kinds = [(&graph.junctions, "junction"), (&graph.external, "outside network")];
    let present = kinds.iter().filter(|(nodes, _)| !nodes.is_empty());
    present.map(|(nodes, noun)| counted(nodes.len(), noun)).collect::<Vec<_>>().join(" and ")
}

/// Links that take no time draw every route to themselves.
fn unknown_latencies(network: &Field<'_>, topology: &Field<'_>, graph: &Graph) -> Option<String> {
    let unknown = graph.links.iter().filter(|link| link.latency.is_none()).count();
    let effect = match network.get("peer").and_then(|peer| peer.get("latency")) {
        Some(_) => "`network.peer` applies",
        None => "such a link takes 0 ms until `network.peer.latency` is set",
    };
    let message =
        format!("found no latency or coordinates for {}; {effect}", counted(unknown, "link"));
    (unknown > 0).then(|| topology.warning(&message))
}

fn outline<'a>(
    network: &Field<'a>,
    graph: &Graph,
    peer: LinkSpec,
    warnings: &mut Vec<String>,
) -> Result<Outline<'a>> {
    warnings.extend_from_slice(&graph.warnings);
    let links = graph.links.iter().map(|link| {
        let latency = link.latency.map_or(peer.latency, |time| (time, time));
        let spec = LinkSpec { latency, capacity: link.capacity(peer.capacity), ..peer };
        (LinkEnds::Peer(link.ends.0, link.ends.1), spec)
    });
    Ok(Outline {
        servers: with_settings(network, &graph.servers, &limits::SERVERS, "server")?,
        positions: graph.positions.clone(),
        routers: Vec::new(),
        sites: None,
        links: Some(links.collect()),
        notes: graph.notes.clone(),
    })
}

fn over_sites<'a>(
    network: &Field<'a>,
    topology: &Field<'a>,
    sites: &Sites,
    peer: LinkSpec,
    warnings: &mut Vec<String>,
) -> Result<Outline<'a>> {
    let count = sites.names.len();
    let servers = topology.optional("servers", |field| match field.count(&limits::SERVERS)? {
        servers if servers > count => Err(field.refuse(
            format!("the table has only {}", counted(count, "site")),
            "use fewer servers: each stands at a site",
        )),
        servers => {
            field.own(limits::GROUPING.check(servers as u64 * count as u64).map(|()| servers))
        }
    })?;
    topology.own(limits::SERVERS.check(servers.unwrap_or(count)).map_err(|error| {
        error.note("every site has a server unless `network.topology.servers` says how many")
    }))?;
    let neighbours = topology.or_default("neighbours", |count| count.whole())?;
    let (graph, homes) = sites.lay_out(servers, neighbours.min(limits::SERVERS.most) as usize);

    let stations = with_settings(network, &sites.names, &limits::STATIONS, "station")?;
    let stations = stations.into_iter().zip(homes).zip(&sites.positions);
    let stations = stations.map(|(((name, item), (home, latency)), &position)| {
        if let Some(server) = item.as_ref().and_then(|item| item.get("server")) {
            return Err(server.refuse("a site's home is the nearest server", "remove this key"));
        }
        Ok(StationOutline { name, item, home, latency, position: Some(position) })
    });
    Ok(Outline {
        sites: Some(stations.collect::<Result<_>>()?),
        ..outline(network, &graph, peer, warnings)?
    })
}

/// The file's servers or stations, each with the item that `network` lists under its name.
fn with_settings<'a>(
    network: &Field<'a>,
    names: &NameTable,
    limit: &Limit,
    kind: &str,
) -> Result<Vec<Listed<'a>>> {
    let mut all: Vec<Listed<'a>> = names.iter().map(|name| (name.to_owned(), None)).collect();
    let Some(list) = network.get(&format!("{kind}s")) else { return Ok(all) };
    if !list.is_list() || !list.items().all(|item| item.is_map()) {
        return Err(list.refuse(
            format!("this cannot be used with `topology`, which gives the {kind}s"),
            format!(
                "remove it, or list `{{name, …}}` for each {kind} with settings of its own; \
                 `network.topology.servers` groups a table of sites"
            ),
        ));
    }
    for (name, item) in named(&list, limit, kind)? {
        let position = names.find(&name).ok_or_else(|| {
            let message = format!("the topology has no {kind} {}", quoted(&name));
            item.as_ref().unwrap_or(&list).refuse(message, suggest(&name, names.iter()))
        })?;
        all[position].1 = item;
    }
    Ok(all)
}
