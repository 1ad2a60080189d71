//! Sets an option's delay and charge against the best other option that pays for no transcoder.

use std::fmt;

use super::Arrival;
use crate::model::{Bytes, Leg, Time};
use crate::trace::OptionRecord;

pub(super) struct ChargeComparison {
    /// What kind of delay is compared.
    noun: &'static str,
    delay: Time,
    charge: Time,
    to_beat: Time,
}

impl ChargeComparison {
    /// `None` if there is nothing to compare with.
    pub fn of(
        &Arrival { log, before, record, .. }: &Arrival<'_>,
        option: &OptionRecord,
        charge: Time,
    ) -> Option<Self> {
        let stream = &record.stream;
        let access = if log.header.parts.weighs_added_delay() { stream.access } else { Leg::NONE };
        let delay = |option: &OptionRecord| {
            let Leg { latency, .. } =
                before.network().backhaul(stream.request.home, option.source, Bytes(0));
            Leg { latency, transfer: option.delay - latency }.added_to(access)
        };
        let rivals = log.charged_options(record).filter(|(other, charge)| {
            let is_same = (other.outcome, other.source) == (option.outcome, option.source);
            let pays_for_transcoder = charge.is_some() && other.outcome.is_transcode();
            other.obstacle.is_none() && !is_same && !pays_for_transcoder
        });
        let charged = rivals.map(|(other, charge)| delay(other) + charge.unwrap_or(Time::ZERO));
        Some(Self {
            noun: if access.transfer == Time::ZERO { "delay" } else { "added delay" },
            delay: delay(option),
            charge,
            to_beat: charged.min()?,
        })
    }

    pub fn pays(&self) -> bool {
        self.delay + self.charge < self.to_beat
    }
}

impl fmt::Display for ChargeComparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { noun, delay, charge, to_beat } = self;
        let verb = if self.pays() { "beats" } else { "does not beat" };
        write!(f, "{noun} {delay} + charge {charge} {verb} {to_beat}")
    }
}
