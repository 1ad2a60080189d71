//! What a request did to the caches, and what became of the copies that could have served it.

use serde::Serialize;

use super::Arrival;
use crate::model::{Disruption, Request, ServerId, Time, Version};
use crate::stepper::waits::fetch_name;
use crate::trace::{CopyChange, Entry};

#[derive(Clone, Debug, Serialize)]
pub(crate) struct CopyEvent {
    pub t: f64,
    pub event: &'static str,
    pub server: String,
    pub video: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub segment: Option<u32>,
    pub version: usize,
    pub bytes: u64,
    /// What a curator last said that the copy is worth.
    pub value: Option<f64>,
    /// `None` when a new plan or a wipe caused it.
    pub caused_by: Option<Cause>,
    pub wiped: bool,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Cause {
    pub request: u32,
    pub video: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub segment: Option<u32>,
    pub version: usize,
}

impl Arrival<'_> {
    pub(super) fn changes(&self) -> Vec<CopyEvent> {
        self.log.changes_by(self.record).map(|(time, copy)| self.copy_event(time, copy)).collect()
    }

    /// Why the policy could not serve the request from such a copy, even without outages.
    pub(super) fn why_unusable(&self, server: ServerId, version: Version) -> Option<&'static str> {
        let request = &self.record.stream.request;
        let parts = &self.log.header.parts;
        let network = self.log.world.network();
        let is_off_path = || network.upstream(request.home).all(|it| it != server);
        match (version.cmp(&request.version), server == request.home) {
            (std::cmp::Ordering::Less, _) => Some("which is too low"),
            (std::cmp::Ordering::Greater, _) if !parts.transcode => {
                Some("but the policy does not transcode")
            }
            (_, false) if !parts.peers => Some("but the policy does not use peers"),
            (_, false) if parts.others.peers_on_path.is_some() && is_off_path() => {
                Some("but it is not on the way to the origin")
            }
            (_, false) if network.peer_route(request.home, server).is_none() => {
                Some("but it is out of reach")
            }
            _ => None,
        }
    }

    pub(super) fn last_removal(&self) -> Option<CopyEvent> {
        let video = self.record.stream.request.video;
        let is_lost = |copy: &CopyChange| {
            copy.video == video
                && !copy.change.adds()
                && self.why_unusable(copy.server, copy.version).is_none()
                && !self.before.holds(copy.server, video, copy.version)
        };
        let earlier = self.log.events[..self.record.event as usize].iter().enumerate();
        earlier.rev().find_map(|(event, (time, entry))| match entry {
            Entry::Copy(copy) if is_lost(copy) => {
                // Nothing else takes a copy from a server that has failed.
                let wipe = Disruption::Fail { server: copy.server, wipes: true };
                let wiped = self.log.incidents_at(event).any(|it| it.disruption == wipe);
                Some(CopyEvent { wiped, ..self.copy_event(*time, copy) })
            }
            _ => None,
        })
    }

    pub(super) fn remarks(&self, was_removed: bool) -> Vec<String> {
        let world = &self.log.world;
        let video = self.record.stream.request.video;
        let copies = world
            .network()
            .servers()
            .flat_map(|server| world.catalog().versions().map(move |version| (server, version)));
        let held = copies.filter(|&(server, version)| self.before.holds(server, video, version));
        let useless = held.filter_map(|(server, version)| {
            Some(format!(
                "server {} holds version {}, {}",
                self.name(server),
                version.number(),
                self.why_unusable(server, version)?
            ))
        });
        let had_none = !was_removed
            && world.network().servers().all(|server| self.useful_copy(server).is_none())
            && self.log.options(self.record).iter().all(|option| option.source.is_none());
        let never = if self.log.header.parts.placement.is_some() {
            "the plan has no copy that could serve it"
        } else {
            "no copy that could serve it has been stored yet"
        };
        let never = had_none.then(|| never.to_owned());
        never.into_iter().chain(useless).chain(self.fetch_not_joined()).collect()
    }

    fn fetch_not_joined(&self) -> Option<String> {
        let wanted = |request: &Request| (request.home, request.video, request.version);
        let is_apart = self.log.header.parts.others.coalesce == Some(false);
        let mut fetches = self.before.streams().filter(|_| is_apart);
        let same = fetches.find(|it| wanted(&it.request) == wanted(&self.record.stream.request))?;
        let fetch = fetch_name(self.log, same.request.id);
        Some(format!("{fetch} is bringing it, but the policy does not coalesce"))
    }

    fn value(&self, copy: &CopyChange) -> Option<f64> {
        let CopyChange { server, video, version, .. } = *copy;
        if copy.change.adds() {
            return Some(self.log.rank_of(copy)?.key);
        }
        // The request that evicted it may have valued it anew, after the state in `before_storing`.
        let fresh = self.log.values(copy.cause()?).iter().find(|valued| {
            (valued.server, valued.video, valued.version) == (server, video, version)
        });
        let earlier = || Some(self.before_storing.find(server, video, version)?.rank?.key);
        fresh.map(|valued| valued.value).or_else(earlier)
    }

    fn copy_event(&self, time: Time, copy: &CopyChange) -> CopyEvent {
        let cause = |request: u32| {
            let stream = &self.log.request(request).stream;
            Cause {
                request,
                video: self.log.video_name(stream.video).into_owned(),
                segment: self.log.segment_number(stream.video),
                version: stream.request.version.number(),
            }
        };
        CopyEvent {
            t: time.seconds(),
            event: copy.change.kind().name(),
            server: self.name(copy.server),
            video: self.log.video_name(copy.video).into_owned(),
            segment: self.log.segment_number(copy.video),
            version: copy.version.number(),
            bytes: self.log.size_of(copy).0,
            value: self.value(copy).filter(|_| self.log.is_curated()),
            caused_by: copy.cause().map(cause),
            wiped: false,
        }
    }
}
