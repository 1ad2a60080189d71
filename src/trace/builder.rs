//! Checks the lines of a trace one by one and adds them to an [`EventLog`].

use std::sync::Arc;

use super::Header;
use super::annotations::{Annotations, StoringVerdict, Valued};
use super::line::{Line, OptionLine, Text, from_millis};
use super::log::{Change, CopyChange, Details, Entry, EventLog, OptionRecord, RequestRecord};
use super::network::find;
use super::redirects::{RedirectRecord, claim_for_arrival, trigger_after};
use crate::error::{Error, Result};
use crate::limits;
use crate::model::{
    Bitrate, Bytes, Catalog, Cores, Delivery, GenreId, Genres, LinkId, NameTable, Network,
    Obstacle, Outcome, Rank, Request, ServerId, StationId, Stream, Time, Version, VideoId, World,
};
use crate::text::quoted;

pub(super) struct Builder {
    header: Header,
    network: Network,
    servers: NameTable,
    stations: NameTable,
    videos: NameTable,
    genres: Genres,
    sizes: Vec<Bytes>,
    events: Vec<(Time, Entry)>,
    requests: Vec<RequestRecord>,
    redirects: Vec<RedirectRecord>,
    annotations: Annotations,
    is_open: Vec<bool>,
    details: Details,
    pub is_closed: bool,
}

fn required<T>(value: Option<T>, field: &str) -> Result<T> {
    value.ok_or_else(|| Error::bad_input(format!("`{field}` is missing")))
}

fn ensure(holds: bool, fault: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::bad_input(fault)) }
}

fn outcome(name: &str) -> Result<Outcome> {
    Outcome::ALL
        .into_iter()
        .find(|outcome| outcome.name() == name)
        .ok_or_else(|| Error::bad_input(format!("unknown outcome {}", quoted(name))))
}

impl Builder {
    pub fn new(header: Header) -> Result<Self> {
        limits::VERSIONS.check(header.catalog.versions)?;
        limits::GENRES.check(header.catalog.genres.len())?;
        ensure(header.catalog.versions > 0, "its videos have no version")?;
        let (network, servers, stations) = header.network.build()?;
        let genres = Genres { names: header.catalog.genres.iter().collect(), ..Genres::default() };
        let videos = NameTable::default();
        let details = Details::default();
        Ok(Self {
            header,
            network,
            servers,
            stations,
            videos,
            genres,
            sizes: Vec::new(),
            events: Vec::new(),
            requests: Vec::new(),
            redirects: Vec::new(),
            annotations: Annotations::default(),
            is_open: Vec::new(),
            details,
            is_closed: false,
        })
    }

    pub fn add(&mut self, line: &Line<'_>) -> Result<()> {
        let time = line.t.0;
        ensure(
            self.events.last().is_none_or(|&(last, _)| last <= time),
            "its time is before that of the line above",
        )?;
        limits::TRACE_EVENTS.check(self.events.len() + 1)?;
        let entry = match &*line.event {
            "request" => self.request(time, line)?,
            "end" => {
                let id = self.open_stream(line)?;
                ensure(
                    self.requests[id as usize - 1].stream.ends == time,
                    "the stream ends at another time than its request said",
                )?;
                self.is_open[id as usize - 1] = false;
                Entry::End(id)
            }
            "redirect" => self.redirect(time, line)?,
            "assigned" => {
                let gap = required(line.gap, "gap")?;
                ensure((0.0..=1.0).contains(&gap), "its gap is not between 0 and 1")?;
                Entry::Assigned { gap }
            }
            "verdict" => return self.verdict(line),
            "value" => return self.value(line),
            "period" => Entry::Period(required(line.period, "period")?),
            "close" => {
                ensure(!std::mem::replace(&mut self.is_closed, true), "the run is closed already")?;
                Entry::Close
            }
            name => {
                let change = Change::ALL.into_iter().find(|change| change.name() == name);
                self.copy(
                    change.ok_or_else(|| {
                        Error::bad_input(format!("unknown event {}", quoted(name)))
                    })?,
                    line,
                )?
            }
        };
        self.events.push((time, entry));
        Ok(())
    }

    fn open_stream(&self, line: &Line<'_>) -> Result<u32> {
        let id = required(line.id, "id")?;
        ensure(
            self.is_open.get((id as usize).wrapping_sub(1)) == Some(&true),
            "no such stream is running",
        )
        .map(|()| id as u32)
    }

    fn video(&mut self, name: &str) -> VideoId {
        let video = self.videos.intern(name);
        if video == self.genres.set_of_video.len() {
            self.genres.push(Vec::new());
            self.sizes.resize(self.videos.len() * self.header.catalog.versions, Bytes(0));
        }
        VideoId::new(video)
    }

    fn note_size(&mut self, video: VideoId, version: Version, size: Bytes) {
        self.sizes[video.index() * self.header.catalog.versions + version.index()] = size;
    }

