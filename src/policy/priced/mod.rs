//! `priced`: a copy is worth the delay that it saves the whole network, per byte, and transcodes and
//! transfers pay prices that rise as transcoders and links fill. `docs/priced.md` has the method.
//!
//! The scheduler and the curator each keep their own prices, so that either works without the other.

mod appraisal;
mod audience;
mod curator;
mod demand;
mod history;
mod lanes;
mod marginal_gain;
mod neighbourhood;
mod prices;
mod reviews;
mod scheduler;
mod utility;

pub(super) use curator::PricedCurator;
pub(super) use scheduler::PricedScheduler;

use crate::model::Leg;

/// A delay is at least a microsecond from a peer and two from the origin, so that a network without
/// latencies still prefers hits.
const LEAST_FROM_PEER: f64 = 1e-6;
const LEAST_FROM_ORIGIN: f64 = 2e-6;

/// What a miss counts for while cuts leave no way to the origin, in seconds.
const WITHOUT_ORIGIN: f64 = 1.0;

/// What `backhaul` adds to the delivery delay, in seconds, beside the `access` leg.
#[inline]
fn added_delay(backhaul: Leg, access: Leg) -> f64 {
    backhaul.added_to(access).0 as f64 * 1e-9
}
