//! `mecsim.Abr`.

use mecsim::{Abr, Time, Version, World};
use pyo3::prelude::*;

use super::{Method, methods, wrong_answer};
use crate::views::{Download, Lent, Player, lend, version_among};

pub struct PythonAbr {
    choose: Method,
    arrived: Method,
}

impl PythonAbr {
    pub fn new(build: &Py<PyAny>, world: &World) -> Self {
        let [choose, arrived] = methods(build, world, None, ["choose", "arrived"]);
        Self { choose, arrived }
    }
}

impl Abr for PythonAbr {
    fn choose(&mut self, player: &mecsim::Player<'_>) -> Version {
        let version = self.choose.call(|method| {
            let lent = Lent { player: Some(player), ..Lent::default() };
            let answer = lend(lent, |loan| method.call1((Player(loan),)))?;
            let version =
                answer.extract().and_then(|index| version_among(player.versions(), index));
            version.map_err(|_| wrong_answer(method, &answer, "one of `player.versions`"))
        });
        version.unwrap_or_default()
    }

    fn arrived(&mut self, time: Time, download: &mecsim::Download<'_>) {
        self.arrived
            .call(|method| method.call1((time.seconds(), Download::from(download))).map(drop));
    }

    fn check(&mut self) -> mecsim::Result<()> {
        super::check()
    }
}
