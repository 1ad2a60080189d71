//! What `mecsim check` says about a request trace. `docs/input-files.md` defines each figure.

use indexmap::IndexMap;
use serde::{Serialize, Serializer};

use super::viewings::Viewings;
use crate::error::Result;
use crate::input::trace::{LeftOut, Sample};
use crate::model::{Catalog, Time};
use crate::text::{counted, rounded, shorten};
use crate::workload::Replay;

/// With fewer requests than this, a video's rank is mostly chance, and would bend the fit.
const LEAST_FITTED_REQUESTS: u64 = 10;
const LEAST_FITTED_VIDEOS: usize = 10;

#[derive(Debug, Serialize)]
pub(super) struct Profile {
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    columns: IndexMap<&'static str, String>,
    /// If there are several.
    #[serde(skip_serializing_if = "Option::is_none")]
    files: Option<usize>,
    requests: u64,
    videos: usize,
    span_s: f64,
    rate_per_s: Option<f64>,
    zipf: Option<f64>,
    asked_once_share: f64,
    unlimited_hit_ratio: f64,
    /// The rows for each reason.
    #[serde(serialize_with = "by_reason", skip_serializing_if = "LeftOut::is_empty")]
    left_out: LeftOut,
    #[serde(skip_serializing_if = "Option::is_none")]
    sample: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    viewings: Option<Viewings>,
    #[serde(skip)]
    span: Time,
}

impl Profile {
    pub fn of(replay: &Replay, catalog: &Catalog) -> Result<Self> {
        let recording = &replay.recording;
        let mut counts = recording.requests_by_video()?;
        counts.sort_unstable_by(|a, b| b.cmp(a));
        let requests = recording.spool.len();
        let videos = counts.len();
        let span = recording.span.1 - recording.span.0;
        let asked_once = counts.iter().filter(|&&count| count == 1).count();
        let popular = counts.partition_point(|&count| count >= LEAST_FITTED_REQUESTS);
        counts.truncate(popular.max(LEAST_FITTED_VIDEOS));
        Ok(Self {
            columns: recording.columns.iter().cloned().collect(),
            requests,
            videos,
            span_s: span.seconds(),
            rate_per_s: (span > Time::ZERO).then(|| requests as f64 / span.seconds()),
            zipf: (videos > 1).then(|| likeliest_skew(&counts)),
            asked_once_share: asked_once as f64 / videos as f64,
            unlimited_hit_ratio: (requests - videos as u64) as f64 / requests as f64,
            files: Some(recording.files.len()).filter(|&files| files > 1),
            left_out: recording.left_out,
            sample: recording.sample.map(Sample::share),
            viewings: Viewings::of(replay, catalog)?,
            span,
        })
    }

    /// `arrival` is what a row of the trace is called.
    pub fn lines(&self, arrival: &str) -> impl Iterator<Item = String> + use<> {
        let percent = |share: f64| format!("{:.1}%", 100.0 * share);
        let rate = self.rate_per_s.map(|rate| format!(", {}/s", rounded(rate, 3)));
        let skew = self.zipf.map(|skew| format!("Zipf skew {skew:.2}; "));
        let columns: Vec<String> = self
            .columns
            .iter()
            .map(|(name, place)| format!("{name}: {}", shorten(place, 30)))
            .collect();
        let columns =
            (!columns.is_empty()).then(|| format!("trace: columns {{{}}}", columns.join(", ")));
        let files = self.files.map(|files| format!("trace: {} merged", counted(files, "file")));
        let left_out = self.left_out.describe().map(|rows| format!("trace: {rows}"));
        let sample = self.sample.map(|share| {
            format!(
                "trace: a sample of {}% of the videos, with storage to match",
                rounded(100.0 * share, 6)
            )
        });
        let viewings = self.viewings.as_ref().map(Viewings::lines).unwrap_or_default();
        [columns, files, left_out, sample]
            .into_iter()
            .flatten()
            .chain([
                format!(
                    "trace: {} for {} over {}{}",
                    counted(self.requests, arrival),
                    counted(self.videos, "video"),
                    self.span,
                    rate.unwrap_or_default()
                ),
                format!(
                    "trace: {}{} of videos asked for once; hit ratio {} with unlimited storage",
                    skew.unwrap_or_default(),
                    percent(self.asked_once_share),
                    percent(self.unlimited_hit_ratio)
                ),
            ])
            .chain(viewings)
    }
}

fn by_reason<S: Serializer>(
    left_out: &LeftOut,
    serializer: S,
) -> std::result::Result<S::Ok, S::Error> {
    serializer.collect_map(left_out.by_key())
}

/// The skew under which the mean logarithm of a request's rank is the one seen, which is where
/// the likelihood peaks. `counts` fall. Three decimals are more than a trace can tell.
fn likeliest_skew(counts: &[u64]) -> f64 {
    let logs: Vec<f64> = (1..=counts.len()).map(|rank| libm::log(rank as f64)).collect();
    let mean_log = |weight: &dyn Fn(usize) -> f64| {
        let (sum, total) = logs.iter().enumerate().fold((0.0, 0.0), |(sum, total), (at, log)| {
            let weight = weight(at);
            (sum + weight * log, total + weight)
        });
        sum / total
    };
    let seen = mean_log(&|at| counts[at] as f64);
    let mut low = 0.0_f64;
    let mut high = 64.0;
    while high - low > 1e-5 {
        let skew = low.midpoint(high);
        if mean_log(&|at| libm::exp(-skew * logs[at])) > seen { low = skew } else { high = skew }
    }
    (low * 1e3).round() / 1e3
}
