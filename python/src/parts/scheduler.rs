//! `mecsim.Scheduler`.

use mecsim::{Choice, Scheduler, ServerId, Time, World};
use pyo3::prelude::*;

use super::{Method, methods, wrong_answer};
use crate::views::{Delivery, Lent, Options, Request, chosen, lend};

pub struct PythonScheduler {
    choose: Method,
    charge: Method,
    price: Method,
}

impl PythonScheduler {
    pub fn new(build: &Py<PyAny>, world: &World) -> Self {
        let [choose, charge, price] = methods(build, world, None, ["choose", "charge", "price"]);
        Self { choose, charge, price }
    }
}

impl Scheduler for PythonScheduler {
    fn choose<'a>(&mut self, options: &mecsim::Options<'a>) -> Option<Choice<'a>> {
        let lent = Lent { options: Some(options), state: Some(options.state()), ..Lent::default() };
        self.choose.call(|method| {
            lend(lent, |loan| {
                let number = loan.number();
                chosen(&method.call1((Options(loan),))?, options, number)
            })
        })?
    }

    fn charge(&self, request: &mecsim::Request, option: &mecsim::Delivery) -> Option<Time> {
        self.charge.call(|method| {
            seconds(method, &method.call1((Request(*request), Delivery(*option)))?)
        })?
    }

    fn price(&self, server: ServerId) -> Option<Time> {
        self.price.call(|method| seconds(method, &method.call1((server.index(),))?))?
    }

    fn check(&mut self) -> mecsim::Result<()> {
        super::check()
    }
}

fn seconds(method: &Bound<'_, PyAny>, answer: &Bound<'_, PyAny>) -> PyResult<Option<Time>> {
    match answer.extract::<Option<f64>>() {
        Ok(None) => Ok(None),
        Ok(Some(seconds)) if seconds >= 0.0 => Ok(Some(Time((seconds * 1e9).round() as u64))),
        _ => Err(wrong_answer(method, answer, "seconds that are not negative, or None")),
    }
}
