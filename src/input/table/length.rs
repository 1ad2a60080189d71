//! A length of time in a cell: a number, a quantity, or a clock's face such as `1:30:00`.

use super::Table;
use crate::error::{Error, Result};
use crate::limits;
use crate::model::{Time, quantity};
use crate::text::quoted;

impl Table {
    /// The length of time in a cell, where a bare number counts the header's unit or seconds.
    pub fn length(&self, column: usize) -> Result<Time> {
        let cell = self.filled(column)?;
        let unit = self.unit(column).unwrap_or(Time::SECOND.0);
        let nanos = match (clock_length(cell), minutes_and_seconds(cell)) {
            (Some(nanos), _) => nanos,
            (_, Some(nanos)) if self.layout.has_minutes[column] => nanos,
            (_, Some(_)) => {
                let message =
                    format!("{} may be hours and minutes, or minutes and seconds", quoted(cell));
                let help = "write it like `0:01:30`, or end the header with `(mm:ss)`";
                return Err(self.blame(column, Error::bad_input(message).help(help)));
            }
            _ => self.quantity(column, cell, &quantity::TIME, unit)?,
        };
        let years = limits::YEARS.check(nanos.div_ceil(Time::YEAR.0));
        years.map(|()| Time(nanos)).map_err(|error| self.blame(column, error))
    }
}

/// The nanoseconds in `1:30:00` or `PT1H30M`.
fn clock_length(cell: &str) -> Option<u64> {
    let is_clear = cell.starts_with("PT") || cell.matches(':').count() == 2;
    let length: jiff::SignedDuration = is_clear.then(|| cell.parse().ok())??;
    length.as_nanos().try_into().ok()
}

/// The nanoseconds in `75:30` or `1:30.5`.
fn minutes_and_seconds(cell: &str) -> Option<u64> {
    let (minutes, seconds) = cell.split_once(':').filter(|(_, rest)| !rest.contains(':'))?;
    let minutes = minutes.parse::<u64>().ok()?.checked_mul(60 * Time::SECOND.0)?;
    minutes.checked_add(clock_length(&format!("0:00:{seconds}"))?)
}

/// Whether a column shows that its `1:30` has no hours. No video lasts a day, minutes take no
/// fraction, and where hours are written with seconds they are left out only when there are none.
pub(super) fn has_minutes<'a>(header: &str, mut cells: impl Iterator<Item = &'a str>) -> bool {
    let header = header.to_lowercase();
    let shows = |cell: &str| match minutes_and_seconds(cell) {
        Some(nanos) => nanos >= 24 * 60 * Time::SECOND.0 || cell.contains(['.', ',']),
        None => cell.contains(':') && clock_length(cell).is_some(),
    };
    header.contains("m:ss") || (!header.contains("h:mm") && cells.any(shows))
}
