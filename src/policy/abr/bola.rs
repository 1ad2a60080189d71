//! BOLA (Spiteri et al., INFOCOM 2016).
//!
//! A version's utility is the logarithm of its bitrate. The rule takes the most utility per bit, less
//! a price that rises with the buffer. It climbs to at most one version above what the measured speed
//! carries, which keeps it from swinging.

use super::{Abr, Player};
use crate::model::Version;

/// The paper's γp: what avoiding a stall is worth.
const PLAYING_UTILITY: f64 = 5.0;

#[derive(Default)]
pub(super) struct Bola {
    /// By version: the buffer in seconds at which it stops being worth fetching, and its bitrate.
    thresholds: Vec<(f64, f64)>,
}

fn thresholds(player: &Player<'_>) -> Vec<(f64, f64)> {
    let lowest = player.bitrate(player.lowest()).0 as f64;
    let utility = |version| libm::log(player.bitrate(version).0 as f64 / lowest) + PLAYING_UTILITY;
    let top = player.versions().next_back().map_or(PLAYING_UTILITY, utility);
    let room = (player.capacity() - player.segment_length()).seconds();
    player
        .versions()
        .map(|version| (room * utility(version) / top, player.bitrate(version).0 as f64))
        .collect()
}

impl Abr for Bola {
    fn choose(&mut self, player: &Player<'_>) -> Version {
        let (Some(last), Some(speed)) = (player.last_version(), player.speed()) else {
            self.thresholds = thresholds(player);
            return player.lowest();
        };
        let buffered = player.buffered().seconds();
        let mut best = (f64::NEG_INFINITY, 0);
        for (version, (threshold, bitrate)) in self.thresholds.iter().enumerate() {
            let score = (threshold - buffered) / bitrate;
            if score > best.0 {
                best = (score, version);
            }
        }
        let best = Version::new(best.1);
        if best <= last {
            return best;
        }
        best.min(last.max(Version::new(player.fit(speed).index() + 1)))
    }
}
