//! The state of a run after some of its events, rebuilt from its trace.

use std::collections::{BTreeMap, HashMap};

use foldhash::fast::FixedState;

use crate::metrics::{Collector, Metrics};
use crate::model::{
    Asked, Bytes, Departure, Disruption, Download, Event, FetchStep, Fetching, Interruption,
    Network, Outcome, Placed, Rank, Redirect, Served, ServerId, Stream, Time, Version, VideoId,
    World,
};
use crate::policy::eviction::reorders_only_on_use;
use crate::trace::{Change, Entry, EventLog, InterruptionRecord, RequestRecord, begins_fetch};

#[derive(Clone, Copy, Debug)]
pub(super) struct HeldCopy {
    pub video: VideoId,
    pub version: Version,
    pub size: Bytes,
    /// `None` if the policy does not tell.
    pub rank: Option<Rank>,
    /// The position of the event that stored or loaded it.
    arrival: usize,
    /// The position of the event that last stored or read it.
    last_use: usize,
}

/// What a trace tells of the order in a cache.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Order {
    NextVictim,
    /// Belady's rule and a user's eviction may reorder copies between their uses, which no trace shows.
    LastRank,
    /// By what a curator last said of each. Those that it never valued come last.
    Value,
    /// The eviction does not rank every copy.
    LastUse,
    /// A plan evicts nothing.
    Loaded,
}

#[derive(Clone, Debug)]
pub(super) struct ReplayState {
    /// How many events have happened.
    pub position: usize,
    pub time: Time,
    caches: Vec<HashMap<(VideoId, Version), HeldCopy, FixedState>>,
    /// By the id of their request. Under playback they are the fetches, and name a transcoder only
    /// until it is done.
    streams: BTreeMap<u32, Stream>,
    /// Its network follows the outages. Clones share it until one changes it.
    world: World,
    collector: Collector,
}

impl ReplayState {
    pub fn start(log: &EventLog) -> Self {
        let caches = vec![HashMap::default(); log.world.network().servers.len()];
        Self {
            position: 0,
            time: Time::ZERO,
            caches,
            streams: BTreeMap::new(),
            world: log.world.clone(),
            collector: match &log.header.playback {
                Some(playback) => Collector::of_playback(&log.world, playback.transcode_speed),
                None => Collector::new(&log.world),
            },
        }
    }

    /// About how many records a clone copies.
    pub fn weight(&self, log: &EventLog) -> usize {
        const PER_SERVER: usize = 100;
        // After an outage, a clone has routes of its own.
        let routes = if log.outages.incidents.is_empty() { 0 } else { self.caches.len().pow(2) };
        self.caches.iter().map(|cache| cache.len() + PER_SERVER).sum::<usize>()
            + routes
            + 3 * self.streams.len()
            + log.world.network().links.len()
    }

