//! The online scheduler of Tran et al. (2017), as the paper's prose describes it.
//!
//! It takes the first kind of option that fits: a copy at home, a transcode at home, a peer's copy,
//! a transcode of a peer's copy, the origin. A request costs time by the holders of its video.

use std::cmp::Reverse;

use super::{Scheduler, least};
use crate::policy::{Choice, Options};

pub(crate) struct Jccp;

impl Scheduler for Jccp {
    fn choose<'a>(&mut self, options: &Options<'a>) -> Option<Choice<'a>> {
        Self::choose_for(options, |choice| choice)
    }
}

impl Jccp {
    /// Hands the choice to `take`. The engine calls this directly, which spares a request one copy
    /// of it and a tenth of its time.
    #[inline(always)]
    pub fn choose_for<'a, T>(
        options: &Options<'a>,
        take: impl FnOnce(Choice<'a>) -> T,
    ) -> Option<T> {
        if let Some(hit) = options.local_hit() {
            return Some(take(hit.because("a copy at home comes first")));
        }
        if let Some(transcode) = options.local_transcode() {
            return Some(take(transcode.because("a transcode at home comes before any peer")));
        }
        if options.has_peers()
            && options.is_cached()
            && let Some(choice) = from_peers(*options)
        {
            return Some(take(choice));
        }
        Some(take(options.origin()?.because("the origin, since no other option fits")))
    }
}

#[inline(never)]
fn from_peers(options: Options<'_>) -> Option<Choice<'_>> {
    if let Some(hit) = options.nearest_peer_hit() {
        return Some(hit.because("the nearest peer's copy comes before transcoding a peer's"));
    }
    let state = options.state();
    let network = state.world().network();
    let preference = |choice: &Choice<'_>| {
        let left_afterwards =
            |server| network.server(server).budget.left(state.load(server) + choice.cost);
        (Reverse(choice.transcoder.map(left_afterwards)), choice.outcome, choice.backhaul.delay())
    };
    let transcode = least(options.peer_transcodes(), preference)?;
    Some(transcode.because("the transcoder with most budget left afterwards"))
}
