//! The one lazy greedy (Minoux, 1978) that the greedy placements share.
//!
//! A gain worked out earlier is an upper bound on the gain now, so only the candidates that reach
//! the top need working out again.

use std::collections::BTreeSet;

use foldhash::fast::FixedState;
use priority_queue::PriorityQueue;

use crate::model::{ServerId, Version, VideoId, World};

/// Gains this close to the greatest, relatively, are tied. Rounding must not decide among them.
pub(super) const TIE: f64 = 1e-9;

/// All impossible candidates are dropped at once when one in this many has been found without a gain.
const SWEEP_EVERY: usize = 16;

/// A copy that might be stored. Its order is the one that breaks ties.
pub(super) type Candidate = (ServerId, VideoId, Version);

pub(super) fn candidates(
    world: &World,
    videos: impl Iterator<Item = VideoId> + Clone,
) -> impl Iterator<Item = Candidate> {
    let of_video = move |server, video| {
        world.catalog().versions().map(move |version| (server, video, version))
    };
    world
        .network()
        .servers()
        .flat_map(move |server| videos.clone().flat_map(move |video| of_video(server, video)))
}

/// Positive floats order as their bits do.
type Queue = PriorityQueue<Candidate, u64, FixedState>;

/// The candidates with a gain above zero.
#[derive(Default)]
pub(super) struct LazyGreedy {
    waiting: Queue,
    /// Those that were tied with the greatest when last looked at. They stay here between steps,
    /// so that thousands of equal gains do not make each step slow.
    tied: Queue,
    tied_in_order: BTreeSet<Candidate>,
    /// How many have reached the top with no gain left, since the last sweep.
    spent: usize,
}

impl LazyGreedy {
    pub fn of(
        candidates: impl Iterator<Item = Candidate>,
        gain: impl Fn(Candidate) -> f64,
    ) -> Self {
        let gains = candidates.map(|candidate| (candidate, gain(candidate)));
        let positive = gains.filter(|&(_, gain)| gain > 0.0).map(|(it, gain)| (it, gain.to_bits()));
        Self { waiting: Vec::from_iter(positive).into(), ..Self::default() }
    }

    /// Records the gain of `candidate`. Call it again if that may have risen.
    pub fn score(&mut self, candidate: Candidate, gain: f64) {
        if self.tied.remove(&candidate).is_some() {
            self.tied_in_order.remove(&candidate);
        }
        if gain > 0.0 {
            self.waiting.push(candidate, gain.to_bits());
        } else {
            self.waiting.remove(&candidate);
        }
    }

    /// Removes the first of the candidates that are tied for the greatest `gain`. `is_possible` is
    /// a quick test, which fails only for candidates without a gain.
    pub fn pop(
        &mut self,
        gain: impl Fn(Candidate) -> f64,
        is_possible: impl Fn(Candidate) -> bool,
    ) -> Option<Candidate> {
        let threshold = self.greatest(&gain, is_possible)? * (1.0 - TIE);
        while let Some((candidate, bound)) =
            self.waiting.pop_if(|_, bound| f64::from_bits(*bound) >= threshold)
        {
            self.tied.push(candidate, bound);
            self.tied_in_order.insert(candidate);
        }
        loop {
            let first = *self.tied_in_order.first()?;
            let now = gain(first);
            if now >= threshold {
                self.score(first, 0.0);
                return Some(first);
            }
            self.score(first, now);
        }
    }

    fn greatest(
        &mut self,
        gain: impl Fn(Candidate) -> f64,
        is_possible: impl Fn(Candidate) -> bool,
    ) -> Option<f64> {
        loop {
            let (&top, &bound) = self
                .waiting
                .peek()
                .into_iter()
                .chain(self.tied.peek())
                .max_by_key(|(_, bound)| **bound)?;
            let now = gain(top);
            if now.to_bits() == bound {
                return Some(now);
            }
            self.score(top, now);
            self.spent += usize::from(now == 0.0);
            // Once a server is full, its candidates would each come to the top only to be dropped.
            if self.spent > self.waiting.len() / SWEEP_EVERY {
                self.spent = 0;
                self.waiting.retain(|&candidate, _| is_possible(candidate));
            }
        }
    }
}
