//! Asks a policy's placement for the plan of each period.

use std::sync::Arc;

use crate::error::Result;
use crate::model::World;
use crate::policy::{Placement, Plan, Planning, Policy};
use crate::random::Seed;
use crate::workload::Workload;

pub(super) struct Planner {
    placement: Box<dyn Placement>,
    policy: Policy,
    workload: Arc<Workload>,
    seed: Seed,
}

impl Planner {
    /// `None` if the policy has no placement.
    pub fn new(
        workload: &Arc<Workload>,
        world: &World,
        policy: &Policy,
        seed: Seed,
    ) -> Option<Self> {
        let placement = policy.build_placement(world)?;
        Some(Self { placement, policy: policy.clone(), workload: Arc::clone(workload), seed })
    }

    pub fn plan(&mut self, world: &World, period: u64) -> Result<Plan> {
        let demand = self.workload.demand(world, self.seed, period)?;
        let mut plan = Plan::new(world);
        self.placement.place(&Planning::new(world, &demand, &self.policy), &mut plan)?;
        Ok(plan)
    }
}
