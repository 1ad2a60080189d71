//! Turns the engine's events into `tracing` events. `docs/trace.md` describes their fields.

use serde::Serialize;
use tracing::field::Value;

use super::Header;
use super::layer::{TARGET, push_json, push_text};
use crate::engine::{Listener, Remark};
use crate::model::{
    Considered, Event, Obstacle, Outcome, Placed, Rank, Redirect, Served, ServerId, Time, World,
};
use crate::state::State;

macro_rules! line {
    ($($fields:tt)*) => { tracing::trace!(target: TARGET, $($fields)*) };
}

/// `tracing` leaves out a field that is `None`. A field that is always there is null instead.
fn or_null<T: Value>(value: &Option<T>) -> &dyn Value {
    const NULL: &[u8] = b"null";
    value.as_ref().map_or(&NULL as &dyn Value, |value| value)
}

fn json(value: &impl Serialize) -> Vec<u8> {
    let mut out = Vec::new();
    push_json(&mut out, value);
    out
}

/// `value` as JSON, in a buffer that is used again.
fn json_in<'a>(buffer: &'a mut Vec<u8>, value: &impl Serialize) -> &'a [u8] {
    buffer.clear();
    push_json(buffer, value);
    buffer
}

fn seconds_in(buffer: &mut Vec<u8>, time: Time) -> &[u8] {
    buffer.clear();
    time.write_seconds(buffer);
    buffer
}

fn rank_in(buffer: &mut Vec<u8>, rank: Option<Rank>) -> Option<&[u8]> {
    // JSON has neither infinity nor NaN, both of which sort past every number of their sign.
    let finite = |key: f64| if key.is_finite() { key } else { f64::MAX.copysign(key) };
    rank.map(|rank| json_in(buffer, &(finite(rank.key), rank.tie)))
}

