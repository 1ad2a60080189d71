//! The lazy greedy placements against plain ones, which work out every gain anew at every step.

use std::collections::BTreeSet;

use mecsim::{
    Bytes, Leg, Placement, Plan, Planning, Policy, ServerId, StationId, Time, Version, VideoId,
};
use proptest::prelude::*;
use proptest::sample::select;
use serde_json::json;

use crate::arbitrary::{Draft, POLICY, scenario, seeded};

type Stored = (ServerId, VideoId, Version);
type Held = BTreeSet<Stored>;

/// The textbook form of the placement of this name.
struct Plain(&'static str);

/// The expected delivery delays under any set of copies, by the definitions in the manual.
struct Delays<'a> {
    planning: &'a Planning<'a>,
    transcode: bool,
}

impl Delays<'_> {
    fn serves(&self, held: &Held, (server, video, version): Stored) -> bool {
        let sources = self.planning.world().catalog().versions();
        sources
            .filter(|&source| source == version || (self.transcode && source > version))
            .any(|source| held.contains(&(server, video, source)))
    }

    /// Most similar first.
    fn offers(&self, held: &Held, (home, video, version): Stored) -> Vec<(VideoId, f64)> {
        let Some(threshold) = self.planning.recommend() else { return Vec::new() };
        let catalog = self.planning.world().catalog();
        let genres = |video| catalog.genres(video).collect::<BTreeSet<_>>();
        let jaccard = |other| {
            let ours = genres(video);
            let theirs = genres(other);
            ours.intersection(&theirs).count() as f64 / ours.union(&theirs).count() as f64
        };
        let mut offers: Vec<_> = catalog
            .videos()
            .filter(|&other| other != video && self.serves(held, (home, other, version)))
            .map(|other| (other, jaccard(other)))
            .filter(|&(_, similarity)| similarity > threshold)
            .collect();
        offers.sort_by(|(_, a), (_, b)| b.total_cmp(a));
        offers
    }

    /// Without the access latency, which no copy changes.
    fn of(&self, held: &Held, station: StationId, request @ (home, video, version): Stored) -> f64 {
        let world = self.planning.world();
        let network = world.network();
        let bytes = world.catalog().size(video, version);
        let access = network.access_route(station).leg(bytes).transfer;
        let delivery = |leg: Leg| Time(leg.latency.0 + leg.transfer.max(access).0).seconds();
        if self.serves(held, request) {
            return access.seconds();
        }
        let origin = network.origin_route(home).leg(bytes);
        let nearest = network
            .servers()
            .filter(|&peer| self.planning.peers() && self.serves(held, (peer, video, version)))
            .filter_map(|peer| Some((network.peer_route(home, peer)?.leg(bytes), peer)))
            .filter(|(leg, _)| leg.delay() <= origin.delay())
            .min_by_key(|(leg, _)| leg.delay());
        if let Some((leg, _)) = nearest {
            return delivery(leg);
        }
        let mut declines = 1.0;
        let mut added = 0.0;
        for (other, similarity) in self.offers(held, request) {
            let played = network.access_route(station).leg(world.catalog().size(other, version));
            added += declines * similarity * (played.transfer.seconds() - access.seconds());
            declines *= 1.0 - similarity;
        }
        access.seconds() + added + declines * (delivery(origin) - access.seconds())
    }

    /// Each kind of request's delay times its rate. Stations of one home are alike here.
    fn weighted(&self, held: &Held) -> Vec<f64> {
        let network = self.planning.world().network();
        let weighted = |request @ (home, video, version): Stored| {
            let station = network.stations().find(|&id| network.station(id).home == home)?;
            let rate = self.planning.demand().rate(home, video, version);
            Some(rate * self.of(held, station, request))
        };
        every_copy(self.planning).into_iter().filter_map(weighted).collect()
    }
}

/// In the order that breaks ties.
fn every_copy(planning: &Planning<'_>) -> Vec<Stored> {
    let catalog = planning.world().catalog();
    let mut copies = Vec::new();
    for server in planning.world().network().servers() {
        for video in catalog.videos() {
            copies.extend(catalog.versions().map(|version| (server, video, version)));
        }
    }
    copies
}

