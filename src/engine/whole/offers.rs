//! Recommendation: related videos offered in place of a trip to the origin.

use rand::RngExt;

use crate::model::{Considered, Request, Stream, VideoId, World};
use crate::policy::{Abilities, Options, Related};
use crate::random::{Generator, Purpose, Seed};
use crate::state::State;

pub(super) struct Recommender {
    related: Related,
    acceptance: Generator,
    /// Those that the last user turned down.
    pub declined: Vec<VideoId>,
    /// Those that did not fit, and the one accepted. Kept only if `detailed`.
    pub considered: Vec<Considered>,
}

impl Recommender {
    pub fn new(world: &World, threshold: f64, seed: Seed) -> Self {
        Self {
            related: Related::new(world.catalog(), threshold),
            acceptance: seed.generator(Purpose::Acceptance),
            declined: Vec::new(),
            considered: Vec::new(),
        }
    }

    /// Offers each related video that the home can serve itself, until the user takes one.
    #[inline(never)]
    pub fn offer(
        &mut self,
        state: &State,
        request: Request,
        abilities: Abilities,
        detailed: bool,
    ) -> Option<Stream> {
        self.declined.clear();
        self.considered.clear();
        for (video, similarity) in self.related.to(request.video) {
            if state.versions(request.home, video).lowest().is_none() {
                continue;
            }
            let instead = Request { video, ..request };
            let options = Options::new(state, &instead, abilities);
            let mut note = || {
                let at_home = |option: &Considered| option.delivery.source == Some(request.home);
                let option = detailed.then(|| options.considered().find(at_home)).flatten();
                self.considered
                    .extend(option.map(|option| Considered { offered: Some(video), ..option }));
            };
            let Some(choice) = options.local_hit().or_else(|| options.local_transcode()) else {
                note();
                continue;
            };
            if self.acceptance.random::<f64>() < similarity {
                note();
                return Some(Stream {
                    delivery: choice.delivery,
                    ..state.world().stream(request, video)
                });
            }
            self.declined.push(video);
        }
        None
    }
}
