//! Folds a client's requests for the segments of one video into one arrival.

use std::cmp::Reverse;
use std::collections::HashSet;

use foldhash::fast::FixedState;
use indexmap::IndexMap;

use super::entries::{Entries, Entry, EntryWriter};
use super::recording::Recording;
use super::rewriter::Rewriter;
use super::sample::stable_hash;
use super::selection::ViewingRule;
use super::sort;
use super::spool::Record;
use crate::error::Result;
use crate::model::Time;

/// The pace of requests is told in these steps, up to a minute.
const PACE_STEP: Time = Time(Time::SECOND.0 / 10);
const PACE_STEPS: usize = 600;
const LEAST_PACED: u64 = 20;

/// How a trace was folded.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Folding {
    pub rows: u64,
    pub segment: Time,
}

/// What goes beside a request until it is folded. `version` says whether the segment is named.
pub(super) fn mark(client: &str, segment: Option<&str>) -> Record {
    let number = |name: &str| name.parse().unwrap_or_else(|_| stable_hash(name) as u32);
    Record {
        time: Time(stable_hash(client)),
        video: segment.map_or(0, number),
        sender: 0,
        version: segment.is_some().into(),
    }
}

struct Viewing {
    first: Record,
    /// Of the viewings that start at one instant, the earlier row has the lower number.
    number: u32,
    last: Time,
    segments: u64,
    named: HashSet<u32, FixedState>,
    /// The segments of each version, in the order first asked for.
    versions: Vec<(u8, u64)>,
}

impl Viewing {
    fn new(first: Record, number: u32) -> Self {
        let named = HashSet::default();
        Self { first, number, last: first.time, segments: 0, named, versions: Vec::new() }
    }

    /// False for a segment that it has had, which a retry or a second range asks for.
    fn add(&mut self, Entry { request, beside }: Entry) -> bool {
        self.last = request.time;
        if beside.version == 1 && !self.named.insert(beside.video) {
            return false;
        }
        self.segments += 1;
        match self.versions.iter_mut().find(|(version, _)| *version == request.version) {
            Some((_, count)) => *count += 1,
            None => self.versions.push((request.version, 1)),
        }
        true
    }

    fn arrival(&self, segment: Time) -> Entry {
        let commonest = self.versions.iter().min_by_key(|&&(_, count)| Reverse(count));
        let watched = Time(self.segments.saturating_mul(segment.0).min(Time::YEAR.0));
        Entry {
            request: Record { version: commonest.map_or(0, |&(version, _)| version), ..self.first },
            beside: Record { time: watched, video: self.number, ..Record::default() },
        }
    }
}

pub(super) fn fold(recording: &mut Recording, rule: ViewingRule) -> Result<()> {
    let mut open: IndexMap<(u64, u32), Viewing, FixedState> = IndexMap::default();
    let mut closed = EntryWriter::new(true);
    let mut paces = [0; PACE_STEPS + 1];
    let mut next_sweep = Time::ZERO;
    let mut instant = (Time::ZERO, 0);
    recording.entries().each(|entry| {
        let now = entry.request.time;
        instant = (now, if instant.0 == now { u32::saturating_add(instant.1, 1) } else { 0 });
        let is_over = |viewing: &Viewing| now - viewing.last > rule.gap;
        if now >= next_sweep {
            let mut over = open.values().filter(|viewing| is_over(viewing));
            over.try_for_each(|viewing| closed.push(viewing.arrival(rule.segment)))?;
            open.retain(|_, viewing| !is_over(viewing));
            next_sweep = Time(now.0.saturating_add(rule.gap.0));
        }
        let start = || Viewing::new(entry.request, instant.1);
        let viewing = open.entry((entry.beside.time.0, entry.request.video)).or_insert_with(start);
        if is_over(viewing) {
            closed.push(std::mem::replace(viewing, start()).arrival(rule.segment))?;
        }
        let pace = ((now - viewing.last).0 + PACE_STEP.0 / 2) / PACE_STEP.0;
        if viewing.add(entry) && viewing.segments > 1 {
            paces[pace.min(PACE_STEPS as u64) as usize] += 1;
        }
        Ok(())
    })?;
    open.into_values().try_for_each(|viewing| closed.push(viewing.arrival(rule.segment)))?;

    recording.folding = Some(Folding { rows: recording.spool.len(), segment: rule.segment });
    recording.warnings.extend(pace_warning(recording, &paces, rule));
    let (spool, beside) = closed.finish()?;
    let mut rewriter = Rewriter::new(recording);
    sort::by_key(
        Entries { spool: &spool, beside: beside.as_ref() },
        |entry| (entry.request.time, entry.beside.video),
        |entry| rewriter.push(entry),
    )?;
    rewriter.finish(recording)
}

/// A player with a full buffer asks for a segment each time that it has played one.
fn pace_warning(recording: &Recording, paces: &[u64], rule: ViewingRule) -> Option<String> {
    let total: u64 = paces.iter().sum();
    let mut below = 0;
    let median = paces.iter().position(|count| {
        below += count;
        2 * below >= total
    })?;
    let pace = Time(median as u64 * PACE_STEP.0);
    let is_near = (0.75..=1.25).contains(&(pace.seconds() / rule.segment.seconds()));
    (rule.is_segment_assumed && total >= LEAST_PACED && !is_near).then(|| {
        format!(
            "{}: each segment counts as {} watched, but a viewer's requests are typically {pace} \
             apart; give their length in `viewings.segment`, and leave any audio out by `pattern`",
            recording.path.display(),
            rule.segment
        )
    })
}
