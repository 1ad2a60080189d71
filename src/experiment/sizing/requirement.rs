//! What an answer must meet, such as `rejected<=0.5% per 1 h`, and how that is read from runs.

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::experiment::{Experiment, Run};
use crate::metrics::{Estimate, Figure, Metrics};
use crate::model::Time;
use crate::model::quantity::{self, BITRATE, SIZE, TIME, split_unit};
use crate::scenario::Scenario;
use crate::text::{quoted, rounded, suggest};

const EXAMPLE: &str = "write a metric, `<=` or `>=` and a value, in quotes: 'hit_ratio>=80%' or 'rejected<=0.5% per 1 h'";
/// A figure that equals its limit on paper may miss it by this share in rounding.
const ROUNDING: f64 = 1e-12;
/// The margin of a figure that has no value.
const HOPELESS: f64 = -1e6;

/// A run of a moment, which shows what metrics there are.
const PROBE: &str = "
catalog: {videos: 1, duration: 1 s, bitrates: [1 Mbps]}
network: {servers: 1, storage: 0}
workload: {rate: 1/s, requests: 2, popularity: {zipf: 0}}
interval: 1 h
prices: {server: 1}
policies: [lru]";

#[derive(Clone, Debug)]
pub(crate) struct Requirement {
    /// As the user wrote it.
    pub text: String,
    pub key: String,
    /// The count that the metric is taken as a share of.
    whole: Option<&'static str>,
    pub is_upper: bool,
    pub limit: f64,
    pub per: Option<Time>,
    /// The user's unit, and how much of the metric one of it is.
    pub unit: String,
    pub scale: f64,
}

/// A requirement's figure over the replications.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Reading {
    pub mean: f64,
    /// The worse end of the 95% interval, which is the mean with one replication.
    pub worst: f64,
}

/// The metrics of a whole run and of an interval, for whole videos and then under playback.
pub(super) struct Vocabulary([[Metrics; 2]; 2]);

impl Vocabulary {
    pub fn new() -> Result<Self> {
        let of = |playback| {
            let scenario = Scenario::from_yaml(PROBE)?.set("playback", playback)?;
            let measured = Experiment::new(&scenario)?.simulation("lru", 1)?.run()?.measured;
            let interval = measured.intervals.into_iter().flatten().next();
            Ok([measured.metrics, interval.map(|it| it.metrics).unwrap_or_default()])
        };
        Ok(Self([of("null")?, of("{}")?]))
    }

    fn all(&self) -> impl Iterator<Item = &Metrics> {
        self.0.iter().flatten()
    }

    fn has(&self, key: &str, is_playback: bool, is_interval: bool) -> bool {
        self.0[usize::from(is_playback)][usize::from(is_interval)].iter().any(|it| it.0 == key)
    }
}

impl Requirement {
    pub(super) fn parse(text: &str, vocabulary: &Vocabulary) -> Result<Self> {
        Self::read(text.trim(), vocabulary).map_err(|error| blame(text, error))
    }

    fn read(text: &str, vocabulary: &Vocabulary) -> Result<Self> {
        let signs = [("<=", true), ("≤", true), (">=", false), ("≥", false)];
        let (key, rest, is_upper) = (signs.into_iter())
            .find_map(|(sign, is_upper)| {
                text.split_once(sign).map(|(a, b)| (a.trim(), b, is_upper))
            })
            .ok_or_else(|| Error::bad_input("this has no `<=` or `>=`").help(EXAMPLE))?;
        let (value, per) =
            rest.split_once("per ").map_or((rest, None), |(a, b)| (a, Some(b.trim())));
        let keys = || vocabulary.all().flat_map(Metrics::iter).map(|(key, _)| key);
        if keys().all(|known| known != key) {
            let known: indexmap::IndexSet<&str> = keys().collect();
            return Err(Error::bad_input(format!("unknown metric {}", quoted(key)))
                .help(suggest(key, known)));
        }
        let is_count = vocabulary.all().any(|it| matches!(it.figure(key), Figure::Count(_)));
        let (number, unit) = split_unit(value);
        let (scale, whole) = scale_of(key, is_count, unit)?;
        quantity::scaled(number, 1).map_err(|fault| fault.error(value.trim()).help(EXAMPLE))?;
        let limit = number.parse::<f64>().unwrap_or_default() * scale;
        if is_ratio(key) && limit > 1.0 {
            return Err(Error::bad_input(format!("`{key}` is a share, and never above 100%"))
                .help(format!(
                    "write a percentage, such as `{key}{}80%`",
                    if is_upper { "<=" } else { ">=" }
                )));
        }
        Ok(Self {
            text: text.to_owned(),
            key: key.to_owned(),
            whole,
            is_upper,
            limit,
            per: per.map(length).transpose()?,
            unit: unit.to_owned(),
            scale,
        })
    }

