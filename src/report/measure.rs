//! The headline metrics: which are worth showing for some results, and in what unit.

use std::collections::HashSet;

use crate::experiment::{Group, Results, Run};
use crate::metrics::{Estimate, Metrics};

/// How a metric's own number becomes the one shown.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Ratio,
    /// Shown as a share of the sum of these metrics.
    ShareOf(&'static [&'static str]),
    Bytes,
    /// In this unit already.
    Plain(&'static str),
}

const OF_REQUESTS: Kind = Kind::ShareOf(&["requests"]);
const OF_SESSIONS: Kind = Kind::ShareOf(&["sessions"]);
const MONTHLY: Kind = Kind::Plain("a month");

/// A metric's key, its label and its kind.
type Headline = (&'static str, &'static str, Kind);

#[rustfmt::skip]
const OF_WHOLE_VIDEOS: [Headline; 10] = [
    ("hit_ratio", "hit ratio", Kind::Ratio),
    ("requested_hit_ratio", "without offers", Kind::Ratio),
    ("byte_hit_ratio", "byte hit ratio", Kind::Ratio),
    ("startup_delay_ms", "startup delay", Kind::Plain("ms")),
    ("delivery_delay_s", "delivery delay", Kind::Plain("s")),
    ("origin_bytes", "origin traffic", Kind::Bytes),
    ("transcoder_utilisation", "transcoder utilisation", Kind::Ratio),
    ("transcodes_mean", "running transcodes", Kind::Plain("mean")),
    ("blocked", "blocked requests", OF_REQUESTS),
    ("rejected", "rejected requests", OF_REQUESTS),
];

/// Under playback, what the viewers got.
const OF_VIEWERS: [Headline; 5] = [
    ("join_time_s", "join time", Kind::Plain("s")),
    ("rebuffer_ratio", "rebuffer ratio", Kind::Ratio),
    ("bitrate_mbps", "bitrate", Kind::Plain("Mbps")),
    ("abandoned", "abandoned sessions", OF_SESSIONS),
    ("failed_starts", "failed starts", OF_SESSIONS),
];

/// Under playback, what the edge did.
const OF_THE_EDGE: [Headline; 5] = [
    ("hit_ratio", "hit ratio", Kind::Ratio),
    ("delayed_hit", "delayed hits", OF_REQUESTS),
    ("origin_offload", "origin offload", Kind::Ratio),
    ("transcoder_utilisation", "transcoder utilisation", Kind::Ratio),
    ("transcodes_mean", "running transcodes", Kind::Plain("mean")),
];

const OF_MONEY: [Headline; 5] = [
    ("cost_per_month", "total cost", MONTHLY),
    ("cost_servers", "of servers", MONTHLY),
    ("cost_storage", "of storage", MONTHLY),
    ("cost_transcoders", "of transcoders", MONTHLY),
    ("cost_links", "of links", MONTHLY),
];

/// Of streams, or under playback of fetches.
const OF_OUTAGES: [Headline; 2] = [
    ("interrupted", "interrupted", Kind::Plain("count")),
    ("dropped", "dropped", Kind::Plain("count")),
];

const BYTE_UNITS: [(&str, f64); 6] =
    [("B", 1.0), ("kB", 1e3), ("MB", 1e6), ("GB", 1e9), ("TB", 1e12), ("PB", 1e15)];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Measure {
    pub key: &'static str,
    pub label: &'static str,
    pub unit: &'static str,
    /// Enough for three or four digits of the largest value.
    pub decimals: usize,
    kind: Kind,
    /// Turns the metric's own number into the unit.
    pub scale: f64,
    /// Whether this is the startup delay, and the delivery delay is no more than that.
    pub is_whole_delay: bool,
}

fn decimals_for(largest: f64) -> usize {
    if largest == 0.0 {
        return 0;
    }
    let digits = largest.max(1e-3).log10().floor() as i32 + 1;
    ((4 - digits).clamp(0, 4) - i32::from(digits == 2)) as usize
}

impl Measure {
    pub fn percent(key: &'static str, label: &'static str) -> Self {
        Self {
            key,
            label,
            unit: "%",
            decimals: 1,
            kind: Kind::Ratio,
            scale: 100.0,
            is_whole_delay: false,
        }
    }

    pub fn blocked() -> Self {
        Self { kind: OF_REQUESTS, ..Self::percent("blocked", "blocked requests") }
    }

    /// The part of the rebuffer ratio that went on transcodes.
    pub fn transcode_stalls() -> Self {
        let kind = Kind::ShareOf(&["stall_s", "played_s"]);
        Self { kind, ..Self::percent("transcode_stall_s", "stalled on transcodes") }
    }

    /// In milliseconds if even the `largest` is under a second.
    pub fn seconds(key: &'static str, label: &'static str, largest: f64) -> Self {
        let (unit, scale) = if largest < 1.0 { ("ms", 1e3) } else { ("s", 1.0) };
        Self {
            key,
            label,
            unit,
            decimals: decimals_for(largest * scale),
            kind: Kind::Plain(unit),
            scale,
            is_whole_delay: false,
        }
    }

