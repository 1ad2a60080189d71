//! Benchmarks. `cargo bench` runs them all, and `cargo bench -- engine` one group.

mod engine;
mod evictions;
mod logs;
mod optimum;
mod planners;
mod playback;
mod sweeps;
mod traces;

use std::time::Duration;

use criterion::Criterion;
use mecsim::{Experiment, Scenario};

/// One replication of one policy of a built-in scenario, with some keys set, on one core.
fn experiment(scenario: &str, policy: &str, settings: &[(&str, &str)]) -> Experiment {
    let build = || {
        let scenario = Scenario::load(scenario)?.set("replications", "1")?;
        let scenario = settings
            .iter()
            .try_fold(scenario, |scenario, (key, value)| scenario.set(key, value))?;
        Experiment::new(&scenario.policies([policy])?)
    };
    build().expect("the benchmark's scenario is valid").jobs(1)
}

fn main() {
    let brief = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(2));
    let mut criterion = brief.configure_from_args();
    engine::presets(&mut criterion);
    engine::servers(&mut criterion);
    engine::changing_demand(&mut criterion);
    engine::outages(&mut criterion);
    evictions::one_cache(&mut criterion);
    logs::reading(&mut criterion);
    optimum::references(&mut criterion);
    planners::plans(&mut criterion);
    playback::segments(&mut criterion);
    sweeps::jobs(&mut criterion);
    sweeps::tiny_runs(&mut criterion);
    traces::writing(&mut criterion);
    traces::stepping(&mut criterion);
    criterion.final_summary();
}
