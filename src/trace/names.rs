//! What the names and numbers in a trace stand for, and the catalog as far as the trace shows it.

use std::sync::Arc;

use super::format::{RequestId, Text, missing};
use super::header::{CatalogLine, Header};
use super::network::find;
use super::playback::SegmentIds;
use crate::error::{Error, Result};
use crate::model::{
    Bitrate, Bytes, Catalog, Cores, GenreId, Genres, NameTable, ServerId, StationId, Time, Version,
    VideoId,
};

pub(super) struct Names {
    servers: NameTable,
    stations: NameTable,
    /// In the order in which the trace first names them.
    videos: NameTable,
    versions: usize,
    genres: Genres,
    pub is_playback: bool,
    pub segments: SegmentIds,
    /// By video, or under playback by segment, and then by version; 0 until a line gives it.
    sizes: Vec<Bytes>,
    /// How many have arrived.
    pub requests: u64,
}

impl Names {
    pub fn new(header: &Header, servers: NameTable, stations: NameTable) -> Self {
        let catalog = &header.catalog;
        Self {
            is_playback: header.playback.is_some(),
            segments: SegmentIds::default(),
            servers,
            stations,
            videos: NameTable::default(),
            versions: catalog.versions,
            genres: Genres { names: catalog.genres.iter().collect(), ..Genres::default() },
            sizes: Vec::new(),
            requests: 0,
        }
    }

    pub fn server(&self, name: &str) -> Result<ServerId> {
        find(&self.servers, "server", name).map(ServerId::new)
    }

    pub fn station(&self, name: &str) -> Result<StationId> {
        find(&self.stations, "station", name).map(StationId::new)
    }

    /// The first line lists no videos, so any name is one.
    pub fn video(&mut self, name: &str) -> VideoId {
        let video = self.videos.intern(name);
        if video == self.genres.set_of_video.len() {
            self.genres.push(Vec::new());
            self.list_sizes(self.videos.len());
        }
        VideoId::new(video)
    }

    /// What requests and copies go by: the segment with this `number` from 1, or else the whole video.
    #[inline]
    pub fn segment(&mut self, video: VideoId, number: Option<u64>) -> Result<VideoId> {
        let index = match (self.is_playback, number.map(u32::try_from)) {
            (false, None) => return Ok(video),
            (true, None) => return Err(missing("segment")),
            (true, Some(Ok(number @ 1..))) => number - 1,
            _ => return Err(Error::bad_input("there is no such segment")),
        };
        let (id, _) = self.segments.insert_full((video, index));
        self.list_sizes(self.segments.len());
        Ok(VideoId::new(id))
    }

    fn list_sizes(&mut self, entries: usize) {
        self.sizes.resize(self.sizes.len().max(entries * self.versions), Bytes(0));
    }

    pub fn version(&self, number: usize) -> Result<Version> {
        if !(1..=self.versions).contains(&number) {
            return Err(Error::bad_input("there is no such version"));
        }
        Ok(Version::new(number - 1))
    }

    pub fn request(&self, id: u64) -> Result<RequestId> {
        if id > self.requests {
            return Err(Error::bad_input("its request has not arrived yet"));
        }
        Ok(RequestId(id))
    }

    pub fn set_size(&mut self, video: VideoId, version: Version, size: Bytes) {
        self.sizes[video.index() * self.versions + version.index()] = size;
    }

    pub fn set_genres(&mut self, video: VideoId, names: &[Text<'_>]) -> Result<()> {
        // Every request repeats its video's genres, so only the first is looked up.
        if self.genres.of(video).len() != names.len() {
            let genre = |name: &Text<'_>| find(&self.genres.names, "genre", name).map(GenreId::new);
            let genres = names.iter().map(genre).collect::<Result<_>>()?;
            self.genres.set(video, genres);
        }
        Ok(())
    }

    pub fn into_catalog(self, header: &CatalogLine) -> Catalog {
        Catalog {
            is_sized_by_bitrate: false,
            segments: None,
            names: self.videos.into(),
            version_count: self.versions,
            ladder: header.bitrates_bps.iter().copied().map(Bitrate).collect(),
            durations: vec![Time::ZERO],
            sizes: self.sizes,
            size_stride: self.versions,
            cores: Cores::default(),
            genres: Arc::new(self.genres),
            weights: None,
        }
    }
}
