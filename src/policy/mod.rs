//! Policies: the parts that decide, and the presets that combine them.
//!
//! A policy sees a read-only [`State`](crate::State) and returns a choice. The engine acts on it.

mod curator;
pub(crate) mod eviction;
mod names;
mod options;
mod part;
pub(crate) mod placement;
pub(crate) mod presets;
mod priced;
mod related;
pub(crate) mod scheduler;

use std::fmt;

pub use curator::{Curator, Keeping};
pub(crate) use eviction::Evicting;
pub use eviction::Eviction;
pub(crate) use names::Parts;
pub(crate) use options::Abilities;
pub use options::{Choice, Options};
pub(crate) use part::{Algorithm, Part, Setup, Tuning};
pub use placement::{Expected, Placement, Plan, Planning};
pub(crate) use related::Related;
pub use scheduler::Scheduler;
pub(crate) use scheduler::{Decision, Optimal, Scheduling};

use crate::error::Result;
use crate::model::{ServerId, World};

/// Which versions of a video a server keeps when it has delivered one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Keep {
    /// Every version.
    All,
    /// Only the highest so far.
    Highest,
    /// Only the one delivered last.
    Latest,
}

impl Keep {
    pub(crate) const ALL: [Self; 3] = [Self::All, Self::Highest, Self::Latest];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::All => "all",
            Self::Highest => "highest",
            Self::Latest => "latest",
        }
    }
}

/// A setting of independent parts. Start from a preset and replace what you need.
///
/// ```
/// use mecsim::{Keep, Policy};
///
/// let policy = Policy::preset("jccp")?.named("jccp-highest").keep(Keep::Highest);
/// assert_eq!(policy.name(), "jccp-highest");
/// # Ok::<(), mecsim::Error>(())
/// ```
#[derive(Clone)]
pub struct Policy {
    pub(crate) name: String,
    pub(crate) abilities: Abilities,
    pub(crate) scheduler: Part<Scheduling>,
    pub(crate) keep: Keep,
    pub(crate) eviction: Part<Evicting>,
    pub(crate) placement: Option<Part<Box<dyn Placement>>>,
    pub(crate) recommend: Option<f64>,
    pub(crate) tuning: Tuning,
}

impl Policy {
    /// One of the presets that `mecsim list` shows.
    pub fn preset(name: &str) -> Result<Self> {
        presets::find(name)
    }

    /// The name in results.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Sets the name in results.
    #[must_use]
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// Sets whether servers serve each other.
    #[must_use]
    pub fn peers(mut self, peers: bool) -> Self {
        self.abilities.peers = peers;
        self
    }

    /// Sets whether servers transcode.
    #[must_use]
    pub fn transcode(mut self, transcode: bool) -> Self {
        self.abilities.transcode = transcode;
        self
    }

    /// Sets which versions a server keeps.
    #[must_use]
    pub fn keep(self, keep: Keep) -> Self {
        Self { keep, ..self }
    }

    /// Uses your own scheduler. `build` is called once for each run.
    #[must_use]
    pub fn scheduler<S: Scheduler + 'static>(
        self,
        build: impl Fn(&World) -> S + Send + Sync + 'static,
    ) -> Self {
        Self {
            scheduler: Part::custom(move |setup| scheduler::on_arrival(build(setup.world))),
            ..self
        }
    }

    /// Sets the similarity above which related videos are offered. `None` offers nothing.
    #[must_use]
    pub fn recommend(self, threshold: Option<f64>) -> Self {
        Self { recommend: threshold, ..self }
    }

    /// Uses your own placement, in place of `keep` and an eviction. `build` is called once for each run.
    #[must_use]
    pub fn placement<P: Placement + 'static>(
        self,
        build: impl Fn(&World) -> P + Send + Sync + 'static,
    ) -> Self {
        Self {
            placement: Some(Part::custom(move |setup| {
                Box::new(build(setup.world)) as Box<dyn Placement>
            })),
            ..self
        }
    }

    pub(crate) fn build_placement(&self, world: &World) -> Option<Box<dyn Placement>> {
        self.placement.as_ref().map(|placement| (placement.build)(&self.setup(world)))
    }

    pub(crate) fn setup<'a>(&self, world: &'a World) -> Setup<'a> {
        Setup {
            world,
            abilities: self.abilities,
            tuning: self.tuning,
            foresight: Default::default(),
        }
    }

    pub(crate) fn keeps_by_utility(&self) -> bool {
        self.placement.is_none() && self.eviction.name == priced::NAME
    }

    pub(crate) fn looks_ahead(&self) -> bool {
        self.placement.is_none() && self.eviction.name == eviction::belady::NAME
    }

    /// Uses your own eviction. `build` is called once for each server in each run.
    #[must_use]
    pub fn eviction<E: Eviction + 'static>(
        self,
        build: impl Fn(&World, ServerId) -> E + Send + Sync + 'static,
    ) -> Self {
        Self {
            eviction: Part::custom(move |setup| {
                eviction::each(setup, |server| build(setup.world, server))
            }),
            ..self
        }
    }

    /// Uses your own curator, in place of `keep` and an eviction. `build` is called once for each run.
    #[must_use]
    pub fn curator<C: Curator + 'static>(
        self,
        build: impl Fn(&World) -> C + Send + Sync + 'static,
    ) -> Self {
        Self {
            eviction: Part::custom(move |setup| Evicting::Network(Box::new(build(setup.world)))),
            ..self
        }
    }
}

impl fmt::Debug for Policy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Policy").field("name", &self.name).finish_non_exhaustive()
    }
}
