//! Weighted GDSF. The knapsack paper names its two weights, time and type, but gives no formula.
//! This is our reading.
//!
//! Each store and touch sets a copy's key to A + weight × count / size.
//!
//! - A is the last victim's key, as in GDSF.
//! - The count is 1 when stored. A touch makes it 1 + count × 2^(−idle / T), where idle is the time
//!   since the copy's last use and T is the mean time that this cache's victims stayed. So the cache
//!   sets its own time scale. Nothing decays while T is 0 or unknown.
//! - The weight is the share of this server's requests that the video's genre has had, as
//!   (those + 1) / (all + 1). Several genres give their mean. Videos without one form a genre.

use super::Eviction;
use super::keyed::KeyedQueue;
use crate::model::{Bytes, GenreId, Rank, Request, Time, VideoId, World};
use crate::state::{CachedCopy, Slot};

#[derive(Default)]
struct Usage {
    count: f64,
    stored: Time,
    used: Time,
}

/// How one server's requests divide among the genres.
#[derive(Default)]
struct GenreShares {
    by_genre: Vec<u64>,
    without_genre: u64,
    all: u64,
}

impl GenreShares {
    fn count(&mut self, genres: &[GenreId]) {
        self.all += 1;
        self.without_genre += u64::from(genres.is_empty());
        for genre in genres {
            self.by_genre.resize(self.by_genre.len().max(genre.index() + 1), 0);
            self.by_genre[genre.index()] += 1;
        }
    }

    fn weight(&self, genres: &[GenreId]) -> f64 {
        let requests = match genres {
            [] => self.without_genre as f64,
            genres => {
                let counts = genres.iter().filter_map(|genre| self.by_genre.get(genre.index()));
                counts.sum::<u64>() as f64 / genres.len() as f64
            }
        };
        (requests + 1.0) / (self.all as f64 + 1.0)
    }
}

pub(super) struct Wgdsf {
    world: World,
    queue: KeyedQueue,
    usage: Vec<Usage>,
    shares: GenreShares,
    last_victim_key: f64,
    victims: u64,
    /// The victims' time in the cache, summed, in nanoseconds.
    stayed: f64,
    now: Time,
}

impl Wgdsf {
    pub fn new(world: &World) -> Self {
        Self {
            world: world.clone(),
            queue: KeyedQueue::default(),
            usage: Vec::new(),
            shares: GenreShares::default(),
            last_victim_key: 0.0,
            victims: 0,
            stayed: 0.0,
            now: Time::ZERO,
        }
    }
}

fn genres(world: &World, video: VideoId) -> &[GenreId] {
    world.catalog().genres.of(world.catalog().whole(video))
}

impl Eviction for Wgdsf {
    fn requested(&mut self, request: &Request) {
        self.now = request.time;
        self.shares.count(genres(&self.world, request.video));
    }

    /// A copy can come later than its request, or to a server that had none.
    fn admits(&mut self, _: Bytes, _: Bytes, request: &Request) -> bool {
        self.now = request.time;
        true
    }

    fn stored(&mut self, copy: CachedCopy, request: &Request) {
        *copy.slot.entry(&mut self.usage) =
            Usage { count: 0.0, stored: request.time, used: request.time };
        self.touched(copy, request);
    }

    fn touched(&mut self, copy: CachedCopy, request: &Request) {
        let usage = copy.slot.entry(&mut self.usage);
        if self.stayed > 0.0 {
            let half_life = self.stayed / self.victims as f64;
            usage.count *= libm::exp2(-((request.time - usage.used).0 as f64) / half_life);
        }
        usage.count += 1.0;
        usage.used = request.time;
        let utility = self.shares.weight(genres(&self.world, copy.video)) * usage.count
            / copy.size.0.max(1) as f64;
        self.queue.set(copy.slot, self.last_victim_key + utility);
    }

    fn dropped(&mut self, copy: CachedCopy) {
        self.queue.remove(copy.slot);
    }

    fn evict(&mut self) -> Option<Slot> {
        let (slot, key) = self.queue.pop_lowest()?;
        self.last_victim_key = key;
        self.victims += 1;
        self.stayed += (self.now - self.usage[slot.index()].stored).0 as f64;
        Some(slot)
    }

    fn rank(&self, slot: Slot) -> Option<Rank> {
        self.queue.rank(slot)
    }
}
