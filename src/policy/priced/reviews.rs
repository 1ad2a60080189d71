//! Which videos to value again, and when.
//!
//! A value that is too low does no harm, since no copy leaves without a fresh look. So that none
//! stays too high, a video is reviewed by the time that its demand could have faded enough to cost
//! it its place. Prices and rivals change too, so all videos also take turns.

use std::cmp::Reverse;

use foldhash::fast::FixedState;
use indexmap::IndexSet;
use priority_queue::PriorityQueue;

use crate::model::{ServerId, VideoId};

/// The most urgent reviews at once, and on average.
const MOST_REVIEWS: u32 = 64;
const REVIEWS_FOR_A_REQUEST: u32 = 2;
const REQUESTS_FOR_A_TURN: u64 = 2;

/// A video's copies in one neighbourhood, which goes by its leader.
pub(super) type Subject = (VideoId, ServerId);

/// Time is counted in requests.
#[derive(Default)]
pub(super) struct Reviews {
    now: u64,
    rotation: IndexSet<Subject, FixedState>,
    turn: usize,
    last_turn_at: u64,
    /// Those that cannot wait for their turn.
    urgent: PriorityQueue<Subject, Reverse<(u64, Subject)>, FixedState>,
    allowed: u32,
}

impl Reviews {
    pub fn requested(&mut self) {
        self.now += 1;
        self.allowed = MOST_REVIEWS.min(self.allowed + REVIEWS_FOR_A_REQUEST);
    }

    /// Asks for the next review of `subject` within `wait`.
    pub fn schedule(&mut self, subject: Subject, wait: f64) {
        self.rotation.insert(subject);
        if wait < (REQUESTS_FOR_A_TURN * self.rotation.len() as u64) as f64 {
            self.urgent.push(subject, Reverse((self.now + 1 + wait as u64, subject)));
        } else {
            self.urgent.remove(&subject);
        }
    }

    /// Makes it due at once, if it has copies.
    pub fn hasten(&mut self, subject: Subject) {
        if self.rotation.contains(&subject) {
            self.urgent.push(subject, Reverse((self.now, subject)));
        }
    }

    pub fn cancel(&mut self, subject: Subject) {
        self.rotation.swap_remove(&subject);
        self.urgent.remove(&subject);
    }

    /// The next that is due. It must then be scheduled or cancelled.
    pub fn next_due(&mut self) -> Option<Subject> {
        // Turns come on top, since in a small cache the urgent take every review that is allowed.
        if self.now - self.last_turn_at >= REQUESTS_FOR_A_TURN {
            self.last_turn_at = self.now;
            self.turn = (self.turn + 1).checked_rem(self.rotation.len())?;
            return Some(self.rotation[self.turn]);
        }
        let (&subject, _) = self.urgent.peek().filter(|(_, Reverse((due, _)))| *due <= self.now)?;
        self.allowed = self.allowed.checked_sub(1)?;
        Some(subject)
    }
}
