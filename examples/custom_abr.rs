//! Plugs in an adaptive bitrate rule from outside the crate and compares it with BOLA.
//!
//! `cargo run --release --example custom_abr`

use mecsim::{Abr, Experiment, Player, Policy, Scenario, Version};

/// Spends more of the measured speed the fuller its buffer is, and climbs one version at a time.
struct Climber;

impl Abr for Climber {
    fn choose(&mut self, player: &Player<'_>) -> Version {
        let (Some(last), Some(speed)) = (player.last_version(), player.speed()) else {
            return player.lowest();
        };
        let fullness = player.buffered().seconds() / player.capacity().seconds();
        let one_up = player.versions().find(|&version| version > last).unwrap_or(last);
        player.fit(speed * (0.5 + fullness)).min(one_up)
    }
}

fn main() -> mecsim::Result<()> {
    let mine = Policy::preset("cocache")?.named("climber").abr(|_| Climber);
    let scenario = Scenario::load("streaming")?.set("replications", "1")?.policies(["cocache"])?;
    print!("{}", Experiment::new(&scenario)?.with_policy(mine)?.run()?);
    Ok(())
}
