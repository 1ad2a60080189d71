//! A trace without times: when a file is one, and the pace at which its rows are replayed.

use super::file::{COLUMNS, TIME, TraceFile, VIDEO};
use crate::error::{Error, Result};
use crate::input::table::{ColumnRef, Fallback, Start, TableFile};
use crate::limits;
use crate::model::Time;

/// Ways to read a file in which no time is found: by its other columns, or as a bare list of ids.
pub(super) fn fallbacks(file: &TableFile) -> Vec<Fallback> {
    let with = |defaults: &[(usize, ColumnRef)]| {
        let mut file = file.clone();
        // The first entry for a column counts, so the user's own stand.
        let named =
            defaults.iter().map(|(column, place)| (COLUMNS[*column].name().into(), place.clone()));
        file.columns.extend(named);
        file
    };
    let no_time = (TIME, ColumnRef::Ignored);
    vec![
        Fallback { file: with(std::slice::from_ref(&no_time)), fits: has_no_clock },
        Fallback { file: with(&[no_time, (VIDEO, ColumnRef::Position(0))]), fits: is_list_of_ids },
    ]
}

/// A clock under a header that is not known must not be passed over.
fn has_no_clock(start: &Start<'_>) -> bool {
    let is_clock = |cells: &Vec<&str>| {
        let is_date =
            |cell: &&str| super::date::parse(cell).is_some() && cell.parse::<u64>().is_err();
        let numbers: Vec<f64> =
            cells.iter().filter_map(|cell| cell.replace(',', ".").parse().ok()).collect();
        let is_constant = numbers.len() > 1 && numbers.iter().all(|&number| number == numbers[0]);
        let is_unix = numbers.iter().all(|&number| number >= 1e9);
        let may_count = !numbers.is_empty() && (is_unix || (numbers.is_sorted() && !is_constant));
        may_count || cells.iter().any(is_date)
    };
    !start.unread.iter().any(is_clock)
}

fn is_list_of_ids(start: &Start<'_>) -> bool {
    let is_id = |cell: &str| !cell.contains([' ', ',', ';', '|', '{', '<']) && !cell.contains("::");
    !start.has_titles && start.rows.iter().all(|row| matches!(&row[..], [cell] if is_id(cell)))
}

/// Gives each row its time.
pub(super) struct Pace {
    /// In nanoseconds.
    gap: f64,
    rows: u64,
}

impl Pace {
    pub fn new(file: &TraceFile) -> Self {
        Self { gap: Time::SECOND.0 as f64 / file.rate.map_or(1.0, f64::from_bits), rows: 0 }
    }

    pub fn next(&mut self) -> Result<Time> {
        let nanos = (self.rows as f64 * self.gap).round() as u64;
        self.rows += 1;
        let years = limits::YEARS.check(nanos.div_ceil(Time::YEAR.0));
        years.map(|()| Time(nanos)).map_err(|error| error.note("raise `workload.rate`"))
    }
}

pub(super) fn notice(file: &TraceFile) -> Option<String> {
    file.rate.is_none().then(|| {
        format!(
            "{}: there is no time column, so the rows are replayed in order, one a second; \
             set `workload.rate`, or name the `time` in `columns`",
            file.table.path.display()
        )
    })
}

/// For a trace that has times of its own.
pub(super) fn refuse_rate(file: &TraceFile) -> Result<()> {
    match file.rate {
        Some(_) => {
            Err(Error::at_key("workload.rate", "this cannot be used with a `trace` that has times")
                .in_file(&file.table.path)
                .help("remove it, or replay the rows at this rate with `columns: {time: none}`"))
        }
        None => Ok(()),
    }
}
