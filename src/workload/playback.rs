//! How viewers play what the workload asks for: the scenario's `playback`.

use std::sync::Arc;

use rand::RngExt;

use super::{Bandwidth, Handover};
use crate::model::{Movie, Time};
use crate::random::Generator;

#[derive(Clone, Debug)]
pub(crate) struct Playback {
    pub segment: Time,
    /// At least a segment.
    pub buffer: Time,
    pub patience: Time,
    /// The most seconds of video that one transcode makes in a second.
    pub transcode_speed: f64,
    pub watch: Watch,
    /// How many segments behind the live edge a session starts.
    pub live: Option<u64>,
    pub bandwidth: Bandwidth,
    pub movie: Option<Arc<Movie>>,
    pub handover: Option<Handover>,
}

impl Playback {
    /// The buffer that a rule can count on filling. A live one cannot pass the edge.
    pub fn usable_buffer(&self) -> Time {
        let behind = |segments: u64| Time(segments.max(2).saturating_mul(self.segment.0));
        self.buffer.min(self.live.map_or(Time::NEVER, behind))
    }

    /// The segment with which a session that arrives at `time` starts.
    pub fn first_segment(&self, time: Time) -> u64 {
        self.live.map_or(0, |behind| (time.0 / self.segment.0).saturating_sub(behind))
    }

    /// When segment `index` can be asked for.
    pub fn available(&self, index: u32) -> Time {
        self.live
            .map_or(Time::ZERO, |_| Time((u64::from(index) + 1).saturating_mul(self.segment.0)))
    }
}

/// How long viewers stay.
#[derive(Clone, Debug)]
pub(crate) enum Watch {
    All,
    /// Exponential.
    Mean(Time),
    /// The share still watching at evenly spaced points from start to end. At least two, not rising.
    Retention(Vec<f64>),
}

impl Watch {
    /// Takes one random number whatever the kind, and gives at most `whole`.
    pub(super) fn draw(&self, whole: Time, generator: &mut Generator) -> Time {
        // The viewer stays for as long as more than this share of all viewers does.
        let share: f64 = generator.random();
        let nanos = match self {
            Self::All => return whole,
            Self::Mean(mean) => -libm::log(share) * mean.0 as f64,
            Self::Retention(points) => match points.iter().position(|&point| point <= share) {
                None => return whole,
                Some(0) => 0.0,
                Some(next) => {
                    let beyond = (points[next - 1] - share) / (points[next - 1] - points[next]);
                    ((next - 1) as f64 + beyond) / (points.len() - 1) as f64 * whole.0 as f64
                }
            },
        };
        whole.min(Time(nanos.round() as u64))
    }
}
