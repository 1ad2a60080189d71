//! The events that happened in a run, and how long the hit ratio took to recover from each wipe.
//!
//! After a server's return, its requests fall behind a target by the hits that they lack. That
//! shortfall grows while the hit ratio is under the target and shrinks once it is over, so its peak
//! dates the recovery to one request, with no steps or windows to choose.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use crate::model::{Disruption, Event, Incident, Network, Outcome, ServerId, Time, World};

/// The target, as a share of the hit ratio before the failure.
pub(crate) const RECOVERED_SHARE: f64 = 0.95;
/// The hit ratio before is that of the latest blocks of this many arrivals.
const BLOCK: u64 = 100;
const BLOCKS: usize = 20;
/// A peak that has stood for this many arrivals is final.
const CONFIRMING_ARRIVALS: u64 = 1_000;
/// Fewer tell neither a hit ratio before, nor that a peak stood when the run ended.
const FEWEST_ARRIVALS: u64 = 100;

/// One of the scenario's `events` that began before the last arrival.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Happening {
    pub kind: String,
    /// A server, the two ends of a link, or a video.
    pub of: Vec<String>,
    pub start_s: f64,
    pub end_s: Option<f64>,
    /// Of a failure with a wipe, and of nothing else.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub recovery: Option<Recovery>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Recovery {
    /// `None` after too few requests.
    pub hit_ratio_before: Option<f64>,
    /// When the last of the failures that overlap this one ended.
    pub returned_s: Option<f64>,
    /// From the return. `None` if it had not recovered at its next failure or the run's end.
    pub recovery_s: Option<f64>,
}

impl Happening {
    pub(super) fn of(incident: &Incident, recoveries: Option<&Recoveries>, world: &World) -> Self {
        let recovery = match (incident.disruption, recoveries) {
            (Disruption::Fail { server, wipes: true }, Some(all)) => {
                Some(all.of(server, incident.begins))
            }
            _ => None,
        };
        Self {
            kind: incident.disruption.name().to_owned(),
            of: incident.disruption.subjects(world),
            start_s: incident.begins.seconds(),
            end_s: (incident.ends != Time::NEVER).then(|| incident.ends.seconds()),
            recovery,
        }
    }
}

/// The requests of one server, or of all.
#[derive(Clone, Debug, Default)]
struct Audience {
    /// Requests of whole videos, or sessions.
    arrivals: u64,
    requests: u64,
    hits: u64,
    /// The requests and hits at the start of each of the latest blocks.
    blocks: VecDeque<(u64, u64)>,
    /// The servers whose recovery these requests are to show.
    recovering: Vec<ServerId>,
}

impl Audience {
    fn arrive(&mut self) {
        if self.arrivals.is_multiple_of(BLOCK) {
            if self.blocks.len() == BLOCKS {
                self.blocks.pop_front();
            }
            self.blocks.push_back((self.requests, self.hits));
        }
        self.arrivals += 1;
    }

    fn latest_hit_ratio(&self) -> Option<f64> {
        let &(requests, hits) = self.blocks.front()?;
        (self.arrivals >= FEWEST_ARRIVALS && self.requests > requests)
            .then(|| (self.hits - hits) as f64 / (self.requests - requests) as f64)
    }
}

/// A time for which one failure or several held a server down, and what followed.
#[derive(Clone, Copy, Debug, Default)]
struct Downtime {
    began: Time,
    failures: u32,
    is_wiped: bool,
    hit_ratio_before: Option<f64>,
    returned: Option<Time>,
    /// How far the shortfall is under its peak.
    lead: f64,
    peak_time: Time,
    /// The audience's arrivals at the peak, and at the latest request that was followed.
    arrivals: [u64; 2],
}

impl Downtime {
    fn arrivals_since_peak(&self) -> u64 {
        self.arrivals[1] - self.arrivals[0]
    }

    /// Whether it is still to be followed.
    fn request(&mut self, time: Time, is_hit: bool, arrivals: u64) -> bool {
        let target = RECOVERED_SHARE * self.hit_ratio_before.unwrap_or(0.0);
        self.lead += f64::from(is_hit) - target;
        self.arrivals[1] = arrivals;
        if self.lead < 0.0 {
            self.lead = 0.0;
            self.peak_time = time;
            self.arrivals[0] = arrivals;
        }
        self.arrivals_since_peak() < CONFIRMING_ARRIVALS
    }
}

