//! Sums by the interval in which a request or a session arrived, however late its events come.

use super::{Interval, Loads, MOST_KEPT, Ruler};
use crate::metrics::delays::{FewDelays, STARTUP_DELAY};
use crate::metrics::playback::{self, JOIN_TIME, REBUFFER_RATIO};
use crate::metrics::tally::{Sums, Tally};
use crate::metrics::{Figure, Metrics};
use crate::model::{Event, FetchStep, Outcome, Retry, Session, Stream, Time, World};

#[derive(Clone, Debug, Default)]
struct Slot {
    whole: Tally,
    played: playback::Tally,
    blocked: u64,
    evictions: u64,
    interrupted: u64,
    dropped: u64,
    handovers: u64,
    /// Its sessions that have not left.
    viewers: u64,
    startup_delays: FewDelays,
    join_times: FewDelays,
    rebuffer_ratios: FewDelays,
}

impl Slot {
    /// Frees the histograms of an interval that is over, unless a session can still add to them.
    fn settle(&mut self) {
        if self.viewers == 0 {
            self.startup_delays.settle();
            self.join_times.settle();
            self.rebuffer_ratios.settle();
        }
    }

    fn metrics(&self, is_playback: bool) -> Metrics {
        let mut metrics = if is_playback { self.played.headline() } else { self.whole.headline() };
        STARTUP_DELAY.put(self.startup_delays.percentiles(), &mut metrics);
        if is_playback {
            JOIN_TIME.put(self.join_times.percentiles(), &mut metrics);
            REBUFFER_RATIO.put(self.rebuffer_ratios.percentiles(), &mut metrics);
        }
        metrics.put("blocked", Figure::Count(self.blocked));
        metrics.put("evictions", Figure::Count(self.evictions));
        metrics.put("interrupted", Figure::Count(self.interrupted));
        metrics.put("dropped", Figure::Count(self.dropped));
        if is_playback {
            metrics.put("handovers", Figure::Count(self.handovers));
        }
        metrics
    }
}

#[derive(Clone, Debug)]
pub(in crate::metrics) struct Arrivals {
    ruler: Ruler,
    is_playback: bool,
    /// The number of the first interval.
    first: u64,
    slots: Vec<Slot>,
    /// The arrival of the counted request or session whose evictions come next.
    evicting: Option<Time>,
    moves_streams: bool,
    pub has_too_many: bool,
}

impl Arrivals {
    pub fn new(ruler: Ruler, is_playback: bool) -> Self {
        Self {
            ruler,
            is_playback,
            first: 0,
            slots: Vec::new(),
            evicting: None,
            moves_streams: false,
            has_too_many: false,
        }
    }

    pub fn fold(&mut self, time: Time, event: &Event<'_>, world: &World) {
        match event {
            Event::Evict(_) => {
                if let Some(slot) = self.evicting.and_then(|arrival| self.slot(arrival)) {
                    slot.evictions += 1;
                }
            }
            _ if self.is_playback => _ = self.fold_playback(time, event),
            _ => _ = self.fold_whole(time, event, world),
        }
    }

    /// `None` for what is not counted.
    fn fold_whole(&mut self, time: Time, event: &Event<'_>, world: &World) -> Option<()> {
        let moves_streams = self.moves_streams;
        let count_rest = |slot: &mut Slot, stream: &Stream, sign: f64| {
            let sums = Sums::of_rest(stream, moves_streams, world);
            slot.whole.sums_of(stream).add(&sums, sign * stream.share_left(time));
        };
        match *event {
            Event::Request(served) if served.stream.request.counted => {
                let stream = served.stream;
                self.arrive(time);
                self.evicting = Some(time);
                let slot = self.slot(time)?;
                slot.whole.sums_of(stream).add(&Sums::of(stream, served.origin_delay), 1.0);
                slot.blocked += u64::from(served.blocked);
                if stream.delivery.outcome != Outcome::Rejected {
                    slot.startup_delays.record(stream.startup_delay());
                }
            }
            Event::Redirect(redirect) => {
                let slot = self.of_stream(redirect.stream)?;
                let before = Stream { delivery: redirect.from, ..*redirect.stream };
                for (stream, sign) in [(&before, -1.0), (redirect.stream, 1.0)] {
                    let sums = Sums::of_rest(stream, true, world);
                    slot.whole.sums_of(stream).add(&sums, sign * stream.share_left(time));
                }
            }
            Event::Assigned { .. } => self.moves_streams = true,
            Event::Interrupt(interruption) => {
                let slot = self.of_stream(interruption.stream)?;
                slot.interrupted += 1;
                count_rest(slot, interruption.stream, -1.0);
            }
            Event::Resume(served) => {
                let slot = self.of_stream(served.stream)?;
                slot.dropped += u64::from(served.stream.delivery.outcome == Outcome::Rejected);
                count_rest(slot, served.stream, 1.0);
            }
            _ => {}
        }
        Some(())
    }

