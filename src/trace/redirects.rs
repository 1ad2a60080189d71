//! The moves of the `optimal` scheduler, and what triggered each.

use super::{Entry, EventLog, Kind, RequestRecord};
use crate::model::{Delivery, Time};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Trigger {
    /// It made room for this request.
    Arrival(u32),
    /// It took the room that this request's stream left.
    End(u32),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct RedirectRecord {
    pub time: Time,
    /// The request whose stream was moved.
    pub id: u32,
    pub from: Delivery,
    pub to: Delivery,
    pub trigger: Option<Trigger>,
    /// The position of the same stream's move before this one, or beyond the redirects.
    pub(super) earlier: u32,
}

impl RequestRecord {
    /// Whether its stream is ever moved.
    pub fn is_redirected(&self) -> bool {
        self.last_redirect != u32::MAX
    }

    /// After all of `redirects`.
    pub(super) fn last_delivery<'a>(&'a self, redirects: &'a [RedirectRecord]) -> &'a Delivery {
        redirects.get(self.last_redirect as usize).map_or(&self.stream.delivery, |last| &last.to)
    }
}

impl EventLog {
    pub fn redirect(&self, position: u32) -> &RedirectRecord {
        &self.redirects[position as usize]
    }

    /// The moves of a request's own stream, the last first.
    pub fn redirects_of(&self, record: &RequestRecord) -> impl Iterator<Item = &RedirectRecord> {
        let at = |position: u32| self.redirects.get(position as usize);
        std::iter::successors(at(record.last_redirect), move |later| at(later.earlier))
    }

    pub fn redirects_making_room(
        &self,
        record: &RequestRecord,
    ) -> impl Iterator<Item = &RedirectRecord> {
        let id = record.stream.request.id as u32;
        let change = last_change(&self.events[..record.event as usize], record.stream.request.time);
        positions(change)
            .map(|position| &self.redirects[position])
            .filter(move |redirect| redirect.trigger == Some(Trigger::Arrival(id)))
    }
}

/// The redirects at `time` that the last of `events` concludes.
fn last_change(events: &[(Time, Entry)], time: Time) -> &[(Time, Entry)] {
    let [before @ .., (_, Entry::Simple { kind: Kind::Assigned, .. })] = events else { return &[] };
    let is_move =
        |event: &&(Time, Entry)| matches!(event, (at, Entry::Redirect { .. }) if *at == time);
    &before[before.len() - before.iter().rev().take_while(is_move).count()..]
}

fn positions(events: &[(Time, Entry)]) -> impl Iterator<Item = usize> {
    events.iter().filter_map(|(_, entry)| match *entry {
        Entry::Redirect { position, .. } => Some(position as usize),
        _ => None,
    })
}

/// What triggers a redirect that follows `events`, unless an arrival then claims it.
pub(super) fn trigger_after(
    events: &[(Time, Entry)],
    time: Time,
    redirects: &[RedirectRecord],
) -> Option<Trigger> {
    match events.last().filter(|(at, _)| *at == time)?.1 {
        Entry::End(id) => Some(Trigger::End(id)),
        Entry::Redirect { position, .. } => redirects[position as usize].trigger,
        _ => None,
    }
}

/// Marks the redirects at the end of `events` that made room for request `id`, which is decided next.
pub(super) fn claim_for_arrival(
    id: u32,
    events: &[(Time, Entry)],
    time: Time,
    requests: &[RequestRecord],
    redirects: &mut [RedirectRecord],
) {
    let change = last_change(events, time);
    if change.is_empty() {
        return;
    }
    // After an end or another request at the same instant, the order does not tell whose moves
    // these are. Their cost does: filling room lowers it, and making room does not.
    let is_disputed = events[..events.len() - change.len() - 1]
        .last()
        .is_some_and(|(at, entry)| *at == time && entry.request().is_some());
    let added_cost = |position: usize| {
        let RedirectRecord { id, from, to, .. } = redirects[position];
        let added = to.backhaul.latency.0 as f64 - from.backhaul.latency.0 as f64;
        requests[id as usize - 1].stream.bitrate.0 as f64 * added
    };
    if !is_disputed || positions(change).map(added_cost).sum::<f64>() >= 0.0 {
        let trigger = Some(Trigger::Arrival(id));
        positions(change).for_each(|position| redirects[position].trigger = trigger);
    }
}
