//! Policies: the parts that decide, and the presets that combine them.
//!
//! A policy sees a read-only [`State`](crate::State) and returns a choice. The engine acts on it.

pub(crate) mod abr;
mod agent;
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
mod settings;

use std::fmt;
use std::num::NonZeroU32;

pub(crate) use abr::Estimator;
pub use abr::{Abr, Player};
pub use agent::{Agent, Asking, Question, Reply};
pub use curator::{Curator, Keeping};
pub(crate) use eviction::Evicting;
pub use eviction::Eviction;
pub(crate) use names::Parts;
pub use options::{Choice, Options};
pub(crate) use part::{Algorithm, Part, Setup, Traits};
pub use placement::{Expected, Placement, Plan, Planning};
pub(crate) use related::Related;
pub use scheduler::Scheduler;
pub(crate) use scheduler::{Jccp, Optimal, Scheduling};
pub(crate) use settings::{Abilities, Settings};
pub use settings::{Keep, Store};

use crate::error::{Error, Result};
use crate::model::{ServerId, World};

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
    /// The one that it started from.
    pub(crate) preset: &'static str,
    pub(crate) settings: Settings,
    pub(crate) scheduler: Part<Scheduling>,
    pub(crate) eviction: Part<Evicting>,
    pub(crate) placement: Option<Part<Box<dyn Placement>>>,
    /// `None` leaves it to the scenario's `playback`.
    pub(crate) abr: Option<Part<Box<dyn Abr>>>,
    pub(crate) agent: Option<Part<Box<dyn Agent>>>,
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
        self.settings.peers = peers;
        self.settings.peers_on_path = false;
        self
    }

    /// Makes the servers on a home's route to the origin its only peers.
    #[must_use]
    pub fn peers_on_path(mut self) -> Self {
        self.settings.peers = true;
        self.settings.peers_on_path = true;
        self
    }

    /// Sets which of the servers that a delivery passes store it.
    #[must_use]
    pub fn store(mut self, store: Store) -> Self {
        self.settings.store = store;
        self
    }

    /// Makes a server store a copy only from this time on that it otherwise would have.
    #[must_use]
    pub fn admit(mut self, times: NonZeroU32) -> Self {
        self.settings.admit = times.get();
        self
    }

    /// Sets whether a request for a segment joins a fetch of it that is under way.
    #[must_use]
    pub fn coalesce(mut self, coalesce: bool) -> Self {
        self.settings.coalesce = coalesce;
        self
    }

    /// Sets how many segments a home fetches ahead of each request.
    #[must_use]
    pub fn prefetch(mut self, segments: usize) -> Self {
        self.settings.prefetch = segments;
        self
    }

    /// Sets the least speed, in seconds of video a second, at which a segment is transcoded.
    #[must_use]
    pub fn headroom(mut self, speed: f64) -> Self {
        self.settings.headroom = speed;
        self
    }

    /// Uses your own adaptive bitrate rule under playback. `build` is called once for each session.
    #[must_use]
    pub fn abr<A: Abr + 'static>(
        self,
        build: impl Fn(&World) -> A + Send + Sync + 'static,
    ) -> Self {
        let part = Part::custom(move |setup| Box::new(build(setup.world)) as Box<dyn Abr>);
        Self { abr: Some(part), ..self }
    }

    /// Lets your own agent overrule the other parts, an earlier agent included. `build` is called once
    /// for each run.
    #[must_use]
    pub fn agent<A: Agent + 'static>(
        self,
        build: impl Fn(&World) -> A + Send + Sync + 'static,
    ) -> Self {
        let earlier = self.agent.clone();
        let part = Part::custom(move |setup| -> Box<dyn Agent> {
            match &earlier {
                Some(earlier) => {
                    Box::new(agent::Stacked((earlier.build)(setup), build(setup.world)))
                }
                None => Box::new(build(setup.world)),
            }
        });
        Self { agent: Some(part), ..self }
    }

    pub(crate) fn build_agent(&self, world: &World) -> Option<Box<dyn Agent>> {
        self.agent.as_ref().map(|agent| (agent.build)(&self.setup(world)))
    }

    pub(crate) fn build_abr(&self, world: &World) -> Result<Box<dyn Abr>> {
        let part =
            self.abr.as_ref().ok_or_else(|| Error::failed("the policy has no bitrate rule"))?;
        Ok((part.build)(&self.setup(world)))
    }

    /// Refuses a policy that cannot play segments.
    pub(crate) fn check_playable(&self) -> Result<()> {
        let name = crate::text::quoted(&self.name);
        if !Settings::HEADROOMS.contains(&self.settings.headroom) {
            return Err(Error::bad_input(format!("the headroom of {name} is out of range"))
                .help("use a number from 0.01 to 1000"));
        }
        let (does, remedy) = if self.scheduler.traits.moves_streams {
            ("moves open streams", "use another scheduler")
        } else if self.looks_ahead() {
            ("looks ahead", "use another eviction")
        } else if self.settings.recommend.is_some() {
            ("recommends", "set `recommend: none`")
        } else {
            return Ok(());
        };
        Err(Error::bad_input(format!(
            "{name} {does}, which assumes requests that do not depend on the policy; under `playback` they do"
        ))
        .help(format!("{remedy}, or remove `playback`")))
    }

    /// Sets whether servers transcode.
    #[must_use]
    pub fn transcode(mut self, transcode: bool) -> Self {
        self.settings.transcode = transcode;
        self
    }

    /// Sets which versions a server keeps.
    #[must_use]
    pub fn keep(mut self, keep: Keep) -> Self {
        self.settings.keep = keep;
        self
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
    pub fn recommend(mut self, threshold: Option<f64>) -> Self {
        self.settings.recommend = threshold;
        self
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
        Setup { world, settings: self.settings, foresight: Default::default() }
    }

    /// Those of the eviction or curator, which a plan leaves unused.
    pub(crate) fn eviction_traits(&self) -> Traits {
        if self.placement.is_some() { Traits::NONE } else { self.eviction.traits }
    }

    pub(crate) fn looks_ahead(&self) -> bool {
        self.eviction_traits().looks_ahead
    }

    /// Uses your own eviction, in place of a placement if the policy has one. `build` is called once
    /// for each server in each run.
    #[must_use]
    pub fn eviction<E: Eviction + 'static>(
        self,
        build: impl Fn(&World, ServerId) -> E + Send + Sync + 'static,
    ) -> Self {
        Self {
            eviction: Part::custom(move |setup| {
                eviction::each(setup, |server| build(setup.world, server))
            }),
            placement: None,
            ..self
        }
    }

    /// Uses your own curator, in place of `keep`, an eviction or a placement. `build` is called once
    /// for each run.
    #[must_use]
    pub fn curator<C: Curator + 'static>(
        self,
        build: impl Fn(&World) -> C + Send + Sync + 'static,
    ) -> Self {
        Self {
            eviction: Part::custom(move |setup| Evicting::Network(Box::new(build(setup.world)))),
            placement: None,
            ..self
        }
    }
}

impl fmt::Debug for Policy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Policy").field("name", &self.name).finish_non_exhaustive()
    }
}
