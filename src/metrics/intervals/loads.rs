//! The mean loads of each interval, from the gauges as they stand at its ends.

use super::{LinkName, MOST_KEPT, Ruler};
use crate::metrics::{Collector, Figure, Metrics};
use crate::model::{LinkEnds, LinkId, Network, Time};

/// The means of one interval.
#[derive(Clone, Debug, Default)]
pub(in crate::metrics) struct Loads {
    pub counted: Time,
    pub metrics: Metrics,
    pub fullest_link: Option<LinkName>,
    /// In bits a second. Empty unless the ruler asks for them and the interval has a length.
    pub by_link: Vec<f64>,
}

/// Integrals since the window opened.
#[derive(Clone, Debug, Default)]
struct Reading {
    time: Time,
    /// Of the servers together: the load on limited transcoders, the transcodes and the streams.
    servers: [f64; 3],
    links: Vec<f64>,
}

impl Reading {
    fn of(collector: &Collector, time: Time) -> Self {
        let mut servers = [0.0; 3];
        let network = collector.world.network();
        for (server, [load, transcodes, streams]) in
            network.servers.iter().zip(collector.integrals(time))
        {
            servers[0] += server.budget.finite().map_or(0.0, |_| load);
            servers[1] += transcodes;
            servers[2] += streams;
        }
        let links = collector.links.iter().map(|gauge| gauge.integral(time)).collect();
        Self { time, servers, links }
    }

    fn since(&self, earlier: &Self, network: &Network) -> Loads {
        let counted = self.time - earlier.time;
        let nanos = counted.0 as f64;
        let mut by_kind = [0.0; 3];
        let mut fullest = (0.0, None);
        let mut has_limits = false;
        for (index, link) in network.links.iter().enumerate() {
            let carried = self.links[index] - earlier.links[index];
            by_kind[match link.ends {
                LinkEnds::Origin(_) => 0,
                LinkEnds::Peer(..) => 1,
                LinkEnds::Access(_) => 2,
            }] += carried;
            if let Some(capacity) = link.capacity.finite() {
                has_limits = true;
                if carried > fullest.0 * capacity as f64 {
                    fullest = (carried / capacity as f64, Some(LinkId::new(index)));
                }
            }
        }
        let budgets = network.servers.iter().filter_map(|server| server.budget.finite());
        let budget: f64 = budgets.map(|limit| limit as f64).sum();
        let [load, transcodes, streams] =
            [0, 1, 2].map(|of| self.servers[of] - earlier.servers[of]);
        let mut metrics = Metrics::default();
        metrics.put("transcoder_utilisation", Figure::ratio(load, budget * nanos));
        for (key, integral) in [
            ("transcodes_mean", transcodes),
            ("streams_mean", streams),
            ("origin_mean_bps", by_kind[0]),
            ("peer_mean_bps", by_kind[1]),
            ("access_mean_bps", by_kind[2]),
        ] {
            metrics.put(key, Figure::ratio(integral, nanos));
        }
        let share = if has_limits { Figure::ratio(fullest.0, nanos) } else { Figure::Null };
        metrics.put("link_utilisation", share);
        let fullest_link = fullest.1.map(|link| {
            let (kind, ends) = network.describe_link(link);
            LinkName { kind: kind.to_owned(), between: ends.map(str::to_owned) }
        });
        Loads { counted, metrics, fullest_link, by_link: Vec::new() }
    }
}

/// Reads a collector's gauges at the end of each interval.
#[derive(Clone, Debug)]
pub(in crate::metrics) struct Meter {
    ruler: Ruler,
    last: Reading,
    done: Vec<Loads>,
}

impl Meter {
    pub fn new(ruler: Ruler) -> Self {
        Self { ruler, last: Reading::default(), done: Vec::new() }
    }

    pub fn open(&mut self, time: Time, collector: &Collector) {
        self.last = Reading::of(collector, time);
    }

    /// The last instant of the current interval.
    pub fn due(&self) -> Time {
        match self.done.len() {
            MOST_KEPT.. => Time::NEVER,
            _ => self.ruler.end_after(self.last.time) - Time(1),
        }
    }

    /// Ends every interval that is over at `time`.
    pub fn catch_up(&mut self, time: Time, collector: &Collector) {
        while self.due() < time {
            self.end_at(self.ruler.end_after(self.last.time), collector);
        }
    }

    fn end_at(&mut self, time: Time, collector: &Collector) {
        let reading = Reading::of(collector, time);
        let mut loads = reading.since(&self.last, collector.world.network());
        if self.ruler.by_link && loads.counted > Time::ZERO {
            let carried = reading.links.iter().zip(&self.last.links).map(|(now, then)| now - then);
            loads.by_link = carried.map(|integral| integral / loads.counted.0 as f64).collect();
        }
        self.done.push(loads);
        self.last = reading;
    }

    pub fn finish(mut self, end: Time, collector: &Collector) -> Vec<Loads> {
        self.catch_up(end, collector);
        self.end_at(end, collector);
        self.done
    }
}
