//! Keeps on each server the copies that are worth most to the network, per byte.

use std::cmp::Reverse;
use std::collections::VecDeque;

use foldhash::fast::FixedState;
use priority_queue::PriorityQueue;

use super::demand::Forecast;
use super::marginal_gain::Held;
use super::prices::Prices;
use super::utility::UtilityModel;
use crate::model::{Bytes, Rank, Request, ServerId, Stream, Version, VideoId, World};
use crate::policy::{Abilities, Curator, Keeping};
use crate::state::{CachedCopy, State};
use crate::text::rounded;

type ByUtility = PriorityQueue<(VideoId, Version), Reverse<Rank>, FixedState>;

#[derive(Clone, Default)]
struct Video {
    copies: Vec<Held>,
    /// The id of the request at which their utility was last set.
    evaluated_at: u64,
    is_in_rotation: bool,
}

pub(in crate::policy) struct PricedCurator {
    demand: Forecast,
    prices: Prices,
    model: UtilityModel,
    videos: Vec<Video>,
    caches: Vec<ByUtility>,
    /// The videos that have copies. Their turn notices when demand has faded or prices have moved.
    rotation: VecDeque<VideoId>,
    now: u64,
    trial: Vec<Held>,
    victims: Vec<(VideoId, Version)>,
}

impl PricedCurator {
    pub fn new(world: &World, abilities: Abilities) -> Self {
        Self {
            demand: Forecast::new(world),
            prices: Prices::new(world),
            model: UtilityModel::new(world, abilities),
            videos: vec![Video::default(); world.catalog().videos().len()],
            caches: world.network().servers().map(|_| ByUtility::default()).collect(),
            rotation: VecDeque::new(),
            now: 0,
            trial: Vec::new(),
            victims: Vec::new(),
        }
    }

    fn evaluate(&mut self, video: VideoId, keeping: &mut Keeping) {
        let Video { copies, evaluated_at, .. } = &mut self.videos[video.index()];
        self.model.evaluate(video, copies, &self.demand, &self.prices);
        *evaluated_at = self.now;
        for &Held { server, version, utility } in &*copies {
            let tie = (video.index() << 8 | version.index()) as u64;
            self.caches[server.index()].push((video, version), Reverse(Rank { key: utility, tie }));
            keeping.value(server, video, version, utility);
        }
    }

    fn add(
        &mut self,
        server: ServerId,
        (video, version): (VideoId, Version),
        keeping: &mut Keeping,
    ) {
        let Video { copies, is_in_rotation, .. } = &mut self.videos[video.index()];
        copies.push(Held { server, version, utility: 0.0 });
        if !std::mem::replace(is_in_rotation, true) {
            self.rotation.push_back(video);
        }
        self.evaluate(video, keeping);
    }

    /// Removes the copy of least utility from `server`, and gives it with that utility.
    fn remove_weakest(
        &mut self,
        server: ServerId,
        keeping: &mut Keeping,
    ) -> Option<((VideoId, Version), f64)> {
        loop {
            // Requests raise a copy's utility unseen, so none leaves without a fresh look.
            let (&(video, _), _) = self.caches[server.index()].peek()?;
            if self.videos[video.index()].evaluated_at == self.now {
                break;
            }
            self.evaluate(video, keeping);
        }
        let ((video, version), Reverse(rank)) = self.caches[server.index()].pop()?;
        self.videos[video.index()]
            .copies
            .retain(|copy| (copy.server, copy.version) != (server, version));
        self.evaluate(video, keeping);
        Some(((video, version), rank.key))
    }

    fn rotate(&mut self, keeping: &mut Keeping) {
        let Some(video) = self.rotation.pop_front() else { return };
        let Video { copies, is_in_rotation, .. } = &mut self.videos[video.index()];
        *is_in_rotation = !copies.is_empty();
        if *is_in_rotation {
            self.rotation.push_back(video);
            self.evaluate(video, keeping);
        }
    }

