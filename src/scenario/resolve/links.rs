//! Resolves the links between servers and to the origin.

use std::collections::HashSet;

use super::outline::find_server;
use super::servers::Listed;
use crate::error::Result;
use crate::model::{Bitrate, LinkEnds, NameTable, ServerId, quantity};
use crate::scenario::field::{self, Field};
use crate::spec::LinkSpec;
use crate::text::{counted, quoted};

/// `base`, with whatever `field` gives instead.
pub(super) fn spec(field: Option<&Field<'_>>, base: LinkSpec) -> Result<LinkSpec> {
    let Some(field) = field else { return Ok(base) };
    let speed = |field: &Field<'_>| match field.text() {
        "unlimited" => Ok(Bitrate::UNLIMITED),
        _ => field.positive(field.parse(quantity::bitrate)?),
    };
    Ok(LinkSpec {
        latency: field
            .optional("latency", |latency| latency.span(field::bounded_time))?
            .unwrap_or(base.latency),
        rate: field.optional("rate", speed)?.unwrap_or(base.rate),
        capacity: field.optional("capacity", speed)?.unwrap_or(base.capacity),
    })
}

pub(super) fn between_servers(
    list: &Field<'_>,
    names: &NameTable,
    peer: LinkSpec,
) -> Result<Vec<(LinkEnds, LinkSpec)>> {
    let mut joined = HashSet::new();
    let link = |item: Field<'_>| {
        let between = item.require("between", "[a, b]")?;
        let ends =
            between.items().map(|end| find_server(&end, names)).collect::<Result<Vec<_>>>()?;
        match ends[..] {
            [a, b] if a == b => Err(between
                .refuse("a link cannot join a server to itself", "name two different servers")),
            [a, b] if !joined.insert((a.min(b), a.max(b))) => Err(between.refuse(
                "these two servers have a link already",
                "keep one; it carries both directions",
            )),
            [a, b] => Ok((LinkEnds::Peer(a, b), spec(Some(&item), peer)?)),
            _ => Err(between.refuse(
                format!("found {}", counted(ends.len(), "server")),
                "name the two that the link joins",
            )),
        }
    };
    list.items().map(link).collect()
}

pub(super) fn to_origin(
    network: &Field<'_>,
    listed: &[Listed<'_>],
) -> Result<Vec<(LinkEnds, LinkSpec)>> {
    let shared = spec(network.get("origin").as_ref(), LinkSpec::FREE)?;
    let mut links = Vec::new();
    for (server, (_, item)) in listed.iter().enumerate() {
        match item.as_ref().and_then(|item| item.get("origin")) {
            Some(own) if !own.is_map() => _ = own.choice(&["none"], |name| name)?,
            own => {
                links.push((LinkEnds::Origin(ServerId::new(server)), spec(own.as_ref(), shared)?))
            }
        }
    }
    Ok(links)
}

/// Refuses a server from which no path leads to the origin.
pub(super) fn check_origin_is_reached(
    listed: &[Listed<'_>],
    links: &[(LinkEnds, LinkSpec)],
    is_mesh: bool,
) -> Result<()> {
    let mut neighbours = vec![Vec::new(); listed.len()];
    let mut frontier = Vec::new();
    for &(ends, _) in links {
        match ends {
            LinkEnds::Origin(server) => frontier.push(server),
            LinkEnds::Peer(a, b) => [(a, b), (b, a)]
                .into_iter()
                .for_each(|(from, to)| neighbours[from.index()].push(to)),
            LinkEnds::Access(_) => {}
        }
    }
    let mut reached = vec![is_mesh && !frontier.is_empty(); listed.len()];
    while let Some(server) = frontier.pop() {
        reached[server.index()] = true;
        frontier.append(&mut neighbours[server.index()]);
    }
    let cut_off = listed.iter().zip(reached).filter(|(_, reached)| !reached);
    match cut_off.filter_map(|((name, item), _)| Some((name, item.as_ref()?.get("origin")?))).next()
    {
        Some((name, origin)) => Err(origin.refuse(
            format!("server {} cannot reach the origin", quoted(name)),
            "give it an origin link, or a link to a server that has one",
        )),
        None => Ok(()),
    }
}
