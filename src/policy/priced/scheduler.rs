//! Transcodes only where the delay saved is worth the price.

use std::cmp::Reverse;

use super::prices::Prices;
use super::{LEAST_FROM_ORIGIN, LEAST_FROM_PEER, added_delay};
use crate::model::{Delivery, Outcome, Request, ServerId, Time, World};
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

    #[inline]
    fn charge_seconds(&self, request: &Request, delivery: &Delivery) -> Option<f64> {
        let weight = self.prices.weight(self.world.catalog().duration(request.video));
        Some(
            self.prices.of_mean_transcode(delivery.transcoder?, &self.world)
                * weight
                * delivery.cost as f64,
        )
    }

    fn pick<'a>(&self, options: &Options<'a>) -> Option<Choice<'a>> {
        if let Some(hit) = options.local_hit() {
            return Some(hit.because("a copy at home comes first"));
        }
        let request = options.request();
        let state = options.state();
        let plain = options
            .peer_hits()
            .chain(options.origin())
            .min_by_key(|choice| choice.backhaul.delay());
        let to_beat = plain.map_or(f64::INFINITY, |plain| self.delay(request, &plain));
        let pays = |choice: &Choice<'_>| {
            self.delay(request, choice) + self.charge_seconds(request, choice).unwrap_or(0.0)
                < to_beat
        };
        let preference = |choice: &Choice<'_>| {
            (
                choice.backhaul.delay(),
                Reverse(choice.transcoder.map(|server| state.budget_left(server))),
            )
        };
        let transcode = options
            .local_transcode()
            .filter(pays)
            .or_else(|| options.peer_transcodes().filter(pays).min_by_key(preference));
        match transcode {
            Some(transcode) => Some(transcode.because(
                "of the transcodes worth their charge, the least delay, then most budget left",
            )),
            None => Some(
                plain?.because("the least delay, since no transcode that fits is worth its charge"),
            ),
        }
    }
}

fn as_time(seconds: f64) -> Time {
    Time((seconds * 1e9).round() as u64)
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
        Some(as_time(self.prices.of_mean_transcode(server, &self.world)))
    }
}
