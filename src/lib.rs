//! A discrete-event simulator of video caching and transcoding at the mobile edge.
//!
//! Load a [`Scenario`], check it into an [`Experiment`], run that, and read the [`Results`]:
//!
//! ```
//! use mecsim::{Experiment, Scenario};
//!
//! let scenario = Scenario::load("jccp")?.set("workload.requests", "3000")?;
//! let results = Experiment::new(&scenario)?.run()?;
//! let hit_ratio = |policy| results.estimate(policy, "hit_ratio").unwrap().mean;
//! assert!(hit_ratio("jccp") > hit_ratio("lru"));
//! # Ok::<(), mecsim::Error>(())
//! ```
//!
//! To try an idea of your own, implement [`Scheduler`], [`Eviction`], [`Curator`] or [`Placement`]
//! for a [`Policy`].
//! To measure something of your own, give [`Experiment::run_observed`] an [`Observer`].
//! To find the cheapest network that meets your targets, use a [`Sizing`].
//! To save what `mecsim run` can, make a [`Report`] with a [`Batch`].
//! To drive a run from outside, decision by decision, use a [`Simulation`].

// Resuming, shards and the debugger's recordings are reached only through the command line.
#![cfg_attr(not(feature = "cli"), expect(unused))]

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod engine;
mod error;
mod experiment;
mod files;
mod input;
mod interrupt;
mod limits;
mod lp;
mod metrics;
mod model;
mod policy;
mod progress;
mod random;
mod report;
#[cfg(feature = "cli")]
mod reproduce;
mod scenario;
mod spec;
mod state;
#[cfg(feature = "cli")]
mod stepper;
mod text;
mod trace;
mod workload;

pub use engine::Decision;
pub use error::{Error, ErrorKind, Result};
pub use experiment::{
    Answer, Bound, Canceller, Curve, CurvePoint, Experiment, Planned, Results, Run, Simulation,
    Sizing, Survive,
};
pub use interrupt::interruptible;
pub use metrics::{Estimate, Metrics};
pub use model::{
    Asked, Bitrate, Budget, BudgetUnit, Bytes, Catalog, Delivery, Demand, Departure, Disruption,
    Download, Event, FetchStep, Fetching, Interruption, Leg, Network, Observer, Outcome, Placed,
    Rank, Redirect, Request, Retry, Route, Segment, Served, Server, ServerId, Session, Station,
    StationId, Stream, Time, Version, VideoId, Viewing, World,
};
pub use policy::{
    Abr, Agent, Asking, Choice, Curator, Eviction, Expected, Keep, Keeping, Options, Placement,
    Plan, Planning, Player, Policy, Question, Reply, Scheduler, Store,
};
pub use report::{Batch, Report, in_one_unit};
pub use scenario::Scenario;
pub use state::{CachedCopy, Slot, State};
