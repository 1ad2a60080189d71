//! Under `store` and `admit`: which servers on a delivery's way stored it, and why others did not.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::Arrival;
use crate::model::{Bytes, FetchStep, Network, Outcome, ServerId, Stream, Version, World};
use crate::text::counted;
use crate::trace::{Entry, StoringVerdict};

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Tier {
    pub server: String,
    pub version: usize,
    pub stored: bool,
    pub reason: String,
}

/// What the servers knew of one video at some event.
struct History {
    /// Its network follows the outages.
    world: World,
    held: BTreeSet<(ServerId, Version)>,
    /// How often each would have stored each version, which no line of a trace tells.
    chances: BTreeMap<(ServerId, Version), u32>,
}

/// A server on a delivery's way, and the copy that passes it.
#[derive(Clone, Copy)]
struct Passing {
    server: ServerId,
    version: Version,
    size: Bytes,
}

impl Arrival<'_> {
    /// From the source's side to the home. Empty if only the home ever stores, and at once.
    pub(super) fn tiers(&self) -> Vec<Tier> {
        let parts = &self.log.header.parts;
        let stream = &self.record.stream;
        let has_tiers = parts.others.store.is_some() || parts.others.admit.is_some();
        let commit = self.log.commit_of(stream.request.id as u32);
        let Some(commit) = commit.filter(|_| has_tiers && parts.placement.is_none()) else {
            return Vec::new();
        };
        let way = self.way(stream, self.before.network());
        // The verdict says all that there is to say of the home.
        if way.len() == 1 && self.verdict(&way[0]).is_some() {
            return Vec::new();
        }
        let history = self.history(commit);
        let tier = |(position, passing): (usize, &Passing)| {
            let stored = (self.log.changes_by(self.record))
                .any(|(_, copy)| copy.change.adds() && copy.server == passing.server);
            let reason = match self.is_asked(position) {
                true => self.reason(passing, stored, &history),
                false => "with `store: down`, only the one nearest the source does".to_owned(),
            };
            let version = passing.version.number();
            Tier { server: self.name(passing.server), version, stored, reason }
        };
        way.iter().enumerate().map(tier).collect()
    }

    /// From the source's side to the home, or the home alone if no other ever stores.
    fn way(&self, stream: &Stream, network: &Network) -> Vec<Passing> {
        let Stream { request, delivery, .. } = stream;
        let most = match delivery.outcome {
            Outcome::LocalHit | Outcome::Rejected => 0,
            _ if self.log.header.parts.others.store.is_none() => 1,
            _ => usize::MAX,
        };
        let passing = |server| match delivery.outcome {
            Outcome::HomeTranscode if server != request.home => {
                Passing { server, version: delivery.source_version, size: delivery.moved_bytes }
            }
            _ => Passing { server, version: request.version, size: stream.bytes },
        };
        let servers = network.servers_passed(request.home, delivery);
        let mut way: Vec<Passing> = servers.take(most).map(passing).collect();
        way.reverse();
        way
    }

    /// Whether the server at this position on the way may store at all.
    fn is_asked(&self, position: usize) -> bool {
        position == 0 || self.log.header.parts.others.store.as_deref() != Some("down")
    }

    /// Just before the event at `end`.
    fn history(&self, end: usize) -> History {
        let video = self.record.stream.video;
        let world = self.log.world.clone();
        let mut history = History { world, held: BTreeSet::new(), chances: BTreeMap::new() };
        // A fetch keeps the way that it began on.
        let mut ways = BTreeMap::new();
        for (_, entry) in &self.log.events[..end] {
            if let Entry::Request(id) | Entry::Segment(id) = *entry
                && let stream = &self.log.request(id).stream
                && stream.video == video
            {
                ways.insert(id, self.way(stream, history.world.network()));
            }
            match *entry {
                Entry::Disrupt(position) | Entry::Restore(position) => {
                    let disruption = self.log.incident(position).disruption;
                    history
                        .world
                        .network_mut()
                        .disrupt(disruption, matches!(entry, Entry::Disrupt(_)));
                }
                Entry::Copy(copy) if copy.video == video && copy.change.adds() => {
                    history.held.insert((copy.server, copy.version));
                }
                Entry::Copy(copy) if copy.video == video => {
                    history.held.remove(&(copy.server, copy.version));
                }
                Entry::Request(id) | Entry::Fetch { id, step: FetchStep::LastByte } => {
                    for (position, it) in ways.remove(&id).iter().flatten().enumerate() {
                        if self.is_asked(position) && self.obstacle(it, &history).is_none() {
                            *history.chances.entry((it.server, it.version)).or_default() += 1;
                        }
                    }
                }
                _ => {}
            }
        }
        history
    }

    /// Why the server would not store the copy, whatever `admit` says.
    fn obstacle(&self, passing: &Passing, history: &History) -> Option<String> {
        let Passing { server, version, size } = *passing;
        let storage = self.log.world.network().server(server).storage;
        let keeps_highest = self.log.header.parts.keep.as_deref() == Some("highest");
        let mut higher = history.held.iter().filter(|&&(at, it)| at == server && it > version);
        if history.world.network().has_failed(server) {
            Some("it has failed".to_owned())
        } else if history.held.contains(&(server, version)) {
            Some("it holds the copy already".to_owned())
        } else if size > storage {
            Some(format!("{size} is more than its storage of {storage}"))
        } else {
            let (_, kept) = higher.next().filter(|_| keeps_highest)?;
            Some(format!("with `keep: highest`, it keeps version {}", kept.number()))
        }
    }

    fn verdict(&self, passing: &Passing) -> Option<&StoringVerdict> {
        self.log.verdict(self.record.stream.request.id as u32, passing.server)
    }

    fn reason(&self, passing: &Passing, stored: bool, history: &History) -> String {
        let parts = &self.log.header.parts;
        let earlier = history.chances.get(&(passing.server, passing.version));
        let chances = earlier.map_or(1, |count| count + 1);
        let seen = |admit| format!("missed {}, and `admit` is {admit}", counted(chances, "time"));
        match (self.obstacle(passing, history), parts.others.admit) {
            _ if let Some(verdict) = self.verdict(passing) => verdict.reason.clone(),
            (Some(obstacle), _) if !stored => obstacle,
            (_, Some(admit)) if stored || chances < admit => seen(admit),
            _ if stored => {
                format!("`store` is {}", parts.others.store.as_deref().unwrap_or("home"))
            }
            _ => format!("its eviction, {}, declined", parts.eviction.as_deref().unwrap_or("?")),
        }
    }
}

impl Tier {
    pub(super) fn line(&self) -> String {
        let verb = if self.stored { "stored" } else { "did not store" };
        format!("server {} {verb} version {}: {}", self.server, self.version, self.reason)
    }
}
