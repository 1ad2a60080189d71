//! A run driven from outside, and parts that fail or replace one another.

use std::collections::VecDeque;

use mecsim::{
    CachedCopy, Choice, Decision, Error, ErrorKind, Eviction, Experiment, Options, Policy, Request,
    Scenario, Scheduler, Simulation, Slot,
};

use crate::support::SMALL;

fn experiment(policies: &[&str]) -> Experiment {
    let scenario = Scenario::from_yaml(SMALL).unwrap().set("workload.requests", "1500").unwrap();
    Experiment::new(&scenario.policies(policies).unwrap()).unwrap()
}

fn decisions(simulation: &mut Simulation) -> Vec<Decision> {
    std::iter::from_fn(|| simulation.advance().unwrap()).collect()
}

#[test]
fn stepping_without_answers_gives_the_results_of_a_run() {
    let policies = ["jccp", "priced", "tca-c", "jccp-optimal", "belady", "tec11"];
    let experiment = experiment(&policies);
    for (policy, run) in policies.into_iter().zip(experiment.run().unwrap().runs()) {
        let mut simulation = experiment.simulation(policy, 1).unwrap();
        let decisions = decisions(&mut simulation);
        assert_eq!(&simulation.results(), run, "{policy}");
        let count = |kind| decisions.iter().filter(|&&decision| decision == kind).count();
        assert_eq!(count(Decision::Serve), if policy == "jccp-optimal" { 0 } else { 1500 });
        assert_eq!(count(Decision::Store) == 0, matches!(policy, "priced" | "tca-c"), "{policy}");
        assert_eq!(simulation.advance().unwrap(), None);
    }
}

#[test]
fn answers_can_turn_jccp_into_fifo() {
    let experiment = experiment(&["jccp", "fifo"]);
    let mut simulation = experiment.simulation("jccp", 1).unwrap();
    let mut queues = vec![VecDeque::new(); 3];
    while let Some(decision) = simulation.advance().unwrap() {
        let answered = match decision {
            Decision::Serve => simulation.serve(|options| options.local_hit().or(options.origin())),
            _ => simulation.store(|stream, state, keeping| {
                let queue = &mut queues[stream.request.home.index()];
                let mut room = state.room(stream.request.home).0;
                while room < stream.bytes.0 {
                    let (video, version) = queue.pop_front().unwrap();
                    keeping.evict(video, version);
                    room += state.world().catalog().size(video, version).0;
                }
                queue.push_back((stream.video, stream.request.version));
                keeping.store();
            }),
        };
        answered.unwrap();
    }
    let fifo = experiment.simulation("fifo", 1).unwrap().run().unwrap();
    for key in ["local_hit", "origin", "evictions", "origin_bytes", "startup_delay_ms"] {
        assert_eq!(simulation.results().metrics().get(key), fifo.metrics().get(key), "{key}");
    }
}

#[test]
fn an_answer_out_of_turn_is_refused_and_changes_nothing() {
    let experiment = experiment(&["jccp"]);
    let mut simulation = experiment.simulation("jccp", 1).unwrap();
    assert!(simulation.serve(|_| None).is_err());
    assert_eq!(simulation.advance().unwrap(), Some(Decision::Serve));
    assert_eq!(simulation.options().unwrap().request().time, simulation.now());
    assert!(simulation.store(|_, _, _| {}).is_err());
    assert_eq!(&simulation.run().unwrap(), &experiment.run().unwrap().runs()[0]);
}

#[test]
fn a_cancelled_simulation_stops() {
    let mut simulation = experiment(&["jccp"]).simulation("jccp", 1).unwrap();
    simulation.advance().unwrap();
    let canceller = simulation.canceller();
    std::thread::spawn(move || canceller.cancel()).join().unwrap();
    assert_eq!(simulation.run().unwrap_err().kind(), ErrorKind::Interrupted);
}

/// Fails at one request.
struct Failing {
    at: u64,
    has_failed: bool,
}

impl Scheduler for Failing {
    fn choose<'a>(&mut self, options: &Options<'a>) -> Option<Choice<'a>> {
        self.has_failed |= options.request().id == self.at;
        options.origin()
    }

    fn check(&mut self) -> mecsim::Result<()> {
        if self.has_failed { Err(Error::failed("my own error")) } else { Ok(()) }
    }
}

#[test]
fn a_part_fails_the_run_with_its_own_error() {
    for at in [1, 700, 1500] {
        let failing = move |_: &_| Failing { at, has_failed: false };
        let mine = Policy::preset("lru").unwrap().named("mine").scheduler(failing);
        let experiment = experiment(&["lru"]).with_policy(mine).unwrap();
        assert!(experiment.run().unwrap_err().to_string().contains("my own error"));
        let mut simulation = experiment.simulation("mine", 1).unwrap();
        let error = std::iter::from_fn(|| simulation.advance().transpose()).find_map(Result::err);
        assert!(error.unwrap().to_string().contains("my own error"));
        assert!(simulation.advance().is_err());
    }
}

#[derive(Default)]
pub struct Fifo(VecDeque<Slot>);

impl Eviction for Fifo {
    fn stored(&mut self, copy: CachedCopy, _: &Request) {
        self.0.push_back(copy.slot);
    }

    fn touched(&mut self, _: CachedCopy, _: &Request) {}

    fn dropped(&mut self, copy: CachedCopy) {
        self.0.retain(|&slot| slot != copy.slot);
    }

    fn evict(&mut self) -> Option<Slot> {
        self.0.pop_front()
    }
}

#[test]
fn an_eviction_replaces_the_plan_of_a_preset() {
    let mine = Policy::preset("pbc").unwrap().named("mine").eviction(|_, _| Fifo::default());
    let results = experiment(&["fifo"]).with_policy(mine).unwrap().run().unwrap();
    assert_eq!(results.runs()[0].metrics(), results.runs()[1].metrics());
}
