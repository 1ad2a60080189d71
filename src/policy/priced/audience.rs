//! Under playback, where the viewers are: one who has asked for a segment will want the next.
//!
//! So a segment with a viewer close behind it is worth keeping however rare its video is, as in
//! interval caching (Dan and Sitaram, 1994).

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::model::{Request, Segments, ServerId, Time, VideoId};

/// A viewer who asks for nothing in this many segment lengths has left.
const PATIENCE: u64 = 3;
/// The running means are over about this many requests.
const REMEMBERED: f64 = 1_000.0;
/// A wait for a first segment counts this many times, since nothing is buffered yet.
const JOINING: f64 = 8.0;

/// The viewers whose last request was for one segment at one home.
struct Place {
    viewers: u32,
    /// When the last of them came: on the clock, and in requests.
    time: Time,
    request: u64,
}

pub(super) struct Audience {
    segments: Arc<Segments>,
    places: BTreeMap<(ServerId, VideoId), Place>,
    swept_at: Time,
    requests: u64,
    /// The share of requests that follow one for the segment before.
    staying: f64,
    /// The requests of all viewers between two of one viewer.
    pace: f64,
}

impl Audience {
    pub fn new(segments: &Arc<Segments>) -> Self {
        Self {
            segments: Arc::clone(segments),
            places: BTreeMap::new(),
            swept_at: Time::ZERO,
            requests: 0,
            staying: 0.0,
            pace: 1.0,
        }
    }

    pub fn requested(&mut self, &Request { home, video: segment, time, .. }: &Request) {
        self.requests += 1;
        let step = (self.requests as f64).min(REMEMBERED).recip();
        self.staying -= step * self.staying;
        let before = (home, VideoId(segment.0.wrapping_sub(1)));
        if self.segments.locate(segment).index > 0
            && let Some(place) = self.places.get_mut(&before)
        {
            self.staying += step;
            self.pace += step * ((self.requests - place.request) as f64 - self.pace);
            place.viewers -= 1;
            if place.viewers == 0 {
                self.places.remove(&before);
            }
        }
        let viewers = self.places.get(&(home, segment)).map_or(0, |place| place.viewers) + 1;
        self.places.insert((home, segment), Place { viewers, time, request: self.requests });

        let length = self.segments.length();
        if time - self.swept_at >= length {
            self.swept_at = time;
            self.places.retain(|_, place| (time - place.time).0 / PATIENCE < length.0);
        }
    }

    /// The hits for each request that keeping `segment` earns from the nearest viewer at `home`.
    pub fn chance(&self, home: ServerId, segment: VideoId) -> f64 {
        let first = VideoId(segment.0 - self.segments.locate(segment).index);
        let Some((&(_, nearest), _)) =
            self.places.range((home, first)..(home, segment)).next_back()
        else {
            return 0.0;
        };
        let gap = f64::from(segment.0 - nearest.0);
        libm::pow(self.staying, gap) / (gap * self.pace)
    }

    /// How much a wait for `segment` matters.
    pub fn urgency(&self, segment: VideoId) -> f64 {
        if self.segments.locate(segment).index == 0 { JOINING } else { 1.0 }
    }
}
