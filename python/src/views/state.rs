//! The caches and transcoders, and a curator's decision on them.

use pyo3::prelude::*;

use super::loan::expired;
use super::{CachedCopy, Loan, World, ids};

/// The caches and transcoders, to read only.
#[pyclass(frozen, module = "mecsim")]
pub struct State(pub Loan);

impl State {
    fn read<T>(
        &self,
        py: Python<'_>,
        read: impl FnOnce(&mecsim::State) -> PyResult<T>,
    ) -> PyResult<T> {
        self.0.look(py, |lent| lent.state.map(read))
    }

    fn at<T>(
        &self,
        py: Python<'_>,
        server: i64,
        read: impl FnOnce(&mecsim::State, mecsim::ServerId) -> T,
    ) -> PyResult<T> {
        self.read(py, |state| Ok(read(state, ids::server(state.world(), server)?)))
    }
}

#[pymethods]
impl State {
    /// The catalog, and the network as failures and cuts leave it now.
    #[getter]
    fn world(&self, py: Python<'_>) -> PyResult<World> {
        self.read(py, |state| Ok(World(state.world().clone())))
    }

    /// Whether `server` holds this version. One that has failed holds nothing until it returns.
    fn holds(&self, py: Python<'_>, server: i64, video: i64, version: i64) -> PyResult<bool> {
        self.at(py, server, |state, server| {
            let (video, version) = ids::video_and_version(state.world(), (video, version))?;
            Ok(state.holds(server, video, version))
        })?
    }

    /// The servers that hold this version, in order.
    fn holders(&self, py: Python<'_>, video: i64, version: i64) -> PyResult<Vec<usize>> {
        self.read(py, |state| {
            let (video, version) = ids::video_and_version(state.world(), (video, version))?;
            Ok(state.holders(video, version).map(mecsim::ServerId::index).collect())
        })
    }

    /// The version that `server` would transcode this one from: the lowest higher one it holds.
    fn lowest_higher(
        &self,
        py: Python<'_>,
        server: i64,
        video: i64,
        version: i64,
    ) -> PyResult<Option<usize>> {
        self.at(py, server, |state, server| {
            let (video, version) = ids::video_and_version(state.world(), (video, version))?;
            Ok(state.lowest_higher(server, video, version).map(mecsim::Version::index))
        })?
    }

    /// The copies on `server`, in no particular order.
    fn copies(&self, py: Python<'_>, server: i64) -> PyResult<Vec<CachedCopy>> {
        self.at(py, server, |state, server| state.copies(server).map(CachedCopy).collect())
    }

    /// The bytes in use on `server`.
    fn used(&self, py: Python<'_>, server: i64) -> PyResult<u64> {
        self.at(py, server, |state, server| state.used(server).0)
    }

    /// The bytes that `server` has left.
    fn room(&self, py: Python<'_>, server: i64) -> PyResult<u64> {
        self.at(py, server, |state, server| state.room(server).0)
    }

    /// The transcoder load on `server`, in the unit of its budget.
    fn load(&self, py: Python<'_>, server: i64) -> PyResult<u64> {
        self.at(py, server, mecsim::State::load)
    }

    /// The budget that `server` has left. `2**64 - 1` when it is unlimited.
    fn budget_left(&self, py: Python<'_>, server: i64) -> PyResult<u64> {
        self.at(py, server, mecsim::State::budget_left)
    }
}

/// A curator's decision on one delivery, which the engine then carries out.
#[pyclass(module = "mecsim")]
pub struct Keeping {
    /// `None` once the engine has taken it back.
    pub decision: Option<mecsim::Keeping>,
    pub world: Py<World>,
}

impl Keeping {
    fn open(&mut self) -> PyResult<&mut mecsim::Keeping> {
        self.decision.as_mut().ok_or_else(expired)
    }
}

#[pymethods]
impl Keeping {
    /// Evicts a copy from the home.
    fn evict(&mut self, video: i64, version: i64) -> PyResult<()> {
        let (video, version) = ids::video_and_version(&self.world.get().0, (video, version))?;
        self.open().map(|keeping| keeping.evict(video, version))
    }

    /// Stores the delivered version at home, after the evictions.
    fn store(&mut self) -> PyResult<()> {
        self.open().map(mecsim::Keeping::store)
    }

    /// Tells the event trace the new value of a copy on any server.
    fn value(&mut self, server: i64, video: i64, version: i64, value: f64) -> PyResult<()> {
        let world = &self.world.get().0;
        let server = ids::server(world, server)?;
        let (video, version) = ids::video_and_version(world, (video, version))?;
        self.open().map(|keeping| keeping.value(server, video, version, value))
    }

    /// Gives the reason that `mecsim explain` shows.
    fn because(&mut self, reason: &str) -> PyResult<()> {
        self.open().map(|keeping| keeping.because(|| reason.to_owned()))
    }
}
