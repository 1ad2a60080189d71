//! Which column of a trace is its clock, and in what unit. A header alone can mislead: in many
//! logs `time` or `request_time` is how long a request took.

use super::date::{self, DateFormat, DateOrder};
use super::file::{COLUMNS, NGINX_CLOCKS, TIME, TraceFile, TraceFormat};
use super::recording::CALENDAR_TIME;
use super::untimed;
use crate::error::Result;
use crate::input::source::Reader;
use crate::input::table::{Syntax, Table, normalized};
use crate::model::Time;
use crate::text::quoted;

/// With fewer rows, times may be equal or out of order by chance.
const LEAST_ROWS: usize = 8;

/// The trace's table, with its time in the column that holds the clock.
pub(super) fn open(file: &TraceFile, reader: Reader) -> Result<Table> {
    let syntax = file.format.map_or(Syntax::Any, TraceFormat::syntax);
    let mut table =
        Table::from_reader(&file.table, reader, COLUMNS, syntax, &untimed::fallbacks(&file.table))?;
    if table.has(TIME) {
        untimed::refuse_rate(file)?;
    }
    if let Some(position) = better_clock(&table) {
        table.move_column(TIME, position);
    }
    Ok(table)
}

/// A column of calendar times, if the one with the best header holds durations.
fn better_clock(table: &Table) -> Option<usize> {
    let taken = small_numbers(table).filter(|_| !table.is_given(TIME))?;
    let is_request_time = table.is_headed(TIME, "request_time");
    table.alternatives(TIME).find(|&position| {
        let other = sample(table, position);
        let is_calendar = other.first().is_some_and(|&time| time >= CALENDAR_TIME.seconds());
        let header = normalized(&table.label(position));
        let is_nginx =
            is_request_time && NGINX_CLOCKS.iter().any(|name| normalized(name) == header);
        is_calendar && (is_nginx || (!runs(&taken) && (is_request_time || runs(&other))))
    })
}

/// What a bare number counts, if the scenario or the header says.
pub(super) fn stated_unit(file: &TraceFile, table: &Table) -> Option<Time> {
    // nginx's `msec` is Unix time in seconds, to the millisecond.
    let is_unix = |cell: &str| {
        seconds(cell).is_some_and(|number| (1e9..1e10).contains(&number))
            && (cell.contains(['.', ',']) || !table.is_given(TIME))
    };
    let first = table.position(TIME).and_then(|position| table.sample(position).next());
    let is_nginx = table.is_headed(TIME, "msec") && first.is_some_and(is_unix);
    file.time_unit.or(is_nginx.then_some(Time::SECOND)).or(table.unit(TIME).map(Time))
}

/// The unit in which most of the first times are Unix times from 1989 to 2096. As seconds they would be
/// thousands of years away.
pub(super) fn unit_by_size(table: &Table) -> Option<Time> {
    let times = sample(table, table.position(TIME)?);
    [1_000_000, 1_000, 1].map(Time).into_iter().find(|unit| {
        let is_recent = |time: &f64| (6e8..4e9).contains(&(time * unit.seconds()));
        2 * times.iter().filter(|time| is_recent(time)).count() > times.len()
    })
}

/// Of times that count from 0 and may be something else. `span` has the first and the last.
pub(super) fn warning(file: &TraceFile, table: &Table, span: (Time, Time)) -> Option<String> {
    let are_all = |test: fn(f64) -> bool| {
        stated_unit(file, table).is_none() && test(span.0.seconds()) && test(span.1.seconds())
    };
    let usage = table.usage();
    let is_unordered = |times: Vec<f64>| times.len() >= LEAST_ROWS && !runs(&times);
    let message = if are_all(is_spreadsheet_day) {
        "the times are read as seconds; if they are a spreadsheet's dates, set `time_unit: day`"
            .to_owned()
    } else if are_all(is_compact_date) {
        "the times are read as seconds, but look like dates such as 20240301; \
         add the time of day, or confirm with `time_unit: s`"
            .to_owned()
    } else if !table.is_given(TIME)
        && !usage.unread.is_empty()
        && small_numbers(table).is_some_and(is_unordered)
    {
        format!(
            "took {} for the time, but it does not advance like a clock, and passed over {}; \
             name the `time` in `columns`",
            quoted(table.header(TIME)?),
            usage.list_unread()
        )
    } else {
        return None;
    };
    Some(format!("{}: {message}", file.table.path.display()))
}

/// A spreadsheet's dates are days since 1900. These are the years 2000 to 2049.
fn is_spreadsheet_day(number: f64) -> bool {
    (36_526.0..54_789.0).contains(&number)
}

fn is_compact_date(number: f64) -> bool {
    let digits = number as u64;
    number.fract() == 0.0
        && matches!(
            (digits / 10_000, digits / 100 % 100, digits % 100),
            (1990..2050, 1..=12, 1..=31)
        )
}

/// The first times, unless they are calendar times.
fn small_numbers(table: &Table) -> Option<Vec<f64>> {
    let times = sample(table, table.position(TIME)?);
    (!times.is_empty() && times.iter().all(|&time| time < CALENDAR_TIME.seconds())).then_some(times)
}

fn sample(table: &Table, position: usize) -> Vec<f64> {
    table.sample(position).filter_map(seconds).collect()
}

/// A number, or a date with a time of day. It need only be right enough to compare.
fn seconds(cell: &str) -> Option<f64> {
    cell.replace(',', ".").parse().ok().or_else(|| {
        let (date, time) = date::parse(cell)?;
        let date = date?;
        let order = match date.format {
            DateFormat::Clear(order) => order,
            _ => date.evidence().unwrap_or(DateOrder::Day),
        };
        Some(date.at(order, time?)?.seconds())
    })
}

/// Whether times move, and mostly one way. Some logs have the newest row first.
fn runs(times: &[f64]) -> bool {
    let rises = times.windows(2).filter(|pair| pair[0] < pair[1]).count();
    let falls = times.windows(2).filter(|pair| pair[0] > pair[1]).count();
    times.len() < 2 || rises.max(falls) > 3 * rises.min(falls)
}
