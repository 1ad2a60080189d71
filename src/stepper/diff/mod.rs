//! Two runs of one workload side by side: where they first part, and how the outcomes moved.

mod viewers;

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use serde::Serialize;

use self::viewers::Viewers;
use super::debugger::in_range;
use super::{Debugger, Explanation};
use crate::error::{Error, Result};
use crate::model::{Request, Session, Stream};
use crate::report::grid::Grid;
use crate::scenario::Params;
use crate::text::{counted, grouped, printable, shorten};
use crate::trace::{EventLog, RequestRecord};

#[derive(Debug, Serialize)]
pub(crate) struct Diff {
    a: Side,
    b: Side,
    /// How many requests both traces have, warm-up included.
    compared: usize,
    /// How many of those both runs count. The totals and the moves cover these.
    counted: usize,
    first_difference: Option<Divergence>,
    /// The request that the user asked about.
    #[serde(skip_serializing_if = "Option::is_none")]
    request: Option<Divergence>,
    totals: Vec<Total>,
    /// The most frequent first.
    moves: Vec<Transition>,
    /// Under playback.
    #[serde(skip_serializing_if = "Option::is_none")]
    viewers: Option<Viewers>,
}

#[derive(Debug, Serialize)]
struct Side {
    path: String,
    policy: String,
    params: Params,
    requests: usize,
    /// False if the trace is cut off before its last request, or under playback anywhere.
    complete: bool,
}

#[derive(Debug, Serialize)]
struct Divergence {
    /// Its number in A. Under playback, B may have another for it.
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
    /// Refuses traces whose requests differ. `request` is a number in the first.
    pub fn of(paths: [&Path; 2], [a, b]: [EventLog; 2], request: Option<u64>) -> Result<Self> {
        let sides = [Side::of(paths[0], &a), Side::of(paths[1], &b)];
        check_one_workload(&sides, [&a, &b])?;
        let logs = [&a, &b];
        let pairs: Vec<Pair<'_>> = match a.is_playback() {
            true => viewers::pairs(logs),
            false => a.requests.iter().zip(&b.requests).collect(),
        };
        let counted_pairs = || {
            pairs
                .iter()
                .copied()
                .filter(|(x, y)| x.stream.request.counted && y.stream.request.counted)
        };
        let differs = |(x, y): &Pair<'_>| {
            x.stream.request.version != y.stream.request.version
                || x.stream.delivery.outcome != y.stream.delivery.outcome
                || copy_read(&a, &x.stream) != copy_read(&b, &y.stream)
        };
        let compared = pairs.len();
        let counted = counted_pairs().count();
        let totalled = match a.is_playback() {
            true => [0, 1].map(|side| viewers::counted_requests(logs, side)),
            false => <(Vec<_>, Vec<_>)>::from_iter(counted_pairs()).into(),
        };
        let mut totals = totals(logs, &totalled);
        totals.extend(outage_totals(logs));
        let moves = moves(counted_pairs().filter(differs));
        let viewers = a.is_playback().then(|| Viewers::of(logs));
        let numbers = |(x, y): &Pair<'_>| [x, y].map(|record| record.stream.request.id as u32);
        let first = pairs.iter().find(|pair| differs(pair)).map(numbers);
        let twins = |number| pairs.iter().map(numbers).find(|&[in_a, _]| in_a == number);
        let asked = request.map(|number| {
            let number = in_range("request", number, a.requests.len())?;
            twins(number).ok_or_else(|| has_no_twin(number, &a))
        });
        let asked = asked.transpose().map_err(|error| error.in_file(paths[0]))?;
        let debuggers = first.or(asked).map(|_| [a, b].map(Debugger::new));
        let explained = |ids: Option<[u32; 2]>| {
            let (ids, debuggers) = ids.zip(debuggers.as_ref())?;
            let [a, b] = [0, 1].map(|side| debuggers[side].explain(ids[side]));
            Some(Divergence { request: a.request, a, b })
        };
        let [first_difference, request] = [first, asked].map(explained);
        let [a, b] = sides;
        Ok(Self { a, b, compared, counted, first_difference, request, totals, moves, viewers })
    }
}

impl Side {
    fn of(path: &Path, log: &EventLog) -> Self {
        Self {
            path: path.display().to_string(),
            policy: log.header.policy.clone(),
            params: log.header.params.clone(),
            requests: log.requests.len(),
            complete: log.is_complete,
        }
    }
}

fn has_no_twin(number: u32, log: &EventLog) -> Error {
    let why = match log.segment(number) {
        Some(segment) if !segment.is_asked() => {
            "it is a prefetch or a retry, which each run makes for itself"
        }
        Some(_) => "there its viewer does not get to that segment",
        None => "that trace is cut off before it",
    };
    Error::bad_input(format!("the second run has no request like {}: {why}", grouped(number)))
        .help("pick another, or use `mecsim explain` on the first run")
}

/// By name, since each trace numbers its servers and videos in its own way.
fn copy_read<'a>(log: &'a EventLog, stream: &Stream) -> Option<impl PartialEq + use<'a>> {
    let server = log.server_name(stream.delivery.source?);
    Some((server, log.video_name(stream.video), stream.delivery.source_version))
}

