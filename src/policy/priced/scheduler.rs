//! Transcodes only where the delay saved is worth the price, and avoids links that are dear.

use std::cmp::Reverse;

use super::prices::Prices;
use super::{LEAST_FROM_ORIGIN, LEAST_FROM_PEER, added_delay};
use crate::model::{Delivery, Outcome, Request, ServerId, Time, World};
use crate::policy::scheduler::least;
use crate::policy::{Choice, Options, Scheduler};

pub(in crate::policy) struct PricedScheduler {
    world: World,
    prices: Prices,
    /// Counted at the next arrival, so that `charge` and `price` give what the last choice saw.
    last: Option<(Request, Delivery)>,
}

impl PricedScheduler {
    pub fn new(world: &World) -> Self {
        Self { world: world.clone(), prices: Prices::new(world), last: None }
    }

    #[inline]
    fn delay(&self, request: &Request, delivery: &Delivery) -> f64 {
        let bytes = self.world.catalog().size(request.video, request.version);
        let access = self.world.network().access_route(request.station).leg(bytes);
        added_delay(delivery.backhaul, access).max(match delivery.outcome {
            Outcome::LocalHit | Outcome::LocalTranscode => 0.0,
            Outcome::Origin => LEAST_FROM_ORIGIN,
            _ => LEAST_FROM_PEER,
        })
    }

    /// `None` for an option that is free.
    #[inline]
    fn charge_seconds(&self, request: &Request, delivery: &Delivery) -> Option<f64> {
        let toll = self.toll(request, delivery);
        let Some(server) = delivery.transcoder else { return Some(toll).filter(|&it| it > 0.0) };
        let duration = self.world.catalog().duration(request.video);
        let transcodes = self.prices.weight(duration) * delivery.cost as f64;
        let price = self.prices.of_mean_transcode(server);
        Some(toll + price * transcodes + self.prices.transcode_time(duration))
    }

    #[inline]
    fn toll(&self, request: &Request, delivery: &Delivery) -> f64 {
        let per_byte = self.prices.toll(self.world.network(), request.home, delivery.source);
        per_byte * delivery.moved_bytes.0 as f64
    }

    fn pick<'a>(&self, options: &Options<'a>) -> Option<Choice<'a>> {
        if let Some(hit) = options.local_hit() {
            return Some(hit.because("a copy at home comes first"));
        }
        let request = options.request();
        let state = options.state();
        let charged_delay = |choice: &Choice<'_>| {
            self.delay(request, choice) + self.charge_seconds(request, choice).unwrap_or(0.0)
        };
        let bytes = self.world.catalog().size(request.video, request.version);
        let access = self.world.network().access_route(request.station).leg(bytes);
        let tolled_delay = |choice: &Choice<'_>| {
            let toll = if self.prices.has_tolls() { self.toll(request, choice) } else { 0.0 };
            (choice.backhaul.added_to(access) + as_time(toll), choice.backhaul.delay())
        };
        let plain = least(options.peer_hits().chain(options.origin()), tolled_delay);
        let to_beat = plain.as_ref().map_or(f64::INFINITY, charged_delay);
        let pays = |choice: &Choice<'_>| charged_delay(choice) < to_beat;
        let preference = |choice: &Choice<'_>| {
            (tolled_delay(choice), Reverse(choice.transcoder.map(|it| state.budget_left(it))))
        };
        let transcode = options.local_transcode().filter(pays).or_else(|| {
            least(options.peer_transcodes_within(as_time(to_beat)).filter(pays), preference)
        });
        let rule = match (transcode.is_some(), self.prices.has_tolls()) {
            (true, false) => {
                "of the transcodes worth their charge, the least delay, then most budget left"
            }
            (true, true) => {
                "of the transcodes worth their charge, the least delay with the links' charge"
            }
            (false, false) => "the least delay, since no transcode that fits is worth its charge",
            (false, true) => "the least delay and charge of all that fit",
        };
        Some(transcode.or(plain)?.because(rule))
    }
}

fn as_time(seconds: f64) -> Time {
    Time((seconds * 1e9 + 0.5) as u64)
}

impl Scheduler for PricedScheduler {
    fn choose<'a>(&mut self, options: &Options<'a>) -> Option<Choice<'a>> {
        if !options.state().world().has_network_of(&self.world) {
            self.world = options.state().world().clone();
        }
        if let Some((Request { video, version, .. }, delivery)) = self.last {
            let catalog = self.world.catalog();
            self.prices.served(&delivery, catalog.duration(video), catalog.size(video, version));
        }
        self.prices.requested(options.request(), options.state());
        let choice = self.pick(options);
        self.last = choice.map(|choice| (*options.request(), *choice));
        choice
    }

    fn charge(&self, request: &Request, option: &Delivery) -> Option<Time> {
        self.charge_seconds(request, option).map(as_time)
    }

    fn price(&self, server: ServerId) -> Option<Time> {
        Some(as_time(self.prices.of_mean_transcode(server)))
    }
}
