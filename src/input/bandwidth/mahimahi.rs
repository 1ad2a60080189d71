//! Mahimahi's traces: each line is a millisecond at which one packet may pass.

use std::path::Path;

use super::checked_rate;
use crate::error::Result;
use crate::input::table::{Column, ColumnRef, ColumnType, Table, TableFile};
use crate::limits;
use crate::model::{BandwidthLog, Time};

const COLUMNS: &[Column] = &[Column::required(&["time"], ColumnType::Number)];
const PACKET_BITS: f64 = 1_500.0 * 8.0;
const MILLISECOND: u64 = 1_000_000;

/// `None` unless the file is one column, mostly of whole numbers.
pub(super) fn open(path: &Path) -> Option<Table> {
    let columns = vec![("time".to_owned(), ColumnRef::Position(0))];
    let table = Table::open(&TableFile { columns, ..path.into() }, COLUMNS).ok()?;
    let whole =
        table.sample(0).filter(|cell| cell.bytes().all(|byte| byte.is_ascii_digit())).count();
    let is_trace = 2 * whole > table.sample(0).count() && table.sample(1).next().is_none();
    is_trace.then_some(table)
}

/// The packets of a millisecond are spread over the time since the one before, so that as much has
/// passed by each line's time as in Mahimahi.
pub(super) fn read(mut table: Table, warnings: &mut Vec<String>) -> Result<BandwidthLog> {
    let mut log = BandwidthLog::default();
    let mut packets_at_zero = 0;
    let mut now = Time::ZERO;
    let mut packets = 0;
    let push = |log: &mut BandwidthLog, end: Time, packets: u64| {
        let span = end - log.length();
        let milliseconds = (span.0 as f64 / MILLISECOND as f64).max(f64::MIN_POSITIVE);
        checked_rate(packets as f64 * PACKET_BITS * 1e3 / milliseconds)
            .map(|rate| log.push(span, rate))
    };
    while table.advance()? {
        let time = Time(table.scaled(0, MILLISECOND)?);
        limits::YEARS
            .check(time.0.div_ceil(Time::YEAR.0))
            .map_err(|error| table.blame(0, error))?;
        if time < now {
            return Err(table.error("this time is earlier than the line above").help(
                "one column is read as Mahimahi's milliseconds, which never fall; if these are \
                 rates, put a column of times before them",
            ));
        }
        if time > now {
            push(&mut log, now, std::mem::take(&mut packets))
                .map_err(|error| table.blame(0, error))?;
            now = time;
        }
        match time {
            Time::ZERO => packets_at_zero += 1,
            _ => packets += 1,
        }
    }
    if now == Time::ZERO {
        return Err(table
            .error("this trace of Mahimahi's has no length")
            .help("end it with a time above 0"));
    }
    // The trace starts over at its last time, which is thus also its time 0.
    push(&mut log, now, packets + packets_at_zero).map_err(|error| table.blame(0, error))?;
    warnings.extend(table.warnings());
    Ok(log)
}
