//! `mecsim/Scheduling-v0`: which kind of option serves a request.

use std::cmp::Reverse;

use mecsim::{Choice, Event, Options, Outcome, Question, Reply, ServerId, State, World};

use super::popularity::Popularity;
use super::service::{Service, delay_share, requested};
use super::{Sight, Task};

const ACTIONS: [Outcome; 6] = [
    Outcome::LocalHit,
    Outcome::LocalTranscode,
    Outcome::PeerHit,
    Outcome::PeerTranscode,
    Outcome::HomeTranscode,
    Outcome::Origin,
];
const OF_ACTION: usize = 3;
const OF_REQUEST: usize = 6;

pub struct Scheduling {
    popularity: Popularity,
    service: Service,
}

impl Scheduling {
    pub fn new(world: &World) -> Self {
        Self { popularity: Popularity::new(world), service: Service::default() }
    }
}

/// For each action, the option that leaves its transcoder most budget, and then the nearest.
fn best_of_each_kind<'a>(options: &Options<'a>) -> [Option<Choice<'a>>; ACTIONS.len()] {
    let state = options.state();
    let preference = |choice: &Choice<'_>| {
        let left = |server| state.budget_left(server).saturating_sub(choice.cost);
        (Reverse(choice.transcoder.map(left)), choice.backhaul.delay())
    };
    let mut best = [None; ACTIONS.len()];
    for choice in options.all() {
        if let Some(action) = ACTIONS.iter().position(|&outcome| outcome == choice.outcome)
            && best[action].is_none_or(|best| preference(&choice) < preference(&best))
        {
            best[action] = Some(choice);
        }
    }
    best
}

/// The share of the budget of `server` that is in use with `more` load.
fn busy(state: &State, server: ServerId, more: u64) -> f64 {
    let limit = state.world().network().server(server).budget.limit();
    limit.map_or(0.0, |limit| (state.load(server) + more) as f64 / limit as f64)
}

impl Task for Scheduling {
    fn shape(&self) -> (usize, usize) {
        (OF_ACTION * ACTIONS.len() + OF_REQUEST, ACTIONS.len())
    }

    fn observe(&mut self, event: &Event<'_>, world: &World) {
        if let Some(stream) = requested(event) {
            self.popularity.add(&stream.request);
            self.service.add(stream, world);
        }
    }

    fn look(&mut self, question: &Question<'_>, sight: &mut Sight) -> bool {
        let Question::Serve(options) = question else { return false };
        let state = options.state();
        let world = state.world();
        let catalog = world.catalog();
        let request = options.request();
        let size = catalog.size(request.video, request.version);
        for choice in best_of_each_kind(options) {
            sight.mask.push(choice.is_some());
            let Some(choice) = choice else {
                sight.blank(OF_ACTION);
                continue;
            };
            sight.flag(true);
            sight.share(delay_share(world, request.home, size, &choice));
            sight.share(choice.transcoder.map_or(0.0, |server| busy(state, server, choice.cost)));
        }
        sight.share(request.version.index() as f64 / (catalog.versions().len() - 1) as f64);
        sight.ratio(catalog.duration(request.video).seconds() / 600.0);
        sight.ratio(self.popularity.of(request.video, Some(request.home)));
        sight.ratio(self.popularity.of(request.video, None));
        sight.share(busy(state, request.home, 0));
        let storage = world.network().server(request.home).storage;
        sight.share(state.used(request.home).0 as f64 / storage.0 as f64);
        // A request that nothing can serve leaves nothing to choose.
        sight.mask.contains(&true)
    }

    fn answer<'a>(&self, question: &Question<'a>, action: usize) -> Option<Reply<'a>> {
        let Question::Serve(options) = question else { return None };
        Some(Reply::Serve(Some(best_of_each_kind(options)[action]?.because("the agent chose it"))))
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
