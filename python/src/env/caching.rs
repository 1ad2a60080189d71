//! `mecsim/Caching-v0`: whether a home stores what it has delivered, and in place of what.

use std::collections::BTreeMap;

use foldhash::HashMap;
use mecsim::{Event, Keeping, Question, Reply, ServerId, State, Stream, Version, VideoId, World};

use super::popularity::Popularity;
use super::service::{Service, delay_share, requested};
use super::{Sight, Task};

const PASS: usize = 0;
/// Each later action stores too, in place of a candidate.
const STORE: usize = 1;
const OF_HOME: usize = 3;
const OF_COPY: usize = 8;

type Held = (VideoId, Version);

/// One server's copies by their last use, on a clock that counts that server's uses.
#[derive(Clone, Default)]
struct Recency {
    by_use: BTreeMap<u64, Held>,
    last_use: HashMap<Held, u64>,
    uses: u64,
}

impl Recency {
    fn push(&mut self, copy: Held) {
        self.uses += 1;
        self.by_use.insert(self.uses, copy);
        self.last_use.insert(copy, self.uses);
    }

    fn remove(&mut self, copy: Held) -> bool {
        self.last_use.remove(&copy).and_then(|used| self.by_use.remove(&used)).is_some()
    }
}

pub struct Caching {
    candidates: usize,
    recency: Vec<Recency>,
    popularity: Popularity,
    service: Service,
}

impl Caching {
    pub fn new(world: &World, candidates: usize) -> Self {
        Self {
            candidates,
            recency: vec![Recency::default(); world.network().servers().len()],
            popularity: Popularity::new(world),
            service: Service::default(),
        }
    }

    fn touch(&mut self, stream: &Stream) {
        let Some(source) = stream.delivery.source else { return };
        let recency = &mut self.recency[source.index()];
        let copy = (stream.video, stream.delivery.source_version);
        if recency.remove(copy) {
            recency.push(copy);
        }
    }

    /// `idle` counts the uses of other copies at `home` since that of this one.
    fn describe(
        &self,
        (video, version): Held,
        idle: u64,
        home: ServerId,
        state: &State,
        sight: &mut Sight,
    ) {
        let catalog = state.world().catalog();
        let held = self.recency[home.index()].by_use.len() as f64;
        let mean_size = state.used(home).0 as f64 / held;
        let is_elsewhere = |version| state.holders(video, version).any(|server| server != home);
        sight.ratio(self.popularity.of(video, Some(home)));
        sight.ratio(self.popularity.of(video, None));
        sight.ratio(idle as f64 / held);
        sight.ratio(catalog.size(video, version).0 as f64 / mean_size);
        sight.share(version.index() as f64 / (catalog.versions().len() - 1) as f64);
        sight.flag(state.lowest_higher(home, video, version).is_some());
        sight.flag(is_elsewhere(version));
        sight.flag(catalog.versions().filter(|&other| other > version).any(is_elsewhere));
    }
}

impl Task for Caching {
    fn shape(&self) -> (usize, usize) {
        (OF_HOME + OF_COPY * (1 + self.candidates), STORE + 1 + self.candidates)
    }

    fn observe(&mut self, event: &Event<'_>, world: &World) {
        match event {
            Event::Request(served) => self.touch(served.stream),
            Event::Segment(asked) => self.touch(asked.served.stream),
            Event::Store(copy) | Event::Load(copy) => {
                self.recency[copy.server.index()].push((copy.video, copy.version));
            }
            Event::Evict(copy) | Event::Drop(copy) => {
                self.recency[copy.server.index()].remove((copy.video, copy.version));
            }
            _ => {}
        }
        if let Some(stream) = requested(event) {
            self.popularity.add(&stream.request);
            self.service.add(stream, world);
        }
    }

    fn look(&mut self, question: &Question<'_>, sight: &mut Sight) -> bool {
        let Question::Store(stream, state) = question else { return false };
        let home = stream.request.home;
        let is_full = stream.bytes > state.room(home);
        let storage = state.world().network().server(home).storage;
        sight.flag(is_full);
        sight.share(state.used(home).0 as f64 / storage.0 as f64);
        sight.share(delay_share(state.world(), home, stream.bytes, &stream.delivery));
        self.describe((stream.video, stream.request.version), 0, home, state, sight);
        sight.mask.extend([true, true]);
        let recency = &self.recency[home.index()];
        for (&used, &copy) in recency.by_use.iter().take(self.candidates) {
            self.describe(copy, recency.uses - used, home, state, sight);
            sight.mask.push(is_full);
        }
        let (features, actions) = self.shape();
        sight.blank(features - sight.features.len());
        sight.mask.resize(actions, false);
        true
    }

    fn answer<'a>(&self, question: &Question<'a>, action: usize) -> Option<Reply<'a>> {
        let Question::Store(stream, _) = question else { return None };
        let mut keeping = Keeping::default();
        if let Some(candidate) = action.checked_sub(STORE + 1) {
            let recency = &self.recency[stream.request.home.index()];
            let &(video, version) = recency.by_use.values().nth(candidate)?;
            keeping.evict(video, version);
        }
        if action != PASS {
            keeping.store();
        }
        Some(Reply::Store(keeping))
    }

    fn terms(&self) -> Vec<(&'static str, f64)> {
        self.service.terms()
    }

    fn reward(&self) -> f64 {
        self.service.reward()
    }

    fn clear(&mut self) {
        self.service = Service::default();
    }
}
