//! The best that any policy could do, at each point of an experiment.

mod caveats;
mod passed;
mod size;
mod solve;

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::Experiment;
use crate::error::{Error, Result};
use crate::lp::{Integer, Objective};
use crate::scenario::Params;
use crate::text::{each_once, grouped};
pub(crate) use solve::Bounding;
use solve::Instance;

/// What no policy beats in the long run at one point of the sweep, as a mean over its replications.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Bound {
    /// Its position in the sweep, from 0.
    pub(crate) point: usize,
    pub(crate) params: Params,
    #[serde(flatten)]
    pub(crate) mean: Best,
    pub(crate) caveats: Vec<String>,
    pub(crate) replications: Vec<Best>,
}

/// Each figure is the best on its own. No one policy need reach two of them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Best {
    pub delivery_delay_s: f64,
    pub hit_ratio: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub backhaul_cost: Option<f64>,
}

impl Bound {
    /// Each swept key, with its value here.
    pub fn params(&self) -> impl Iterator<Item = (&str, String)> {
        self.params.texts()
    }

    /// No mean delivery delay is lower, in seconds.
    pub fn delivery_delay_s(&self) -> f64 {
        self.mean.delivery_delay_s
    }

    /// No hit ratio is higher.
    pub fn hit_ratio(&self) -> f64 {
        self.mean.hit_ratio
    }

    /// No `backhaul_cost` is lower. Only [`Experiment::backhaul_bounds`] computes it.
    pub fn backhaul_cost(&self) -> Option<f64> {
        self.mean.backhaul_cost
    }

    /// Each reason why a run here may pass the bound, or stay further from it than it need.
    pub fn caveats(&self) -> &[String] {
        &self.caveats
    }

    /// Those of all `bounds`, each once.
    pub(crate) fn all_caveats(bounds: &[Self]) -> Vec<String> {
        each_once(bounds.iter().flat_map(|bound| &bound.caveats))
    }
}

impl Experiment {
    /// The bound at each point of the sweep.
    pub fn bounds(&self) -> Result<Vec<Bound>> {
        self.bounding(0..self.point_count(), Objective::Delay)?.solve(&|_, _| {})
    }

    /// As [`bounds`](Self::bounds), each with a [`backhaul_cost`](Bound::backhaul_cost) too.
    pub fn backhaul_bounds(&self) -> Result<Vec<Bound>> {
        self.bounding(0..self.point_count(), Objective::Backhaul)?.solve(&|_, _| {})
    }

    /// Writes the integer program of the first replication as an LP file.
    pub(crate) fn export(&self, path: &Path, objective: Objective) -> Result<()> {
        if self.point_count() > 1 {
            let points = grouped(self.point_count());
            return Err(Error::bad_input(format!("a file holds one sweep point, not {points}"))
                .place(format!("--export {}", path.display()))
                .help("pick a value of each swept key with --set"));
        }
        let point = self.point(0)?;
        size::checked(&point)?;
        let instance = Instance::of(&point, 1)?;
        let (name, factor) = match objective {
            Objective::Delay => ("delivery_delay_s", 1.0),
            Objective::Backhaul => ("backhaul_cost", instance.requests),
            Objective::Misses => ("miss_ratio", 1.0),
        };
        Integer::new(&instance.program(objective)).export(path, name, factor)
    }
}
