//! `mecsim.Placement`.

use mecsim::{Placement, World};
use pyo3::prelude::*;

use super::{Method, methods};
use crate::views::{Plan, Planning, lend_plan};

pub struct PythonPlacement {
    place: Method,
}

impl PythonPlacement {
    pub fn new(build: &Py<PyAny>, world: &World) -> Self {
        let [place] = methods(build, world, None, ["place"]);
        Self { place }
    }
}

impl Placement for PythonPlacement {
    fn place(
        &mut self,
        planning: &mecsim::Planning<'_>,
        plan: &mut mecsim::Plan,
    ) -> mecsim::Result<()> {
        self.place.call(|method| {
            lend_plan(planning, plan, |loan| {
                method.call1((Planning(loan.share(method.py())), Plan(loan))).map(drop)
            })
        });
        super::check()
    }
}
