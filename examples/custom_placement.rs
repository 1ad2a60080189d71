//! Plugs in a placement from outside the crate and compares it with the presets.
//!
//! `cargo run --release --example custom_placement`

use mecsim::{Experiment, Placement, Plan, Planning, Policy, Scenario};

/// Deals the top version of each video to one server, the most requested videos first. Under
/// playback it deals segments, with no change.
struct Partition;

impl Placement for Partition {
    fn place(&mut self, planning: &Planning<'_>, plan: &mut Plan) -> mecsim::Result<()> {
        let catalog = planning.world().catalog();
        let network = planning.world().network();
        let Some(top) = catalog.versions().last() else { return Ok(()) };
        let demand = |video| -> f64 {
            let at = |server| catalog.versions().map(move |version| (server, version));
            let rate = |(server, version)| planning.demand().rate(server, video, version);
            network.servers().flat_map(at).map(rate).sum()
        };
        let mut videos: Vec<_> = catalog.videos().map(|video| (video, demand(video))).collect();
        videos.sort_by(|(_, a), (_, b)| b.total_cmp(a));
        for (video, _) in videos {
            if let Some(emptiest) = network.servers().max_by_key(|&server| plan.room(server)) {
                plan.store(emptiest, video, top);
            }
        }
        Ok(())
    }
}

fn main() -> mecsim::Result<()> {
    let mine = Policy::preset("tca-c")?.named("partition").placement(|_| Partition);
    let experiment = Experiment::new(&Scenario::load("tca")?)?.with_policy(mine)?;
    for plan in experiment.plans()? {
        println!("{} expects a delay of {:.0} s", plan.policy(), plan.expected().delivery_delay_s);
    }
    print!("\n{}", experiment.run()?);

    let mine = Policy::preset("tca-c")?.named("partition").placement(|_| Partition);
    for plan in Experiment::new(&Scenario::load("streaming")?)?.with_policy(mine)?.plans()? {
        println!("\nIn `streaming`, {} stores {} segments", plan.policy(), plan.segments().count());
    }
    Ok(())
}
