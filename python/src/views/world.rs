//! The catalog and the network.

use pyo3::prelude::*;
use pyo3::types::PyRange;

use super::ids;

/// The catalog and the network at one moment. Under playback each video is a segment.
#[pyclass(frozen, module = "mecsim")]
pub struct World(pub mecsim::World);

#[pymethods]
impl World {
    /// The videos, in the catalog's order.
    #[getter]
    fn videos<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyRange>> {
        PyRange::new(py, 0, self.0.catalog().videos().len() as isize)
    }

    /// The versions, lowest first.
    #[getter]
    fn versions<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyRange>> {
        PyRange::new(py, 0, self.0.catalog().versions().len() as isize)
    }

    /// The servers, in the scenario's order.
    #[getter]
    fn servers<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyRange>> {
        PyRange::new(py, 0, self.0.network().servers().len() as isize)
    }

    /// The stations, in the scenario's order.
    #[getter]
    fn stations<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyRange>> {
        PyRange::new(py, 0, self.0.network().stations().len() as isize)
    }

    /// A video's name in the catalog. A segment has that of its video.
    fn video_name(&self, video: i64) -> PyResult<String> {
        Ok(self.0.catalog().name(ids::video(&self.0, video)?).into_owned())
    }

    /// In seconds.
    fn duration(&self, video: i64) -> PyResult<f64> {
        Ok(self.0.catalog().duration(ids::video(&self.0, video)?).seconds())
    }

    /// In bytes.
    fn size(&self, video: i64, version: i64) -> PyResult<u64> {
        let (video, version) = ids::video_and_version(&self.0, (video, version))?;
        Ok(self.0.catalog().size(video, version).0)
    }

    /// In bits a second.
    fn bitrate(&self, video: i64, version: i64) -> PyResult<u64> {
        let (video, version) = ids::video_and_version(&self.0, (video, version))?;
        Ok(self.0.catalog().bitrate(video, version).0)
    }

    /// The names of a video's genres.
    fn genres(&self, video: i64) -> PyResult<Vec<&str>> {
        Ok(self.0.catalog().genres(ids::video(&self.0, video)?).collect())
    }

    /// The whole video that a segment is of, and its place there. `None` without playback.
    fn segment(&self, video: i64) -> PyResult<Option<(usize, u32)>> {
        let segment = self.0.catalog().segment(ids::video(&self.0, video)?);
        Ok(segment.map(|segment| (segment.video.index(), segment.index)))
    }

    /// A server's name in the scenario.
    fn server_name(&self, server: i64) -> PyResult<&str> {
        Ok(&self.0.network().server(ids::server(&self.0, server)?).name)
    }

    /// In bytes. `2**64 - 1` when it is unlimited.
    fn storage(&self, server: i64) -> PyResult<u64> {
        Ok(self.0.network().server(ids::server(&self.0, server)?).storage.0)
    }

    /// What a server can transcode at once, in the unit of `cost`. `None` when it is unlimited.
    fn budget(&self, server: i64) -> PyResult<Option<u64>> {
        Ok(self.0.network().server(ids::server(&self.0, server)?).budget.limit())
    }

    /// What a transcode from version `source` to version `target` takes from a budget.
    fn transcode_cost(&self, video: i64, source: i64, target: i64) -> PyResult<u64> {
        let (video, source) = ids::video_and_version(&self.0, (video, source))?;
        Ok(self.0.transcode_cost(video, source, ids::version(&self.0, target)?))
    }

    /// Whether a server is down.
    fn has_failed(&self, server: i64) -> PyResult<bool> {
        Ok(self.0.network().has_failed(ids::server(&self.0, server)?))
    }

    /// The server that a station sends its requests to.
    fn home(&self, station: i64) -> PyResult<usize> {
        Ok(self.0.network().station(ids::station(&self.0, station)?).home.index())
    }

    /// The seconds that `size` bytes take to `home` from a peer, or else from the origin, on idle
    /// links. `None` if there is no such way.
    #[pyo3(signature = (home, source=None, size=0))]
    fn delay(&self, home: i64, source: Option<i64>, size: u64) -> PyResult<Option<f64>> {
        let home = ids::server(&self.0, home)?;
        let route = match source {
            Some(source) => self.0.network().peer_route(home, ids::server(&self.0, source)?),
            None => Some(self.0.network().origin_route(home)),
        };
        let route = route.filter(|route| route.latency().0 != u64::MAX);
        Ok(route.map(|route| route.leg(mecsim::Bytes(size)).delay().seconds()))
    }
}
