//! Each server's greatest expected hit ratio with at most one version of a video: a grouped knapsack.
//!
//! Sizes are bytes, so a table over the capacity is out of reach. Instead, after Pisinger (1995):
//!
//! 1. [`relaxation`] solves the problem with fractions allowed. That gives a choice that fits, an
//!    upper bound and a price per byte.
//! 2. [`search`] tries changes to that choice, those that lose least at that price first. It keeps
//!    only the partial solutions that no other dominates and whose bound beats the best found.
//!
//! The result is exact to 1e-12 relative. On each server the search stops before it has made 50
//! million partial solutions, or 2 million at once. It then gives the best found and its proven gap.

mod relaxation;
mod search;
#[cfg(test)]
mod tests;

use super::{Placement, Plan, Planning};
use crate::error::Result;
use crate::model::{ServerId, Version, VideoId};

/// The most partial solutions made for one server.
const WORK_LIMIT: usize = 50_000_000;

#[derive(Clone, Copy, Debug)]
struct Item {
    size: u64,
    value: f64,
}

#[derive(Debug)]
struct Solution {
    /// The position of the item taken from each group.
    picks: Vec<Option<usize>>,
    /// How much more the optimum may be worth.
    gap: f64,
}

/// Takes at most one item of each group, for the greatest value within `capacity`.
fn solve(groups: &[Vec<Item>], capacity: u64, work_limit: usize) -> Solution {
    search::improve(&relaxation::relax(groups, capacity), work_limit)
}

pub(super) struct Knapsack;

impl Placement for Knapsack {
    fn place(&mut self, planning: &Planning<'_>, plan: &mut Plan) -> Result<()> {
        let catalog = planning.world.catalog();
        for server in planning.world.network().servers() {
            let groups: Vec<_> =
                catalog.videos().map(|video| items(planning, server, video)).collect();
            let Solution { picks, gap } = solve(&groups, plan.room(server).0, WORK_LIMIT);
            for (video, pick) in catalog.videos().zip(picks) {
                if let Some(index) = pick {
                    plan.store(server, video, Version::new(index));
                }
            }
            if gap > 0.0 {
                plan.hit_ratio_gap += gap / planning.demand.total();
            }
        }
        Ok(())
    }
}

/// The versions of `video`, each worth the requests that it would serve.
fn items(planning: &Planning<'_>, server: ServerId, video: VideoId) -> Vec<Item> {
    let catalog = planning.world.catalog();
    let mut lower = 0.0;
    let item = |version| {
        let value = lower + planning.demand.rate(server, video, version);
        // Under playback, the origin may be quicker than a transcode.
        if planning.transcode() && planning.leg((server, video, version), server, true).is_some() {
            lower = value;
        }
        Item { size: catalog.size(video, version).0, value }
    };
    catalog.versions().map(item).collect()
}
