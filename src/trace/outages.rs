//! What a log keeps of a scenario's `events`, and of the streams and fetches that they interrupt.

use std::collections::HashMap;

use foldhash::fast::FixedState;

use super::{EventLog, RedirectRecord, RequestRecord, begins_fetch};
use crate::model::{Bytes, Delivery, Disruption, LinkId, Loss, Network, Outcome, ServerId, Time};

/// Lists of positions or of ids, by the id of a request.
type Lists = HashMap<u32, Vec<u32>, FixedState>;

/// One of the scenario's `events`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct IncidentRecord {
    pub disruption: Disruption,
    /// The position of its `disrupt` among the events.
    pub begins: u32,
    /// That of its `restore`, if the trace has one.
    pub ends: Option<u32>,
}

#[derive(Clone, Debug)]
pub(crate) struct InterruptionRecord {
    /// The request of the stream, or the one that began the fetch.
    pub id: u32,
    /// Its position among the events.
    pub event: u32,
    pub from: Delivery,
    pub loss: Loss,
    pub unmoved: Bytes,
    /// The position of the incident that caused it.
    pub incident: u32,
    /// `None` if the trace is cut off before.
    pub(super) sequel: Option<Sequel>,
}

/// How an interrupted stream or fetch was scheduled anew.
#[derive(Clone, Debug)]
pub(super) enum Sequel {
    /// As a request for what plays, with the charge on each option.
    Resumed(Box<RequestRecord>, Vec<Option<Time>>),
    /// By the request with this id.
    Retried(u32),
}

/// All empty for a run without events.
#[derive(Debug, Default)]
pub(crate) struct OutageLog {
    pub incidents: Vec<IncidentRecord>,
    pub interruptions: Vec<InterruptionRecord>,
    /// Positions among the interruptions.
    pub(super) by_request: Lists,
    /// Of the streams that have not been moved since they were last scheduled anew.
    pub(super) resumed_as: HashMap<u32, Delivery, FixedState>,
    /// The retries of a viewer's request that had no way left.
    pub(super) stranded: Lists,
    /// For a rejected segment: the incidents that cut its home off.
    pub(super) barriers: Lists,
    /// By the position of a redirect: its links, if it keeps to a route from before a cut.
    pub(super) paths: HashMap<u32, Vec<LinkId>, FixedState>,
}

impl OutageLog {
    /// How the stream of `record` is served after all of `redirects` and interruptions.
    pub fn last_delivery<'a>(
        &'a self,
        record: &'a RequestRecord,
        redirects: &'a [RedirectRecord],
    ) -> &'a Delivery {
        let resumed = self.resumed_as.get(&(record.stream.request.id as u32));
        resumed.unwrap_or_else(|| record.last_delivery(redirects))
    }

    /// The position of the last interruption of request `id`.
    pub(super) fn latest(&self, id: u32) -> Option<usize> {
        self.by_request.get(&id)?.last().map(|&position| position as usize)
    }
}

/// Whether `disruption` cuts a link at the border of what `home` can still reach.
pub(crate) fn isolates(disruption: Disruption, home: ServerId, network: &Network) -> bool {
    let Disruption::Cut { server, other } = disruption else { return false };
    let reaches = |end: Option<ServerId>| {
        end.map_or(network.origin_route(home), |end| network.route(home, end)).exists()
    };
    reaches(Some(server)) != reaches(other)
}

fn listed(lists: &Lists, id: u32) -> &[u32] {
    lists.get(&id).map_or(&[], Vec::as_slice)
}

impl EventLog {
    pub fn incident(&self, position: u32) -> &IncidentRecord {
        &self.outages.incidents[position as usize]
    }

    /// Those under way after the first `events`.
    pub fn incidents_at(&self, events: usize) -> impl Iterator<Item = &IncidentRecord> {
        let begun =
            self.outages.incidents.iter().take_while(move |it| (it.begins as usize) < events);
        begun.filter(move |it| it.ends.is_none_or(|ends| ends as usize >= events))
    }

    pub fn interruption(&self, position: u32) -> &InterruptionRecord {
        &self.outages.interruptions[position as usize]
    }

    /// Those of the stream of request `id`, or the one of the fetch that it began.
    pub fn interruptions_of(&self, id: u32) -> impl Iterator<Item = &InterruptionRecord> {
        listed(&self.outages.by_request, id).iter().map(|&position| self.interruption(position))
    }

    /// The decision that followed `interruption`.
    pub fn rescheduled<'a>(
        &'a self,
        interruption: &'a InterruptionRecord,
    ) -> Option<&'a RequestRecord> {
        Some(match interruption.sequel.as_ref()? {
            Sequel::Resumed(record, _) => record,
            Sequel::Retried(id) => self.request(*id),
        })
    }

    pub fn is_dropped(&self, interruption: &InterruptionRecord) -> bool {
        self.rescheduled(interruption)
            .is_some_and(|it| it.stream.delivery.outcome == Outcome::Rejected)
    }

    /// The links of the redirect at `position`, unless they are those of the best route.
    pub fn redirect_path(&self, position: u32) -> Option<&[LinkId]> {
        self.outages.paths.get(&position).map(Vec::as_slice)
    }

    /// The cuts that left segment request `id` without a way.
    pub fn barriers(&self, id: u32) -> &[u32] {
        listed(&self.outages.barriers, id)
    }

    /// The interruption of the fetch that was to bring segment request `id`: its own, or one that it
    /// joined at home.
    pub fn setback(&self, id: u32) -> Option<&InterruptionRecord> {
        let joins = self.segment(id)?.joins.filter(|_| !begins_fetch(&self.request(id).stream));
        self.interruptions_of(joins.unwrap_or(id)).next()
    }

    /// Segment request `id`, and then each retry that took its place.
    pub fn attempts(&self, id: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(Some(id), move |&last| {
            let next = match self.setback(last) {
                Some(interruption) => self.rescheduled(interruption)?.stream.request.id as u32,
                None => *listed(&self.outages.stranded, id).iter().find(|&&it| it > last)?,
            };
            Some(next).filter(|&next| next > last)
        })
    }

    /// All that interrupted request `id`, in order.
    pub fn setbacks(&self, id: u32) -> Vec<&InterruptionRecord> {
        match self.is_playback() {
            true => self.attempts(id).filter_map(|attempt| self.setback(attempt)).collect(),
            false => self.interruptions_of(id).collect(),
        }
    }
}
