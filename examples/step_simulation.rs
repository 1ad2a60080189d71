//! Drives a run from outside, as a learning agent would: advance, look, answer.
//!
//! `cargo run --release --example step_simulation`

use mecsim::{Decision, Experiment, Scenario};

fn main() -> mecsim::Result<()> {
    let experiment = Experiment::new(&Scenario::load("jccp")?)?;
    let mut simulation = experiment.simulation("jccp", 1)?;
    while let Some(decision) = simulation.advance()? {
        // Serving is left to the policy. A home stores only what no other server has.
        if decision == Decision::Store {
            simulation.store(|stream, state, keeping| {
                if state.holders(stream.video, stream.request.version).next().is_none() {
                    keeping.store();
                }
            })?;
        }
    }
    let unanswered = experiment.simulation("jccp", 1)?.run()?;
    for (name, run) in [("jccp", unanswered), ("one copy of each", simulation.results())] {
        let hit_ratio = run.metrics().get("hit_ratio").unwrap_or_default();
        println!("{name}: a hit ratio of {:.1}%", 100.0 * hit_ratio);
    }
    Ok(())
}
