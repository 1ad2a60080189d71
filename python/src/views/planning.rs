//! What a placement knows, and the plan that it fills.

use mecsim::{ServerId, Version, VideoId};
use pyo3::prelude::*;
use scoped_tls_hkt::scoped_thread_local;

use super::{Lent, Loan, World, ids, lend};

scoped_thread_local!(static mut PLAN: mecsim::Plan);

/// As [`lend`], with a plan that may be changed.
pub fn lend_plan<T>(
    planning: &mecsim::Planning<'_>,
    plan: &mut mecsim::Plan,
    callback: impl FnOnce(Loan) -> T,
) -> T {
    PLAN.set(plan, || lend(Lent { planning: Some(planning), ..Lent::default() }, callback))
}

fn copy(
    planning: &mecsim::Planning<'_>,
    (server, video, version): (i64, i64, i64),
) -> PyResult<(ServerId, VideoId, Version)> {
    let world = planning.world();
    Ok((ids::server(world, server)?, ids::video(world, video)?, ids::version(world, version)?))
}

/// What a placement knows.
#[pyclass(frozen, module = "mecsim")]
pub struct Planning(pub Loan);

impl Planning {
    fn read<T>(
        &self,
        py: Python<'_>,
        read: impl FnOnce(&mecsim::Planning<'_>) -> T,
    ) -> PyResult<T> {
        self.0.look(py, |lent| lent.planning.map(read).map(Ok))
    }
}

#[pymethods]
impl Planning {
    /// The catalog and the network.
    #[getter]
    fn world(&self, py: Python<'_>) -> PyResult<World> {
        self.read(py, |planning| World(planning.world().clone()))
    }

    /// Whether the policy lets servers serve each other.
    #[getter]
    fn peers(&self, py: Python<'_>) -> PyResult<bool> {
        self.read(py, |planning| planning.peers())
    }

    /// Whether the policy lets a higher version serve requests for a lower.
    #[getter]
    fn transcode(&self, py: Python<'_>) -> PyResult<bool> {
        self.read(py, |planning| planning.transcode())
    }

    /// The similarity above which the policy offers another video, if it does.
    #[getter]
    fn recommend(&self, py: Python<'_>) -> PyResult<Option<f64>> {
        self.read(py, |planning| planning.recommend())
    }

    /// Requests a second in the whole network.
    #[getter]
    fn total_rate(&self, py: Python<'_>) -> PyResult<f64> {
        self.read(py, |planning| planning.demand().total())
    }

    /// Requests a second for this version at this server.
    fn rate(&self, py: Python<'_>, server: i64, video: i64, version: i64) -> PyResult<f64> {
        self.read(py, |planning| {
            let (server, video, version) = copy(planning, (server, video, version))?;
            Ok(planning.demand().rate(server, video, version))
        })?
    }
}

/// What each server is to store. It never holds more than a server has room for.
#[pyclass(frozen, module = "mecsim")]
pub struct Plan(pub Loan);

impl Plan {
    fn with<T>(
        &self,
        py: Python<'_>,
        act: impl FnOnce(&mecsim::Planning<'_>, &mut mecsim::Plan) -> PyResult<T>,
    ) -> PyResult<T> {
        // Only `lend_plan` lends a planning, so the plan that is set is this loan's.
        self.0.look(py, |lent| lent.planning.map(|planning| PLAN.with(|plan| act(planning, plan))))
    }

    fn with_copy<T>(
        &self,
        py: Python<'_>,
        indices: (i64, i64, i64),
        act: impl FnOnce(&mut mecsim::Plan, ServerId, VideoId, Version) -> T,
    ) -> PyResult<T> {
        self.with(py, |planning, plan| {
            let (server, video, version) = copy(planning, indices)?;
            Ok(act(plan, server, video, version))
        })
    }
}

#[pymethods]
impl Plan {
    /// Adds a copy if there is room, and says whether `server` now holds it.
    fn store(&self, py: Python<'_>, server: i64, video: i64, version: i64) -> PyResult<bool> {
        self.with_copy(py, (server, video, version), mecsim::Plan::store)
    }

    /// Takes a copy out again, if it is there.
    fn remove(&self, py: Python<'_>, server: i64, video: i64, version: i64) -> PyResult<()> {
        self.with_copy(py, (server, video, version), mecsim::Plan::remove)
    }

    /// Whether `server` is to hold this version.
    fn holds(&self, py: Python<'_>, server: i64, video: i64, version: i64) -> PyResult<bool> {
        self.with_copy(py, (server, video, version), |plan, server, video, version| {
            plan.holds(server, video, version)
        })
    }

    /// The bytes that `server` has left.
    fn room(&self, py: Python<'_>, server: i64) -> PyResult<u64> {
        self.with(py, |planning, plan| Ok(plan.room(ids::server(planning.world(), server)?).0))
    }

    /// Every copy as `(server, video, version)`, in that order.
    fn copies(&self, py: Python<'_>) -> PyResult<Vec<(usize, usize, usize)>> {
        let copies = self.with(py, |_, plan| Ok(plan.copies()))?.into_iter();
        Ok(copies
            .map(|(server, video, version)| (server.index(), video.index(), version.index()))
            .collect())
    }

    /// The `hit_ratio` and the mean `delivery_delay_s` that the demand gives this plan, with
    /// unlimited transcoders and links.
    fn expected(&self, py: Python<'_>) -> PyResult<std::collections::BTreeMap<&'static str, f64>> {
        let expected = self.with(py, |planning, plan| Ok(planning.expected(plan)))?;
        Ok([
            ("hit_ratio", expected.hit_ratio),
            ("requested_hit_ratio", expected.requested_hit_ratio),
            ("delivery_delay_s", expected.delivery_delay_s),
            ("delay_saved_s", expected.delay_saved_s),
        ]
        .into())
    }
}
