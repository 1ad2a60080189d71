//! Plain values, which Python owns and may keep.

use pyo3::prelude::*;

/// A request for one version of one video. Under playback `video` is a segment.
#[pyclass(frozen, module = "mecsim")]
pub struct Request(pub mecsim::Request);

#[pymethods]
impl Request {
    /// Counts from 1, warm-up included.
    #[getter]
    fn id(&self) -> u64 {
        self.0.id
    }

    /// When it arrives.
    #[getter]
    fn time(&self) -> f64 {
        self.0.time.seconds()
    }

    /// Where it comes from.
    #[getter]
    fn station(&self) -> usize {
        self.0.station.index()
    }

    /// That station's server.
    #[getter]
    fn home(&self) -> usize {
        self.0.home.index()
    }

    /// The video asked for.
    #[getter]
    fn video(&self) -> usize {
        self.0.video.index()
    }

    /// The version asked for. The lowest is 0.
    #[getter]
    fn version(&self) -> usize {
        self.0.version.index()
    }

    /// False during the warm-up.
    #[getter]
    fn counted(&self) -> bool {
        self.0.counted
    }

    fn __repr__(&self) -> String {
        format!(
            "Request(id={}, time={}, home={}, video={}, version={})",
            self.id(),
            self.time(),
            self.home(),
            self.video(),
            self.version()
        )
    }
}

/// One version stored on one server.
#[pyclass(frozen, module = "mecsim")]
pub struct CachedCopy(pub mecsim::CachedCopy);

#[pymethods]
impl CachedCopy {
    /// Its place in its server's cache until it leaves. Slots count from 0 and are reused.
    #[getter]
    fn slot(&self) -> usize {
        self.0.slot.index()
    }

    /// Which video.
    #[getter]
    fn video(&self) -> usize {
        self.0.video.index()
    }

    /// Which version.
    #[getter]
    fn version(&self) -> usize {
        self.0.version.index()
    }

    /// In bytes.
    #[getter]
    fn size(&self) -> u64 {
        self.0.size.0
    }

    fn __repr__(&self) -> String {
        format!(
            "CachedCopy(slot={}, video={}, version={}, size={})",
            self.slot(),
            self.video(),
            self.version(),
            self.size()
        )
    }
}

/// One way to serve a request.
#[pyclass(frozen, subclass, module = "mecsim")]
pub struct Delivery(pub mecsim::Delivery);

#[pymethods]
impl Delivery {
    /// Its kind, such as `"local_hit"`.
    #[getter]
    fn outcome(&self) -> &'static str {
        self.0.outcome.name()
    }

    /// The server whose copy is read. `None` for the origin.
    #[getter]
    fn source(&self) -> Option<usize> {
        self.0.source.map(mecsim::ServerId::index)
    }

    /// The version that is read.
    #[getter]
    fn source_version(&self) -> usize {
        self.0.source_version.index()
    }

    /// The server that transcodes, if any does.
    #[getter]
    fn transcoder(&self) -> Option<usize> {
        self.0.transcoder.map(mecsim::ServerId::index)
    }

    /// What the transcode takes from that server's budget.
    #[getter]
    fn cost(&self) -> u64 {
        self.0.cost
    }

    /// What crosses the backhaul.
    #[getter]
    fn moved_bytes(&self) -> u64 {
        self.0.moved_bytes.0
    }

    /// The load on each link of the backhaul.
    #[getter]
    fn moved_bitrate(&self) -> u64 {
        self.0.moved_bitrate.0
    }

    /// Until the first byte is at the home.
    #[getter]
    fn latency(&self) -> f64 {
        self.0.backhaul.latency.seconds()
    }

    /// Until the last byte is at the home.
    #[getter]
    fn delay(&self) -> f64 {
        self.0.backhaul.delay().seconds()
    }

    fn __repr__(&self) -> String {
        let source = self.source().map_or("None".to_owned(), |source| source.to_string());
        format!("Delivery(outcome='{}', source={source}, delay={})", self.outcome(), self.delay())
    }
}

/// A request and how it is served.
#[pyclass(frozen, module = "mecsim")]
pub struct Stream(pub mecsim::Stream);

#[pymethods]
impl Stream {
    /// What was asked for.
    #[getter]
    fn request(&self) -> Request {
        Request(self.0.request)
    }

    /// What plays: the video asked for, or the recommendation that the user accepted.
    #[getter]
    fn video(&self) -> usize {
        self.0.video.index()
    }

    /// Of what plays, in bytes.
    #[getter]
    fn size(&self) -> u64 {
        self.0.bytes.0
    }

    /// Of what plays, in bits a second.
    #[getter]
    fn bitrate(&self) -> u64 {
        self.0.bitrate.0
    }

    /// When it ends.
    #[getter]
    fn ends(&self) -> f64 {
        self.0.ends.seconds()
    }

    /// How it is served.
    #[getter]
    fn delivery(&self) -> Delivery {
        Delivery(self.0.delivery)
    }

    /// Until the first byte is at the station.
    #[getter]
    fn startup_delay(&self) -> f64 {
        self.0.startup_delay().seconds()
    }

    /// Until the last byte is at the station.
    #[getter]
    fn delivery_delay(&self) -> f64 {
        self.0.delivery_delay().seconds()
    }

    fn __repr__(&self) -> String {
        format!("Stream({}, {})", self.request().__repr__(), self.delivery().__repr__())
    }
}

/// A segment that has reached its player.
#[pyclass(frozen, get_all, module = "mecsim")]
pub struct Download {
    /// The id of its session, from 1.
    session: u64,
    /// The server that sent it.
    home: usize,
    /// Its place in the video, from 0.
    segment: u32,
    /// Its version.
    version: usize,
    /// That version's bitrate.
    bitrate: u64,
    /// In bytes.
    size: u64,
    /// When it was asked for.
    asked: f64,
    /// When its transfer on the access link began.
    started: f64,
    /// What the player has to play now, this included.
    buffered: f64,
    /// Whether playing starts with it.
    is_first: bool,
    /// The join time if it is the first, and otherwise the stall that it ends, or zero.
    waited: f64,
}

impl From<&mecsim::Download<'_>> for Download {
    fn from(download: &mecsim::Download<'_>) -> Self {
        Self {
            session: download.session.id,
            home: download.home.index(),
            segment: download.segment,
            version: download.version.index(),
            bitrate: download.bitrate.0,
            size: download.bytes.0,
            asked: download.asked.seconds(),
            started: download.started.seconds(),
            buffered: download.buffered.seconds(),
            is_first: download.is_first,
            waited: download.waited.seconds(),
        }
    }
}
