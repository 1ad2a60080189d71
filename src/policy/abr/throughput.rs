//! The throughput rule of dash.js, as Sabre has it (Spiteri et al., 2018): the highest version that
//! nine tenths of the measured speed can carry.

use super::{Abr, Player};
use crate::model::Version;

const SAFETY: f64 = 0.9;

pub(super) struct Throughput;

impl Abr for Throughput {
    fn choose(&mut self, player: &Player<'_>) -> Version {
        player.speed().map_or(player.lowest(), |speed| player.fit(SAFETY * speed))
    }
}
