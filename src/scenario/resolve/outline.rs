//! The servers, stations and links of a network by name, before their settings are resolved.

use super::servers::Listed;
use crate::error::Result;
use crate::input::topology::Position;
use crate::limits::Limit;
use crate::model::{LinkEnds, NameTable, ServerId, Time};
use crate::scenario::field::Field;
use crate::spec::LinkSpec;
use crate::text::{quoted, suggest};

/// What there is and what joins it, whether the scenario lists it or a topology file does.
pub(super) struct Outline<'a> {
    pub servers: Vec<Listed<'a>>,
    /// Of the servers, if a file has any.
    pub positions: Vec<Option<Position>>,
    /// Those that only forward, in order.
    pub routers: Vec<ServerId>,
    /// The stations, if a table of sites gives them.
    pub sites: Option<Vec<StationOutline<'a>>>,
    /// Those between servers, unless they are a full mesh.
    pub links: Option<Vec<(LinkEnds, LinkSpec)>>,
    pub notes: Vec<String>,
}

pub(super) struct StationOutline<'a> {
    pub name: String,
    /// Its item in `network.stations`.
    pub item: Option<Field<'a>>,
    pub home: ServerId,
    /// Of its access link, unless the scenario gives one.
    pub latency: Time,
    pub position: Option<Position>,
}

/// The things that a count or a list stands for.
pub(super) fn named<'a>(field: &Field<'a>, limit: &Limit, kind: &str) -> Result<Vec<Listed<'a>>> {
    if !field.is_list() {
        return Ok((1..=field.count(limit)?).map(|number| (number.to_string(), None)).collect());
    }
    let mut seen = NameTable::default();
    field.list(limit, |item| {
        let name = if item.is_map() { item.require("name", "north")? } else { item.clone() };
        if !seen.insert(name.name()?) {
            return Err(name.refuse(
                format!("there are two {kind}s named {}", quoted(name.text())),
                "give each its own name",
            ));
        }
        Ok((name.text().to_owned(), Some(item)))
    })
}

pub(super) fn find_server(field: &Field<'_>, servers: &NameTable) -> Result<ServerId> {
    let unknown = || {
        field.refuse(
            format!("unknown server {}", quoted(field.text())),
            suggest(field.text(), servers.iter()),
        )
    };
    servers.find(field.text()).map(ServerId::new).ok_or_else(unknown)
}
