//! Resolves `events`.

use std::collections::HashSet;

use super::outline::find_server;
use super::{Setting, workload};
use crate::error::Result;
use crate::limits;
use crate::model::{Disruption, Incident, LinkEnds, NameTable, ServerId, StationId, Time, VideoId};
use crate::scenario::field::Field;
use crate::text::{counted, quoted, suggest};
use crate::workload::{Crowd, Source, Workload};

const KINDS: [&str; 3] = ["fail", "cut", "crowd"];

#[derive(Default)]
pub(super) struct Events {
    pub incidents: Vec<Incident>,
    pub crowds: Vec<Crowd>,
}

/// What events can name.
struct Targets<'a> {
    setting: &'a Setting<'a>,
    servers: NameTable,
    stations: NameTable,
    /// Those that are not part of a full mesh: two servers in order, or one and the origin.
    links: HashSet<(ServerId, Option<ServerId>)>,
}

pub(super) fn resolve(list: &Field<'_>, setting: &Setting<'_>) -> Result<Events> {
    list.own(limits::EVENTS.check(list.items().len()))?;
    let targets = Targets::of(setting);
    let mut events = Events::default();
    for item in list.items() {
        let (begins, ends) = span(&item)?;
        let (kind, field) =
            KINDS.into_iter().find_map(|kind| Some((kind, item.get(kind)?))).ok_or_else(|| {
                item.refuse("nothing happens in this event", "add `fail`, `cut` or `crowd`")
            })?;
        let others: Vec<&str> = KINDS.into_iter().filter(|&other| other != kind).collect();
        item.excludes(kind, &others)?;
        if let Some(wipe) = item.get("wipe").filter(|_| kind != "fail") {
            return Err(wipe.refuse("only a server that fails can be wiped", "remove it"));
        }
        let disruption = match kind {
            "fail" => Disruption::Fail {
                server: find_server(&field, &targets.servers)?,
                wipes: item.or_default("wipe", |wipe| wipe.flag())?,
            },
            "cut" => targets.cut(&field)?,
            _ => {
                let crowd = targets.crowd(&field, begins, ends)?;
                let video = crowd.video;
                events.crowds.push(crowd);
                Disruption::Crowd { video }
            }
        };
        events.incidents.push(Incident { begins, ends, disruption });
    }
    Ok(events)
}

fn span(item: &Field<'_>) -> Result<(Time, Time)> {
    let begins = item.require("at", "20 h")?.time()?;
    let length = item.optional("for", |length| length.positive(length.time()?))?;
    Ok((begins, begins + length.unwrap_or(Time::NEVER)))
}

/// One for the first event that begins after the last arrival, which is expected at `end`.
pub(super) fn warn_of_late(list: &Field<'_>, incidents: &[Incident], end: Time) -> Option<String> {
    let mut late = list.items().zip(incidents).filter(|(_, incident)| incident.begins > end);
    let (first, _) = late.next()?;
    let others = match late.count() {
        0 => String::new(),
        count => format!(", as {} do", counted(count, "more event")),
    };
    Some(first.get("at")?.warning(&format!(
        "this lies after the run's end at about {end}{others}, and can touch only what still plays"
    )))
}

/// For a crowd on top of a trace that may be an export, which always has versions.
pub(super) fn warn_of_replayed_crowd(list: &Field<'_>, workload: &Workload) -> Option<String> {
    let crowd = list.items().find_map(|item| item.get("crowd"))?;
    matches!(&workload.source, Source::Recorded(replay) if !replay.versions.is_empty()).then(|| {
        crowd.warning(
            "this comes on top of the trace; if `mecsim workload` wrote that from this scenario, it \
             has the crowd already, so remove the event",
        )
    })
}

impl<'a> Targets<'a> {
    fn of(setting: &'a Setting<'a>) -> Self {
        let network = setting.network;
        let links = network.links.iter().filter_map(|&(ends, _)| match ends {
            LinkEnds::Access(_) => None,
            LinkEnds::Peer(a, b) => Some((a.min(b), Some(a.max(b)))),
            LinkEnds::Origin(server) => Some((server, None)),
        });
        Self {
            setting,
            servers: network.servers.iter().map(|server| &server.name).collect(),
            stations: network.stations.iter().map(|station| &station.name).collect(),
            links: links.collect(),
        }
    }

    fn cut(&self, field: &Field<'_>) -> Result<Disruption> {
        // A server may be called `origin` too, and then the name means that server.
        let end = |end: Field<'_>| match end.text() {
            "origin" if self.servers.find("origin").is_none() => Ok(None),
            _ => find_server(&end, &self.servers).map(Some),
        };
        let (server, other) = match field.items().map(end).collect::<Result<Vec<_>>>()?[..] {
            [Some(server), other] | [other @ None, Some(server)] => (server, other),
            _ => {
                return Err(field.refuse(
                    "this names no link",
                    "name its two ends, such as `[hub, west]` or `[hub, origin]`",
                ));
            }
        };
        if !self.has_link(server, other) {
            let name =
                |end: Option<ServerId>| end.map_or("origin", |it| self.servers.name(it.index()));
            let ends =
                (0..self.servers.len()).map(|index| Some(ServerId::new(index))).chain([None]);
            let joined: Vec<String> = ends
                .filter(|&end| self.has_link(server, end))
                .map(|end| quoted(name(end)))
                .collect();
            let more = if joined.len() > 8 { ", …" } else { "" };
            return Err(field.refuse(
                format!("no link joins {} and {}", quoted(name(Some(server))), quoted(name(other))),
                format!(
                    "{} has links to {}{more}",
                    quoted(name(Some(server))),
                    joined[..joined.len().min(8)].join(", ")
                ),
            ));
        }
        Ok(Disruption::Cut { server, other })
    }

    fn has_link(&self, server: ServerId, other: Option<ServerId>) -> bool {
        match other {
            None => self.links.contains(&(server, None)),
            Some(other) if self.setting.network.mesh.is_some() => other != server,
            Some(other) => self.links.contains(&(server.min(other), Some(server.max(other)))),
        }
    }

    fn crowd(&self, field: &Field<'_>, begins: Time, ends: Time) -> Result<Crowd> {
        let videos = &self.setting.catalog.listing.names;
        let named = field.require("video", "7")?;
        let video = videos.find(named.text()).ok_or_else(|| {
            let (first, last) = (videos.name(0), videos.name(videos.len() - 1));
            named.refuse(
                format!("the catalog has no video {}", quoted(named.text())),
                format!("name one from {} to {}", quoted(&first), quoted(&last)),
            )
        })?;
        let rate = field.require("rate", "50/min")?;
        let station = |item: Field<'_>| {
            self.stations.find(item.text()).map(StationId::new).ok_or_else(|| {
                item.refuse(
                    format!("unknown station {}", quoted(item.text())),
                    suggest(item.text(), self.stations.iter()),
                )
            })
        };
        let listed = field.optional("stations", |list| list.list(&limits::STATIONS, station))?;
        let mut stations =
            listed.unwrap_or_else(|| (0..self.stations.len()).map(StationId::new).collect());
        stations.sort_unstable();
        stations.dedup();
        let rate = rate.positive(rate.parse(workload::rate)?)?;
        Ok(Crowd { begins, ends, video: VideoId::new(video), rate, stations })
    }
}
