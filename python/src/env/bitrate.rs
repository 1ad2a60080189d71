//! `mecsim/Bitrate-v0`: the version of a player's next segment.

use foldhash::HashMap;
use mecsim::{Download, Event, Question, Reply, Session, Time, World};

use super::{Sight, Task};

const OF_PLAYER: usize = 4;
const OF_VERSION: usize = 6;

/// The parts of the metric `qoe`, and what it leaves out.
#[derive(Default)]
struct Quality {
    segments: f64,
    mbps: f64,
    switched_mbps: f64,
    stall_s: f64,
    stall_cost: f64,
    join_s: f64,
    abandoned: f64,
}

pub struct Bitrate {
    versions: usize,
    one_viewer: bool,
    /// By session: the agent's viewers, each with the Mbit/s of the last segment that they played.
    viewers: HashMap<u64, Option<f64>>,
    quality: Quality,
}

impl Bitrate {
    pub fn new(world: &World, one_viewer: bool) -> Self {
        let versions = world.catalog().versions().len();
        Self { versions, one_viewer, viewers: HashMap::default(), quality: Quality::default() }
    }

    fn arrived(&mut self, download: &Download<'_>, world: &World) {
        let Some(before) = self.viewers.get_mut(&download.session.id) else { return };
        if download.played > Time::ZERO {
            let mbps = download.bitrate.0 as f64 / 1e6;
            self.quality.segments += 1.0;
            self.quality.mbps += mbps;
            self.quality.switched_mbps += (mbps - before.replace(mbps).unwrap_or(mbps)).abs();
        }
        self.waited(download.session, download.waited, download.is_first, world);
    }

    fn waited(&mut self, session: &Session, waited: Time, is_joining: bool, world: &World) {
        if is_joining {
            return self.quality.join_s += waited.seconds();
        }
        let videos = world.catalog().whole_videos();
        let top = videos.versions().next_back().unwrap_or_default();
        self.quality.stall_s += waited.seconds();
        self.quality.stall_cost +=
            waited.seconds() * videos.bitrate(session.video, top).0 as f64 / 1e6;
    }
}

impl Task for Bitrate {
    fn shape(&self) -> (usize, usize) {
        (OF_PLAYER + OF_VERSION * self.versions, self.versions)
    }

    fn observe(&mut self, event: &Event<'_>, world: &World) {
        match event {
            Event::Session(session) if !self.one_viewer || self.viewers.is_empty() => {
                self.viewers.insert(session.id, None);
            }
            Event::Arrive(download) => self.arrived(download, world),
            Event::Leave(departure) if self.viewers.contains_key(&departure.session.id) => {
                self.viewers.remove(&departure.session.id);
                let viewing = departure.viewing;
                self.quality.abandoned += f64::from(viewing.abandoned);
                self.waited(
                    departure.session,
                    departure.waited,
                    viewing.join_time.is_none(),
                    world,
                );
            }
            _ => {}
        }
    }

    fn look(&mut self, question: &Question<'_>, sight: &mut Sight) -> bool {
        let Question::Bitrate(asking, state) = question else { return false };
        if !self.viewers.contains_key(&asking.session) {
            return false;
        }
        let player = &asking.player;
        let home = asking.request.home;
        let segment = asking.request.video;
        let length = player.segment_length().seconds();
        let top = player.bitrate(player.versions().next_back().unwrap_or_default()).0 as f64;
        let latency = player.latency().unwrap_or(0.0);
        sight.flag(player.last_version().is_none());
        sight.share(player.buffered().seconds() / player.capacity().seconds());
        sight.ratio(player.speed().unwrap_or(0.0) / top);
        sight.ratio(latency / length);
        for version in player.versions() {
            let bits = player.size(0, version).map_or(0.0, |size| size.0 as f64 * 8.0);
            sight.mask.push(true);
            sight.share(player.bitrate(version).0 as f64 / top);
            sight.flag(player.last_version() == Some(version));
            sight.ratio(player.speed().map_or(0.0, |speed| (latency + bits / speed) / length));
            sight.flag(state.holds(home, segment, version));
            sight.flag(state.lowest_higher(home, segment, version).is_some());
            sight.flag(state.holders(segment, version).any(|server| server != home));
        }
        true
    }

    fn answer<'a>(&self, question: &Question<'a>, action: usize) -> Option<Reply<'a>> {
        let Question::Bitrate(asking, _) = question else { return None };
        asking.player.versions().nth(action).map(Reply::Bitrate)
    }

    fn terms(&self) -> Vec<(&'static str, f64)> {
        let quality = &self.quality;
        vec![
            ("segments", quality.segments),
            ("mbps", quality.mbps),
            ("switched_mbps", quality.switched_mbps),
            ("stall_s", quality.stall_s),
            ("stall_cost", quality.stall_cost),
            ("join_s", quality.join_s),
            ("abandoned", quality.abandoned),
        ]
    }

    fn reward(&self) -> f64 {
        self.quality.mbps - self.quality.switched_mbps - self.quality.stall_cost
    }

    fn clear(&mut self) {
        self.quality = Quality::default();
    }
}
