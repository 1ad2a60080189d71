//! Keeps on each server the copies that are worth most to the network, per byte.

use std::cmp::Reverse;
use std::collections::HashMap;

use foldhash::fast::FixedState;
use priority_queue::PriorityQueue;

use super::marginal_gain::Held;
use super::reviews::Reviews;
use super::utility::UtilityModel;
use crate::model::{Bytes, Rank, Request, ServerId, Stream, Version, VideoId, World};
use crate::policy::{Abilities, Curator, Keeping};
use crate::state::{CachedCopy, State};
use crate::text::rounded;

/// Between two reviews, a value may fall by about this share even if it is at the cut-off.
const LEAST_FALL: f64 = 0.2;
/// How far each victim moves its server's cut-off.
const CUTOFF_STEP: f64 = 0.05;

type ByUtility = PriorityQueue<(VideoId, Version), Reverse<Rank>, FixedState>;

pub(in crate::policy) struct PricedCurator {
    model: UtilityModel,
    /// Sorted, and only of the videos that have any.
    copies: HashMap<VideoId, Vec<(Version, ServerId)>, FixedState>,
    copy_count: usize,
    caches: Vec<ByUtility>,
    /// By server, the running mean of what a copy must be worth to stay.
    cutoffs: Vec<f64>,
    reviews: Reviews,
    /// The videos that have been valued for the delivery in hand.
    fresh: Vec<VideoId>,
    victims: Vec<(VideoId, Version)>,
}

impl PricedCurator {
    pub fn new(world: &World, abilities: Abilities) -> Self {
        let servers = world.network().servers();
        Self {
            model: UtilityModel::new(world, abilities),
            copies: HashMap::default(),
            copy_count: 0,
            cutoffs: vec![0.0; servers.len()],
            caches: servers.map(|_| ByUtility::default()).collect(),
            reviews: Reviews::default(),
            fresh: Vec::new(),
            victims: Vec::new(),
        }
    }

    /// Values the copies of `video` around `server`.
    fn evaluate(&mut self, server: ServerId, video: VideoId, keeping: &mut Keeping) {
        self.model.evaluate(server, video, self.copies.get(&video).map_or(&[], Vec::as_slice));
        self.rank(server, video, keeping);
    }

    /// Queues the copies that were valued last, and their next review.
    fn rank(&mut self, server: ServerId, video: VideoId, keeping: &mut Keeping) {
        let leader = self.model.neighbourhoods.leader(server);
        if self.model.valued.is_empty() {
            return self.reviews.cancel((video, leader));
        }
        let mut margin = f64::INFINITY;
        for &Held { server, version, utility } in &self.model.valued {
            let tie = (video.index() << 8 | version.index()) as u64;
            self.caches[server.index()].push((video, version), Reverse(Rank { key: utility, tie }));
            keeping.value(server, video, version, utility);
            margin = margin.min(utility / self.cutoffs[server.index()]);
        }
        let wait = self.model.lifetime * libm::log(margin).max(LEAST_FALL);
        self.reviews.schedule((video, leader), wait);
    }

    /// Lists a copy and values it beside the others, but does not queue it yet.
    fn add(&mut self, server: ServerId, (video, version): (VideoId, Version)) -> f64 {
        let copies = self.copies.entry(video).or_default();
        copies.insert(copies.partition_point(|&it| it < (version, server)), (version, server));
        self.copy_count += 1;
        self.model.evaluate(server, video, copies);
        let added =
            self.model.valued.iter().find(|it| (it.version, it.server) == (version, server));
        added.map_or(0.0, |copy| copy.utility)
    }

    /// Undoes `add`.
    fn unlist(&mut self, server: ServerId, (video, version): (VideoId, Version)) {
        let Some(copies) = self.copies.get_mut(&video) else { return };
        if let Ok(position) = copies.binary_search(&(version, server)) {
            copies.remove(position);
            self.copy_count -= 1;
        }
        if copies.is_empty() {
            self.copies.remove(&video);
        }
    }

    fn remove(&mut self, server: ServerId, copy: (VideoId, Version)) {
        self.caches[server.index()].remove(&copy);
        self.unlist(server, copy);
    }

    /// The copy of least utility on `server`, after a fresh look, with that utility.
    fn weakest(
        &mut self,
        server: ServerId,
        keeping: &mut Keeping,
    ) -> Option<((VideoId, Version), f64)> {
        loop {
            let (&(video, version), Reverse(rank)) = self.caches[server.index()].peek()?;
            if self.fresh.contains(&video) {
                return Some(((video, version), rank.key));
            }
            self.fresh.push(video);
            self.evaluate(server, video, keeping);
        }
    }

    /// Evicts until `missing` bytes are free for the copy just added. If its own turn comes first,
    /// nothing changes, and the error is the utility that it would have had to beat.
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
        self.fresh.clear();
        self.fresh.push(stream.video);
        self.rank(home, stream.video, keeping);
        while missing.0 > 0
            && let Some((victim, utility)) = self.weakest(home, keeping)
        {
            self.remove(home, victim);
            self.evaluate(home, victim.0, keeping);
            if victim == newcomer {
                let to_beat = self.least_utility(home).unwrap_or(utility);
                while let Some(spared) = self.victims.pop() {
                    self.add(home, spared);
                    self.rank(home, spared.0, keeping);
                }
                return Err(to_beat);
            }
            let cutoff = &mut self.cutoffs[home.index()];
            *cutoff += CUTOFF_STEP * (utility - *cutoff);
            missing.0 = missing.0.saturating_sub(world.catalog().size(victim.0, victim.1).0);
            self.victims.push(victim);
        }
        Ok(())
    }

    /// Learns from any delivery, and looks again at the videos that are due.
    fn note(&mut self, stream: &Stream, state: &State, keeping: &mut Keeping) {
        self.model.follow(state.world());
        self.model.prices.served(&stream.delivery, stream.ends - stream.request.time, stream.bytes);
        while let Some((video, leader)) = self.reviews.next_due() {
            self.evaluate(leader, video, keeping);
        }
    }

    fn least_utility(&self, server: ServerId) -> Option<f64> {
        self.caches[server.index()].peek().map(|(_, Reverse(rank))| rank.key)
    }
}

impl Curator for PricedCurator {
    fn requested(&mut self, request: &Request, state: &State) {
        self.reviews.requested();
        self.model.requested(request, state, self.copy_count);
        // A segment loses much of its value when the viewer that it was kept for has passed.
        if self.model.demand.audience.is_some() {
            let leader = self.model.neighbourhoods.leader(request.home);
            self.reviews.hasten((request.video, leader));
        }
    }

    fn bypassed(&mut self, stream: &Stream, state: &State) {
        self.note(stream, state, &mut Keeping::default());
    }

    fn dropped(&mut self, server: ServerId, CachedCopy { video, version, .. }: CachedCopy) {
        self.remove(server, (video, version));
    }

    fn delivered(&mut self, stream: &Stream, state: &State, keeping: &mut Keeping) {
        let world = state.world();
        let Request { home, version, .. } = stream.request;
        self.note(stream, state, keeping);
        if stream.bytes > world.network().server(home).storage {
            return keeping.because(|| "it is larger than the whole storage".to_owned());
        }
        let missing = Bytes(stream.bytes.0.saturating_sub(state.room(home).0));
        let utility = self.add(home, (stream.video, version));
        // Most newcomers lose at once, which spares the queues.
        let verdict = match self.least_utility(home) {
            Some(least) if missing.0 > 0 && utility <= least => {
                self.unlist(home, (stream.video, version));
                Err(least)
            }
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
