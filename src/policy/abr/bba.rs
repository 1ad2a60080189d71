//! The buffer-based approach (Huang et al., SIGCOMM 2014).
//!
//! Below a reservoir of a sixth of the buffer it asks for the lowest version, above half of the
//! buffer for the highest, and in between it climbs evenly. It measures nothing.

use super::{Abr, Player};
use crate::model::Version;

pub(super) struct Bba;

impl Abr for Bba {
    fn choose(&mut self, player: &Player<'_>) -> Version {
        let top = player.versions().len() as u128 - 1;
        let capacity = u128::from(player.capacity().0);
        // In sixths of a nanosecond, so that no rounding decides a step.
        let above_reservoir = (6 * u128::from(player.buffered().0)).saturating_sub(capacity);
        Version::new((top * above_reservoir / (2 * capacity)).min(top) as usize)
    }
}
