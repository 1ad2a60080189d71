//! One viewer and their player: the buffer, the open request, and what they have seen so far.
//!
//! Playing needs no events. It goes on until the buffer is empty, so that one instant says it all.

use super::blame::Trail;
use super::timers::{Due, Phase};
use crate::model::{Bitrate, Bytes, ServerId, Session, StationId, Time, Version, Viewing};
use crate::policy::{Abr, Estimator};
use crate::random::Seed;
use crate::workload::{Bandwidth, Moves, Playback};

/// What the player's timer is set for, unless the viewer leaves first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Step {
    Ask,
    /// The transfer on the access link begins.
    Send,
    Arrive,
}

/// The request that a player has open.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Open {
    /// Zero while there is none.
    pub id: u64,
    pub home: ServerId,
    pub version: Version,
    pub bytes: Bytes,
    pub asked: Time,
    /// The slot of the fetch whose last byte it waits for.
    pub fetch: Option<u32>,
    /// When the transfer on the access link began, and when it was done.
    pub started: Option<Time>,
    pub sent: Option<Time>,
    /// One access latency after the last byte.
    pub not_before: Time,
    pub trail: Trail,
    /// When it was last tried again after an outage: zero if it never was, and never while it has
    /// no way.
    pub restarted: Time,
}

pub(super) struct Viewer {
    pub session: Session,
    /// Where they last asked. Moves are made up for only when no request is open.
    pub station: StationId,
    pub moves: Option<Moves>,
    pub abr: Box<dyn Abr>,
    pub estimator: Estimator,
    pub next_segment: u32,
    pub last_version: Option<Version>,
    pub open: Open,
    pub step: Option<(Time, Step)>,
    /// How long they will wait for the open request.
    pub patience: Time,
    /// When the buffer is empty: the arrival, until playing starts.
    pub empty_at: Time,
    /// The length of the segments that have arrived.
    fetched: Time,
    /// Of the last segment that was played.
    played_version: Option<(Version, f64)>,
    /// Their bandwidth as last looked up, and when it changes.
    radio: (f64, Time),
    pub viewing: Viewing,
}

impl Viewer {
    pub fn new(session: Session, abr: Box<dyn Abr>, playback: &Playback, seed: Seed) -> Self {
        Self {
            session,
            station: session.station,
            moves: playback.handover.as_ref().map(|handover| handover.moves(&session, seed)),
            abr,
            estimator: Estimator::new(playback.segment),
            next_segment: playback.first_segment(session.time) as u32,
            last_version: None,
            open: Open::default(),
            step: Some((session.time, Step::Ask)),
            patience: playback.patience,
            empty_at: session.time,
            fetched: Time::ZERO,
            played_version: None,
            radio: (0.0, Time::ZERO),
            viewing: Viewing::default(),
        }
    }

    #[inline]
    pub fn radio(&mut self, now: Time, bandwidth: &Bandwidth, seed: Seed) -> (f64, Time) {
        if now >= self.radio.1 {
            self.radio = bandwidth.at(&self.session, now, seed);
        }
        self.radio
    }

    /// Forgets how far the open request has come.
    pub fn start_again(&mut self) {
        self.step = None;
        self.open = Open { fetch: None, started: None, sent: None, ..self.open };
    }

    /// Whether all that they will watch has arrived.
    #[inline]
    pub fn has_enough(&self) -> bool {
        self.viewing.join_time.is_some() && self.fetched >= self.session.watched
    }

    /// The next thing that they do: the player's step, or leaving.
    #[inline]
    pub fn due(&self) -> Due {
        let id = self.session.id;
        let leaves = match self.has_enough() {
            true => self.empty_at - (self.fetched - self.session.watched),
            false => self.empty_at + self.patience,
        };
        let step = self.step.map_or(Due::NEVER, |(time, step)| {
            Due::new(time, if step == Step::Ask { Phase::Request } else { Phase::Access }, id)
        });
        step.min(Due::new(leaves, Phase::Leave, id))
    }

    /// Ends the wait for a segment at `now`, and gives its length: a join time, a stall or zero.
    pub fn end_wait(&mut self, now: Time) -> Time {
        let waited = now - self.empty_at;
        if self.viewing.join_time.is_none() {
            return waited;
        }
        if waited < Time::MICROSECOND {
            return Time::ZERO;
        }
        self.viewing.stalls += 1;
        self.viewing.stalled = self.viewing.stalled + waited;
        waited
    }

    /// Buffers the segment of the open request, and gives how much of it will be played. That is known
    /// now, since a viewer abandons only with an empty buffer.
    pub fn buffer(&mut self, now: Time, length: Time, bitrate: Bitrate) -> Time {
        let Open { version, bytes, .. } = self.open;
        let played = length.min(self.session.watched - self.fetched);
        self.viewing.join_time.get_or_insert(now - self.session.time);
        self.empty_at = self.empty_at.max(now) + length;
        self.fetched = self.fetched + length;
        self.last_version = Some(version);
        self.next_segment += 1;
        let viewing = &mut self.viewing;
        if played == Time::ZERO {
            viewing.wasted.0 += bytes.0;
            return played;
        }
        let megabits = bitrate.0 as f64 / 1e6;
        let (before, megabits_before) =
            self.played_version.replace((version, megabits)).unwrap_or((version, megabits));
        viewing.played = viewing.played + played;
        viewing.segments += 1;
        viewing.switches += u64::from(version != before);
        viewing.megabits += megabits * played.seconds();
        viewing.quality += megabits - (megabits - megabits_before).abs();
        played
    }
}
