//! Adaptive bitrate rules pick each segment's version. A new one is a file here and a line in the
//! table.

mod bba;
mod bola;
mod estimator;
mod mpc;
mod player;
mod throughput;

pub(crate) use estimator::Estimator;
pub use player::Player;

use super::{Algorithm, Traits};
use crate::error::Result;
use crate::model::{Download, Time, Version};

/// Picks the version of each segment of one session.
///
/// ```
/// use mecsim::{Abr, Player, Version};
///
/// /// Takes half of what the network seems to offer.
/// struct Cautious;
///
/// impl Abr for Cautious {
///     fn choose(&mut self, player: &Player<'_>) -> Version {
///         player.fit(player.speed().unwrap_or(0.0) / 2.0)
///     }
/// }
/// ```
pub trait Abr {
    /// The version to ask for next.
    fn choose(&mut self, player: &Player<'_>) -> Version;

    /// A segment arrived at `time`. For a rule with estimates of its own.
    fn arrived(&mut self, _time: Time, _download: &Download<'_>) {}

    /// An error fails the run. It is asked after each choice and each arrival.
    fn check(&mut self) -> Result<()> {
        Ok(())
    }
}

struct Fixed;

impl Abr for Fixed {
    fn choose(&mut self, player: &Player<'_>) -> Version {
        player.workload_version()
    }
}

pub(crate) const ABRS: &[Algorithm<Box<dyn Abr>>] = &[
    Algorithm {
        name: "bola",
        summary: "the most utility per bit that the buffer can afford",
        traits: Traits::NONE,
        build: |_| Box::new(bola::Bola::default()),
    },
    Algorithm {
        name: "throughput",
        summary: "the highest version that the measured speed carries",
        traits: Traits::NONE,
        build: |_| Box::new(throughput::Throughput),
    },
    Algorithm {
        name: "bba",
        summary: "a version in proportion to the buffer",
        traits: Traits::NONE,
        build: |_| Box::new(bba::Bba),
    },
    Algorithm {
        name: "mpc",
        summary: "the first step of the best plan for the next five segments",
        traits: Traits::NONE,
        build: |_| Box::new(mpc::Mpc::default()),
    },
    Algorithm {
        name: "fixed",
        summary: "always the workload's version",
        traits: Traits { follows_workload: true, ..Traits::NONE },
        build: |_| Box::new(Fixed),
    },
];