    /// Applies the next event.
    pub fn advance(&mut self, log: &EventLog) {
        let (time, entry) = log.events[self.position];
        (self.position, self.time) = (self.position + 1, time);
        let mut fold = |event: &Event<'_>| self.collector.fold(time, event, &self.world);
        match entry {
            Entry::Request(id) => {
                let record = log.request(id);
                let stream = &record.stream;
                fold(&Event::Request(served(record)));
                if stream.delivery.outcome != Outcome::Rejected {
                    self.streams.insert(id, *stream);
                }
                self.touch(record, log);
                self.revalue(id, log);
            }
            Entry::Session(number) => fold(&Event::Session(&log.session(number).session)),
            Entry::Segment(id) => {
                let record = log.request(id);
                fold(&Event::Segment(asked(log, id)));
                if begins_fetch(&record.stream) {
                    self.streams.insert(id, record.stream);
                }
                if record.stream.delivery.outcome != Outcome::DelayedHit {
                    self.touch(record, log);
                }
            }
            Entry::Fetch { id, step } => {
                let Asked { session, served, .. } = asked(log, id);
                fold(&Event::Fetch(Fetching { session, stream: served.stream, step }));
                if step == FetchStep::TranscodeEnd {
                    self.streams.entry(id).and_modify(|stream| stream.delivery.transcoder = None);
                } else if step == FetchStep::LastByte {
                    self.streams.remove(&id);
                    self.revalue(id, log);
                }
            }
            Entry::Arrive(id) => {
                download(log, id).into_iter().for_each(|it| fold(&Event::Arrive(it)))
            }
            Entry::Leave(number) => {
                let record = log.session(number);
                if let Some((viewing, wait)) = &record.departure {
                    let session = &record.session;
                    let causes = log.causes(wait);
                    fold(&Event::Leave(Departure {
                        session,
                        station: record.station,
                        viewing,
                        waited: wait.length,
                        causes,
                    }));
                }
            }
            Entry::Redirect { id, position } => {
                if let Some(stream) = self.streams.get_mut(&id) {
                    let from = std::mem::replace(&mut stream.delivery, log.redirect(position).to);
                    if let Some(links) = log.redirect_path(position) {
                        self.world.network_mut().pin_to(links.to_vec(), &mut stream.delivery);
                    }
                    self.collector.fold(
                        time,
                        &Event::Redirect(Redirect { stream, from }),
                        &self.world,
                    );
                }
            }
            Entry::End(id) => {
                self.streams.remove(&id).iter().for_each(|stream| fold(&Event::End(stream)))
            }
            Entry::Copy(copy) => {
                let key = (copy.video, copy.version);
                let size = log.size_of(&copy);
                let rank = log.rank_of(&copy);
                let placed = Placed {
                    server: copy.server,
                    video: copy.video,
                    version: copy.version,
                    size,
                    rank,
                };
                fold(&match copy.change {
                    Change::Store => Event::Store(placed),
                    Change::Evict => Event::Evict(placed),
                    Change::Drop => Event::Drop(placed),
                    Change::Load => Event::Load(placed),
                });
                let cache = &mut self.caches[copy.server.index()];
                match copy.change.adds() {
                    true => cache.insert(
                        key,
                        HeldCopy {
                            video: copy.video,
                            version: copy.version,
                            size,
                            rank,
                            arrival: self.position,
                            last_use: self.position,
                        },
                    ),
                    false => cache.remove(&key),
                };
                entry.request().into_iter().for_each(|id| self.revalue(id, log));
            }
            Entry::Disrupt(position) => self.disrupt(log.incident(position).disruption, true),
            Entry::Restore(position) => self.disrupt(log.incident(position).disruption, false),
            Entry::Interrupt { id, position } => {
                let InterruptionRecord { loss, unmoved, .. } = *log.interruption(position);
                let session = log.segment(id).map(|it| &log.session(it.session).session);
                if let Some(stream) = &self.streams.remove(&id) {
                    fold(&Event::Interrupt(Interruption { stream, session, unmoved, loss }));
                }
            }
            Entry::Resume { id, position } => {
                if let Some(anew) = log.rescheduled(log.interruption(position)) {
                    let stream =
                        Stream { delivery: anew.stream.delivery, ..log.request(id).stream };
                    fold(&Event::Resume(Served { stream: &stream, ..served(anew) }));
                    if stream.delivery.outcome != Outcome::Rejected {
                        self.streams.insert(id, stream);
                    }
                }
            }
            Entry::Simple { position, .. } => fold(&log.simple(position).event()),
        }
    }

    fn disrupt(&mut self, disruption: Disruption, begins: bool) {
        if let Disruption::Cut { .. } = disruption {
            let network = self.world.network_mut();
            self.streams.values_mut().for_each(|it| network.pin(it.request.home, &mut it.delivery));
        }
        if disruption.is_outage() {
            self.world.network_mut().disrupt(disruption, begins);
        }
        let event = if begins { Event::Disrupt(disruption) } else { Event::Restore(disruption) };
        self.collector.fold(self.time, &event, &self.world);
    }

    /// As the outages so far have left it. Only it knows the links of the running streams.
    pub fn network(&self) -> &Network {
        self.world.network()
    }

    /// Notes that the request has read its copy.
    #[inline]
    fn touch(&mut self, record: &RequestRecord, log: &EventLog) {
        let Stream { video, delivery, .. } = &record.stream;
        let cache = delivery.source.map(|source| &mut self.caches[source.index()]);
        if let Some(read) =
            cache.and_then(|cache| cache.get_mut(&(*video, delivery.source_version)))
        {
            // Reading a copy leaves a curator's value as it is.
            read.rank = log.rank_after(record).or(read.rank);
            read.last_use = self.position;
        }
    }

