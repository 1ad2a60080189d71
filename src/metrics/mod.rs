//! Folds events into figures, and figures into means with intervals.

mod collector;
mod delays;
mod figures;
mod gauge;
mod interval;
mod outages;
mod playback;
mod summary;
mod tally;
mod timeline;

pub(crate) use collector::Collector;
pub(crate) use figures::Figure;
pub use figures::Metrics;
pub use interval::Estimate;
pub(crate) use playback::{PlaybackFigures, SessionSample};
pub(crate) use summary::Measured;
pub(crate) use timeline::{ServerTimeline, Timeline};