    fn server(&self, line: &Line<'_>) -> Result<ServerId> {
        find(&self.servers, "server", required(line.server.as_deref(), "server")?)
            .map(ServerId::new)
    }

    fn version(&self, number: Option<usize>) -> Result<Version> {
        let number = required(number, "version")?;
        ensure((1..=self.header.catalog.versions).contains(&number), "there is no such version")
            .map(|()| Version::new(number - 1))
    }

    fn rank(&mut self, rank: Option<(f64, u64)>) -> u32 {
        self.details.ranks.extend(rank.map(|(key, tie)| Rank { key, tie }));
        rank.map_or(u32::MAX, |_| self.details.ranks.len() as u32 - 1)
    }

    /// The server that `outcome` reads from, which must be one that `home` can reach.
    fn source(
        &self,
        outcome: Outcome,
        name: Option<&Text<'_>>,
        home: ServerId,
    ) -> Result<Option<ServerId>> {
        let source =
            name.map(|name| find(&self.servers, "server", name).map(ServerId::new)).transpose()?;
        let is_reached = source
            .is_none_or(|source| source == home || self.network.peer_route(home, source).is_some());
        ensure(is_reached && source.is_some() == outcome.is_hit(), "its source is impossible")
            .map(|()| source)
    }

    fn delivery(&self, line: &Line<'_>, home: ServerId, version: Version) -> Result<Delivery> {
        let outcome = outcome(required(line.outcome.as_deref(), "outcome")?)?;
        if outcome == Outcome::Rejected {
            return Ok(Delivery::rejected(version));
        }
        let source = self.source(outcome, line.source.as_ref(), home)?;
        let moved_bytes = Bytes(required(line.moved_bytes, "moved_bytes")?);
        Ok(Delivery {
            outcome,
            source,
            source_version: self.version(line.source_version.or(Some(version.number())))?,
            transcoder: outcome.transcoder(home, source),
            cost: required(line.cost, "cost")?,
            moved_bytes,
            moved_bitrate: Bitrate(required(line.moved_bps, "moved_bps")?),
            backhaul: self.network.backhaul(home, source, moved_bytes),
        })
    }

    fn option(&self, line: &OptionLine<'_>, home: ServerId) -> Result<OptionRecord> {
        let outcome = outcome(&line.outcome)?;
        let link = line
            .link
            .and_then(|link| link.checked_sub(1))
            .filter(|&link| link < self.network.links.len());
        let obstacles = [
            Some(Obstacle::Transcoder).filter(|_| outcome.is_transcode()),
            Some(Obstacle::SlowerThanOrigin),
            link.map(|link| Obstacle::Link(LinkId::new(link))),
        ];
        let obstacle = |name: &str| {
            obstacles
                .into_iter()
                .flatten()
                .find(|obstacle| obstacle.name() == name)
                .ok_or_else(|| Error::bad_input("an option has an impossible obstacle"))
        };
        Ok(OptionRecord {
            outcome,
            source: self.source(outcome, line.source.as_ref(), home)?,
            source_version: self.version(Some(line.source_version))?,
            obstacle: line.obstacle.as_deref().map(obstacle).transpose()?,
            delay: from_millis(line.delay_ms),
            cost: line.cost.unwrap_or(0),
            moved_bitrate: Bitrate(line.moved_bps.unwrap_or(0)),
        })
    }

    fn request(&mut self, time: Time, line: &Line<'_>) -> Result<Entry> {
        let id = self.requests.len() as u64 + 1;
        ensure(line.id == Some(id) && !self.is_closed, "a request is missing or out of order")?;
        let station = StationId::new(find(
            &self.stations,
            "station",
            required(line.station.as_deref(), "station")?,
        )?);
        let home = self.network.station(station).home;
        let version = self.version(line.version)?;
        let video = self.video(required(line.video.as_deref(), "video")?);
        if self.genres.of(video).len() != line.genres.len() {
            let genres = line
                .genres
                .iter()
                .map(|name| find(&self.genres.names, "genre", name).map(GenreId::new));
            self.genres.set(video, genres.collect::<Result<_>>()?);
        }
        let bytes = Bytes(required(line.bytes, "bytes")?);
        let delivery = self.delivery(line, home, version)?;
        ensure(
            line.played.is_none() || delivery.source == Some(home),
            "an offer is served by another than the home",
        )?;
        ensure(
            line.played.is_none() || delivery.outcome <= Outcome::LocalTranscode,
            "an offer has an impossible outcome",
        )?;
        let stream = Stream {
            request: Request {
                id,
                time,
                station,
                home,
                video,
                version,
                counted: required(line.counted, "counted")?,
            },
            video: line.played.as_deref().map_or(video, |name| self.video(name)),
            bytes,
            bitrate: Bitrate(required(line.bps, "bps")?),
            ends: time + required(line.duration_s, "duration_s")?.0,
            access: self.network.access_route(station).leg(bytes),
            delivery,
        };
        self.note_size(stream.video, version, bytes);
        self.prices(id as u32, line)?;
        claim_for_arrival(&self.events, time, &self.requests, &mut self.redirects);
        let starts = (self.details.options.len() as u32, self.details.declined.len() as u32);
        limits::TRACE_OPTIONS.check(starts.0.max(starts.1))?;
        for option in &line.options {
            self.details.options.push(self.option(option, home)?);
        }
        for offer in &line.offers {
            let video = self.video(required(offer.video.as_deref(), "video")?);
            self.annotations.offers.extend(id as u32, [(video, self.option(offer, home)?)])?;
        }
        for name in &line.declined {
            let video = self.video(name);
            self.details.declined.push(video);
        }
        let record = RequestRecord {
            stream,
            origin_delay: required(line.origin_delay_s, "origin_delay_s")?.0,
            blocked: required(line.blocked, "blocked")?,
            event: self.events.len() as u32,
            rule: self.details.texts.intern(line.rule.as_deref().unwrap_or_default()) as u32,
            rank: self.rank(line.rank),
            last_redirect: u32::MAX,
            options: starts.0..self.details.options.len() as u32,
            declined: starts.1..self.details.declined.len() as u32,
        };
        self.requests.push(record);
        self.is_open.push(delivery.outcome != Outcome::Rejected);
        Ok(Entry::Request(id as u32))
    }