/// Spelt out, as these are half of a trace and serde would check each key for escapes.
fn options_in<'a>(buffer: &'a mut Vec<u8>, options: &[Considered], world: &World) -> &'a [u8] {
    fn after<'a>(out: &'a mut Vec<u8>, key: &str) -> &'a mut Vec<u8> {
        out.extend_from_slice(key.as_bytes());
        out
    }
    buffer.clear();
    buffer.push(b'[');
    for Considered { delivery, obstacle, charge, offered } in options {
        push_text(after(buffer, r#"{"outcome":"#), delivery.outcome.name());
        if let Some(video) = *offered {
            push_text(after(buffer, r#","video":"#), &world.catalog().name(video));
        }
        if let Some(source) = delivery.source {
            push_text(after(buffer, r#","source":"#), &world.network().server(source).name);
        }
        push_json(after(buffer, r#","source_version":"#), &delivery.source_version.number());
        push_json(after(buffer, r#","delay_ms":"#), &delivery.backhaul.delay().millis());
        if delivery.transcoder.is_some() {
            push_json(after(buffer, r#","cost":"#), &delivery.cost);
        }
        if let Some(charge) = charge {
            push_json(after(buffer, r#","charge_ms":"#), &charge.millis());
        }
        if let Some(obstacle) = obstacle {
            push_text(after(buffer, r#","obstacle":"#), obstacle.name());
        }
        if let Some(Obstacle::Link(link)) = obstacle {
            push_json(after(buffer, r#","link":"#), &(link.index() + 1));
            push_json(after(buffer, r#","moved_bps":"#), &delivery.moved_bitrate.0);
        }
        buffer.extend_from_slice(b"},");
    }
    buffer.pop_if(|last| *last == b',');
    after(buffer, "]")
}

#[derive(Default)]
pub(super) struct Recorder {
    /// The request that the stores and evictions which follow belong to.
    request: u64,
    buffers: [Vec<u8>; 5],
}

impl Recorder {
    pub fn begin(header: &Header) -> Self {
        let Header { schema, scenario, policy, parts, params, seed, replication, catalog, network } =
            header;
        line!(
            t = 0.0,
            event = "run",
            schema,
            scenario,
            policy,
            parts = &*json(parts),
            params = &*json(params),
            seed,
            replication,
            catalog = &*json(catalog),
            network = &*json(network)
        );
        Self::default()
    }

    fn request(&mut self, served: &Served<'_>, world: &World) {
        let catalog = world.catalog();
        let network = world.network();
        let stream = served.stream;
        let request = &stream.request;
        let delivery = &stream.delivery;
        self.request = request.id;
        let name = |server: ServerId| network.server(server).name.as_str();
        let if_served = |value: f64| (delivery.outcome != Outcome::Rejected).then_some(value);
        let budget = network.server(delivery.transcoder.unwrap_or(request.home)).budget.finite();
        let genres: Vec<&str> = catalog.genres(request.video).collect();
        let declined: Vec<_> = served.declined.iter().map(|&video| catalog.name(video)).collect();
        let prices: Vec<f64> = served.prices.iter().map(|price| price.millis()).collect();
        let [time, duration, rank, listed, offers] = &mut self.buffers;
        line!(
            t = seconds_in(time, request.time),
            event = "request",
            id = request.id,
            station = network.station(request.station).name,
            video = &*catalog.name(request.video),
            version = request.version.number(),
            outcome = delivery.outcome.name(),
            source = or_null(&delivery.source.map(name)),
            source_version = or_null(&delivery.source.map(|_| delivery.source_version.number())),
            transcoder = or_null(&delivery.transcoder.map(name)),
            startup_delay_ms = or_null(&if_served(stream.startup_delay().millis())),
            delivery_delay_s = or_null(&if_served(stream.delivery_delay().seconds())),
            cpu_load = or_null(&budget.map(|budget| served.load as f64 / budget as f64)),
            home = name(request.home),
            counted = request.counted,
            blocked = served.blocked,
            recommended = stream.is_recommended(),
            played = stream.is_recommended().then(|| catalog.name(stream.video)).as_deref(),
            duration_s = seconds_in(duration, stream.ends - request.time),
            bytes = stream.bytes.0,
            bps = stream.bitrate.0,
            moved_bytes = delivery.moved_bytes.0,
            moved_bps = delivery.moved_bitrate.0,
            cost = delivery.cost,
            origin_delay_s = served.origin_delay.seconds(),
            genres = (!genres.is_empty()).then(|| json(&genres)).as_deref(),
            declined = (!declined.is_empty()).then(|| json(&declined)).as_deref(),
            rank = rank_in(rank, served.rank),
            rule = served.rule,
            prices_ms = (!prices.is_empty()).then(|| json(&prices)).as_deref(),
            options = options_in(listed, served.options, world),
            offers = (!served.offers.is_empty()).then(|| options_in(offers, served.offers, world)),
        );
    }

    fn redirect(&mut self, time: Time, Redirect { stream, from }: &Redirect<'_>, world: &World) {
        let name = |server: ServerId| world.network().server(server).name.as_str();
        let delivery = &stream.delivery;
        line!(
            t = seconds_in(&mut self.buffers[0], time),
            event = "redirect",
            id = stream.request.id,
            outcome = delivery.outcome.name(),
            source = or_null(&delivery.source.map(name)),
            source_version = or_null(&delivery.source.map(|_| delivery.source_version.number())),
            transcoder = or_null(&delivery.transcoder.map(name)),
            moved_bytes = delivery.moved_bytes.0,
            moved_bps = delivery.moved_bitrate.0,
            cost = delivery.cost,
            from_outcome = from.outcome.name(),
            from_source = or_null(&from.source.map(name)),
        );
    }

    fn copy(&mut self, time: Time, event: &str, copy: &Placed, world: &World) {
        let [seconds, rank, ..] = &mut self.buffers;
        line!(
            t = seconds_in(seconds, time),
            event,
            id = Some(self.request).filter(|&id| id > 0),
            server = world.network().server(copy.server).name,
            video = &*world.catalog().name(copy.video),
            version = copy.version.number(),
            bytes = copy.size.0,
            rank = rank_in(rank, copy.rank),
        );
    }
}

impl Listener for Recorder {
    fn on_event(&mut self, time: Time, event: &Event<'_>, state: &State) {
        let world = state.world();
        match event {
            Event::Request(served) => self.request(served, world),
            Event::Store(copy) => self.copy(time, "store", copy, world),
            Event::Evict(copy) => self.copy(time, "evict", copy, world),
            Event::Drop(copy) => self.copy(time, "drop", copy, world),
            Event::Load(copy) => self.copy(time, "load", copy, world),
            Event::End(stream) => {
                let transcoder = stream
                    .delivery
                    .transcoder
                    .map(|server| world.network().server(server).name.as_str());
                line!(
                    t = seconds_in(&mut self.buffers[0], time),
                    event = "end",
                    id = stream.request.id,
                    transcoder = or_null(&transcoder)
                );
            }
            Event::Redirect(redirect) => self.redirect(time, redirect, world),
            Event::Assigned { gap } => {
                line!(t = seconds_in(&mut self.buffers[0], time), event = "assigned", gap)
            }
            Event::Period(period) => {
                self.request = 0;
                line!(t = seconds_in(&mut self.buffers[0], time), event = "period", period);
            }
            Event::Close => line!(t = seconds_in(&mut self.buffers[0], time), event = "close"),
        }
    }

    fn remark(&mut self, time: Time, remark: &Remark<'_>, state: &State) {
        match *remark {
            Remark::Verdict { stores, reason } => line!(
                t = seconds_in(&mut self.buffers[0], time),
                event = "verdict",
                id = self.request,
                stores,
                reason
            ),
            Remark::Value(copy) => self.copy(time, "value", &copy, state.world()),
        }
    }

    fn wants_details(&self) -> bool {
        true
    }
}
