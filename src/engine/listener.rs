//! Where the engine sends its events.

use crate::model::{Event, LinkId, Placed, Time, Traffic};
use crate::state::State;

pub(crate) trait Listener {
    /// `state` is as the event leaves it.
    fn on_event(&mut self, time: Time, event: &Event<'_>, state: &State);

    /// Whether to work out what only an explanation needs: every option, and eviction ranks.
    fn wants_details(&self) -> bool {
        false
    }

    /// Under playback, what a link carries has changed. That is too frequent to be an event.
    fn on_traffic(&mut self, _time: Time, _link: LinkId, _traffic: Traffic) {}

    /// Whether the workload may end early, since all that matters here has happened.
    fn has_enough(&self) -> bool {
        false
    }

    /// Heard only by those who want details.
    fn remark(&mut self, _time: Time, _remark: &Remark<'_>, _state: &State) {}
}

/// What a curator says of its decision, after the request and before any eviction.
pub(crate) enum Remark<'a> {
    Verdict {
        stores: bool,
        reason: &'a str,
    },
    /// A copy's new rank.
    Value(Placed),
}
