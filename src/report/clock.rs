//! Moments and lengths of simulated time, for people to read.

use jiff::{SignedDuration, civil};

use crate::metrics::Timeline;
use crate::text::rounded;

const MINUTE: i64 = 60;
const HOUR: i64 = 3_600;
pub(super) const DAY: i64 = 86_400;

/// Tells the time of a run: by its trace's dates, or else from midnight of day 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Clock {
    /// The Unix time at which the run starts.
    pub epoch: Option<f64>,
    /// A run of minutes has no use for a time of day.
    pub is_brief: bool,
}

impl Clock {
    pub fn of(timeline: &Timeline) -> Self {
        Self { epoch: timeline.epoch_s, is_brief: timeline.end_s < 3.0 * HOUR as f64 }
    }

    /// What it shows at the start of the run.
    pub fn zero(self) -> f64 {
        self.epoch.unwrap_or(0.0)
    }

    /// `day 3 20:00` or `2024-03-01 20:00`, for so many seconds into the run.
    pub fn moment(self, seconds: f64) -> String {
        let shown = (self.zero() + seconds).round() as i64;
        match self.epoch {
            Some(_) => format!("{} {}", self.date(seconds), time_of_day(shown)),
            None if self.is_brief => length(seconds),
            None => format!("day {} {}", shown / DAY + 1, time_of_day(shown)),
        }
    }

    /// `2024-03-01`, if the trace has dates.
    pub(super) fn date(self, seconds: f64) -> String {
        date((self.zero() + seconds).round() as i64, "%Y-%m-%d")
    }

    /// For the mark on an axis at which it shows `shown`: the day at midnight, and else the time.
    pub(super) fn tick(self, shown: i64) -> String {
        match self.epoch {
            _ if shown % DAY != 0 => time_of_day(shown),
            Some(_) => date(shown, "%-d %b"),
            None => format!("day {}", shown / DAY + 1),
        }
    }
}

fn date(unix: i64, format: &str) -> String {
    let start = civil::date(1970, 1, 1).at(0, 0, 0, 0);
    start.saturating_add(SignedDuration::from_secs(unix)).strftime(format).to_string()
}

fn time_of_day(shown: i64) -> String {
    let minutes = format!("{:02}:{:02}", shown % DAY / HOUR, shown % HOUR / MINUTE);
    match shown % MINUTE {
        0 => minutes,
        seconds => format!("{minutes}:{seconds:02}"),
    }
}

/// In its two largest units, as in `2 h 5 min`.
pub(super) fn length(seconds: f64) -> String {
    let units = [("d", DAY, "h", HOUR), ("h", HOUR, "min", MINUTE), ("min", MINUTE, "s", 1)];
    let Some((large, size, small, part)) = units.into_iter().find(|it| seconds >= it.1 as f64)
    else {
        return format!("{} s", rounded(seconds, 3));
    };
    let whole = ((seconds / part as f64).round() as i64).saturating_mul(part);
    match whole % size / part {
        0 => format!("{} {large}", whole / size),
        rest => format!("{} {large} {rest} {small}", whole / size),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_read_well() {
        let lengths = [0.25, 90.0, 7_199.0, 7_500.0, 244_800.0].map(length);
        assert_eq!(lengths, ["0.25 s", "1 min 30 s", "2 h", "2 h 5 min", "2 d 20 h"]);
        assert_eq!(Clock { epoch: None, is_brief: false }.moment(244_800.0), "day 3 20:00");
        // `date -u -d @1709294400`.
        let dated = Clock { epoch: Some(1_709_294_400.0), is_brief: true };
        assert_eq!(dated.moment(61.0), "2024-03-01 12:01:01");
        assert_eq!(dated.tick(1_709_251_200), "1 Mar");
    }
}
