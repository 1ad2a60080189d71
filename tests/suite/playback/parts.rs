//! A user's own parts under playback.

use std::collections::VecDeque;

use mecsim::{
    Abr, Choice, Curator, Experiment, Keeping, Options, Player, Policy, Scenario, Scheduler, State,
    Stream, Version, VideoId,
};

use crate::simulation::Fifo;

fn assert_same(preset: &str, mine: Policy, abr: &str) {
    let scenario = Scenario::load("streaming").unwrap().policies([preset]).unwrap();
    let settings = [
        ("workload.requests", "150"),
        ("workload.warmup", "0"),
        ("replications", "1"),
        ("network.storage", "300 MB"),
        ("playback.abr", abr),
    ];
    let scenario = settings
        .into_iter()
        .fold(scenario, |scenario, (key, value)| scenario.set(key, value).unwrap());
    let experiment = Experiment::new(&scenario).unwrap().with_policy(mine.named("mine")).unwrap();
    let results = experiment.run().unwrap();
    assert!(results.runs()[0].metrics().get("evictions") > Some(0.0));
    assert_eq!(results.runs()[0].metrics(), results.runs()[1].metrics());
}

fn preset(name: &str) -> Policy {
    Policy::preset(name).unwrap()
}

#[test]
fn a_users_eviction_plays_as_the_built_in_one() {
    assert_same("fifo", preset("lru").eviction(|_, _| Fifo::default()), "bola");
}

#[test]
fn a_users_scheduler_plays_as_the_built_in_one() {
    struct NearestCopy;
    impl Scheduler for NearestCopy {
        fn choose<'a>(&mut self, options: &Options<'a>) -> Option<Choice<'a>> {
            let nearest = || options.peer_hits().min_by_key(|hit| hit.backhaul.delay());
            options.local_hit().or_else(nearest).or(options.origin())
        }
    }
    assert_same("cocache", preset("cocache").scheduler(|_| NearestCopy), "bola");
}

/// Stores as `fifo` does.
pub struct Queues(pub Vec<VecDeque<(VideoId, Version)>>);

impl Curator for Queues {
    fn delivered(&mut self, stream: &Stream, state: &State, keeping: &mut Keeping) {
        let queue = &mut self.0[stream.request.home.index()];
        let mut room = state.room(stream.request.home).0;
        while room < stream.bytes.0 {
            let Some((video, version)) = queue.pop_front() else { return };
            keeping.evict(video, version);
            room += state.world().catalog().size(video, version).0;
        }
        queue.push_back((stream.video, stream.request.version));
        keeping.store();
    }
}

#[test]
fn a_users_curator_plays_as_the_built_in_eviction() {
    assert_same("fifo", preset("lru").curator(|_| Queues(vec![VecDeque::new(); 3])), "bola");
}

#[test]
fn a_users_rule_plays_as_the_built_in_one() {
    struct Mine;
    impl Abr for Mine {
        fn choose(&mut self, player: &Player<'_>) -> Version {
            player.speed().map_or(player.lowest(), |speed| player.fit(0.9 * speed))
        }
    }
    assert_same("jccp", preset("jccp").abr(|_| Mine), "throughput");
}

#[test]
fn a_scheduler_that_takes_no_option_ends_every_session() {
    struct Refusing;
    impl Scheduler for Refusing {
        fn choose<'a>(&mut self, options: &Options<'a>) -> Option<Choice<'a>> {
            let segment = options.state().world().catalog().segment(options.request().video)?;
            options.origin().filter(|_| segment.index < 2)
        }
    }
    let yaml = format!("{}playback: {{patience: unlimited}}", crate::support::SMALL);
    let mine = preset("lru").named("mine").scheduler(|_| Refusing);
    let experiment =
        Experiment::new(&Scenario::from_yaml(&yaml).unwrap()).unwrap().with_policy(mine).unwrap();
    let run = experiment.simulation("mine", 1).unwrap().run().unwrap();
    let figures = ["rejected", "abandoned", "played_s"].map(|key| run.metrics().get(key).unwrap());
    assert_eq!(figures, [300.0, 300.0, 300.0 * 8.0]);
}
