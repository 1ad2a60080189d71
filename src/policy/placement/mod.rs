//! Placements decide ahead of time what each server stores. A new one is a file here and a line in
//! the table.

mod delay_model;
mod expected;
mod fixed;
mod greedy;
mod ilp;
mod knapsack;
mod lazy;
mod plan;
mod popular;
mod reach;

pub use expected::Expected;
pub(crate) use fixed::Fixed;
pub use plan::Plan;

use super::{Abilities, Algorithm, Policy, Traits};
use crate::error::Result;
use crate::model::{Demand, World};
use greedy::Greedy;

/// Fills the caches before the first request, and again whenever popularity is drawn anew.
pub trait Placement {
    /// Stores copies in `plan`, which starts empty. An error fails the run.
    fn place(&mut self, planning: &Planning<'_>, plan: &mut Plan) -> Result<()>;
}

/// What a [`Placement`] knows.
#[derive(Clone, Copy, Debug)]
pub struct Planning<'a> {
    pub(crate) world: &'a World,
    pub(crate) demand: &'a Demand,
    pub(crate) abilities: Abilities,
    pub(crate) recommend: Option<f64>,
}

impl<'a> Planning<'a> {
    pub(crate) fn new(world: &'a World, demand: &'a Demand, policy: &Policy) -> Self {
        let settings = &policy.settings;
        Self { world, demand, abilities: settings.abilities(), recommend: settings.recommend }
    }

    /// The catalog and the network.
    pub fn world(&self) -> &'a World {
        self.world
    }

    /// The requests to plan for.
    pub fn demand(&self) -> &'a Demand {
        self.demand
    }

    /// Whether the policy lets servers serve each other.
    pub fn peers(&self) -> bool {
        self.abilities.peers
    }

    /// Whether the policy lets a higher version serve requests for a lower.
    pub fn transcode(&self) -> bool {
        self.abilities.transcode
    }

    /// The similarity above which the policy offers another video, if it does.
    pub fn recommend(&self) -> Option<f64> {
        self.recommend
    }
}

const FOR_DELAY: Traits = Traits { stores_for_delay: true, ..Traits::NONE };

pub(crate) const PLACEMENTS: &[Algorithm<Box<dyn Placement>>] = &[
    Algorithm {
        name: "tca",
        summary: "the greatest fall in delay first, one version of a video a server",
        traits: FOR_DELAY,
        build: |_| Box::new(Greedy::Tca),
    },
    Algorithm {
        name: "greedy",
        summary: "the greatest fall in delay first, versions being unrelated files",
        traits: FOR_DELAY,
        build: |_| Box::new(Greedy::Files),
    },
    Algorithm {
        name: "trc",
        summary: "the greatest fall in delay per byte first",
        traits: FOR_DELAY,
        build: |_| Box::new(Greedy::Trc),
    },
    Algorithm {
        name: "popular",
        summary: "each server's most requested versions",
        traits: Traits::NONE,
        build: |_| Box::new(popular::Popular),
    },
    Algorithm {
        name: "knapsack",
        summary: "each server's greatest hit ratio, with one version of a video",
        traits: Traits::NONE,
        build: |_| Box::new(knapsack::Knapsack),
    },
    Algorithm {
        name: "ilp",
        summary: "the least delay within storage and mean transcoder load, exactly",
        traits: Traits { check_size: Some(ilp::check_size), ..FOR_DELAY },
        build: |_| Box::new(ilp::Ilp),
    },
];
