//! A bandwidth log as a table of times and rates.

use super::{BandwidthFiles, checked_rate};
use crate::error::{Error, Result};
use crate::input::table::{Column, ColumnRef, ColumnType, Table, TableFile};
use crate::model::{BandwidthLog, Time, quantity};
use crate::text::{grouped, rounded};

pub(crate) const COLUMNS: &[Column] = &[
    Column::required(&["time", "timestamp", "t", "seconds"], ColumnType::Quantity(&quantity::TIME))
        .or(&["ts", "elapsed", "ms", "milliseconds"]),
    Column::required(
        &["rate", "bandwidth", "throughput", "bitrate", "speed", "mbps", "kbps"],
        ColumnType::Quantity(&quantity::BITRATE),
    )
    .or(&["bps", "bw", "goodput", "capacity", "downlink", "download", "dl_bitrate"]),
];
const TIME: usize = 0;
const RATE: usize = 1;

const MBPS: u64 = 1_000_000;
/// Hardly a viewer's link keeps up more, while as kbit/s it is an ordinary one.
const MOST_MEAN_MBPS: f64 = 1_000.0;
/// No radio is measured this seldom, while as milliseconds it is usual.
const LONG_STEP: Time = Time(100 * Time::SECOND.0);
/// A few long steps are a schedule that someone wrote.
const LEAST_STEPS: usize = 5;
/// Unix time, by the least number that it has had in each unit since 1973.
const UNIX_UNITS: [(f64, &str, u64); 3] =
    [(1e17, "ns", 1), (1e14, "us", 1_000), (1e11, "ms", 1_000_000)];

/// A unit that nothing states, and that the numbers speak against.
pub(super) struct Doubt {
    /// What would settle it.
    pub key: &'static str,
    pub warning: String,
}

pub(super) fn read(
    file: &TableFile,
    given: &BandwidthFiles,
    warnings: &mut Vec<String>,
) -> Result<(BandwidthLog, Vec<Doubt>)> {
    let mut table = Table::open(file, COLUMNS).or_else(|error| by_position(file).ok_or(error))?;
    let mut doubts = Vec::new();
    let mut doubt = |key, finding: String, values: &str| {
        let warning =
            format!("{}: {finding}; set `{key}` beside `file` to {values}", file.path.display());
        doubts.push(Doubt { key, warning });
    };
    let time_unit = given.time_unit.map(|unit| unit.0).or(table.unit(TIME)).or_else(|| {
        let first: f64 = table.sample(table.position(TIME)?).next()?.parse().ok()?;
        let &(_, name, scale) = UNIX_UNITS.iter().find(|&&(least, ..)| first >= least)?;
        doubt(
            "time_unit",
            format!("took the times for Unix time in {name}"),
            &format!("`{name}` to confirm that"),
        );
        Some(scale)
    });
    let in_bytes = table.header(RATE).and_then(unit_of_bytes);
    let rate_unit = given.unit.map(|unit| unit.0).or(in_bytes).or(table.unit(RATE));
    let has_rate_unit = rate_unit.is_some()
        || table
            .position(RATE)
            .is_some_and(|at| table.sample(at).any(|cell| cell.ends_with(char::is_alphabetic)));

    let mut log = BandwidthLog::default();
    let mut before = None;
    let mut steps = 0;
    let mut long_steps = 0;
    while table.advance()? {
        let time = Time(table.scaled(TIME, time_unit.unwrap_or(Time::SECOND.0))?);
        let rate = rate(&table, rate_unit.unwrap_or(MBPS))?;
        let rate = checked_rate(rate).map_err(|error| {
            table.blame(RATE, hint_at_unit(error, !has_rate_unit && rate > 0.0))
        })?;
        let Some(before) = before.replace(time) else { continue };
        if time < before {
            return Err(table.error("this time is earlier than the row above").help(
                "give the time at which each rate ends, not how long it lasts, and sort the rows",
            ));
        }
        log.push(time - before, rate);
        steps += usize::from(time > before);
        long_steps += usize::from(time - before >= LONG_STEP);
    }

    let mean_mbps = log.mean_rate() / MBPS as f64;
    if !has_rate_unit && mean_mbps > MOST_MEAN_MBPS {
        let finding = format!(
            "read the rates as Mbps, which makes a mean of {} Mbps",
            grouped(mean_mbps.round())
        );
        doubt("unit", finding, "`kbps`, `bps`, `B/s` or `Mbps`");
    }
    if time_unit.is_none() && steps >= LEAST_STEPS && 2 * long_steps > steps {
        let step = rounded(log.length().seconds() / steps as f64, 3);
        doubt(
            "time_unit",
            format!("read the times as seconds, which makes a row every {step} s"),
            "`ms` or `s`",
        );
    }
    warnings.extend(table.warnings());
    Ok((log, doubts))
}

fn hint_at_unit(error: Error, is_likely: bool) -> Error {
    match is_likely {
        true => {
            error.note("rates count Mbps, unless `unit` beside `file` is such as `bps` or `B/s`")
        }
        false => error,
    }
}

/// The bit/s in a unit such as `kB/s`, `MBps` or `bytes_per_sec`, at the end of `text`.
pub(crate) fn unit_of_bytes(text: &str) -> Option<u64> {
    let text =
        text.trim_end_matches([')', ']', ' ']).replace(['_', ' '], "/").replace("/per/", "/");
    let amount = ["/second", "/sec", "/s", "ps"].iter().find_map(|end| text.strip_suffix(end))?;
    let unit = amount.rsplit(|character: char| !character.is_alphabetic()).next()?;
    let prefix =
        ["B", "bytes", "Bytes", "byte", "Byte"].iter().find_map(|end| unit.strip_suffix(end))?;
    Some(8 * quantity::SIZE.scale(&format!("{}B", prefix.replace('K', "k").replace("ki", "Ki")))?)
}

/// In bits a second. A bare number keeps its fractions of a bit, and counts `unit` each.
fn rate(table: &Table, unit: u64) -> Result<f64> {
    table.real(RATE).map(|number| number * unit as f64).or_else(|error| {
        let with_unit = table.quantity(RATE, table.cell(RATE), &quantity::BITRATE, unit);
        with_unit.map(|rate| rate as f64).map_err(|_| error)
    })
}

/// A table of just two columns needs no header, or one that gives the rate's unit in bytes.
fn by_position(file: &TableFile) -> Option<Table> {
    let columns = COLUMNS
        .iter()
        .enumerate()
        .map(|(at, column)| (column.name().to_owned(), ColumnRef::Position(at)));
    let positioned = TableFile { columns: columns.collect(), ..file.clone() };
    let table = Table::open(&positioned, COLUMNS).ok().filter(|_| file.columns.is_empty())?;
    let is_clear = table.header(RATE).is_none_or(|header| unit_of_bytes(header).is_some());
    (is_clear && table.sample(COLUMNS.len()).next().is_none()).then_some(table)
}
