//! How well requests were served, which is what scheduling and caching are rewarded for.

use mecsim::{Bytes, Delivery, Event, Outcome, ServerId, Stream, World};

/// The stream of a request that a user has just made.
pub fn requested<'a>(event: &Event<'a>) -> Option<&'a Stream> {
    match event {
        Event::Request(served) => Some(served.stream),
        Event::Segment(asked) if !asked.is_prefetch && asked.retries.is_none() => {
            Some(asked.served.stream)
        }
        _ => None,
    }
}

/// The backhaul delay of `delivery` over that of `size` from the origin, at most 1. Where the origin
/// costs nothing, only the origin itself counts as 1.
pub fn delay_share(world: &World, home: ServerId, size: Bytes, delivery: &Delivery) -> f64 {
    let from_origin = world.network().origin_route(home).leg(size).delay();
    match delivery.outcome {
        Outcome::Origin => 1.0,
        _ => (delivery.backhaul.delay().0 as f64 / from_origin.0.max(1) as f64).min(1.0),
    }
}

#[derive(Default)]
pub struct Service {
    requests: f64,
    hits: f64,
    rejected: f64,
    transcodes: f64,
    saved: f64,
    delay_s: f64,
    origin_bytes: f64,
    peer_bytes: f64,
}

impl Service {
    pub fn add(&mut self, stream: &Stream, world: &World) {
        let delivery = &stream.delivery;
        self.requests += 1.0;
        match delivery.outcome {
            Outcome::Rejected => return self.rejected += 1.0,
            Outcome::Origin => self.origin_bytes += delivery.moved_bytes.0 as f64,
            _ => {
                self.hits += 1.0;
                self.peer_bytes += delivery.moved_bytes.0 as f64;
            }
        }
        self.transcodes += f64::from(delivery.outcome.is_transcode());
        self.saved += 1.0 - delay_share(world, stream.request.home, stream.bytes, delivery);
        self.delay_s += stream.delivery_delay().seconds();
    }

    pub fn reward(&self) -> f64 {
        self.saved - self.rejected
    }

    pub fn terms(&self) -> Vec<(&'static str, f64)> {
        vec![
            ("requests", self.requests),
            ("hits", self.hits),
            ("rejected", self.rejected),
            ("transcodes", self.transcodes),
            ("saved", self.saved),
            ("delay_s", self.delay_s),
            ("origin_bytes", self.origin_bytes),
            ("peer_bytes", self.peer_bytes),
        ]
    }
}
