//! Two runs of one workload side by side: where they first part, and how the outcomes moved.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use serde::Serialize;

use super::{Debugger, Explanation};
use crate::error::{Error, Result};
use crate::model::{Outcome, Stream};
use crate::report::grid::Grid;
use crate::scenario::Params;
use crate::text::{counted, grouped, printable, shorten};
use crate::trace::{EventLog, Kind, RequestRecord};

#[derive(Debug, Serialize)]
pub(crate) struct Diff {
    a: Side,
    b: Side,
    /// How many requests both traces have, warm-up included.
    compared: usize,
    /// How many of those both runs count. The totals and the moves cover these.
    counted: usize,
    first_difference: Option<Divergence>,
    totals: Vec<Total>,
    /// The most frequent first.
    moves: Vec<Transition>,
}

#[derive(Debug, Serialize)]
struct Side {
    path: String,
    policy: String,
    params: Params,
    requests: usize,
    /// False if the trace is cut off before its last request.
    complete: bool,
}

#[derive(Debug, Serialize)]
struct Divergence {
    request: u64,
    a: Explanation,
    b: Explanation,
}

/// The value in each run of a metric that counts requests.
#[derive(Debug, Serialize)]
struct Total {
    metric: &'static str,
    a: usize,
    b: usize,
}

/// The requests that were served differently, with one outcome in A and one in B.
#[derive(Debug, Serialize)]
struct Transition {
    a: &'static str,
    b: &'static str,
    requests: usize,
    first: u64,
}

/// One request in each run.
type Pair<'a> = (&'a RequestRecord, &'a RequestRecord);

impl Diff {
    /// Refuses traces whose requests differ.
    pub fn of(paths: [&Path; 2], [a, b]: [EventLog; 2]) -> Result<Self> {
        let sides = [Side::of(paths[0], &a), Side::of(paths[1], &b)];
        check_one_workload(&sides, [&a, &b])?;
        let pairs = || a.requests.iter().zip(&b.requests);
        let counted_pairs =
            || pairs().filter(|(x, y)| x.stream.request.counted && y.stream.request.counted);
        let differs = |(x, y): &Pair<'_>| {
            x.stream.delivery.outcome != y.stream.delivery.outcome
                || copy_read(&a, &x.stream) != copy_read(&b, &y.stream)
        };
        let compared = pairs().len();
        let counted = counted_pairs().count();
        let totals = totals([&a, &b], counted_pairs());
        let moves = moves(counted_pairs().filter(differs));
        let first = pairs().find(differs).map(|(record, _)| record.stream.request.id);
        let first_difference = first.map(|request| {
            let [a, b] = [a, b].map(|log| Debugger::new(log).explain(request as u32));
            Divergence { request, a, b }
        });
        let [a, b] = sides;
        Ok(Self { a, b, compared, counted, first_difference, totals, moves })
    }
}

impl Side {
    fn of(path: &Path, log: &EventLog) -> Self {
        Self {
            path: path.display().to_string(),
            policy: log.header.policy.clone(),
            params: log.header.params.clone(),
            requests: log.requests.len(),
            complete: log.events.iter().rev().any(|(_, entry)| entry.kind() == Kind::Close),
        }
    }
}

/// By name, since each trace numbers its servers and videos in its own way.
fn copy_read<'a>(log: &'a EventLog, stream: &Stream) -> Option<impl PartialEq + use<'a>> {
    let server = log.server_name(stream.delivery.source?);
    Some((server, log.world.catalog().name(stream.video), stream.delivery.source_version))
}

fn check_one_workload(sides: &[Side; 2], logs: [&EventLog; 2]) -> Result<()> {
    let asked = |side: usize, index: usize| {
        let request = &logs[side].requests[index].stream.request;
        let world = &logs[side].world;
        let station = &world.network().station(request.station).name;
        (request.time, station, world.catalog().name(request.video), request.version.number())
    };
    let refuse = |why: String, fact: &dyn Fn(usize) -> String| {
        let note = |side: usize| {
            let header = &logs[side].header;
            let run = format!("seed {}, replication {}", header.seed, header.replication);
            format!("{} ({run}): {}", sides[side].path, fact(side))
        };
        Err(Error::bad_input(format!("the traces are of different workloads: {why}"))
            .note(note(0))
            .note(note(1))
            .help("record both with the same workload, seed and replication"))
    };
    let common = sides[0].requests.min(sides[1].requests);
    if let Some(index) = (0..common).find(|&index| asked(0, index) != asked(1, index)) {
        return refuse(format!("request {} is not the same", grouped(index + 1)), &|side| {
            let (time, station, video, version) = asked(side, index);
            let [station, video] = [&**station, &*video].map(|name| shorten(name, 60));
            let time = time.seconds();
            format!("station {station} asks for video {video}, version {version}, at {time} s")
        });
    }
    let shorter = sides.iter().find(|side| side.requests == common);
    if sides[0].requests != sides[1].requests && shorter.is_some_and(|side| side.complete) {
        let length = |side: usize| counted(sides[side].requests, "request");
        return refuse("one goes on after the other has ended".to_owned(), &length);
    }
    Ok(())
}

