//! A part that answers a run's decisions as the caller of a [`Simulation`](crate::Simulation) would.

use super::{Choice, Keeping, Options, Player};
use crate::error::Result;
use crate::model::{Event, Request, Stream, Time, Version, World};
use crate::state::State;

/// Is asked each [`Decision`](crate::Decision), and may overrule the policy's other parts.
///
/// What has learned by stepping through a [`Simulation`](crate::Simulation) is asked the same
/// questions here, and so gives the same results in an experiment.
pub trait Agent {
    /// `None` leaves the decision to the other parts. An error fails the run.
    fn answer<'a>(&mut self, question: &Question<'a>) -> Result<Option<Reply<'a>>>;

    /// Takes each event, in order.
    fn observe(&mut self, _time: Time, _event: &Event<'_>, _world: &World) {}
}

/// A [`Decision`](crate::Decision), with all that there is to look at.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Question<'a> {
    /// Which of these options serves their request.
    Serve(Options<'a>),
    /// Whether the home stores what this stream delivers.
    Store(&'a Stream, &'a State),
    /// Which version a player asks for.
    Bitrate(Asking<'a>, &'a State),
}

/// A player that is about to ask its home for a segment.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Asking<'a> {
    /// The `id` of its [`Session`](crate::Session).
    pub session: u64,
    /// What it asks for if nobody answers.
    pub request: &'a Request,
    /// What it knows.
    pub player: Player<'a>,
}

/// The answer to the [`Question`] of the same name.
#[derive(Debug)]
#[non_exhaustive]
pub enum Reply<'a> {
    /// `None` rejects the request.
    Serve(Option<Choice<'a>>),
    /// If the victims leave too little room, the policy's eviction picks the rest.
    Store(Keeping),
    /// One of the player's versions.
    Bitrate(Version),
}

/// Two agents, of which the second overrules the first.
pub(super) struct Stacked<A>(pub Box<dyn Agent>, pub A);

impl<A: Agent> Agent for Stacked<A> {
    fn answer<'a>(&mut self, question: &Question<'a>) -> Result<Option<Reply<'a>>> {
        let first = self.0.answer(question)?;
        Ok(self.1.answer(question)?.or(first))
    }

    fn observe(&mut self, time: Time, event: &Event<'_>, world: &World) {
        self.0.observe(time, event, world);
        self.1.observe(time, event, world);
    }
}
