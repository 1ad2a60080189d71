//! Asks a policy's placement for the plan of each period.
//!
//! Under playback it plans for segments. Planning costs time by the number of possible copies, so
//! where there are many, a built-in placement gets blocks of segments with nearly equal demand.

use std::sync::Arc;

use super::pilot;
use crate::error::Result;
use crate::model::{Block, Segments, VideoId, World};
use crate::policy::{Expected, Placement, Plan, Planning, Policy};
use crate::random::Seed;
use crate::workload::{Playback, SegmentShares, Workload};

/// Up to this many segments × versions × servers are planned one by one.
const MOST_UNMERGED: usize = 400_000;
/// A block is stored whole or not at all, so it takes at most one of this many parts of a storage.
const PARTS_OF_STORAGE: u64 = 100;
/// How far demand may fall within a block: the least of these that gives few enough blocks.
const TOLERANCES: [f64; 6] = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5];

pub(crate) struct Planner {
    placement: Box<dyn Placement>,
    policy: Policy,
    workload: Arc<Workload>,
    seed: Seed,
    /// Under playback, from the first plan on.
    division: Option<Division>,
}

/// The segments as the placement gets them.
struct Division {
    segments: Arc<Segments>,
    shares: SegmentShares,
    blocks: Vec<Block>,
    /// That of the blocks, unless each is one segment.
    merged: Option<World>,
}

impl Planner {
    /// `None` if the policy has no placement. `world` is the one that the policy sees.
    pub fn new(
        workload: &Arc<Workload>,
        world: &World,
        policy: &Policy,
        seed: Seed,
    ) -> Option<Self> {
        Some(Self {
            placement: policy.build_placement(world)?,
            policy: policy.clone(),
            workload: Arc::clone(workload),
            seed,
            division: None,
        })
    }

    /// `period` counts from 0.
    pub fn plan(&mut self, world: &World, period: u64) -> Result<Plan> {
        Ok(self.plan_and(world, period, |_, _| ())?.0)
    }

    /// The plan of the first period, and what it gives on average.
    pub fn assess(&mut self, world: &World) -> Result<(Plan, Expected)> {
        self.plan_and(world, 0, |planning, plan| {
            plan.own_figures.unwrap_or_else(|| planning.expected(plan))
        })
    }

    /// `look` sees the plan as the placement made it, which may be of blocks.
    fn plan_and<T>(
        &mut self,
        world: &World,
        period: u64,
        look: impl FnOnce(&Planning<'_>, &Plan) -> T,
    ) -> Result<(Plan, T)> {
        if self.division.is_none() {
            self.division = self.divide(world)?;
        }
        let mut demand = self.workload.demand(&world.uncut(), self.seed, period)?;
        if let Some(Division { segments, shares, blocks, .. }) = &self.division {
            demand = shares.demand(&demand, segments, blocks);
        }
        // The network may have changed since the blocks were made.
        let of_blocks = self.division.as_ref().and_then(|division| {
            Some((division, division.merged.as_ref()?.with_network_of(world)))
        });
        let merged = of_blocks.as_ref();
        let planning = Planning {
            blocks: merged.map_or(&[], |(division, _)| &division.blocks),
            transcode_speed: self.workload.playback.as_ref().map(|it| it.transcode_speed),
            ..Planning::new(merged.map_or(world, |(_, world)| world), &demand, &self.policy)
        };
        let mut plan = Plan::new(planning.world);
        self.placement.place(&planning, &mut plan)?;
        let seen = look(&planning, &plan);
        if let Some((division, _)) = merged {
            plan = division.expand(&plan, world);
        }
        Ok((plan, seen))
    }

    /// `None` without playback.
    fn divide(&self, world: &World) -> Result<Option<Division>> {
        let Some((playback, segments)) =
            self.workload.playback.as_ref().zip(world.catalog().segments.clone())
        else {
            return Ok(None);
        };
        let copies = world.catalog().entries() * world.network().servers.len();
        self.policy.check_plannable(copies, Some(playback.live.is_some()))?;
        let shares = self.shares(playback, &segments, &world.uncut())?;
        let takes_blocks = self.policy.placement.as_ref().is_some_and(|it| it.traits.takes_blocks);
        let longest = if takes_blocks && copies > MOST_UNMERGED {
            longest_block(world, &segments)
        } else {
            1
        };
        let most_blocks = MOST_UNMERGED / (copies / segments.total());
        let mut blocks = Vec::new();
        for tolerance in TOLERANCES {
            blocks = shares.blocks(&segments, longest, tolerance);
            if blocks.len() <= most_blocks || longest == 1 {
                break;
            }
        }
        let merged = (blocks.len() < segments.total()).then(|| world.of_blocks(&segments, &blocks));
        Ok(Some(Division { segments, shares, blocks, merged }))
    }

    fn shares(
        &self,
        playback: &Playback,
        segments: &Segments,
        whole: &World,
    ) -> Result<SegmentShares> {
        let Self { workload, policy, seed, .. } = self;
        let is_fixed = policy.abr.as_ref().is_some_and(|abr| abr.traits.follows_workload);
        let needs_pilot = !is_fixed && whole.catalog().version_count > 1;
        let counts = needs_pilot
            .then(|| pilot::count_versions(whole, workload, policy, *seed))
            .transpose()?;
        Ok(SegmentShares::new(workload.reach(playback, segments, whole, *seed)?, counts.as_ref()))
    }
}

/// How many segments a block may have, going by the top version of the largest first segment.
fn longest_block(world: &World, segments: &Segments) -> usize {
    let catalog = world.catalog();
    let top = catalog.versions().next_back().unwrap_or_default();
    let size = |video: VideoId| catalog.size(segments.id(video, 0), top).0;
    let largest = segments.videos.videos().map(size).max().unwrap_or(1);
    let storages = world.network().servers.iter().map(|server| server.storage.0);
    let smallest = storages.filter(|&storage| storage > 0).min().unwrap_or(u64::MAX);
    (smallest / PARTS_OF_STORAGE / largest).clamp(1, u64::from(u32::MAX)) as usize
}

impl Division {
    /// The plan of the segments of the blocks in `plan`. They fit, since a block's size is their sum.
    fn expand(&self, plan: &Plan, world: &World) -> Plan {
        let mut expanded = Plan::new(world);
        expanded.hit_ratio_gap = plan.hit_ratio_gap;
        for (server, block, version) in plan.copies() {
            for segment in self.blocks[block.index()].ids(&self.segments) {
                expanded.store(server, segment, version);
            }
        }
        expanded
    }
}
