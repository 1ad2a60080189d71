//! What a bitrate rule knows.

use pyo3::prelude::*;
use pyo3::types::PyRange;

use super::{Loan, version_among};

/// A player that is about to ask for a segment.
#[pyclass(frozen, module = "mecsim")]
pub struct Player(pub Loan);

impl Player {
    fn read<T>(&self, py: Python<'_>, read: impl FnOnce(&mecsim::Player<'_>) -> T) -> PyResult<T> {
        self.0.look(py, |lent| lent.player.map(read).map(Ok))
    }
}

#[pymethods]
impl Player {
    /// The versions, lowest first.
    #[getter]
    fn versions<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyRange>> {
        PyRange::new(py, 0, self.read(py, |player| player.versions().len())? as isize)
    }

    /// The length of a full segment.
    #[getter]
    fn segment_length(&self, py: Python<'_>) -> PyResult<f64> {
        self.read(py, |player| player.segment_length().seconds())
    }

    /// What it has left to play.
    #[getter]
    fn buffered(&self, py: Python<'_>) -> PyResult<f64> {
        self.read(py, |player| player.buffered().seconds())
    }

    /// The most that it can buffer.
    #[getter]
    fn capacity(&self, py: Python<'_>) -> PyResult<f64> {
        self.read(py, |player| player.capacity().seconds())
    }

    /// That of the segment before. `None` for the first.
    #[getter]
    fn last_version(&self, py: Python<'_>) -> PyResult<Option<usize>> {
        self.read(py, |player| player.last_version().map(mecsim::Version::index))
    }

    /// The version that the workload drew for this session.
    #[getter]
    fn workload_version(&self, py: Python<'_>) -> PyResult<usize> {
        self.read(py, |player| player.workload_version().index())
    }

    /// A cautious estimate in bits a second. `None` before the first segment.
    #[getter]
    fn speed(&self, py: Python<'_>) -> PyResult<Option<f64>> {
        self.read(py, |player| player.speed())
    }

    /// A cautious estimate of the wait for a first byte. `None` before the first segment.
    #[getter]
    fn latency(&self, py: Python<'_>) -> PyResult<Option<f64>> {
        self.read(py, |player| player.latency())
    }

    /// The nominal bitrate of a version.
    fn bitrate(&self, py: Python<'_>, version: i64) -> PyResult<u64> {
        self.read(py, |player| Ok(player.bitrate(version_among(player.versions(), version)?).0))?
    }

    /// The bytes of the segment that comes `ahead` places after the next, if there is one.
    fn size(&self, py: Python<'_>, ahead: u32, version: i64) -> PyResult<Option<u64>> {
        self.read(py, |player| {
            Ok(player.size(ahead, version_among(player.versions(), version)?).map(|size| size.0))
        })?
    }

    /// The highest version of which a segment arrives in its own length at `speed` bits a second.
    /// The lowest, if none does.
    fn fit(&self, py: Python<'_>, speed: f64) -> PyResult<usize> {
        self.read(py, |player| player.fit(speed).index())
    }
}