#[derive(Clone, Debug)]
pub(super) struct Recoveries {
    /// Of each server, and last of the whole network.
    audiences: Vec<Audience>,
    /// For each server: its own, or the network's if it has no station.
    audience_of: Vec<usize>,
    /// Of each server, in order.
    downtimes: Vec<Vec<Downtime>>,
}

impl Recoveries {
    /// `None` if nothing is wiped.
    pub fn new(incidents: &[Incident], network: &Network) -> Option<Self> {
        incidents
            .iter()
            .find(|it| matches!(it.disruption, Disruption::Fail { wipes: true, .. }))?;
        let servers = network.servers.len();
        let mut audience_of = vec![servers; servers];
        for station in &network.stations {
            audience_of[station.home.index()] = station.home.index();
        }
        Some(Self {
            audiences: vec![Audience::default(); servers + 1],
            audience_of,
            downtimes: vec![Vec::new(); servers],
        })
    }

    pub fn fold(&mut self, time: Time, event: &Event<'_>, world: &World) {
        match *event {
            Event::Request(served) => {
                self.arrive(served.stream.request.home);
                self.request(time, served.stream.request.home, served.stream.delivery.outcome);
            }
            Event::Session(session) => self.arrive(world.network().station(session.station).home),
            Event::Segment(asked) if asked.retries.is_none() && !asked.is_prefetch => {
                let stream = asked.served.stream;
                self.request(time, stream.request.home, stream.delivery.outcome);
            }
            Event::Disrupt(Disruption::Fail { server, wipes }) => self.fail(time, server, wipes),
            Event::Restore(Disruption::Fail { server, .. }) => self.restore(time, server),
            _ => {}
        }
    }

    fn arrive(&mut self, home: ServerId) {
        for audience in [home.index(), self.downtimes.len()] {
            self.audiences[audience].arrive();
        }
    }

    fn request(&mut self, time: Time, home: ServerId, outcome: Outcome) {
        for audience in [home.index(), self.downtimes.len()] {
            let audience = &mut self.audiences[audience];
            audience.requests += 1;
            audience.hits += u64::from(outcome.is_hit());
            audience.recovering.retain(|server| {
                let latest = self.downtimes[server.index()].last_mut();
                latest.is_some_and(|it| it.request(time, outcome.is_hit(), audience.arrivals))
            });
        }
    }

    fn fail(&mut self, time: Time, server: ServerId, wipes: bool) {
        let audience = &mut self.audiences[self.audience_of[server.index()]];
        let downtimes = &mut self.downtimes[server.index()];
        audience.recovering.retain(|&other| other != server);
        match downtimes.last_mut().filter(|latest| latest.failures > 0) {
            Some(latest) => {
                latest.failures += 1;
                latest.is_wiped |= wipes;
            }
            None => downtimes.push(Downtime {
                began: time,
                failures: 1,
                is_wiped: wipes,
                hit_ratio_before: audience.latest_hit_ratio(),
                ..Downtime::default()
            }),
        }
    }

    fn restore(&mut self, time: Time, server: ServerId) {
        let audience = &mut self.audiences[self.audience_of[server.index()]];
        let Some(latest) = self.downtimes[server.index()].last_mut() else { return };
        latest.failures -= 1;
        if latest.failures == 0 {
            latest.returned = Some(time);
            latest.peak_time = time;
            latest.arrivals = [audience.arrivals; 2];
            if latest.is_wiped && latest.hit_ratio_before.is_some() {
                audience.recovering.push(server);
            }
        }
    }

    /// From the failure of `server` that began at `time`.
    fn of(&self, server: ServerId, time: Time) -> Recovery {
        let downtimes = &self.downtimes[server.index()];
        let begun = &downtimes[..downtimes.partition_point(|it| it.began <= time)];
        begun.last().map_or_else(Recovery::default, |downtime| {
            let has_recovered = downtime.arrivals_since_peak() >= FEWEST_ARRIVALS;
            let since = downtime.returned.filter(|_| has_recovered);
            Recovery {
                hit_ratio_before: downtime.hit_ratio_before,
                returned_s: downtime.returned.map(Time::seconds),
                recovery_s: since.map(|returned| (downtime.peak_time - returned).seconds()),
            }
        })
    }
}
