//! How often each video has been asked for lately. Counts are halved now and then, as in TinyLFU, so
//! that they follow a change and forget what is no longer asked for.

use foldhash::HashMap;
use mecsim::{Request, ServerId, VideoId, World};

/// Between two halvings come this many requests for each video and server.
const REQUESTS_PER_PAIR: usize = 10;
const LONGEST_PERIOD: usize = 1_000_000;

pub struct Popularity {
    /// At one server, or else in the whole network.
    counts: HashMap<(VideoId, Option<ServerId>), u32>,
    by_server: Vec<u32>,
    total: u32,
    videos: f64,
    period: usize,
    until_halving: usize,
}

impl Popularity {
    pub fn new(world: &World) -> Self {
        let videos = world.catalog().videos().len();
        let servers = world.network().servers().len();
        let period = (REQUESTS_PER_PAIR * videos * servers).min(LONGEST_PERIOD);
        Self {
            counts: HashMap::default(),
            by_server: vec![0; servers],
            total: 0,
            videos: videos as f64,
            period,
            until_halving: period,
        }
    }

    pub fn add(&mut self, request: &Request) {
        *self.counts.entry((request.video, Some(request.home))).or_default() += 1;
        *self.counts.entry((request.video, None)).or_default() += 1;
        self.by_server[request.home.index()] += 1;
        self.total += 1;
        self.until_halving -= 1;
        if self.until_halving == 0 {
            self.until_halving = self.period;
            self.total /= 2;
            self.by_server.iter_mut().for_each(|count| *count /= 2);
            self.counts.retain(|_, count| {
                *count /= 2;
                *count > 0
            });
        }
    }

    /// The requests for `video` over those for the average video, at `server` or else everywhere.
    pub fn of(&self, video: VideoId, server: Option<ServerId>) -> f64 {
        let count = self.counts.get(&(video, server)).copied().unwrap_or(0);
        let total = server.map_or(self.total, |server| self.by_server[server.index()]);
        // One more request for each video keeps the first few from all looking like favourites.
        f64::from(count) / (f64::from(total) / self.videos + 1.0)
    }
}
