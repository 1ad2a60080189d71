//! The figures of each interval of a run: those of what arrived in it, and its mean loads.

mod arrivals;
mod loads;

use serde::{Deserialize, Serialize};

pub(super) use self::arrivals::Arrivals;
pub(super) use self::loads::{Loads, Meter};
use super::Metrics;
use crate::limits;
use crate::model::Time;

/// The limit is checked against a run's expected end, which chance may pass. Here a run fails.
const MOST_KEPT: usize = 4 * limits::INTERVALS.most as usize;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Interval {
    /// A whole multiple of the length. It is Unix time if the trace has dates.
    pub start_s: f64,
    pub length_s: f64,
    /// How much of it lies in the window, which is less than its length for the first and the last.
    pub counted_s: f64,
    pub metrics: Metrics,
    /// The one that `link_utilisation` is of.
    pub fullest_link: Option<LinkName>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct LinkName {
    pub kind: String,
    pub between: [String; 2],
}

/// Cuts time into intervals, which are numbered from the zero of the clock.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ruler {
    pub length: Time,
    /// What the clock shows at the start of the run.
    pub epoch: Time,
    /// Whether to keep the mean of every link.
    pub by_link: bool,
}

impl Ruler {
    fn number_at(self, time: Time) -> u64 {
        (self.epoch + time).0 / self.length.0
    }

    /// By the clock.
    fn start_of(self, number: u64) -> Time {
        Time(number.saturating_mul(self.length.0))
    }

    /// In the run's time, the end of the interval that holds `time`.
    fn end_after(self, time: Time) -> Time {
        self.start_of(self.number_at(time) + 1) - self.epoch
    }
}
