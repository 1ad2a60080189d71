//! Schedulers pick how a request is served. A new one is a file here and a line in the table.

mod cheapest;
mod jccp;
mod optimal;

pub(crate) use jccp::Jccp;
pub(crate) use optimal::Optimal;

use super::priced::PricedScheduler;
use super::{Algorithm, Choice, Options, Traits};
use crate::error::Result;
use crate::model::{Delivery, Request, ServerId, Time};

/// Picks one of the options that fit.
///
/// ```
/// use mecsim::{Choice, Options, Scheduler};
///
/// /// Never sends video between servers.
/// struct StayHome;
///
/// impl Scheduler for StayHome {
///     fn choose<'a>(&mut self, options: &Options<'a>) -> Option<Choice<'a>> {
///         options.local_hit().or(options.local_transcode()).or(options.origin())
///     }
/// }
/// ```
pub trait Scheduler {
    /// Returns the option to take, or `None` to reject the request.
    fn choose<'a>(&mut self, options: &Options<'a>) -> Option<Choice<'a>>;

    /// What the last choice added to the delay of one of its options, for traces.
    fn charge(&self, _request: &Request, _option: &Delivery) -> Option<Time> {
        None
    }

    /// What the last choice would have charged a typical transcode on `server`, for traces.
    fn price(&self, _server: ServerId) -> Option<Time> {
        None
    }

    /// Lets a scheduler fail: keep the error, return anything from `choose`, and give it here. The
    /// engine asks every few hundred requests, and before a run ends or fails.
    fn check(&mut self) -> Result<()> {
        Ok(())
    }
}

/// As `min_by_key`, which would copy each choice in and out of its fold.
#[inline(always)]
pub(super) fn least<'a, K: Ord>(
    choices: impl Iterator<Item = Choice<'a>>,
    key: impl Fn(&Choice<'a>) -> K,
) -> Option<Choice<'a>> {
    let mut best: Option<(K, Choice<'a>)> = None;
    choices.for_each(
        #[inline(always)]
        |choice| {
            let key = key(&choice);
            if best.as_ref().is_none_or(|(least, _)| key < *least) {
                best = Some((key, choice));
            }
        },
    );
    best.map(|(_, choice)| choice)
}

/// When a stream's delivery is decided.
pub(crate) enum Scheduling {
    OnArrival(Box<dyn Scheduler>),
    /// Also on arrival. Most presets use it, and a direct call can be inlined.
    Jccp,
    /// At every arrival and end.
    Optimal(Box<Optimal>),
}

pub(super) fn on_arrival(scheduler: impl Scheduler + 'static) -> Scheduling {
    Scheduling::OnArrival(Box::new(scheduler))
}

pub(crate) const SCHEDULERS: &[Algorithm<Scheduling>] = &[
    Algorithm {
        name: "jccp",
        summary: "home first, then a peer's copy, then the freest transcoder",
        traits: Traits::NONE,
        build: |_| Scheduling::Jccp,
    },
    Algorithm {
        name: "cheapest",
        summary: "the least backhaul delay",
        traits: Traits::NONE,
        build: |_| on_arrival(cheapest::Cheapest),
    },
    Algorithm {
        name: "priced",
        summary: "transcodes only where the delay saved is worth the transcoder's price",
        traits: Traits { weighs_added_delay: true, ..Traits::NONE },
        build: |setup| on_arrival(PricedScheduler::new(setup.world)),
    },
    Algorithm {
        name: "optimal",
        summary: "moves open streams to the least backhaul cost, at every event",
        traits: Traits { moves_streams: true, ..Traits::NONE },
        build: |_| Scheduling::Optimal(Box::new(Optimal::new())),
    },
];
