//! How much the expected delivery delay falls when a server starts or stops serving a version.

use std::cell::Cell;

use super::lazy::{Candidate, TIE};
use super::{Plan, Planning};
use crate::model::{Bytes, Leg, ServerId, StationGroup, VideoId};
use crate::policy::Related;

/// How a request at one server for one version fares under the plan so far.
#[derive(Clone, Copy, PartialEq)]
struct Fate {
    /// `None` if no edge server has it.
    backhaul: Option<Leg>,
    /// The chance that the user declines every offer.
    declines: f64,
    /// How much larger an accepted offer is than the video asked for, times its chance.
    extra_bytes: f64,
}

impl Fate {
    const FROM_ORIGIN: Self = Self { backhaul: None, declines: 1.0, extra_bytes: 0.0 };
}

/// What a new copy does to how its server serves one version.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Change {
    Holds,
    Transcodes,
    /// It held the version before. That differs only where a transcode takes time.
    TranscodesInstead,
    Stops,
}

/// In delay, times the rate.
#[derive(Clone, Copy, Default)]
struct Fall {
    net: f64,
    /// With losses counted as gains.
    gross: f64,
}

impl Fall {
    fn and(self, other: Self) -> Self {
        Self { net: self.net + other.net, gross: self.gross + other.gross }
    }
}

/// A video, and its similarity to the one asked for.
type Offer = (VideoId, f64);

pub(super) struct DelayModel<'a> {
    planning: Planning<'a>,
    related: Option<Related>,
    /// By catalog entry, then server.
    fates: Vec<Fate>,
    /// In the same order, what the server would offer instead. Empty without recommendation.
    offers: Vec<Vec<Offer>>,
    /// The demand by catalog entry, then group. One gain reads a version's at every home.
    rates: Vec<f64>,
    /// By server, where its groups start among those of an entry; and last their number.
    first_groups: Vec<usize>,
    /// As `fates`, the fall if that server came to serve the version, since the version last
    /// changed anywhere. Each higher copy asks for it again. Empty where more than that can change it.
    known: Vec<Cell<Option<Fall>>>,
    /// Whether the delay depends on which offer is accepted, since they differ in size.
    pub offers_differ: bool,
}

impl<'a> DelayModel<'a> {
    /// Of an empty plan.
    pub fn new(planning: Planning<'a>) -> Self {
        let catalog = planning.world.catalog();
        let network = planning.world.network();
        let requests = catalog.entries() * network.servers.len();
        let groups = Vec::from_iter(network.servers().flat_map(|home| planning.demand.at(home)));
        let rates =
            (0..catalog.entries()).flat_map(|entry| groups.iter().map(move |it| it.rates[entry]));
        let mut first_groups = vec![0];
        for home in network.servers() {
            first_groups.push(first_groups[home.index()] + planning.demand.at(home).len());
        }
        Self {
            planning,
            rates: rates.collect(),
            first_groups,
            related: planning.recommend.map(|threshold| Related::new(catalog, threshold)),
            fates: vec![Fate::FROM_ORIGIN; requests],
            offers: vec![Vec::new(); planning.recommend.map_or(0, |_| requests)],
            known: match (planning.recommend, planning.transcode_speed) {
                (None, None) => vec![Cell::new(None); requests],
                _ => Vec::new(),
            },
            offers_differ: planning.recommend.is_some()
                && network.has_slow_access()
                && catalog.size_stride > 0,
        }
    }

    #[inline]
    fn position(&self, (server, video, version): Candidate) -> usize {
        let catalog = self.planning.world.catalog();
        catalog.entry(video, version) * self.planning.world.network().servers.len() + server.index()
    }

    fn related(&self, video: VideoId) -> impl Iterator<Item = Offer> {
        self.related.iter().flat_map(move |related| related.to(video))
    }

    /// The servers whose requests a copy on `server` can serve.
    fn homes(&self, server: ServerId) -> impl Iterator<Item = ServerId> + use<> {
        let all = 0..self.planning.world.network().servers.len();
        (if self.planning.peers() { all } else { server.index()..server.index() + 1 })
            .map(ServerId::new)
    }

    #[inline(always)]
    fn seconds(&self, group: &StationGroup, fate: Fate, bytes: Bytes) -> f64 {
        let at_edge = self.planning.seconds(group, fate.backhaul.unwrap_or(Leg::NONE), bytes);
        if fate.backhaul.is_some() {
            at_edge
        } else {
            let access = self.planning.world.network().access_route(group.station);
            at_edge
                + fate.declines * (self.planning.origin_seconds(group, bytes) - at_edge)
                + fate.extra_bytes * access.seconds_per_byte()
        }
    }

    /// The fall in delay, times the rate, of the requests `of` one version at one server.
    #[inline(always)]
    fn fall_of(&self, (home, video, version): Candidate, before: Fate, after: Fate) -> f64 {
        let catalog = self.planning.world.catalog();
        let entry = catalog.entry(video, version);
        let bytes = self.planning.bytes(video, version);
        let groups = self.first_groups[self.first_groups.len() - 1];
        let rates = &self.rates[entry * groups + self.first_groups[home.index()]..];
        let fall = |(group, rate): (&StationGroup, &f64)| {
            rate * (self.seconds(group, before, bytes) - self.seconds(group, after, bytes))
        };
        self.planning.demand.at(home).iter().zip(rates).map(fall).sum()
    }