    /// What a new copy would be worth, beside those that exist.
    fn utility_of(&mut self, server: ServerId, (video, version): (VideoId, Version)) -> f64 {
        self.trial.clone_from(&self.videos[video.index()].copies);
        self.trial.push(Held { server, version, utility: 0.0 });
        self.model.evaluate(video, &mut self.trial, &self.demand, &self.prices);
        self.trial[self.trial.len() - 1].utility
    }

    /// Evicts until `missing` bytes are free. If the newcomer's own turn comes first, nothing
    /// changes, and the error is the utility that it would have had to beat.
    fn make_room(
        &mut self,
        stream: &Stream,
        mut missing: Bytes,
        world: &World,
        keeping: &mut Keeping,
    ) -> Result<(), f64> {
        let home = stream.request.home;
        let newcomer = (stream.video, stream.request.version);
        self.victims.clear();
        self.add(home, newcomer, keeping);
        while missing.0 > 0
            && let Some((victim, utility)) = self.remove_weakest(home, keeping)
        {
            if victim == newcomer {
                let to_beat = self.least_utility(home).unwrap_or(utility);
                while let Some(spared) = self.victims.pop() {
                    self.add(home, spared, keeping);
                }
                return Err(to_beat);
            }
            missing.0 = missing.0.saturating_sub(world.catalog().size(victim.0, victim.1).0);
            self.victims.push(victim);
        }
        Ok(())
    }

    /// Learns from any delivery, and looks again at the video whose turn it is.
    fn note(&mut self, stream: &Stream, state: &State, keeping: &mut Keeping) {
        self.model.follow(state.world());
        self.prices.served(&stream.delivery, stream.ends - stream.request.time, stream.bytes);
        self.model.quote(&self.prices);
        self.rotate(keeping);
    }

    fn least_utility(&self, server: ServerId) -> Option<f64> {
        self.caches[server.index()].peek().map(|(_, Reverse(rank))| rank.key)
    }
}

impl Curator for PricedCurator {
    fn requested(&mut self, request: &Request, state: &State) {
        self.now = request.id;
        self.demand.count(request);
        self.prices.requested(request, state);
    }

    fn bypassed(&mut self, stream: &Stream, state: &State) {
        self.note(stream, state, &mut Keeping::default());
    }

    fn dropped(&mut self, server: ServerId, CachedCopy { video, version, .. }: CachedCopy) {
        self.caches[server.index()].remove(&(video, version));
        let Video { copies, evaluated_at, .. } = &mut self.videos[video.index()];
        copies.retain(|copy| (copy.server, copy.version) != (server, version));
        *evaluated_at = 0;
    }

    fn delivered(&mut self, stream: &Stream, state: &State, keeping: &mut Keeping) {
        let world = state.world();
        let Request { home, version, .. } = stream.request;
        self.note(stream, state, keeping);
        if stream.bytes > world.network().server(home).storage {
            return keeping.because(|| "it is larger than the whole storage".to_owned());
        }
        let missing = Bytes(stream.bytes.0.saturating_sub(state.room(home).0));
        let utility = self.utility_of(home, (stream.video, version));
        // Most newcomers lose at once, which spares the queues.
        let verdict = match self.least_utility(home) {
            Some(least) if missing.0 > 0 && utility <= least => Err(least),
            _ => self.make_room(stream, missing, world, keeping),
        };
        if verdict.is_ok() {
            self.victims.iter().for_each(|&(video, version)| keeping.evict(video, version));
            keeping.store();
        }
        keeping.because(|| {
            let why = match verdict {
                Ok(()) if missing.0 == 0 => "and there is room".to_owned(),
                Ok(()) => "more than each copy that it replaces".to_owned(),
                Err(least) => {
                    format!("and room for it would cost a copy worth {}", rounded(least, 3))
                }
            };
            format!(
                "a copy here would cut the network's mean delay by {} ms per GB, {why}",
                rounded(utility, 3)
            )
        });
    }
}
