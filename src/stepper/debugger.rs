//! A position in a trace that can move both ways.

use super::Explanation;
use super::command::{Direction, Move};
use super::filter::Filter;
use super::replay::ReplayState;
use super::session::SessionExplanation;
use crate::error::{Error, Result};
use crate::model::Time;
use crate::text::{counted, grouped};
use crate::trace::{Entry, EventLog};

/// A jump replays from the checkpoint before it: this many events at most, unless the state is large.
const LEAST_SPACING: usize = if cfg!(test) { 16 } else { 1 << 15 };
/// Keeps the checkpoints of a large state to a fraction of the trace's own memory.
const EVENTS_PER_RECORD: usize = if cfg!(test) { 0 } else { 6 };

pub(crate) struct Debugger {
    pub log: EventLog,
    checkpoints: Vec<ReplayState>,
    pub(super) now: ReplayState,
    /// What `find` without a filter looks for again.
    last_filter: Option<Filter>,
}

impl Debugger {
    /// Starts just after the first request.
    pub fn new(log: EventLog) -> Self {
        let mut state = ReplayState::start(&log);
        let mut checkpoints = Vec::new();
        loop {
            let next = state.position + LEAST_SPACING.max(EVENTS_PER_RECORD * state.weight(&log));
            checkpoints.push(state.clone());
            if next >= log.events.len() {
                break;
            }
            (state.position..next).for_each(|_| state.advance(&log));
        }
        let mut debugger =
            Self { now: ReplayState::start(&log), log, checkpoints, last_filter: None };
        let first = debugger.log.requests.first().map_or(0, |record| record.event as usize);
        debugger.now = debugger.state_at((first + 1).min(debugger.log.events.len()));
        debugger
    }

    /// The state after the first `position` events.
    pub(super) fn state_at(&self, position: usize) -> ReplayState {
        let checkpoint = &self.checkpoints
            [self.checkpoints.partition_point(|state| state.position <= position) - 1];
        let mut state = if (checkpoint.position..=position).contains(&self.now.position) {
            &self.now
        } else {
            checkpoint
        }
        .clone();
        (state.position..position).for_each(|_| state.advance(&self.log));
        state
    }

    /// The position of the event that has just happened. `None` in a trace without events.
    pub(super) fn current(&self) -> Option<usize> {
        self.now.position.checked_sub(1)
    }

    /// The request that the current event belongs to.
    pub(super) fn current_request(&self) -> Option<u32> {
        self.log.events[self.current()?].1.request()
    }

    /// The session that the current event belongs to.
    pub(super) fn current_session(&self) -> Option<u32> {
        self.log.session_of(&self.log.events[self.current()?].1)
    }

    pub fn checked_id(&self, number: u64) -> Result<u32> {
        in_range("request", number, self.log.requests.len())
    }

    pub fn checked_session(&self, number: u64) -> Result<u32> {
        if !self.log.is_playback() {
            return Err(no_sessions());
        }
        in_range("session", number, self.log.playback.sessions.len())
    }

    pub fn explain(&self, id: u32) -> Explanation {
        Explanation::of(&self.log, id, |position| self.state_at(position))
    }

    pub fn explain_session(&self, number: u32) -> SessionExplanation {
        SessionExplanation::of(&self.log, number)
    }

    /// Stays where it is if there is no such place.
    pub(super) fn go(&mut self, how: Move) -> Result<()> {
        let here = self.current().ok_or_else(|| Error::bad_input("the trace has no events"))?;
        let last = self.log.events.len() - 1;
        let event = match how {
            Move::Events(direction, count) => {
                self.search(direction, count, |_| true).ok_or_else(|| direction.nothing("event"))?
            }
            Move::Requests(direction, count) => self
                .search(direction, count, |entry| entry.kind() == self.log.request_kind())
                .ok_or_else(|| direction.nothing("request"))?,
            Move::Request(number) => self.log.request(self.checked_id(number)?).event as usize,
            Move::Session(number) => {
                self.log.session(self.session_or_current(number)?).event as usize
            }
            Move::Time(time) => self.first_from(time).ok_or_else(|| {
                Error::bad_input(format!("the trace ends at {}", self.log.events[last].0))
            })?,
            Move::Find(direction, text) => {
                if !text.is_empty() {
                    self.last_filter = Some(Filter::parse(&text, &self.log)?);
                }
                let filter = self.last_filter.as_ref().ok_or_else(|| {
                    Error::bad_input("there is no filter yet")
                        .help("give one, such as `outcome=origin blocked`")
                })?;
                let events = match direction {
                    Direction::Forwards => here + 1..last + 1,
                    Direction::Backwards => 0..here,
                };
                filter
                    .find(events, direction, &self.log)
                    .ok_or_else(|| direction.nothing("match"))?
            }
            Move::First => 0,
            Move::Last => last,
        };
        if event == here + 1 {
            self.now.advance(&self.log);
        } else {
            self.now = self.state_at(event + 1);
        }
        Ok(())
    }

    fn session_or_current(&self, number: Option<u64>) -> Result<u32> {
        match number {
            None if self.log.is_playback() => self.current_session().ok_or_else(|| {
                Error::bad_input("this event belongs to no session").help("name one: session 8")
            }),
            _ => self.checked_session(number.unwrap_or_default()),
        }
    }

    /// The `count`th event from here that is `wanted`, or else the furthest.
    fn search(
        &self,
        direction: Direction,
        count: usize,
        wanted: impl Fn(&Entry) -> bool,
    ) -> Option<usize> {
        let is_wanted = |&event: &usize| wanted(&self.log.events[event].1);
        match direction {
            Direction::Forwards => {
                (self.now.position..self.log.events.len()).filter(is_wanted).take(count).last()
            }
            Direction::Backwards => (0..self.current()?).rev().filter(is_wanted).take(count).last(),
        }
    }

    fn first_from(&self, time: Time) -> Option<usize> {
        Some(self.log.events.partition_point(|&(at, _)| at < time))
            .filter(|&event| event < self.log.events.len())
    }
}

pub(crate) fn no_sessions() -> Error {
    Error::bad_input("the run serves whole videos, so it has no sessions")
        .help("name a request instead, or add `playback: {}` to the scenario")
}

/// `number`, if it is that of one of `count` things.
pub(super) fn in_range(noun: &str, number: u64, count: usize) -> Result<u32> {
    let out_of_range = || {
        let all = counted(count, noun);
        let error =
            Error::bad_input(format!("there is no {noun} {}: the run has {all}", grouped(number)));
        if count == 0 { error } else { error.help(format!("use a number from 1 to {count}")) }
    };
    let id = u32::try_from(number).ok();
    id.filter(|&id| (1..=count).contains(&(id as usize))).ok_or_else(out_of_range)
}
