//! A few sessions segment by segment, for the report to draw.

use serde::{Deserialize, Serialize};

use crate::model::{Departure, Download, Session, Time};

/// The first counted sessions are followed. Of those, the one that stalled most is kept, and the
/// earliest others.
const FOLLOWED: u64 = 32;
const KEPT: usize = 4;
const MOST_SEGMENTS: usize = 150;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct SessionSample {
    pub session: u64,
    pub arrival_s: f64,
    /// From its arrival, as are the times below. It is that of the last segment, if there were more.
    pub length_s: f64,
    pub abandoned: bool,
    /// For each segment: when it arrived, its version from 1, and the seconds buffered then.
    pub segments: Vec<(f64, usize, f64)>,
    /// The start and the length of each.
    pub stalls: Vec<(f64, f64)>,
}

/// To the millisecond, which keeps the results small.
fn seconds(time: Time) -> f64 {
    time.millis().round() / 1e3
}

impl SessionSample {
    fn stall(&mut self, ends: Time, length: Time) {
        if length > Time::ZERO {
            self.stalls.push((seconds(ends - length), seconds(length)));
        }
    }

    pub fn stalled(&self) -> f64 {
        self.stalls.iter().map(|(_, length)| length).sum()
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Samples(Vec<SessionSample>);

impl Samples {
    pub fn begin(&mut self, session: &Session) {
        if (self.0.len() as u64) < FOLLOWED {
            self.0.push(SessionSample {
                session: session.id,
                arrival_s: session.time.seconds(),
                ..SessionSample::default()
            });
        }
    }

    /// Counted sessions have consecutive ids.
    #[inline]
    fn followed(&mut self, session: &Session) -> Option<&mut SessionSample> {
        let position = session.id.checked_sub(self.0.first()?.session)?;
        self.0.get_mut(position as usize).filter(|sample| sample.segments.len() < MOST_SEGMENTS)
    }

    #[inline]
    pub fn download(&mut self, time: Time, download: &Download<'_>) {
        let Some(sample) = self.followed(download.session) else { return };
        let elapsed = time - download.session.time;
        sample.length_s = seconds(elapsed);
        sample.segments.push((
            seconds(elapsed),
            download.version.number(),
            seconds(download.buffered),
        ));
        if !download.is_first {
            sample.stall(elapsed, download.waited);
        }
    }

    pub fn leave(&mut self, time: Time, departure: &Departure<'_>) {
        let Some(sample) = self.followed(departure.session) else { return };
        let elapsed = time - departure.session.time;
        sample.length_s = seconds(elapsed);
        sample.abandoned = departure.viewing.abandoned;
        if departure.viewing.join_time.is_some() {
            sample.stall(elapsed, departure.waited);
        }
    }

    /// In the order of their arrival.
    pub fn kept(&self) -> Vec<SessionSample> {
        let worst = self.0.iter().rev().max_by(|a, b| a.stalled().total_cmp(&b.stalled()));
        let others = self.0.iter().filter(|&sample| Some(sample) != worst).take(KEPT - 1);
        let mut kept: Vec<SessionSample> = others.chain(worst).cloned().collect();
        kept.sort_by_key(|sample| sample.session);
        kept
    }
}
