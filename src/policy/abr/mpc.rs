//! RobustMPC (Yin et al., SIGCOMM 2015): model predictive control of the `qoe` metric.
//!
//! It predicts the speed as the harmonic mean of the last five, discounted by the largest of its last
//! five errors, and takes the first step of the best plan for the next five segments. A plan may start
//! at any version, and then stays or moves to a neighbour. So there are at most 81 plans for each
//! version, and a bound cuts off most.

use std::collections::VecDeque;

use super::{Abr, Player, estimator};
use crate::model::{Download, Time, Version};

const HORIZON: u32 = 5;
const MEMORY: usize = 5;

#[derive(Default)]
pub(super) struct Mpc {
    speeds: VecDeque<f64>,
    errors: VecDeque<f64>,
    /// By segment ahead, then version: the seconds that its download would take.
    downloads: Vec<f64>,
    /// By version.
    megabits: Vec<f64>,
}

impl Mpc {
    fn harmonic_mean(&self) -> f64 {
        self.speeds.len() as f64 / self.speeds.iter().map(|speed| speed.recip()).sum::<f64>()
    }
}

/// A plan as far as it is made.
#[derive(Clone, Copy)]
struct Plan {
    steps: usize,
    version: usize,
    buffered: f64,
    qoe: f64,
}

struct Search<'a> {
    megabits: &'a [f64],
    downloads: &'a [f64],
    segment: f64,
    /// The player waits until it has no more than this before it asks again.
    fullest: f64,
    best: f64,
}

impl Search<'_> {
    /// Raises `best` to the greatest `qoe` of the plans that go on from `plan` with `version`.
    fn extend(&mut self, plan: Plan, version: usize) {
        let versions = self.megabits.len();
        let top = self.megabits[versions - 1];
        let download = self.downloads[plan.steps * versions + version];
        let stall = (download - plan.buffered).max(0.0);
        let change = (self.megabits[version] - self.megabits[plan.version]).abs();
        let plan = Plan {
            steps: plan.steps + 1,
            version,
            buffered: ((plan.buffered - download).max(0.0) + self.segment).min(self.fullest),
            qoe: plan.qoe + self.megabits[version] - top * stall - change,
        };
        let steps_left = self.downloads.len() / versions - plan.steps;
        let within_reach = self.megabits[(version + steps_left).min(versions - 1)];
        if plan.qoe + steps_left as f64 * within_reach <= self.best {
            return;
        }
        if steps_left == 0 {
            self.best = plan.qoe;
            return;
        }
        for next in version.saturating_sub(1)..versions.min(version + 2) {
            self.extend(plan, next);
        }
    }
}

impl Abr for Mpc {
    fn choose(&mut self, player: &Player<'_>) -> Version {
        let (Some(last), Some(latency)) = (player.last_version(), player.latency()) else {
            self.megabits =
                player.versions().map(|version| player.bitrate(version).0 as f64 / 1e6).collect();
            return player.lowest();
        };
        let speed = self.harmonic_mean() / (1.0 + self.errors.iter().copied().fold(0.0, f64::max));
        let sizes = (0..HORIZON)
            .flat_map(|ahead| player.versions().map(move |version| player.size(ahead, version)));
        self.downloads.clear();
        self.downloads.extend(sizes.flatten().map(|size| latency + size.0 as f64 * 8.0 / speed));

        let mut search = Search {
            megabits: &self.megabits,
            downloads: &self.downloads,
            segment: player.segment_length().seconds(),
            fullest: (player.capacity() - player.segment_length()).seconds(),
            best: f64::NEG_INFINITY,
        };
        let start = Plan {
            steps: 0,
            version: last.index(),
            buffered: player.buffered().seconds(),
            qoe: 0.0,
        };
        // Staying is tried first: it wins ties, and it is usually good enough to cut off the rest.
        let mut choice = last;
        for version in std::iter::once(last).chain(player.versions().filter(|&other| other != last))
        {
            let to_beat = search.best;
            search.extend(start, version.index());
            if search.best > to_beat {
                choice = version;
            }
        }
        choice
    }

    fn arrived(&mut self, time: Time, download: &Download<'_>) {
        let (speed, _) = estimator::sample(time, download);
        if !self.speeds.is_empty() {
            self.errors.push_front((self.harmonic_mean() - speed).abs() / speed);
            self.errors.truncate(MEMORY);
        }
        self.speeds.push_front(speed);
        self.speeds.truncate(MEMORY);
    }
}