    pub fn backhaul(largest: f64) -> Self {
        let unit = "GB × ms";
        let decimals = decimals_for(largest);
        let base = Self::percent("backhaul_cost", "backhaul cost");
        Self { unit, decimals, kind: Kind::Plain(unit), scale: 1.0, ..base }
    }

    /// The unit of a difference between two of its values.
    pub fn unit_of_difference(&self) -> &'static str {
        if self.unit == "%" { "points" } else { self.unit }
    }

    /// Those that tell something about `results`, most important first.
    pub fn headlines(results: &Results) -> Vec<Self> {
        let mut all = Self::by_table(results).concat();
        let mut seen = HashSet::new();
        // The parts of a cost are for its own table.
        let is_part = |key| OF_MONEY[1..].iter().any(|part| part.0 == key);
        all.retain(|measure| !is_part(measure.key) && seen.insert(measure.key));
        all
    }

    /// The same, in sets that each fit a terminal: two under playback, one for whole videos, and
    /// one more if an outage interrupted anything.
    pub fn by_table(results: &Results) -> Vec<Vec<Self>> {
        let (played, whole): (Vec<&Run>, Vec<&Run>) =
            results.runs().iter().partition(|run| run.is_playback());
        let mut tables = Vec::new();
        if !played.is_empty() {
            tables.extend([OF_VIEWERS, OF_THE_EDGE].map(|table| Self::telling(&table, &played)));
        }
        if played.is_empty() || !whole.is_empty() {
            tables.push(Self::telling(&OF_WHOLE_VIDEOS, &whole));
        }
        let all = [played, whole].concat();
        if all.iter().any(|run| run.metrics().get("interrupted") > Some(0.0)) {
            tables.push(Self::telling(&OF_OUTAGES, &all));
        }
        if all.iter().any(|run| run.metrics().get("cost_per_month").is_some()) {
            tables.push(Self::telling(&OF_MONEY, &all));
        }
        tables
    }

    fn telling(headlines: &[Headline], runs: &[&Run]) -> Vec<Self> {
        let largest =
            |key: &str| runs.iter().filter_map(|run| run.metrics().get(key)).fold(0.0, f64::max);
        let differs = |a: &str, b: &str, factor: f64| {
            let apart = |run: &Run| {
                Some((run.metrics().get(a)? * factor - run.metrics().get(b)?).abs() > 1e-9)
            };
            runs.iter().any(|run| apart(run) == Some(true))
        };
        let tells = |key: &str| match key {
            "hit_ratio" | "origin_bytes" | "delayed_hit" | "origin_offload" => true,
            "join_time_s" | "rebuffer_ratio" | "bitrate_mbps" | "abandoned" => true,
            "interrupted" | "dropped" | "cost_per_month" => true,
            "requested_hit_ratio" => largest("recommended") > 0.0,
            "byte_hit_ratio" => differs(key, "hit_ratio", 1.0),
            "delivery_delay_s" => differs(key, "startup_delay_ms", 1e3),
            "transcodes_mean" => largest(key) > 0.0 && largest("transcoder_utilisation") == 0.0,
            _ => largest(key) > 0.0,
        };
        let measure = |(key, label, kind): Headline| {
            let (unit, scale) = match kind {
                Kind::Ratio | Kind::ShareOf(_) => ("%", 100.0),
                Kind::Plain(unit) => (unit, 1.0),
                Kind::Bytes => BYTE_UNITS
                    .into_iter()
                    .rfind(|(_, size)| largest(key) >= 2.0 * size)
                    .map_or(("B", 1.0), |(unit, size)| (unit, 1.0 / size)),
            };
            let decimals = match key {
                // A tenth of a per cent matters in these.
                "rebuffer_ratio" | "abandoned" | "failed_starts" => 2,
                "interrupted" | "dropped" => {
                    usize::from(runs.iter().any(|run| run.replication() > 1))
                }
                "join_time_s" => decimals_for(largest(key)).min(3),
                _ if kind == MONTHLY => {
                    if largest("cost_per_month") < 1e3 {
                        2
                    } else {
                        0
                    }
                }
                _ if unit == "%" => 1,
                _ => decimals_for(largest(key) * scale),
            };
            let label = if key == "hit_ratio" && tells("requested_hit_ratio") {
                "hits with offers"
            } else {
                label
            };
            let is_whole_delay = key == "startup_delay_ms" && !tells("delivery_delay_s");
            Self { key, label, unit, decimals, kind, scale, is_whole_delay }
        };
        headlines.iter().copied().filter(|(key, ..)| tells(key)).map(measure).collect()
    }

    /// Its value in `run`, in its unit.
    pub fn of(&self, run: &Run) -> Option<f64> {
        self.among(run.metrics())
    }

    pub fn among(&self, metrics: &Metrics) -> Option<f64> {
        let whole = match self.kind {
            Kind::ShareOf(keys) => {
                let sum: Option<f64> = keys.iter().map(|key| metrics.get(key)).sum();
                sum.filter(|&sum| sum > 0.0)?
            }
            _ => 1.0,
        };
        Some(metrics.get(self.key)? / whole * self.scale)
    }

    pub fn estimate(&self, group: Group<'_>) -> Option<Estimate> {
        Estimate::of(group.0.iter().filter_map(|run| self.of(run)))
    }
}