    #[inline]
    fn revalue(&mut self, id: u32, log: &EventLog) {
        for valued in log.values(id).iter().filter(|it| it.after as usize == self.position) {
            let cache = &mut self.caches[valued.server.index()];
            if let Some(copy) = cache.get_mut(&(valued.video, valued.version)) {
                copy.rank = Some(Rank { key: valued.value, tie: 0 });
            }
        }
    }

    /// A failed server holds the copies that it will return with.
    pub fn holds(&self, server: ServerId, video: VideoId, version: Version) -> bool {
        self.find(server, video, version).is_some()
    }

    pub fn find(&self, server: ServerId, video: VideoId, version: Version) -> Option<&HeldCopy> {
        self.caches[server.index()].get(&(video, version))
    }

    pub fn order(&self, server: ServerId, log: &EventLog) -> Order {
        let parts = &log.header.parts;
        let unranked = self.copies(server).filter(|copy| copy.rank.is_none()).count();
        if parts.placement.is_some() {
            Order::Loaded
        } else if log.is_curated() && unranked < self.copies(server).len().max(1) {
            Order::Value
        } else if unranked > 0 {
            Order::LastUse
        } else if parts.eviction.as_deref().is_some_and(reorders_only_on_use) {
            Order::NextVictim
        } else {
            Order::LastRank
        }
    }

    /// In no particular order.
    pub fn copies(&self, server: ServerId) -> impl ExactSizeIterator<Item = &HeldCopy> {
        self.caches[server.index()].values()
    }

    /// The first `count` copies, by [`Self::order`].
    pub fn first_copies(&self, server: ServerId, count: usize, log: &EventLog) -> Vec<&HeldCopy> {
        let order = self.order(server, log);
        let key = |copy: &&HeldCopy| match order {
            Order::NextVictim | Order::LastRank | Order::Value => {
                (copy.rank.is_none(), copy.rank, copy.last_use)
            }
            Order::LastUse => (false, None, copy.last_use),
            Order::Loaded => (false, None, copy.arrival),
        };
        let mut copies: Vec<&HeldCopy> = self.copies(server).collect();
        if count < copies.len() {
            copies.select_nth_unstable_by_key(count, key);
            copies.truncate(count);
        }
        copies.sort_unstable_by_key(key);
        copies
    }

    pub fn used(&self, server: ServerId) -> Bytes {
        Bytes(self.copies(server).fold(0, |sum, copy| sum.saturating_add(copy.size.0)))
    }

    /// The running streams, oldest first.
    pub fn streams(&self) -> impl Iterator<Item = &Stream> {
        self.streams.values()
    }

    pub fn transcodes(&self, server: ServerId) -> impl Iterator<Item = &Stream> {
        self.streams().filter(move |stream| stream.delivery.transcoder == Some(server))
    }

    pub fn load(&self, server: ServerId) -> u64 {
        self.transcodes(server).fold(0, |load, stream| load.saturating_add(stream.delivery.cost))
    }

    pub fn metrics(&self) -> Metrics {
        self.collector.measured(self.time).metrics
    }
}

/// As far as the metrics need it.
#[inline]
fn served(record: &RequestRecord) -> Served<'_> {
    Served {
        stream: &record.stream,
        blocked: record.blocked,
        rule: "",
        load: 0,
        origin_delay: record.origin_delay,
        options: &[],
        prices: &[],
        declined: &[],
        offers: &[],
        rank: None,
    }
}

fn asked(log: &EventLog, id: u32) -> Asked<'_> {
    let segment = &log.playback.segments[id as usize - 1];
    Asked {
        session: &log.session(segment.session).session,
        segment: segment.index,
        served: served(log.request(id)),
        joins: segment.joins.map(u64::from),
        is_prefetch: segment.is_prefetch,
        retries: segment.retries,
        buffered: segment.buffered,
    }
}

fn download(log: &EventLog, id: u32) -> Option<Download<'_>> {
    let segment = log.segment(id)?;
    let download = segment.download.as_ref()?;
    let Stream { request, bitrate, bytes, .. } = log.request(id).stream;
    Some(Download {
        session: &log.session(segment.session).session,
        request: request.id,
        home: request.home,
        segment: segment.index,
        version: request.version,
        bitrate,
        bytes,
        asked: request.time,
        started: download.started,
        played: download.played,
        buffered: download.buffered,
        is_first: download.is_first,
        waited: download.wait.length,
        causes: log.causes(&download.wait),
    })
}
