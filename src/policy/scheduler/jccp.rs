//! The online scheduler of Tran et al. (2017), as the paper's prose describes it.

use std::cmp::Reverse;

use super::{Decision, least};
use crate::policy::{Choice, Options};

#[inline(always)]
pub(super) fn decide(options: Options<'_>, mut decision: Decision<'_>) {
    if let Some(hit) = options.local_hit() {
        decision.take(hit.because("a copy at home comes first"));
    } else if let Some(transcode) = options.local_transcode() {
        decision.take(transcode.because("a transcode at home comes before any peer"));
    } else if !(options.has_peers() && try_peers(options, &mut decision))
        && let Some(origin) = options.origin()
    {
        decision.take(origin.because("the origin, since no other option fits"));
    }
}

/// Whether one serves the request.
#[inline(never)]
fn try_peers(options: Options<'_>, decision: &mut Decision<'_>) -> bool {
    if let Some(hit) = least(options.peer_hits(), |hit| hit.backhaul.delay()) {
        decision.take(hit.because("the nearest peer's copy comes before transcoding a peer's"));
        return true;
    }
    let state = options.state();
    let network = options.state().world().network();
    let preference = |choice: &Choice<'_>| {
        let left_afterwards =
            |server| network.server(server).budget.left(state.load(server) + choice.cost);
        (Reverse(choice.transcoder.map(left_afterwards)), choice.outcome, choice.backhaul.delay())
    };
    let Some(transcode) = least(options.peer_transcodes(), preference) else { return false };
    decision.take(transcode.because("the transcoder with most budget left afterwards"));
    true
}
