//! Decisions on versions, and agents that answer in an experiment as they did from outside.

use mecsim::{
    Abr, Agent, Decision, Error, Experiment, Keeping, Player, Policy, Question, Reply, Result,
    Scenario, Version,
};

fn experiment(mine: Policy) -> Experiment {
    let scenario = Scenario::load("streaming").unwrap().policies(["jccp"]).unwrap();
    let settings = [("workload.requests", "40"), ("workload.warmup", "0"), ("replications", "1")];
    let scenario = settings
        .into_iter()
        .fold(scenario, |scenario, (key, value)| scenario.set(key, value).unwrap());
    Experiment::new(&scenario).unwrap().with_policy(mine.named("mine")).unwrap()
}

fn jccp() -> Policy {
    Policy::preset("jccp").unwrap()
}

struct Cautious;

impl Abr for Cautious {
    fn choose(&mut self, player: &Player<'_>) -> Version {
        player.fit(player.speed().unwrap_or(0.0) / 2.0)
    }
}

/// Overrules every part.
struct Contrary;

impl Agent for Contrary {
    fn answer<'a>(&mut self, question: &Question<'a>) -> Result<Option<Reply<'a>>> {
        Ok(match question {
            Question::Serve(options) => Some(Reply::Serve(options.all().last())),
            Question::Store(stream, _) => {
                stream.request.id.is_multiple_of(2).then(|| Reply::Store(Keeping::default()))
            }
            Question::Bitrate(asking, _) => Some(Reply::Bitrate(Cautious.choose(&asking.player))),
            _ => None,
        })
    }
}

#[test]
fn only_a_caller_that_asks_is_stopped_for_bitrates() {
    for (policy, asks) in [("jccp", false), ("jccp", true), ("mine", false), ("mine", true)] {
        let experiment = experiment(jccp().agent(|_| Contrary));
        let mut simulation = experiment.simulation(policy, 1).unwrap();
        if asks {
            simulation.stop_for_bitrates();
        }
        let decisions = std::iter::from_fn(|| simulation.advance().unwrap());
        let stops = decisions.filter(|&decision| decision == Decision::Bitrate).count();
        let run = experiment.simulation(policy, 1).unwrap().run().unwrap();
        let requests = run.metrics().get("requests").unwrap();
        assert_eq!(stops as f64, if asks { requests } else { 0.0 });
        assert_eq!(simulation.results(), run);
    }
}

#[test]
fn answers_on_bitrates_equal_a_rule() {
    let experiment = experiment(jccp().abr(|_| Cautious));
    let mut simulation = experiment.simulation("jccp", 1).unwrap();
    simulation.stop_for_bitrates();
    while let Some(decision) = simulation.advance().unwrap() {
        if decision == Decision::Bitrate {
            simulation.answer(|question| Contrary.answer(question)).unwrap();
        }
    }
    let results = experiment.run().unwrap();
    assert_ne!(simulation.results().metrics(), results.runs()[0].metrics());
    assert_eq!(simulation.results().metrics(), results.runs()[1].metrics());
}

#[test]
fn an_agent_gives_what_its_answers_from_outside_gave() {
    let experiment = experiment(jccp().agent(|_| Contrary));
    let mut simulation = experiment.simulation("jccp", 1).unwrap();
    simulation.stop_for_bitrates();
    while simulation.advance().unwrap().is_some() {
        simulation.answer(|question| Contrary.answer(question)).unwrap();
    }
    assert_eq!(simulation.results().metrics().get("local_hit"), Some(0.0));
    assert_eq!(simulation.results().metrics(), experiment.run().unwrap().runs()[1].metrics());
}

#[test]
fn an_agents_error_or_answer_out_of_turn_fails_the_run() {
    struct Stubborn(fn() -> Result<Option<Reply<'static>>>);
    impl Agent for Stubborn {
        fn answer<'a>(&mut self, _: &Question<'a>) -> Result<Option<Reply<'a>>> {
            self.0()
        }
    }
    let failure =
        |answer| experiment(jccp().agent(move |_| Stubborn(answer))).run().unwrap_err().to_string();
    assert!(failure(|| Err(Error::failed("no idea"))).contains("no idea"));
    assert!(failure(|| Ok(Some(Reply::Serve(None)))).contains("not at a `Decision::Serve`"));
}
