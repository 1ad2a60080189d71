//! What a network costs in a month of 30 days.

use super::{Collector, Figure, Measured, Ruler};
use crate::model::{Bytes, Link, LinkEnds, Time};
use crate::spec::NetworkSpec;

const MONTH: Time = Time(30 * Time::DAY.0);
/// Transit is billed by the means of such intervals.
pub(crate) const BILLED_INTERVAL: Time = Time(300 * Time::SECOND.0);
/// The total, and then its parts.
pub(crate) const COST_KEYS: [&str; 5] =
    ["cost_per_month", "cost_servers", "cost_storage", "cost_transcoders", "cost_links"];

/// Each is for a month, and for one byte, one bit a second or one unit of the budgets.
#[derive(Clone, Debug, Default)]
pub(crate) struct Prices {
    /// It may be empty.
    pub currency: String,
    pub server: f64,
    pub storage: f64,
    pub transcoder: f64,
    pub origin: LinkPrices,
    pub peer: LinkPrices,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct LinkPrices {
    pub traffic: f64,
    pub capacity: f64,
    pub p95: f64,
}

impl Prices {
    fn of_link(&self, ends: LinkEnds) -> LinkPrices {
        match ends {
            LinkEnds::Origin(_) => self.origin,
            LinkEnds::Peer(..) => self.peer,
            LinkEnds::Access(_) => LinkPrices::default(),
        }
    }

    pub fn bills_peaks(&self) -> bool {
        self.origin.p95 > 0.0 || self.peer.p95 > 0.0
    }

    /// The parts that no request changes: servers, storage, transcoders and the links' capacity.
    /// Whatever is unlimited has no price.
    pub fn fixed(&self, network: &NetworkSpec, library: Bytes) -> [f64; 4] {
        let mut parts = [0.0; 4];
        for server in &network.servers {
            parts[0] += if server.is_equipped(library) { self.server } else { 0.0 };
            parts[1] += self.storage * server.storage.of(library).0 as f64;
            parts[2] += self.transcoder * server.budget.0 as f64;
        }
        for (ends, link) in network.all_links() {
            parts[3] += self.of_link(ends).capacity * link.capacity.0 as f64;
        }
        parts
    }
}

/// The prices of one run, with what it costs before any request.
#[derive(Clone, Debug)]
pub(crate) struct Bill {
    pub prices: Prices,
    pub fixed: [f64; 4],
}

impl Bill {
    /// The intervals that the collector must measure for it, after all others.
    pub fn ruler(&self, epoch: Time) -> Option<Ruler> {
        self.prices.bills_peaks().then_some(Ruler { length: BILLED_INTERVAL, epoch, by_link: true })
    }

    /// Adds the costs to `measured`. Traffic and peaks have none in a window without a length.
    pub fn put(&self, collector: &Collector, now: Time, measured: &mut Measured) {
        let Prices { origin, peer, currency, .. } = &self.prices;
        let metrics = &mut measured.metrics;
        let bytes = |key| metrics.get(key).unwrap_or(0.0);
        let seconds = measured.timeline.end_s - measured.timeline.start_s;
        let in_window = origin.traffic * bytes("origin_bytes") + peer.traffic * bytes("peer_bytes");
        let usage = match origin.traffic + peer.traffic + origin.p95 + peer.p95 {
            0.0 => Some(0.0),
            _ => (seconds > 0.0)
                .then(|| in_window * MONTH.seconds() / seconds + self.of_peaks(collector, now)),
        };
        let [servers, storage, transcoders, capacity] = self.fixed;
        let links = usage.map(|usage| capacity + usage);
        let total = links.map(|links| servers + storage + transcoders + links);
        let costs = [total, Some(servers), Some(storage), Some(transcoders), links];
        for (key, cost) in COST_KEYS.into_iter().zip(costs) {
            metrics.put(key, Figure::from(cost.map(tidied)));
        }
        measured.currency = Some(currency.clone()).filter(|name| !name.is_empty());
    }

    fn of_peaks(&self, collector: &Collector, now: Time) -> f64 {
        if !self.prices.bills_peaks() {
            return 0.0;
        }
        let window = collector.closed.clone().unwrap_or_else(|| collector.window(now));
        let intervals = window.loads.last().map_or(&[][..], Vec::as_slice);
        let billed = |(index, link): (usize, &Link)| {
            let price = self.prices.of_link(link.ends).p95;
            if price == 0.0 {
                return 0.0;
            }
            let mut means: Vec<f64> =
                intervals.iter().filter_map(|loads| loads.by_link.get(index).copied()).collect();
            // By nearest rank, so the busiest twentieth is free.
            let Some(rank) = (means.len() * 95).div_ceil(100).checked_sub(1) else { return 0.0 };
            price * *means.select_nth_unstable_by(rank, f64::total_cmp).1
        };
        collector.world.network().links.iter().enumerate().map(billed).sum()
    }
}

/// To twelve digits, so that sums which are equal on paper are a tie.
fn tidied(cost: f64) -> f64 {
    format!("{cost:.11e}").parse().unwrap_or(cost)
}
