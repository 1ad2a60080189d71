//! What only some runs measure: intervals, and the recovery from wipes. It listens beside the
//! collector, so that a run without them pays nothing.

use super::intervals::{Arrivals, Ruler};
use super::recovery::Recoveries;
use super::{Collector, Measured};
use crate::error::Result;
use crate::limits;
use crate::model::{Event, Incident, Time, World};

#[derive(Clone, Debug)]
pub(crate) struct Follower {
    /// For each of the collector's rulers.
    arrivals: Vec<Arrivals>,
    recoveries: Option<Recoveries>,
}

impl Follower {
    /// `None` if there is nothing to follow.
    pub fn new(
        rulers: &[Ruler],
        incidents: &[Incident],
        world: &World,
        is_playback: bool,
    ) -> Option<Self> {
        let arrivals = rulers.iter().map(|&ruler| Arrivals::new(ruler, is_playback)).collect();
        let recoveries = Recoveries::new(incidents, world.network());
        (!rulers.is_empty() || recoveries.is_some()).then_some(Self { arrivals, recoveries })
    }

    pub fn fold(&mut self, time: Time, event: &Event<'_>, world: &World) {
        self.arrivals.iter_mut().for_each(|arrivals| arrivals.fold(time, event, world));
        if let Some(recoveries) = &mut self.recoveries {
            recoveries.fold(time, event, world);
        }
    }

    pub fn check(&self) -> Result<()> {
        match self.arrivals.iter().any(|arrivals| arrivals.has_too_many) {
            true => Err(limits::INTERVALS
                .exceeded()
                .note("the run lasts far longer than expected; lengthen `interval`")),
            false => Ok(()),
        }
    }
}

impl Collector {
    /// As [`measured`](Self::measured), with the `incidents` that have begun, and with the intervals
    /// of each ruler in `more_intervals`.
    pub fn measured_with(
        &self,
        now: Time,
        incidents: &[Incident],
        follower: Option<&Follower>,
    ) -> Measured {
        let window = self.closed.clone().unwrap_or_else(|| self.window(now));
        let arrivals = follower.map_or(&[][..], |follower| &follower.arrivals);
        let recoveries = follower.and_then(|follower| follower.recoveries.as_ref());
        let intervals = arrivals.iter().enumerate().map(|(ruler, arrivals)| {
            arrivals.intervals(window.loads.get(ruler).map_or(&[], Vec::as_slice))
        });
        let more_intervals = intervals.collect();
        let begun = incidents.iter().filter(|it| window.end.is_some_and(|end| it.begins <= end));
        let mut events: Vec<_> =
            begun.map(|it| super::Happening::of(it, recoveries, &self.world)).collect();
        events.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
        Measured { more_intervals, events, ..self.measured_in(window) }
    }
}
