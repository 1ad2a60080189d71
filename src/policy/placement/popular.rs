//! Each server's most requested versions.

use super::lazy::{LazyGreedy, candidates};
use super::{Placement, Plan, Planning};
use crate::error::Result;

pub(super) struct Popular;

impl Placement for Popular {
    fn place(&mut self, planning: &Planning<'_>, plan: &mut Plan) -> Result<()> {
        // A version that nobody has asked for yet still takes room that is left over.
        let demand = |(server, video, version)| {
            let rate = planning.demand.rate(server, video, version);
            (rate / planning.pieces(video) as f64).max(f64::MIN_POSITIVE)
        };
        let all = candidates(planning.world, planning.world.catalog().videos());
        let mut queue = LazyGreedy::of(all, demand);
        while let Some((server, video, version)) = queue.pop(demand, |_| true) {
            plan.store(server, video, version);
        }
        Ok(())
    }
}