    /// Refuses a metric that runs of this mode do not have.
    pub(super) fn check(&self, is_playback: bool, vocabulary: &Vocabulary) -> Result<()> {
        let key = &self.key;
        let is_interval = self.per.is_some();
        let (message, help) = if vocabulary.has(key, is_playback, is_interval) {
            return Ok(());
        } else if vocabulary.has(key, is_playback, !is_interval) {
            match is_interval {
                true => ("is measured only over a whole run", "leave out `per`"),
                false => ("is measured only in intervals", "add a length, such as `per 1 h`"),
            }
        } else if is_playback {
            (
                "has no value under playback",
                "require what viewers get, such as 'rebuffer_ratio<=0.5%'",
            )
        } else {
            (
                "has no value for whole videos",
                "add `playback: {}` to the scenario, or require such as 'startup_delay_p95_ms<=50ms'",
            )
        };
        Err(self.blame(Error::bad_input(format!("`{key}` {message}")).help(help)))
    }

    pub(super) fn blame(&self, error: Error) -> Error {
        blame(&self.text, error)
    }

    /// Tells its readings from those of other requirements. The limit has no part in them.
    pub fn subject(&self) -> String {
        let whole = self.whole.map(|whole| format!("/{whole}")).unwrap_or_default();
        let per = self.per.map(|per| format!(" per {} ns", per.0)).unwrap_or_default();
        format!("{} {}{whole}{per}", if self.is_upper { "max" } else { "min" }, self.key)
    }

    fn value_in(&self, metrics: &Metrics) -> Option<f64> {
        // Nothing is used of a transcoder that is not there.
        let idle = (self.key.ends_with("utilisation") && self.is_upper).then_some(0.0);
        let whole = self.whole.map_or(Some(1.0), |whole| metrics.get(whole).filter(|&it| it > 0.0));
        Some(metrics.get(&self.key).or(idle)? / whole?)
    }

    /// `lengths` are those of each run's `more_intervals`. A run counts by its worst interval.
    pub(super) fn reading(&self, runs: &[Run], lengths: &[Time]) -> Option<Reading> {
        let ruler = lengths.iter().position(|&length| Some(length) == self.per);
        let value = |run: &Run| match ruler {
            None => self.value_in(run.metrics()),
            Some(ruler) => (run.measured.more_intervals[ruler].iter())
                .filter_map(|interval| self.value_in(&interval.metrics))
                .reduce(if self.is_upper { f64::max } else { f64::min }),
        };
        let Estimate { mean, margin } =
            Estimate::of(runs.iter().map(value).collect::<Option<Vec<_>>>()?)?;
        let margin = margin.unwrap_or(0.0);
        Some(Reading { mean, worst: if self.is_upper { mean + margin } else { mean - margin } })
    }

    /// How far within its limit `reading` is, as a share of the limit. Below zero, it fails.
    pub fn margin(&self, reading: Option<Reading>) -> f64 {
        let Some(Reading { worst, .. }) = reading else { return HOPELESS };
        let room = if self.is_upper { self.limit - worst } else { worst - self.limit };
        let margin = room / if self.limit > 0.0 { self.limit } else { self.scale };
        if margin.abs() < ROUNDING { 0.0 } else { margin }
    }

    /// `value` of the metric, in the user's unit.
    pub fn show(&self, value: f64) -> String {
        let space = if matches!(&*self.unit, "" | "%") { "" } else { " " };
        // What is far below the limit needs no more decimals than the limit has.
        let zeros = (self.limit / value).abs().log10().clamp(0.0, 9.0) as i32;
        let number =
            if zeros < 4 { rounded(value / self.scale, 4 - zeros) } else { "0".to_owned() };
        format!("{number}{space}{}", self.unit)
    }
}

fn blame(text: &str, error: Error) -> Error {
    error.place(format!("--require {}", crate::text::shorten(text, 100)))
}

fn is_ratio(key: &str) -> bool {
    ["ratio", "utilisation", "offload", "gap"].iter().any(|word| key.contains(word))
}

/// How much of the metric one `unit` is, and what a count is then a share of.
fn scale_of(key: &str, is_count: bool, unit: &str) -> Result<(f64, Option<&'static str>)> {
    let own_unit = [
        ("_s", &TIME, "s"),
        ("_ms", &TIME, "ms"),
        ("_bytes", &SIZE, "B"),
        ("_mbps", &BITRATE, "Mbps"),
        ("_bps", &BITRATE, "bps"),
    ];
    let own_unit = own_unit.into_iter().find(|(suffix, ..)| key.ends_with(suffix));
    let help = match (unit, own_unit) {
        ("", _) => return Ok((1.0, None)),
        (_, Some((_, dimension, own))) => match dimension.scale(unit).zip(dimension.scale(own)) {
            Some((scale, of_own)) => return Ok((scale as f64 / of_own as f64, None)),
            None => format!("give it in `{own}` or another unit of that kind"),
        },
        ("%", _) if is_ratio(key) => return Ok((0.01, None)),
        ("%", _) if is_count => {
            let is_of_sessions = matches!(key, "abandoned" | "failed_starts");
            return Ok((0.01, Some(if is_of_sessions { "sessions" } else { "requests" })));
        }
        _ if is_ratio(key) || is_count => "give a percentage or a bare number".to_owned(),
        _ => "give a bare number".to_owned(),
    };
    Err(Error::bad_input(format!("`{key}` is not counted in {}", quoted(unit))).help(help))
}

/// `1 h`, or just `h`.
fn length(text: &str) -> Result<Time> {
    match TIME.scale(text).map_or_else(|| TIME.parse(text), Ok)? {
        0 => Err(Error::bad_input("an interval needs a length").help("write it like `per 1 h`")),
        nanos => Ok(Time(nanos)),
    }
}