    fn fold_playback(&mut self, time: Time, event: &Event<'_>) -> Option<()> {
        match event {
            Event::Session(session) if session.counted => {
                self.arrive(time);
                self.of_session(session)?.viewers += 1;
            }
            Event::Segment(asked) => {
                let slot = self.of_session(asked.session)?;
                let is_rejected = asked.served.stream.delivery.outcome == Outcome::Rejected;
                slot.played.ask(asked);
                match asked.retries {
                    Some(Retry::Interrupted(_)) => slot.dropped += u64::from(is_rejected),
                    None => slot.blocked += u64::from(asked.served.blocked && !asked.is_prefetch),
                    _ => {}
                }
            }
            Event::Fetch(fetching) if fetching.step == FetchStep::LastByte => {
                self.evicting = fetching.session.counted.then_some(fetching.session.time);
            }
            Event::Interrupt(interruption) => {
                let slot = self.of_session(interruption.session?)?;
                slot.interrupted += 1;
                slot.played.interrupt(interruption);
            }
            Event::Arrive(download) => {
                let slot = self.of_session(download.session)?;
                slot.played.download(time, download);
                slot.startup_delays.record(download.started - download.asked);
            }
            Event::Leave(departure) => {
                let is_over = self.ruler.end_after(departure.session.time) <= time;
                let slot = self.of_session(departure.session)?;
                let viewing = departure.viewing;
                slot.played.leave(viewing);
                slot.handovers += viewing.handovers;
                slot.join_times.record(viewing.join_time.unwrap_or(departure.waited));
                if let Some(ratio) = viewing.rebuffer_ratio() {
                    slot.rebuffer_ratios.record(playback::in_parts(ratio));
                }
                slot.viewers -= 1;
                if is_over {
                    slot.settle();
                }
            }
            _ => {}
        }
        Some(())
    }

    /// Adds the intervals up to that of a counted arrival.
    fn arrive(&mut self, time: Time) {
        if self.slots.is_empty() {
            self.first = self.ruler.number_at(time);
        }
        let position = self.ruler.number_at(time) - self.first;
        if position >= MOST_KEPT as u64 {
            self.has_too_many = true;
        } else if position as usize >= self.slots.len() {
            self.slots.last_mut().into_iter().for_each(Slot::settle);
            self.slots.resize_with(position as usize + 1, Slot::default);
        }
    }

    fn slot(&mut self, arrival: Time) -> Option<&mut Slot> {
        let position = self.ruler.number_at(arrival).checked_sub(self.first)?;
        self.slots.get_mut(usize::try_from(position).ok()?)
    }

    fn of_stream(&mut self, stream: &Stream) -> Option<&mut Slot> {
        self.slot(stream.request.time).filter(|_| stream.request.counted)
    }

    fn of_session(&mut self, session: &Session) -> Option<&mut Slot> {
        self.slot(session.time).filter(|_| session.counted)
    }

    /// `loads` has an item for each interval of the window.
    pub fn intervals(&self, loads: &[Loads]) -> Vec<Interval> {
        let empty = Slot::default();
        let interval = |(position, loads): (usize, &Loads)| {
            let mut metrics = self.slots.get(position).unwrap_or(&empty).metrics(self.is_playback);
            metrics.extend(&loads.metrics);
            Interval {
                start_s: self.ruler.start_of(self.first + position as u64).exact_seconds(),
                length_s: self.ruler.length.seconds(),
                counted_s: loads.counted.seconds(),
                metrics,
                fullest_link: loads.fullest_link.clone(),
            }
        };
        loads.iter().enumerate().map(interval).collect()
    }
}