fn check_one_workload(sides: &[Side; 2], logs: [&EventLog; 2]) -> Result<()> {
    let is_playback = logs[0].is_playback();
    let noun = if is_playback { "session" } else { "request" };
    let lengths =
        logs.map(|log| if is_playback { log.playback.sessions.len() } else { log.requests.len() });
    let asked = |side: usize, index: usize| {
        let log = logs[side];
        let (time, station, video, version) = if is_playback {
            let Session { time, station, video, version, .. } =
                log.playback.sessions[index].session;
            (time, station, video, version)
        } else {
            let Request { time, station, video, version, .. } = log.requests[index].stream.request;
            (time, station, video, version)
        };
        let station = &log.world.network().station(station).name;
        (time, station, log.world.catalog().name(video), version.number())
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
    if is_playback != logs[1].is_playback() {
        let [played, whole] = if is_playback { [0, 1] } else { [1, 0] }.map(|it| &sides[it].path);
        return Err(Error::bad_input("only one of the traces is of playback")
            .note(format!("{played} has segments, and {whole} has whole videos"))
            .help("record both with `playback`, or both without"));
    }
    let common = lengths[0].min(lengths[1]);
    if let Some(index) = (0..common).find(|&index| asked(0, index) != asked(1, index)) {
        return refuse(format!("{noun} {} is not the same", grouped(index + 1)), &|side| {
            let (time, station, video, version) = asked(side, index);
            let [station, video] = [&**station, &*video].map(|name| shorten(name, 60));
            let time = time.seconds();
            format!("station {station} asks for video {video}, version {version}, at {time} s")
        });
    }
    let shorter = &sides[usize::from(lengths[1] < lengths[0])];
    if lengths[0] != lengths[1] && shorter.complete {
        let length = |side: usize| counted(lengths[side], noun);
        return refuse("one goes on after the other has ended".to_owned(), &length);
    }
    Ok(())
}

fn totals(logs: [&EventLog; 2], requests: &[Vec<&RequestRecord>; 2]) -> Vec<Total> {
    let metrics = logs[0].outcomes().iter().map(|it| it.name()).chain([
        "blocked",
        "recommended",
        "redirects",
    ]);

    let adds = |log: &EventLog, record: &RequestRecord, metric: &str| match metric {
        "blocked" => usize::from(record.blocked),
        "recommended" => usize::from(record.stream.is_recommended()),
        "redirects" => log.redirects_of(record).count(),
        outcome => usize::from(record.stream.delivery.outcome.name() == outcome),
    };
    let total = |metric| {
        let [a, b] =
            [0, 1].map(|side| requests[side].iter().map(|it| adds(logs[side], it, metric)).sum());
        Total { metric, a, b }
    };
    metrics.map(total).collect()
}

/// Nothing, unless a run has events.
fn outage_totals(logs: [&EventLog; 2]) -> Vec<Total> {
    if logs.iter().all(|log| log.outages.incidents.is_empty()) {
        return Vec::new();
    }
    let is_compared = |side: usize, id: u32| match logs[side].is_playback() {
        true => viewers::is_compared(logs, side, id),
        false => logs.iter().all(|log| {
            log.requests.get(id as usize - 1).is_some_and(|record| record.stream.request.counted)
        }),
    };
    let [a, b] = [0, 1].map(|side| {
        let log = logs[side];
        let compared = log.outages.interruptions.iter().filter(|it| is_compared(side, it.id));
        [compared.clone().count(), compared.filter(|it| log.is_dropped(it)).count()]
    });
    vec![
        Total { metric: "interrupted", a: a[0], b: b[0] },
        Total { metric: "dropped", a: a[1], b: b[1] },
    ]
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
        if let Some(Divergence { a, b, .. }) = &self.request {
            return write!(f, "A: {a}\nB: {b}");
        }
        self.write_requests(f)?;
        self.viewers.iter().try_for_each(|viewers| write!(f, "\n{viewers}"))
    }
}

impl Diff {
    fn write_requests(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(Divergence { request, a, b }) = &self.first_difference else {
            let requests = counted(self.compared, "request");
            return match self.totals.iter().all(|total| total.a == total.b) {
                true if self.viewers.as_ref().is_some_and(|viewers| !viewers.are_alike()) => {
                    writeln!(f, "All {requests} are served alike, but not at the same times.")
                }
                true => writeln!(f, "No difference in {requests}."),
                false => write!(
                    f,
                    "All {requests} are served alike on arrival.\n\n{}",
                    self.totals_table()
                ),
            };
        };
        let place = match &a.playback {
            Some(it) => {
                format!("segment {} of session {}", grouped(it.segment), grouped(it.session))
            }
            None => format!("request {}", grouped(request)),
        };
        writeln!(f, "They first part at {place}.\n\nA: {a}\nB: {b}")?;
        let moved: usize = self.moves.iter().map(|transition| transition.requests).sum();
        let among = counted(self.counted, "counted request");
        writeln!(f, "Served differently: {} of {among}", grouped(moved))?;
        if moved > 0 {
            write!(f, "\n{}\n{}", self.moves_table(), self.totals_table())?;
        }
        Ok(())
    }

    fn moves_table(&self) -> Grid {
        let same_outcome =
            if self.viewers.is_some() { "another version or copy" } else { "from another copy" };
        let mut grid = Grid::new(2);
        grid.row(["in A", "in B", "requests", "the first"]);
        for &Transition { a, b, requests, first } in &self.moves {
            let b = if a == b { same_outcome } else { b };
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