    /// The offers to a request, in their order, once the home `serves` one more or one fewer.
    #[inline]
    fn offers(
        &self,
        request: Candidate,
        changed: Offer,
        serves: bool,
    ) -> impl Iterator<Item = Offer> {
        let known = &self.offers[self.position(request)];
        let is_ahead = |offer: &Offer| Related::order(offer, &changed).is_lt();
        let (ahead, rest) = known.split_at(known.partition_point(is_ahead));
        let behind = rest.iter().filter(move |offer| offer.0 != changed.0);
        ahead.iter().copied().chain(serves.then_some(changed)).chain(behind.copied())
    }

    #[inline]
    fn offered(&self, (_, video, version): Candidate, offers: impl Iterator<Item = Offer>) -> Fate {
        let size = |video| self.planning.world.catalog().size(video, version).0 as f64;
        let mut fate = Fate::FROM_ORIGIN;
        for (other, similarity) in offers {
            fate.extra_bytes += fate.declines * similarity * (size(other) - size(video));
            fate.declines *= 1.0 - similarity;
            if fate.declines == 0.0 {
                break;
            }
        }
        fate
    }

    /// The videos whose gains can change with a copy of `video`: those that share a request with it.
    pub fn rivals(&self, video: VideoId) -> Vec<VideoId> {
        let catalog = self.planning.world.catalog();
        let mut is_rival = vec![false; catalog.videos().len()];
        is_rival[video.index()] = true;
        for (asked, _) in self.related(video) {
            is_rival[asked.index()] = true;
            self.related(asked).for_each(|(other, _)| is_rival[other.index()] = true);
        }
        catalog.videos().filter(|video| is_rival[video.index()]).collect()
    }

    /// Calls `differs` for each request that has another fate after `change`.
    #[inline]
    fn changes(
        &self,
        plan: &Plan,
        (server, video, version): Candidate,
        change: Change,
        mut differs: impl FnMut(Candidate, Fate, Fate),
    ) {
        let serves = change != Change::Stops;
        for request in self.homes(server).map(|home| (home, video, version)) {
            let before = self.fates[self.position(request)];
            let others = match change {
                Change::Holds | Change::Transcodes => before.backhaul,
                Change::TranscodesInstead | Change::Stops => {
                    self.planning.nearest(plan, request, Some(server)).map(|(_, leg)| leg)
                }
            };
            let own = serves.then(|| self.planning.leg(request, server, change != Change::Holds));
            let backhaul = others.into_iter().chain(own.flatten()).min_by_key(|leg| leg.delay());
            if backhaul != before.backhaul {
                differs(request, before, Fate { backhaul, ..before });
            }
        }
        for (other, similarity) in self.related(video) {
            let request = (server, other, version);
            let before = self.fates[self.position(request)];
            // Where offers do not differ, `extra_bytes` cost no time and the order does not matter.
            let after = if serves && !self.offers_differ {
                Fate { declines: before.declines * (1.0 - similarity), ..before }
            } else {
                let offers = self.offers(request, (video, similarity), serves);
                Fate { backhaul: before.backhaul, ..self.offered(request, offers) }
            };
            if after != before {
                differs(request, before, after);
            }
        }
    }

    /// Of several changes at once. Zero where losses cancel the gains to within rounding.
    pub fn fall(&self, plan: &Plan, changes: impl Iterator<Item = (Candidate, Change)>) -> f64 {
        let each = changes.map(|(copy, change)| self.fall_by(plan, copy, change));
        let Fall { net, gross } = each.fold(Fall::default(), Fall::and);
        if net > gross * TIE { net } else { 0.0 }
    }

    #[inline]
    fn fall_by(&self, plan: &Plan, copy: Candidate, change: Change) -> Fall {
        let is_gain = matches!(change, Change::Holds | Change::Transcodes);
        let known = self.known.get(self.position(copy)).filter(|_| is_gain);
        known.and_then(Cell::get).unwrap_or_else(|| {
            let mut all = Fall::default();
            self.changes(plan, copy, change, |request, before, after| {
                let net = self.fall_of(request, before, after);
                all = all.and(Fall { net, gross: net.abs() });
            });
            known.inspect(|known| known.set(Some(all)));
            all
        })
    }

    pub fn apply(
        &mut self,
        plan: &Plan,
        copy @ (server, video, version): Candidate,
        change: Change,
    ) {
        let serves = change != Change::Stops;
        let mut changed = Vec::new();
        self.changes(plan, copy, change, |request, _, after| {
            changed.push((self.position(request), after))
        });
        changed.into_iter().for_each(|(position, fate)| self.fates[position] = fate);
        for home in self.homes(server) {
            self.known.get(self.position((home, video, version))).map(Cell::take);
        }
        for (other, similarity) in Vec::from_iter(self.related(video)) {
            let request = (server, other, version);
            let position = self.position(request);
            self.offers[position] = self.offers(request, (video, similarity), serves).collect();
        }
    }
}
