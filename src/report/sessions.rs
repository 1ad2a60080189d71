//! The file of `--sessions`: a row for each counted session.

use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use super::data::Csv;
use super::requests::seconds;
use crate::error::{Error, Result};
use crate::experiment::{Experiment, SessionRow, Sessions};
use crate::files::{self, AtomicFile};
use crate::interrupt;
use crate::metrics::Figure;
use crate::model::World;

/// The swept keys stand between these two.
const OF_RUN: [&str; 2] = ["policy", "replication"];
#[rustfmt::skip]
const OF_SESSION: [&str; 11] = [
    "session", "station", "video", "arrival_s", "join_time_s", "stall_s", "stalls", "played_s",
    "bitrate_mbps", "switches", "abandoned",
];
const LONGEST_HEADER: u64 = 1 << 16;

/// Makes sure that there will be sessions, and that at `path` they overwrite nothing of another
/// kind, be it there now or still to come in the folders of `--out` and `--trace`.
pub(crate) fn check(
    path: &Path,
    experiment: &Experiment,
    out: Option<&Path>,
    trace: Option<&Path>,
) -> Result<()> {
    let refuse = |message: &str, help: &str| {
        Err(Error::bad_input(message).place(format!("--sessions {}", path.display())).help(help))
    };
    if !experiment.has_playback() {
        return refuse(
            "only a scenario with `playback` has sessions",
            "add `--set playback={}`, or record requests for whole videos with --trace",
        );
    }
    if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("csv")) {
        return refuse("the sessions are written as CSV", "name a file that ends in .csv");
    }
    let own = files::resolved(path);
    let is_saved_there = out.map(files::resolved).is_some_and(|folder| {
        ["results.csv", "intervals.csv"].iter().any(|name| own == folder.join(name))
            || own.starts_with(folder.join("figures"))
    });
    let is_a_folder = out.into_iter().chain(trace).any(|it| files::resolved(it).starts_with(&own));
    if is_saved_there || is_a_folder {
        return refuse("`--out` or `--trace` writes here", "give the sessions another name");
    }
    if path.exists() && !is_ours(path) {
        return refuse(
            "this exists and is not a file of mecsim's sessions, so it is left alone",
            "choose another path, or remove it",
        );
    }
    Ok(())
}

/// Whether it is empty or has our header. That of `results.csv` starts alike.
fn is_ours(path: &Path) -> bool {
    let mut header = String::new();
    let read =
        |file: std::fs::File| BufReader::new(file.take(LONGEST_HEADER)).read_line(&mut header);
    if !path.is_file() || std::fs::File::open(path).and_then(read).is_err() {
        return false;
    }
    let columns: Vec<&str> = header.trim_end().split(',').collect();
    header.is_empty() || (columns.starts_with(&OF_RUN) && columns.ends_with(&OF_SESSION))
}

pub(crate) fn write(sessions: &Sessions, experiment: &Experiment) -> Result<()> {
    let unwritable = |cause| Error::unwritable(&sessions.path, &cause);
    let mut file = AtomicFile::create(&sessions.path)?;
    let mut csv = Csv::new(&mut file);
    let keys = experiment.params(0).texts().map(|(key, _)| key);
    csv.row(OF_RUN.into_iter().chain(keys).chain(OF_SESSION)).map_err(unwritable)?;
    // Stations and videos have the same names in every run of a point.
    let mut named: Option<(usize, World)> = None;
    sessions.for_each_run(|job, rows| {
        let (_, world) = match &mut named {
            Some(last) if last.0 == job.point => last,
            other => other.insert((job.point, experiment.point(job.point)?.world(1))),
        };
        let mut of_run = vec![experiment.policy_name(job).to_owned(), job.replication.to_string()];
        of_run.extend(experiment.params(job.point).texts().map(|(_, value)| value));
        for row in rows {
            interrupt::check()?;
            let own = cells(&row.map_err(unwritable)?, world);
            csv.row(of_run.iter().chain(&own)).map_err(unwritable)?;
        }
        Ok(())
    })?;
    csv.finish().map_err(unwritable)?;
    file.finish()
}

fn cells(row: &SessionRow, world: &World) -> [String; OF_SESSION.len()] {
    [
        row.session.to_string(),
        world.network().station(row.station).name.clone(),
        world.catalog().whole_videos().name(row.video).into_owned(),
        seconds(row.arrival),
        row.join_time.map(seconds).unwrap_or_default(),
        seconds(row.stalled),
        row.stalls.to_string(),
        seconds(row.played),
        Figure::from(row.bitrate_mbps).to_string(),
        row.switches.to_string(),
        u8::from(row.abandoned).to_string(),
    ]
}
