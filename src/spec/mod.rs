//! A catalog and a network with their ranges still open. Each replication draws its own from them.

mod catalog;
mod network;

pub(crate) use catalog::{CatalogSpec, GenreSpec, Sizes};
pub(crate) use network::{LinkSpec, NetworkSpec, ServerSpec, Storage};

use rand::RngExt;

use crate::model::Time;
use crate::random::Generator;

/// Takes one random number even for a single value, so that fixing one range moves no other.
fn draw_time((least, most): (Time, Time), generator: &mut Generator) -> Time {
    least + Time((generator.random::<f64>() * (most - least).0 as f64).round() as u64)
}
