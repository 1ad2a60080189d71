//! Folds events into figures, and figures into means with intervals.

mod collector;
mod cost;
mod delays;
mod figures;
mod follower;
mod gauge;
mod instants;
mod interval;
mod intervals;
mod outages;
mod playback;
mod recovery;
mod summary;
mod tally;
mod timeline;

pub(crate) use collector::Collector;
pub(crate) use cost::{BILLED_INTERVAL, Bill, COST_KEYS, LinkPrices, Prices};
pub(crate) use figures::Figure;
pub use figures::Metrics;
pub(crate) use follower::Follower;
pub use interval::Estimate;
pub(crate) use intervals::{Interval, Ruler};
pub(crate) use playback::{PlaybackFigures, SessionSample};
pub(crate) use recovery::{Happening, RECOVERED_SHARE, Recovery};
pub(crate) use summary::Measured;
pub(crate) use timeline::{LinkTimeline, ServerTimeline, Timeline};
