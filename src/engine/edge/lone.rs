//! A lone cache whose requests take no time, as in most replays of a cache trace.
//!
//! Each request is then a hit or a miss and holds nothing, so it needs no options, stream or event.

use std::hint::black_box;

use super::{CacheManager, Edge};
use crate::engine::Listener;
use crate::error::Result;
use crate::model::{Event, Outcome, Request, Stream, Time, VideoId, World};
use crate::state::State;

/// How some requests in a row fared at a lone cache.
#[derive(Default)]
pub(crate) struct LoneRequests {
    last: Option<Request>,
    ends_with_hit: bool,
    misses_and_hits: [Vec<VideoId>; 2],
    pub evictions: u64,
}

impl LoneRequests {
    /// `None` unless requests in `world` are of this kind.
    pub fn suiting(world: &World) -> Option<Self> {
        let (catalog, network) = (world.catalog(), world.network());
        let is_alone = network.servers.len() == 1 && network.stations.len() == 1;
        let is_instant = catalog.ladder.is_empty()
            && catalog.version_count == 1
            && catalog.durations.iter().all(|&duration| duration == Time::ZERO);
        (is_alone && is_instant).then(Self::default)
    }

    pub fn last(&self) -> Option<&Request> {
        self.last.as_ref()
    }

    /// The streams of each outcome in their order, and those of the last request's outcome last.
    /// Each has the time and the number of that request.
    #[inline(always)]
    pub fn by_outcome(
        &self,
        world: &World,
    ) -> impl Iterator<Item = impl Iterator<Item = Stream> + Clone> {
        let groups = [!self.ends_with_hit, self.ends_with_hit].into_iter();
        groups.filter_map(move |is_hit| {
            let last = self.last?;
            Some(self.misses_and_hits[usize::from(is_hit)].iter().map(
                #[inline(always)]
                move |&video| stream(world, Request { video, ..last }, is_hit),
            ))
        })
    }
}

impl Listener for LoneRequests {
    #[inline(always)]
    fn on_event(&mut self, _: Time, event: &Event<'_>, _: &State) {
        self.evictions += u64::from(matches!(event, Event::Evict(_)));
    }
}

#[inline(always)]
fn stream(world: &World, request: Request, is_hit: bool) -> Stream {
    let Request { home, video, version, .. } = request;
    let delivery = match is_hit {
        true => world.delivery(Outcome::LocalHit, (home, video, version), (home, version)),
        false => world.origin_delivery(home, video, version),
    };
    Stream { delivery, ..world.stream(request, video) }
}

impl Edge {
    /// Whether a lone cache would now take the copy at home, or else the origin's and store it.
    pub fn can_serve_alone(&self) -> bool {
        let network = self.state.world().network();
        self.scheduler.is_none()
            && self.answer.is_none()
            && self.commits_plainly
            && matches!(self.caches, CacheManager::Evictions(_))
            && !self.state.links_are_limited()
            && network.servers().all(|home| network.origin_route(home).exists())
    }

    /// Decides and commits each of `requests`.
    #[inline(never)]
    pub fn serve_alone(
        &mut self,
        requests: impl Iterator<Item = Request> + Clone,
        fared: &mut LoneRequests,
    ) -> Result<()> {
        let Self { state, caches: CacheManager::Evictions(evictions), hears_requests, .. } = self
        else {
            return Ok(());
        };
        fared.misses_and_hits.iter_mut().for_each(Vec::clear);
        fared.evictions = 0;
        // With no branch on a hit in between, the processor waits for many entries at once.
        black_box(requests.clone().fold(0, |sum, request| sum ^ state.look_ahead(&request)));
        for request in requests.clone() {
            let Request { home, video, version, .. } = request;
            if *hears_requests {
                evictions.at(home).requested(&request);
            }
            let held = state.find(home, video, version);
            match held {
                Some(copy) => evictions.at(home).touched(copy, &request),
                None => evictions.store(&stream(state.world(), request, false), state, fared)?,
            }
            fared.misses_and_hits[usize::from(held.is_some())].push(video);
            fared.ends_with_hit = held.is_some();
        }
        fared.last = requests.last();
        Ok(())
    }
}