fn totals<'a>(logs: [&EventLog; 2], pairs: impl Iterator<Item = Pair<'a>>) -> Vec<Total> {
    let metrics =
        Outcome::ALL.map(Outcome::name).into_iter().chain(["blocked", "recommended", "redirects"]);
    let mut totals: Vec<Total> = metrics.map(|metric| Total { metric, a: 0, b: 0 }).collect();
    let adds = |log: &EventLog, record: &RequestRecord, metric: &str| match metric {
        "blocked" => usize::from(record.blocked),
        "recommended" => usize::from(record.stream.is_recommended()),
        "redirects" => log.redirects_of(record).count(),
        outcome => usize::from(record.stream.delivery.outcome.name() == outcome),
    };
    for (a, b) in pairs {
        for total in &mut totals {
            total.a += adds(logs[0], a, total.metric);
            total.b += adds(logs[1], b, total.metric);
        }
    }
    totals
}

fn moves<'a>(differing: impl Iterator<Item = Pair<'a>>) -> Vec<Transition> {
    let mut moves = BTreeMap::new();
    for (x, y) in differing {
        let a = x.stream.delivery.outcome;
        let b = y.stream.delivery.outcome;
        let new = Transition { a: a.name(), b: b.name(), requests: 0, first: x.stream.request.id };
        moves.entry((a, b)).or_insert(new).requests += 1;
    }
    let mut moves: Vec<Transition> = moves.into_values().collect();
    moves.sort_by_key(|transition| std::cmp::Reverse(transition.requests));
    moves
}

impl fmt::Display for Side {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let params: String =
            self.params.texts().map(|(key, value)| format!(", {key}={value}")).collect();
        let cut = if self.complete { "" } else { ", cut off" };
        let Self { path, policy, .. } = self;
        let requests = counted(self.requests, "request");
        f.write_str(&printable(&format!("{path} ({policy}{params}; {requests}{cut})")))
    }
}

impl fmt::Display for Diff {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "A: {}\nB: {}\n", self.a, self.b)?;
        let Some(Divergence { request, a, b }) = &self.first_difference else {
            let requests = counted(self.compared, "request");
            return match self.totals.iter().all(|total| total.a == total.b) {
                true => writeln!(f, "No difference in {requests}."),
                false => write!(
                    f,
                    "All {requests} are served alike on arrival.\n\n{}",
                    self.totals_table()
                ),
            };
        };
        writeln!(f, "They first part at request {}.\n\nA: {a}\nB: {b}", grouped(request))?;
        let moved: usize = self.moves.iter().map(|transition| transition.requests).sum();
        let among = counted(self.counted, "counted request");
        writeln!(f, "Served differently: {} of {among}", grouped(moved))?;
        if moved > 0 {
            write!(f, "\n{}\n{}", self.moves_table(), self.totals_table())?;
        }
        Ok(())
    }
}

impl Diff {
    fn moves_table(&self) -> Grid {
        let mut grid = Grid::new(2);
        grid.row(["in A", "in B", "requests", "the first"]);
        for &Transition { a, b, requests, first } in &self.moves {
            let b = if a == b { "from another copy" } else { b };
            grid.row([a, b, &grouped(requests), &grouped(first)]);
        }
        grid
    }

    fn totals_table(&self) -> Grid {
        let mut grid = Grid::new(1);
        grid.row(["in all", "A", "B", "change"]);
        for &Total { metric, a, b } in self.totals.iter().filter(|total| total.a + total.b > 0) {
            let sign = match b.cmp(&a) {
                std::cmp::Ordering::Less => "-",
                std::cmp::Ordering::Equal => "",
                std::cmp::Ordering::Greater => "+",
            };
            let change = format!("{sign}{}", grouped(a.abs_diff(b)));
            grid.row([metric, &grouped(a), &grouped(b), &change]);
        }
        grid
    }
}
