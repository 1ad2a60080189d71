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
pub(crate) use fixed::{Fixed, SavedCopy};
pub use plan::Plan;

use super::{Abilities, Algorithm, Policy, Traits};
use crate::error::{Error, Result};
use crate::limits;
use crate::model::{Block, Demand, World};
use crate::text::quoted;
use greedy::Greedy;

/// Fills the caches before the first request, and again whenever popularity is drawn anew.
///
/// Under playback each [`VideoId`](crate::VideoId) is a segment, with a demand of its own.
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
    /// What each video of `world` stands for, if segments are merged. Its size, duration and demand
    /// are then the sums of theirs.
    pub(crate) blocks: &'a [Block],
    /// `None` without playback, where a transcode takes no time.
    pub(crate) transcode_speed: Option<f64>,
}

impl<'a> Planning<'a> {
    pub(crate) fn new(world: &'a World, demand: &'a Demand, policy: &Policy) -> Self {
        let settings = &policy.settings;
        Self {
            world,
            demand,
            abilities: settings.abilities(),
            recommend: settings.recommend,
            blocks: &[],
            transcode_speed: None,
        }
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

impl Policy {
    /// Refuses a placement that cannot plan for so many `copies`, which are videos or segments ×
    /// versions × servers. `is_live` is `None` without playback.
    pub(crate) fn check_plannable(&self, copies: usize, is_live: Option<bool>) -> Result<()> {
        let Some(placement) = &self.placement else { return Ok(()) };
        if is_live == Some(true) {
            return Err(Error::bad_input(format!(
                "{} plans what to store, but a live segment does not exist before it is broadcast",
                quoted(&self.name)
            ))
            .help("use a policy without a placement, or remove `playback.live`"));
        }
        let checked = placement.traits.check_size.map_or(Ok(()), |check| check(copies));
        if is_live.is_none() {
            return checked.map_err(|error| error.note(ilp::WAY_OUT));
        }
        checked.and_then(|()| limits::PLANNED_COPIES.check(copies)).map_err(of_segments)
    }
}

/// Explains a limit on videos under playback.
pub(crate) fn of_segments(error: Error) -> Error {
    error.note("under `playback` each segment counts as a video, so longer segments make fewer")
}

const BY_BLOCKS: Traits = Traits { takes_blocks: true, ..Traits::NONE };
const FOR_DELAY: Traits = Traits { stores_for_delay: true, ..BY_BLOCKS };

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
        traits: BY_BLOCKS,
        build: |_| Box::new(popular::Popular),
    },
    Algorithm {
        name: "knapsack",
        summary: "each server's greatest hit ratio, with one version of a video",
        traits: BY_BLOCKS,
        build: |_| Box::new(knapsack::Knapsack),
    },
    Algorithm {
        name: "ilp",
        summary: "the least delay within storage and mean transcoder load, exactly",
        traits: Traits { check_size: Some(ilp::check_size), takes_blocks: false, ..FOR_DELAY },
        build: |_| Box::new(ilp::Ilp),
    },
];
