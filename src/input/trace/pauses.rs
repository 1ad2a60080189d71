//! Finds the long pause that a stray time leaves in a trace. Rates and means over time count it.

use std::cmp::Reverse;

use crate::model::Time;
use crate::text::{counted, rounded};

/// A trace may well be quiet for less.
const LEAST_PAUSE: Time = Time(Time::DAY.0 / 4);
/// Of the trace's span, for the longest pauses together.
const SUSPECT_SHARE: f64 = 0.9;
const LEAST_REQUESTS: u64 = 5;
const MOST_PAUSES: u64 = 3;

/// Takes the times of a trace in rising order.
#[derive(Default)]
pub(super) struct Pauses {
    requests: u64,
    last: Time,
    /// The length of each, and the number of requests before it.
    long: Vec<(Time, u64)>,
}

impl Pauses {
    #[inline(always)]
    pub fn push(&mut self, time: Time) {
        let pause = Time(time.0.saturating_sub(self.last.0));
        if pause >= LEAST_PAUSE && self.requests > 0 {
            self.long.push((pause, self.requests));
        }
        self.last = self.last.max(time);
        self.requests += 1;
    }

    /// The line to look at and what is wrong, if a few pauses make up nearly all of `span`.
    /// `lines` are those of the earliest and the latest request.
    pub fn warning(mut self, span: Time, lines: (u64, u64)) -> Option<(u64, String)> {
        if span == Time::ZERO && self.requests >= 2 * LEAST_REQUESTS {
            let advice = "check the time column, whose digits a spreadsheet may have rounded away";
            return Some((lines.0, format!("every request has the time of this one; {advice}")));
        }
        // Among few requests, a few pauses are most of the span by chance.
        self.long.sort_by_key(|&(length, _)| Reverse(length));
        self.long.truncate((self.requests / 10).clamp(1, MOST_PAUSES) as usize);
        let total: f64 = self.long.iter().map(|(length, _)| length.seconds()).sum();
        let &(longest, before) = self.long.first()?;
        if self.requests < LEAST_REQUESTS || total < SUSPECT_SHARE * span.seconds() {
            return None;
        }
        let after = self.requests - before;
        let pause = roughly(longest);
        let (line, found) = match before <= after {
            true => (
                lines.0,
                format!("{} {pause} before the rest, the earliest", counted(before, "row")),
            ),
            false => {
                (lines.1, format!("{} {pause} after the rest, the latest", counted(after, "row")))
            }
        };
        let message = format!(
            "{found} here; rates and means over time count the pause, so correct or remove any \
             stray time"
        );
        Some((line, message))
    }
}

fn roughly(time: Time) -> String {
    let (unit, name) = match time {
        _ if time.0 >= 2 * Time::YEAR.0 => (Time::YEAR, "years"),
        _ if time.0 >= 2 * Time::DAY.0 => (Time::DAY, "days"),
        _ => (Time(Time::DAY.0 / 24), "hours"),
    };
    format!("{} {name}", rounded(time.seconds() / unit.seconds(), 2))
}
