//! Resolves `network.topology`, and what `servers` and `stations` say beside it.

use super::inputs::Inputs;
use super::outline::{Outline, StationOutline, named};
use super::servers::Listed;
use crate::error::Result;
use crate::input::topology::{Graph, Sites, Topology};
use crate::limits::{self, Limit};
use crate::model::{LinkEnds, NameTable};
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
                &["servers", "neighbours", "columns"],
                "this is for a table of sites, and the file is GraphML",
                "remove it: every node is a server, and every edge a link",
            )?;
            outline(network, graph, peer, warnings)
        }
        Topology::Sites(sites) => {
            refuse_any(
                if capacities { &["capacities"] } else { &[] },
                "a table of sites has no link speeds",
                "remove it, and set `network.peer.capacity`",
            )?;
            over_sites(network, topology, sites, peer, warnings)
        }
    }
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
    let stations = stations.into_iter().zip(homes).map(|((name, item), (home, latency))| {
        if let Some(server) = item.as_ref().and_then(|item| item.get("server")) {
            return Err(server.refuse("a site's home is the nearest server", "remove this key"));
        }
        Ok(StationOutline { name, item, home, latency })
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
