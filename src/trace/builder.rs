//! An [`EventLog`] in the making. Each kind in `kinds` checks its own lines and adds them here.

use std::sync::Arc;

use super::annotations::Annotations;
use super::format::{Fault, Line};
use super::log::{Details, Entry, EventLog, RequestRecord};
use super::names::Names;
use super::outages::OutageLog;
use super::playback::PlaybackLog;
use super::{Header, RedirectRecord, kinds};
use crate::error::{Error, Result};
use crate::limits;
use crate::model::{Network, Rank, Time, World};

pub(super) struct Builder {
    header: Header,
    /// As the events so far have left it.
    pub network: Network,
    /// As it was before the first of them.
    pub intact: Option<Network>,
    pub outages: OutageLog,
    /// The positions of the incidents under way.
    pub ongoing: Vec<u32>,
    pub names: Names,
    pub events: Vec<(Time, Entry)>,
    pub requests: Vec<RequestRecord>,
    pub redirects: Vec<RedirectRecord>,
    pub annotations: Annotations,
    pub details: Details,
    /// By request: whether its stream is running.
    pub is_open: Vec<bool>,
    pub is_closed: bool,
    pub playback: PlaybackLog,
    /// How many sessions and fetches have begun and not ended.
    pub under_way: u64,
    /// How many fetches have ended.
    pub fetched: u32,
    /// The cost of all running transcodes.
    pub transcoding: u64,
}

pub(super) fn ensure(holds: bool, fault: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::bad_input(fault)) }
}

impl Builder {
    pub fn new(header: Header) -> Result<Self> {
        limits::VERSIONS.check(header.catalog.versions)?;
        limits::GENRES.check(header.catalog.genres.len())?;
        ensure(header.catalog.versions > 0, "its videos have no version")?;
        let (network, servers, stations) = header.network.build()?;
        Ok(Self {
            names: Names::new(&header, servers, stations),
            header,
            network,
            intact: None,
            outages: OutageLog::default(),
            ongoing: Vec::new(),
            events: Vec::new(),
            requests: Vec::new(),
            redirects: Vec::new(),
            annotations: Annotations::default(),
            details: Details::default(),
            is_open: Vec::new(),
            is_closed: false,
            playback: PlaybackLog::default(),
            under_way: 0,
            fetched: 0,
            transcoding: 0,
        })
    }

    /// `text` is one line, with its end if it has one.
    pub fn add(&mut self, text: &[u8]) -> std::result::Result<(), Fault> {
        let line = Line::open(text)?;
        if self.events.last().is_some_and(|&(last, _)| last > line.time) {
            line.check_well_formed()?;
            return Err(Error::bad_input("its time is before that of the line above").into());
        }
        // This limit is what lets positions and ids be `u32`.
        limits::TRACE_EVENTS.check(self.events.len() + 1)?;
        let entry = kinds::read(&line, self)?;
        self.events.extend(entry.map(|entry| (line.time, entry)));
        Ok(())
    }

    /// Its position among the ranks, or beyond them for `None`.
    pub fn keep_rank(&mut self, rank: Option<Rank>) -> u32 {
        self.details.ranks.extend(rank);
        rank.map_or(u32::MAX, |_| self.details.ranks.len() as u32 - 1)
    }

    pub fn is_complete(&self) -> bool {
        self.is_closed && self.under_way == 0
    }

    pub fn finish(mut self, warnings: Vec<String>) -> EventLog {
        let is_complete = self.is_complete();
        self.playback.ids = std::mem::take(&mut self.names.segments);
        let catalog = self.names.into_catalog(&self.header.catalog);
        EventLog {
            header: self.header,
            world: World::new(Arc::new(catalog), self.intact.unwrap_or(self.network)),
            outages: self.outages,
            events: self.events,
            requests: self.requests,
            redirects: self.redirects,
            annotations: self.annotations,
            playback: self.playback,
            is_complete,
            warnings,
            details: self.details,
        }
    }
}
