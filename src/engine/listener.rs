//! Where the engine sends its events.

use super::LoneRequests;
use crate::model::{Event, LinkId, Placed, ServerId, Time, Traffic};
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

    /// The last instant at which [`on_lone`](Self::on_lone) tells it enough of requests that are
    /// `counted`, or are not. `None` if it needs their events.
    fn takes_lone_until(&self, _counted: bool) -> Option<Time> {
        None
    }

    /// In place of the events of these requests.
    fn on_lone(&mut self, _requests: &LoneRequests, _state: &State) {}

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
        server: ServerId,
        stores: bool,
        reason: &'a str,
    },
    /// A copy's new rank.
    Value(Placed),
}
