//! Two runs under playback, session by session: their requests differ, but their viewers do not.

use std::collections::HashMap;
use std::fmt;

use foldhash::fast::FixedState;
use serde::Serialize;

use super::Pair;
use crate::model::{Time, Viewing};
use crate::report::grid::Grid;
use crate::stepper::session::Experience;
use crate::stepper::views::figure;
use crate::text::{counted, grouped};
use crate::trace::{EventLog, RequestRecord, SegmentRecord};

const MOST_LISTED: usize = 5;

#[derive(Debug, Serialize)]
pub(super) struct Viewers {
    /// The sessions that both runs count, and that have ended in both. All else covers these.
    counted: usize,
    /// Those whose figures differ.
    changed: usize,
    totals: Vec<Figure>,
    /// By the change in their time stalled, and then in their bitrate.
    most_changed: Vec<Change>,
}

#[derive(Debug, Serialize)]
struct Figure {
    metric: &'static str,
    a: Option<f64>,
    b: Option<f64>,
}

#[derive(Debug, Serialize)]
struct Change {
    session: u32,
    a: Experience,
    b: Experience,
}

/// The players' own requests, without prefetches and retries.
fn asked(log: &EventLog) -> impl Iterator<Item = (&RequestRecord, &SegmentRecord)> {
    log.requests.iter().zip(&log.playback.segments).filter(|(_, segment)| segment.is_asked())
}

/// One viewer's request for one segment in each run, in the order of the first.
pub(super) fn pairs<'a>([a, b]: [&'a EventLog; 2]) -> Vec<Pair<'a>> {
    let key = |segment: &SegmentRecord| (segment.session, segment.index);
    let in_b: HashMap<_, _, FixedState> = asked(b).map(|(record, it)| (key(it), record)).collect();
    asked(a).filter_map(|(record, segment)| Some((record, *in_b.get(&key(segment))?))).collect()
}

/// What a session came to in each run, if both count it and it has ended in both.
fn viewings(logs: [&EventLog; 2], session: u32) -> Option<[&Viewing; 2]> {
    let [a, b] = logs.map(|log| {
        let record = log.playback.sessions.get(session as usize - 1)?;
        record.departure.as_ref().filter(|_| record.session.counted).map(|(viewing, _)| viewing)
    });
    Some([a?, b?])
}

/// Whether request `id` of one run belongs to a session that is compared.
pub(super) fn is_compared(logs: [&EventLog; 2], side: usize, id: u32) -> bool {
    logs[side].segment(id).is_some_and(|segment| viewings(logs, segment.session).is_some())
}

/// One run's requests in the sessions that are compared.
pub(super) fn counted_requests(logs: [&EventLog; 2], side: usize) -> Vec<&RequestRecord> {
    let compared = asked(logs[side]).filter(|(_, it)| viewings(logs, it.session).is_some());
    compared.map(|(record, _)| record).collect()
}

fn figures(viewings: &[&Viewing]) -> [(&'static str, Option<f64>); 6] {
    let sum = |part: fn(&Viewing) -> f64| viewings.iter().map(|it| part(it)).sum::<f64>();
    let ratio = |part: f64, whole: f64| (whole > 0.0).then(|| part / whole);
    let joined = sum(|it| f64::from(it.join_time.is_some()));
    [
        ("join_time_s", ratio(sum(|it| it.join_time.map_or(0.0, Time::seconds)), joined)),
        ("stalls", Some(sum(|it| it.stalls as f64))),
        ("stall_s", Some(sum(|it| it.stalled.seconds()))),
        ("bitrate_mbps", ratio(sum(|it| it.megabits), sum(|it| it.played.seconds()))),
        ("switches", Some(sum(|it| it.switches as f64))),
        ("abandoned", Some(sum(|it| f64::from(it.abandoned)))),
    ]
}

impl Change {
    fn size(&self) -> [f64; 2] {
        let bitrate = |it: &Experience| it.bitrate_mbps.unwrap_or(0.0);
        [self.a.stall_s - self.b.stall_s, bitrate(&self.a) - bitrate(&self.b)].map(f64::abs)
    }
}

impl Viewers {
    pub fn of(logs: [&EventLog; 2]) -> Self {
        let numbers = 1..=logs[0].playback.sessions.len() as u32;
        let both: Vec<_> = numbers.filter_map(|it| Some((it, viewings(logs, it)?))).collect();
        let [a, b] =
            [0, 1].map(|side| figures(&Vec::from_iter(both.iter().map(|(_, pair)| pair[side]))));
        let totals = a.into_iter().zip(b).map(|((metric, a), (_, b))| Figure { metric, a, b });
        let changes = both.iter().map(|&(session, pair)| {
            let [a, b] = pair.map(Experience::of);
            Change { session, a, b }
        });
        let mut changes: Vec<Change> = changes.filter(|change| change.a != change.b).collect();
        let changed = changes.len();
        changes.sort_by(|x, y| {
            let [x, y] = [x, y].map(Change::size);
            y[0].total_cmp(&x[0]).then(y[1].total_cmp(&x[1]))
        });
        changes.truncate(MOST_LISTED);
        Self { counted: both.len(), changed, totals: totals.collect(), most_changed: changes }
    }

    pub fn are_alike(&self) -> bool {
        self.changed == 0
    }
}

impl fmt::Display for Viewers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let among = counted(self.counted, "counted session");
        writeln!(f, "Watched differently: {} of {among}", grouped(self.changed))?;
        if self.are_alike() {
            return Ok(());
        }
        let cell = |value: Option<f64>| value.map_or("-".to_owned(), figure);
        let mut totals = Grid::new(1);
        totals.row(["viewers", "A", "B"]);
        for &Figure { metric, a, b } in &self.totals {
            totals.row([metric, &cell(a), &cell(b)]);
        }
        let mut sessions = Grid::new(1);
        sessions.row(["most changed", "stall_s in A", "in B", "Mbps in A", "in B"]);
        for Change { session, a, b } in &self.most_changed {
            let figures = [Some(a.stall_s), Some(b.stall_s), a.bitrate_mbps, b.bitrate_mbps];
            let name = format!("session {}", grouped(session));
            sessions.row([name].into_iter().chain(figures.map(cell)));
        }
        write!(f, "\n{totals}\n{sessions}")
    }
}
