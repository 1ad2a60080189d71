//! Computes the plans of an experiment without simulating them.

use serde::Serialize;

use super::Experiment;
use crate::engine::Planner;
use crate::error::{Error, Result};
use crate::model::World;
use crate::policy::{Expected, Plan, Policy};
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
    /// The length of a segment, under playback.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) segment_s: Option<f64>,
    pub(crate) placement: Vec<PlannedCopy>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct PlannedCopy {
    server: String,
    video: String,
    /// From 1, under playback.
    #[serde(skip_serializing_if = "Option::is_none")]
    segment: Option<u32>,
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

    /// Each copy: the names of its server and video, and its version from 1. Under playback a
    /// copy is one segment, and [`segments`](Self::segments) says which.
    pub fn copies(&self) -> impl Iterator<Item = (&str, &str, usize)> {
        self.placement.iter().map(|copy| (copy.server.as_str(), copy.video.as_str(), copy.version))
    }

    /// Each copy: the names of its server and video, then its segment and its version, both from 1.
    /// Empty without playback.
    pub fn segments(&self) -> impl Iterator<Item = (&str, &str, u32, usize)> {
        self.placement.iter().filter_map(|copy| {
            Some((copy.server.as_str(), copy.video.as_str(), copy.segment?, copy.version))
        })
    }

    fn new(point: &Point, policy: &Policy, world: &World, plan: &Plan, expected: Expected) -> Self {
        let catalog = world.catalog();
        let copies = plan.copies();
        let named = copies.iter().map(|&(server, video, version)| PlannedCopy {
            server: world.network().server(server).name.clone(),
            video: catalog.name(video).into_owned(),
            segment: catalog.segment(video).map(|segment| segment.index + 1),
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
            segment_s: catalog.segments.as_ref().map(|segments| segments.length().seconds()),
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
            // The policies that a program has added are checked only here.
            point.check_policies()?;
            for policy in point.policies.iter().filter(|policy| policy.placement.is_some()) {
                let seed = point.seed_of(1);
                let world = point.workload.played_in(&point.world_of(policy, 1), seed, 0)?;
                let Some(mut planner) = Planner::new(&point.workload, &world, policy, seed) else {
                    continue;
                };
                let (plan, expected) = planner.assess(&world)?;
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
