//! Computes the plans of an experiment without simulating them.

use serde::Serialize;

use super::Experiment;
use crate::error::{Error, Result};
use crate::model::World;
use crate::policy::{Expected, Plan, Planning, Policy};
use crate::scenario::{Params, Point};

/// What one policy plans at one point of the sweep, for the first replication and period.
#[derive(Clone, Debug, Serialize)]
pub struct Planned {
    pub(crate) policy: String,
    pub(crate) params: Params,
    pub(crate) expected: Expected,
    #[serde(skip)]
    pub(crate) is_within_budgets: bool,
    pub(crate) stored_bytes: u64,
    pub(crate) hit_ratio_gap: f64,
    pub(crate) placement: Vec<PlannedCopy>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct PlannedCopy {
    server: String,
    video: String,
    version: usize,
}

impl Planned {
    /// The name of its policy.
    pub fn policy(&self) -> &str {
        &self.policy
    }

    /// Each swept key, with its value here.
    pub fn params(&self) -> impl Iterator<Item = (&str, String)> {
        self.params.texts()
    }

    /// What it gives on average.
    pub fn expected(&self) -> &Expected {
        &self.expected
    }

    /// Each copy: the names of its server and video, and its version from 1.
    pub fn copies(&self) -> impl Iterator<Item = (&str, &str, usize)> {
        self.placement.iter().map(|copy| (copy.server.as_str(), copy.video.as_str(), copy.version))
    }

    fn new(point: &Point, policy: &Policy, world: &World, plan: &Plan, expected: Expected) -> Self {
        let catalog = world.catalog();
        let copies = plan.copies();
        let named = copies.iter().map(|&(server, video, version)| PlannedCopy {
            server: world.network().server(server).name.clone(),
            video: catalog.name(video).into_owned(),
            version: version.number(),
        });
        Self {
            policy: policy.name.clone(),
            params: point.params.clone(),
            expected,
            is_within_budgets: plan.own_figures.is_some(),
            stored_bytes: copies.iter().fold(0, |sum, &(_, video, version)| {
                sum.saturating_add(catalog.size(video, version).0)
            }),
            hit_ratio_gap: plan.hit_ratio_gap,
            placement: named.collect(),
        }
    }
}

impl Experiment {
    /// The plan of each policy that has a placement, at each point of the sweep.
    pub fn plans(&self) -> Result<Vec<Planned>> {
        self.check_policies()?;
        let mut plans = Vec::new();
        for index in 0..self.point_count() {
            let point = self.point(index)?;
            for policy in point.policies.iter().filter(|policy| policy.placement.is_some()) {
                let world = point.world_of(policy, 1);
                let Some(mut placement) = policy.build_placement(&world) else { continue };
                let demand = point.workload.demand(&world, point.seed_of(1), 0)?;
                let planning = Planning::new(&world, &demand, policy);
                let mut plan = Plan::new(&world);
                placement.place(&planning, &mut plan)?;
                let expected = plan.own_figures.unwrap_or_else(|| planning.expected(&plan));
                plans.push(Planned::new(&point, policy, &world, &plan, expected));
            }
        }
        if plans.is_empty() {
            let error = Error::bad_input("no policy here has a placement")
                .help("pick one that has, such as `--policy tca-c`; `mecsim list` shows them");
            return Err(self.points.blame_policies(error));
        }
        Ok(plans)
    }
}