impl Plain {
    /// The copies after the best step, if any step gains.
    fn step(&self, planning: &Planning<'_>, held: &Held) -> Option<Held> {
        let delays = Delays { planning, transcode: planning.transcode() && self.0 != "greedy" };
        let one_version = self.0 == "tca" || (self.0 == "trc" && delays.transcode);
        let world = planning.world();
        let before = delays.weighted(held);
        let size = |&(_, video, version): &Stored| world.catalog().size(video, version).0;
        let mut steps = Vec::new();
        for copy @ (server, video, version) in every_copy(planning) {
            let is_replaced = |other: &Stored| one_version && (other.0, other.1) == (server, video);
            if held.contains(&copy) || held.iter().any(|old| is_replaced(old) && old.2 > version) {
                continue;
            }
            let next: Held =
                held.iter().copied().filter(|old| !is_replaced(old)).chain([copy]).collect();
            let used = next.iter().filter(|other| other.0 == server).map(size).sum();
            if Bytes(used) > world.network().server(server).storage {
                continue;
            }
            let falls: Vec<f64> =
                before.iter().zip(delays.weighted(&next)).map(|(a, b)| a - b).collect();
            let (net, gross): (f64, f64) =
                (falls.iter().sum(), falls.iter().map(|fall| fall.abs()).sum());
            // What is left when gains and losses cancel is rounding.
            let fall = if net > gross * 1e-9 { net } else { 0.0 };
            let gain = match self.0 {
                "popular" => planning.demand().rate(server, video, version).max(f64::MIN_POSITIVE),
                "trc" => fall / size(&copy) as f64,
                _ => fall,
            };
            steps.push((gain, next));
        }
        let greatest = steps.iter().map(|&(gain, _)| gain).fold(0.0, f64::max);
        let is_tied = |gain: f64| gain > 0.0 && gain >= greatest * (1.0 - 1e-9);
        steps.into_iter().find(|&(gain, _)| is_tied(gain)).map(|(_, next)| next)
    }
}

impl Placement for Plain {
    fn place(&mut self, planning: &Planning<'_>, plan: &mut Plan) -> mecsim::Result<()> {
        let mut held = Held::new();
        while let Some(next) = self.step(planning, &held) {
            held = next;
        }
        for (server, video, version) in held {
            assert!(plan.store(server, video, version));
        }
        Ok(())
    }
}

fn assert_lazy_equals_plain(mut draft: Draft, placement: &'static str, recommend: Option<f64>) {
    let catalog = &mut draft.0["catalog"];
    catalog["videos"] = catalog["videos"].as_u64().unwrap().min(6).into();
    catalog["genres"] = json!({"names": ["a", "b", "c"], "per_video": "1..2"});
    let drawn = |part: &str| draft.0["policies"][0][part].as_bool().unwrap();
    for (peers, transcode) in [(drawn("peers"), true), (drawn("peers"), false)] {
        let lazy = json!([{
            "name": POLICY, "peers": peers, "transcode": transcode, "placement": placement,
            "recommend": recommend,
        }]);
        let plain = Policy::preset("pbc").unwrap().named("plain").peers(peers).transcode(transcode);
        let plain = plain.recommend(recommend).placement(move |_| Plain(placement));
        let draft = draft.clone().with("policies", lazy);
        let plans = draft.experiment().with_policy(plain).unwrap().plans().unwrap();
        let copies = |index: usize| plans[index].copies().collect::<Vec<_>>();
        assert_eq!(copies(0), copies(1), "{draft:?}");
    }
}

fn threshold() -> impl Strategy<Value = Option<f64>> {
    select(&[None, Some(0.0), Some(0.4), Some(0.5)])
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 200, ..seeded(300) })]

    #[test]
    fn tca_equals_its_plain_form(draft in scenario(), recommend in threshold()) {
        assert_lazy_equals_plain(draft, "tca", recommend);
    }

    #[test]
    fn greedy_equals_its_plain_form(draft in scenario(), recommend in threshold()) {
        assert_lazy_equals_plain(draft, "greedy", recommend);
    }

    #[test]
    fn trc_equals_its_plain_form(draft in scenario(), recommend in threshold()) {
        assert_lazy_equals_plain(draft, "trc", recommend);
    }
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn popular_equals_its_plain_form(draft in scenario()) {
        assert_lazy_equals_plain(draft, "popular", None);
    }
}
