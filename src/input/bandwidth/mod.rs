//! Reads viewers' bandwidth: Sabre's JSON, a trace of Mahimahi's, or a table of times and rates.

mod mahimahi;
mod rates;

use std::path::{Path, PathBuf};

use serde::Deserialize;

pub(crate) use rates::{COLUMNS, unit_of_bytes};

use super::source;
use super::table::TableFile;
use crate::error::{Error, Result};
use crate::limits;
use crate::model::{BandwidthLog, Bitrate, Time};
use crate::text::counted;

/// A segment would take hours below this, and each step of the log in that time costs an event.
const LEAST_MEAN: Bitrate = Bitrate(1_000);

/// A log, or a folder of them.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct BandwidthFiles {
    pub table: TableFile,
    /// What a bare rate in a table counts, if the scenario says.
    pub unit: Option<Bitrate>,
    /// The same for a time.
    pub time_unit: Option<Time>,
}

#[derive(Debug)]
pub(crate) struct BandwidthLogs {
    pub logs: std::sync::Arc<[BandwidthLog]>,
    pub warnings: Vec<String>,
}

/// The files of a folder, sorted by name. Hidden files, and the notes and licences that come with a
/// data set, are left out.
pub(crate) fn files(folder: &Path) -> Vec<PathBuf> {
    let is_log = |path: &PathBuf| {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let others = [".", "readme", "license", "licence", "thumbs.db", "desktop.ini"];
        path.is_file() && !others.iter().any(|start| name.starts_with(start))
    };
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let mut files: Vec<PathBuf> = entries.map(|entry| entry.path()).filter(is_log).collect();
    files.sort();
    files
}

pub(crate) fn read(given: &BandwidthFiles) -> Result<BandwidthLogs> {
    let path = &given.table.path;
    let paths = if path.is_dir() { files(path) } else { vec![path.clone()] };
    if paths.is_empty() {
        return Err(Error::bad_input("this folder has no bandwidth logs")
            .in_file(path)
            .help("name the folder that holds the files themselves"));
    }
    limits::BANDWIDTH_LOGS.check(paths.len()).map_err(|error| error.in_file(path))?;
    let mut warnings = Vec::new();
    let mut doubts = Vec::new();
    let read_one = |path: PathBuf| {
        let text = source::read_text(&path, &limits::BANDWIDTH_BYTES)?;
        let log = if text.trim_start().starts_with(['[', '{']) {
            from_json(&text, &path)?
        } else if let Some(table) = mahimahi::open(&path) {
            mahimahi::read(table, &mut warnings)?
        } else {
            let file = TableFile { path: path.clone(), ..given.table.clone() };
            let (log, own) = rates::read(&file, given, &mut warnings)?;
            doubts.extend(own);
            log
        };
        checked(log).map_err(|error| error.in_file(&path))
    };
    let logs = paths.into_iter().map(read_one).collect::<Result<_>>()?;
    // The logs of a folder share their units, so one warning of each kind will do.
    doubts.sort_by_key(|doubt| doubt.key);
    warnings.extend(doubts.chunk_by(|a, b| a.key == b.key).map(|alike| match alike.len() - 1 {
        0 => alike[0].warning.clone(),
        more => format!("{} (likewise in {})", alike[0].warning, counted(more, "more log")),
    }));
    Ok(BandwidthLogs { logs, warnings })
}

fn checked(log: BandwidthLog) -> Result<BandwidthLog> {
    if log.length() == Time::ZERO {
        return Err(Error::bad_input("this bandwidth log has no length")
            .help("give it at least two rows at different times: the first only marks the start"));
    }
    limits::YEARS.check(log.length().0.div_ceil(Time::YEAR.0))?;
    match log.mean_rate() {
        0.0 => Err(Error::bad_input(
            "this bandwidth log has no rate above 0, so no segment would ever arrive",
        )
        .help("remove the file, or correct its rates")),
        mean if mean < LEAST_MEAN.0 as f64 => {
            Err(Error::bad_input(format!("this bandwidth log has a mean rate below {LEAST_MEAN}"))
                .help("check its unit, and `playback.bandwidth.unit`"))
        }
        _ => Ok(log),
    }
}

fn from_json(text: &str, path: &Path) -> Result<BandwidthLog> {
    #[derive(Deserialize)]
    struct Period {
        duration_ms: f64,
        bandwidth_kbps: f64,
    }
    let periods: Vec<Period> = serde_json::from_str(text).map_err(|cause| {
        Error::bad_input(format!("this is not a bandwidth log of Sabre's: {cause}"))
            .at_line(path, cause.line() as u64)
            .help("give a list of objects with `duration_ms` and `bandwidth_kbps`, or a table of seconds and Mbit/s")
    })?;
    let mut log = BandwidthLog::default();
    for (Period { duration_ms, bandwidth_kbps }, number) in periods.into_iter().zip(1..) {
        let rate = checked_rate(bandwidth_kbps * 1e3).and_then(|rate| match duration_ms < 0.0 {
            true => Err(Error::bad_input("its duration is negative").help("use zero or more")),
            false => Ok(rate),
        });
        let rate =
            rate.map_err(|error| error.place(format!("{}, period {number}", path.display())))?;
        log.push(Time((duration_ms * 1e6).round() as u64), rate);
    }
    Ok(log)
}

fn checked_rate(rate: f64) -> Result<f64> {
    if rate < 0.0 {
        return Err(Error::bad_input("the rate is negative").help("use zero or more"));
    }
    // Adding zero turns −0, whose bits would sort last, into 0.
    limits::RADIO_GBPS.check((rate / 1e9).ceil() as u64).map(|()| rate + 0.0)
}
