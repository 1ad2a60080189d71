//! `mecsim.Curator`.

use mecsim::{Curator, ServerId};
use pyo3::prelude::*;

use super::{Method, guarded, methods};
use crate::views::{CachedCopy, Keeping, Lent, Request, State, Stream, World, lend};

pub struct PythonCurator {
    requested: Method,
    delivered: Method,
    bypassed: Method,
    dropped: Method,
    /// `None` only after an exception.
    world: Option<Py<World>>,
}

impl PythonCurator {
    pub fn new(build: &Py<PyAny>, world: &mecsim::World) -> Self {
        let [requested, delivered, bypassed, dropped] =
            methods(build, world, None, ["requested", "delivered", "bypassed", "dropped"]);
        let world = guarded(|py| Py::new(py, World(world.clone())));
        Self { requested, delivered, bypassed, dropped, world }
    }
}

fn lend_state<T>(state: &mecsim::State, call: impl FnOnce(State) -> PyResult<T>) -> PyResult<()> {
    lend(Lent { state: Some(state), ..Lent::default() }, |loan| call(State(loan)).map(drop))
}

impl Curator for PythonCurator {
    fn requested(&mut self, request: &mecsim::Request, state: &mecsim::State) {
        self.requested
            .call(|method| lend_state(state, |state| method.call1((Request(*request), state))));
    }

    fn delivered(
        &mut self,
        stream: &mecsim::Stream,
        state: &mecsim::State,
        keeping: &mut mecsim::Keeping,
    ) {
        let Some(world) = &self.world else { return };
        self.delivered.call(|method| {
            let py = method.py();
            let decision = Some(std::mem::take(keeping));
            let lent = Bound::new(py, Keeping { decision, world: world.clone_ref(py) })?;
            let called = lend_state(state, |state| method.call1((Stream(*stream), state, &lent)));
            let decision = lent.try_borrow_mut()?.decision.take();
            called.map(|()| *keeping = decision.unwrap_or_default())
        });
    }

    fn bypassed(&mut self, stream: &mecsim::Stream, state: &mecsim::State) {
        self.bypassed
            .call(|method| lend_state(state, |state| method.call1((Stream(*stream), state))));
    }

    fn dropped(&mut self, server: ServerId, copy: mecsim::CachedCopy) {
        self.dropped.call(|method| method.call1((server.index(), CachedCopy(copy))).map(drop));
    }

    fn check(&mut self) -> mecsim::Result<()> {
        super::check()
    }
}