    fn prices(&mut self, id: u32, line: &Line<'_>) -> Result<()> {
        if line.options.iter().any(|option| option.charge_ms.is_some()) {
            let charges = line.options.iter().map(|option| option.charge_ms.map(from_millis));
            self.annotations.charges.extend(id, charges)?;
        }
        ensure(line.prices_ms.len() <= self.servers.len(), "it has more prices than servers")?;
        self.annotations.prices.extend(id, line.prices_ms.iter().copied().map(from_millis))
    }

    fn redirect(&mut self, time: Time, line: &Line<'_>) -> Result<Entry> {
        let id = self.open_stream(line)?;
        let position = self.redirects.len() as u32;
        let record = &self.requests[id as usize - 1];
        let stream = &record.stream;
        let to = self.delivery(line, stream.request.home, stream.request.version)?;
        ensure(
            to.outcome != Outcome::Rejected && !stream.is_recommended() && time < stream.ends,
            "the stream cannot be moved so",
        )?;
        self.redirects.push(RedirectRecord {
            time,
            id,
            from: *record.last_delivery(&self.redirects),
            to,
            trigger: trigger_after(&self.events, time, &self.redirects),
            earlier: record.last_redirect,
        });
        self.requests[id as usize - 1].last_redirect = position;
        Ok(Entry::Redirect { id, position })
    }

    /// The request that a curator's line is about, which must be the last event.
    fn curated(&self, line: &Line<'_>) -> Result<u32> {
        match self.events.last() {
            Some(&(time, Entry::Request(id))) if (time, Some(id.into())) == (line.t.0, line.id) => {
                Ok(id)
            }
            _ => Err(Error::bad_input("it does not follow its request")),
        }
    }

    fn verdict(&mut self, line: &Line<'_>) -> Result<()> {
        let verdict = StoringVerdict {
            stores: required(line.stores, "stores")?,
            reason: required(line.reason.as_deref(), "reason")?.to_owned(),
        };
        self.annotations.verdicts.extend(self.curated(line)?, [verdict])
    }

    fn value(&mut self, line: &Line<'_>) -> Result<()> {
        let valued = Valued {
            server: self.server(line)?,
            video: self.video(required(line.video.as_deref(), "video")?),
            version: self.version(line.version)?,
            value: required(line.rank, "rank")?.0,
        };
        self.annotations.values.extend(self.curated(line)?, [valued])
    }

    fn copy(&mut self, change: Change, line: &Line<'_>) -> Result<Entry> {
        let server = self.server(line)?;
        let video = self.video(required(line.video.as_deref(), "video")?);
        let version = self.version(line.version)?;
        self.note_size(video, version, Bytes(required(line.bytes, "bytes")?));
        let cause = line.id.unwrap_or(0);
        ensure(cause <= self.requests.len() as u64, "its request has not arrived yet")?;
        Ok(Entry::Copy(CopyChange {
            change,
            server,
            video,
            version,
            cause: cause as u32,
            rank: self.rank(line.rank),
        }))
    }

    pub fn finish(self, warnings: Vec<String>) -> EventLog {
        let catalog = Catalog {
            names: self.videos.into(),
            version_count: self.header.catalog.versions,
            ladder: self.header.catalog.bitrates_bps.iter().copied().map(Bitrate).collect(),
            durations: vec![Time::ZERO],
            sizes: self.sizes,
            size_stride: self.header.catalog.versions,
            cores: Cores::default(),
            genres: Arc::new(self.genres),
            weights: None,
        };
        let world = World::new(Arc::new(catalog), self.network);
        EventLog {
            header: self.header,
            world,
            events: self.events,
            requests: self.requests,
            redirects: self.redirects,
            annotations: self.annotations,
            warnings,
            details: self.details,
        }
    }
}
