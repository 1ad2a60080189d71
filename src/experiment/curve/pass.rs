//! One pass over a replication's requests, which counts the hits at every storage.

use super::stack::Stack;
use crate::error::{Error, Result};
use crate::model::Bytes;
use crate::scenario::Point;

/// Some requests, and their bytes.
#[derive(Clone, Copy, Default)]
pub(super) struct Traffic {
    pub requests: u64,
    pub bytes: u128,
}

pub(super) struct Pass {
    /// The counted requests that hit, for each storage.
    pub hits: Vec<Traffic>,
    pub counted: Traffic,
    /// Of all that was asked for, warm-up included.
    pub working_set: u64,
    pub largest: u64,
}

impl Pass {
    /// `storages` ascend. `progress` hears of so many more requests, and can stop it by failing.
    pub fn over(
        point: &Point,
        replication: u32,
        storages: &[u64],
        progress: &mut dyn FnMut(u64) -> Result<()>,
    ) -> Result<Self> {
        let (world, seed) = (point.world(replication), point.seed_of(replication));
        let catalog = world.catalog();
        if catalog.library_size() == Bytes::UNLIMITED {
            return Err(Error::bad_input("the videos add up to more than 18 exabytes")
                .help("check the sizes and their unit"));
        }
        let counting = point.workload.counting(&world, seed)?;
        let mut arrivals = point.workload.arrivals(&world, seed);
        let mut stack = Stack::new(catalog.entries());
        // By the first storage at which they hit, and lastly those that never do.
        let mut hits = vec![Traffic::default(); storages.len() + 1];
        let mut number = 0;
        let mut sizes = Vec::new();
        while let Some(batch) = arrivals.next_batch()? {
            sizes.clear();
            sizes.extend(batch.iter().map(|it| catalog.size(it.video, it.version).0));
            for (arrival, &size) in batch.iter().zip(&sizes) {
                number += 1;
                let distance = stack.request(catalog.entry(arrival.video, arrival.version), size);
                if counting.counts(number, arrival.time) {
                    let first = |distance| storages.partition_point(|&it| it < distance);
                    let traffic = &mut hits[distance.map_or(storages.len(), first)];
                    traffic.requests += 1;
                    traffic.bytes += u128::from(size);
                }
            }
            progress(batch.len() as u64)?;
        }
        let mut counted = Traffic::default();
        for traffic in &mut hits {
            counted.requests += traffic.requests;
            counted.bytes += traffic.bytes;
            *traffic = counted;
        }
        if counted.requests == 0 {
            return Err(Error::bad_input("no request is counted, so there is no curve")
                .help("lengthen the workload or shorten its warm-up"));
        }
        let largest = stack.sizes().max().unwrap_or(0);
        Ok(Self { hits, counted, working_set: stack.sizes().sum(), largest })
    }
}
