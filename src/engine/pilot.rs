//! A short run without a plan, which shows the versions that adaptive players ask for.

use std::sync::Arc;

use super::{Engine, Halt, Listener};
use crate::error::Result;
use crate::interrupt;
use crate::model::{Event, Time, World};
use crate::policy::Policy;
use crate::random::Seed;
use crate::state::State;
use crate::workload::{VersionCounts, Workload};

/// It ends after this many requests, if players have had `SETTLING` to fill their buffers.
const ENOUGH_REQUESTS: u64 = 100_000;
const SETTLING: Time = Time(300_000_000_000);
const MOST_REQUESTS: u64 = 2_000_000;

struct Tally {
    counts: VersionCounts,
    requests: u64,
    began: Time,
}

impl Listener for Tally {
    fn on_event(&mut self, time: Time, event: &Event<'_>, _: &State) {
        if let Event::Segment(asked) = event
            && !asked.is_prefetch
            && asked.retries.is_none()
        {
            self.counts.add(asked.segment, asked.served.stream.request.version);
            self.requests += 1;
            self.began = self.began.min(time);
        }
    }
}

/// `world` has the whole videos.
pub(super) fn count_versions(
    world: &World,
    workload: &Arc<Workload>,
    policy: &Policy,
    seed: Seed,
) -> Result<VersionCounts> {
    // `cheapest` and `lru`, so that of a user's own parts only the bitrate rule sees this run.
    let unplanned = Policy {
        name: policy.name.clone(),
        settings: policy.settings,
        abr: policy.abr.clone(),
        placement: None,
        ..Policy::preset("tca-c")?
    };
    let mut engine = Engine::new(world, workload, &unplanned, seed, interrupt::check)?;
    let counts = VersionCounts::new(world.catalog().version_count);
    let mut tally = Tally { counts, requests: 0, began: Time::NEVER };
    while engine.advance(&mut tally, false)? != Halt::End {
        interrupt::check()?;
        let has_settled = engine.now() - tally.began >= SETTLING;
        if tally.requests >= if has_settled { ENOUGH_REQUESTS } else { MOST_REQUESTS } {
            break;
        }
    }
    Ok(tally.counts)
}
