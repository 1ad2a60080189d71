//! The transcoding-enabled caching proxy.

use super::{Captioned, Paper};
use crate::experiment::{Results, Run};
use crate::metrics::{Estimate, ServerTimeline};
use crate::report::chart::{Axis, Curves, Panel, Series, Style};
use crate::reproduce::claim::Unit::{Count, Percent, Points};
use crate::reproduce::claim::{Claim, Says};
use crate::reproduce::curve::{Curve, Sample, metric, percent_more, swept_value};
use crate::reproduce::draw::{figure, lines, stacks};

pub(super) const PAPER: Paper = Paper {
    name: "tec",
    scenarios: &["tec-fig2", "tec-fig3"],
    takes_movielens: false,
    authors: "Shen and Lee",
    title: "Transcoding-Enabled Caching Proxy for Video Delivery in Heterogeneous Network \
            Environments",
    caveats: "Versions are asked for evenly in Fig. 2, and one of them 80% of the time in Fig. 3. \
              The sweep points are ours; the curves level off once storage holds all that the \
              paper's 600 requests ask for. A gain is the greatest over the sweep, and a share of \
              bytes the mean over it. Peaks are at 2 GB, averaged over the replications.",
    claims,
    figures,
};

const POLICIES: [&str; 4] = ["tec11", "tec12", "tec2", "lru"];
/// The storage at which the paper counts sessions.
const SESSIONS_AT_GB: f64 = 2.0;

fn byte_hits(results: &Results) -> [Curve; 4] {
    POLICIES.map(|policy| Curve::of(results, policy, metric("byte_hit_ratio", 100.0)))
}

/// The bytes under `key` as a percentage of those that the proxy served itself.
fn of_hit_bytes(run: &Run, key: &str) -> Option<f64> {
    let bytes = |key| run.metrics().get(key);
    Some(100.0 * bytes(key)? / (bytes("local_hit_bytes")? + bytes("local_transcode_bytes")?))
}

fn of_all_bytes(run: &Run, key: &str) -> Option<f64> {
    Some(of_hit_bytes(run, key)? * run.metrics().get("byte_hit_ratio")?)
}

fn claims(results: &[Results]) -> Vec<Claim> {
    let even = byte_hits(&results[0]);
    let dominant = byte_hits(&results[1]);
    let [tec11, .., lru] = &even;
    let [_, _, tec2, dominant_lru] = &dominant;
    let points = |own, other| own - other;
    let transcoded = |share: fn(&Run, &str) -> Option<f64>| {
        let curve = Curve::of(&results[0], "tec11", |run| share(run, "local_transcode_bytes"));
        curve.means().sum::<f64>() / curve.points.len() as f64
    };
    let sessions =
        |policy, key| Curve::of(&results[1], policy, metric(key, 1.0)).at(SESSIONS_AT_GB);
    let loads = ["tec11", "tec12", "tec2"].map(|policy| sessions(policy, "transcodes_mean"));
    let peak = |policy| sessions(policy, "transcodes_peak").mean();
    let gain = |curves: &[Curve; 4], policy: usize| curves[policy].greatest(&curves[3], points);
    vec![
        Says("2a", "tec11 is never beaten in byte hit ratio")
            .never(even[1..].iter().flat_map(|other| other.ever_above(tec11))),
        Says("2a", "It gains about 30% on lru: in points").about(30.0, Points, gain(&even, 0)),
        Says("2a", "It gains about 30% on lru: as a share").about(
            30.0,
            Percent,
            tec11.greatest(lru, percent_more),
        ),
        Says("2b", "It transcodes 20 to 50% of bytes: of all bytes").within(
            20.0..=50.0,
            Percent,
            transcoded(of_all_bytes),
        ),
        Says("2b", "It transcodes 20 to 50% of bytes: of those that hit").within(
            20.0..=50.0,
            Percent,
            transcoded(of_hit_bytes),
        ),
        Says("3a", "Each gains less when one version dominates (10 GB)")
            .always((0..3).map(|policy| lead(&even, policy).exceeds(&lead(&dominant, policy)))),
        Says("3a", "tec2 gains about 20% on lru: in points").about(
            20.0,
            Points,
            gain(&dominant, 2),
        ),
        Says("3a", "tec2 gains about 20% on lru: as a share").about(
            20.0,
            Percent,
            tec2.greatest(dominant_lru, percent_more),
        ),
        Says("3c", "tec11 loads the transcoder most, and tec2 least")
            .always(loads.windows(2).map(|pair| pair[0].exceeds(&pair[1]))),
        Says("3c", "tec11's transcodes peak at 50% of the peak of streams").stated(
            50.0,
            Percent,
            100.0 * peak("tec11") / sessions("tec11", "streams_peak").mean(),
        ),
        Says("3c", "tec2 runs at most 8 transcodes at once").within(0.0..=8.0, Count, peak("tec2")),
    ]
}

/// A policy's lead over `lru` at the largest storage.
fn lead(curves: &[Curve; 4], policy: usize) -> Sample {
    curves[policy].last().minus(&curves[3].last())
}

/// Running streams, and each policy's transcodes, through the first replication.
fn sessions(results: &Results) -> Panel {
    let series = |name: &str, style, policy: &str, of: fn(&ServerTimeline) -> &[f64]| {
        let is_wanted = |run: &&Run| run.policy() == policy && swept_value(run) == SESSIONS_AT_GB;
        let timeline = &results.runs().iter().find(is_wanted)?.measured.timeline;
        let steps = of(timeline.servers.first()?).iter().enumerate().map(|(step, &mean)| {
            ((timeline.start_s + step as f64 * timeline.step_s) / 60.0, Estimate::of([mean]))
        });
        Some(Series { name: name.to_owned(), style, points: steps.collect() })
    };
    let transcodes = POLICIES[..3]
        .iter()
        .zip(Style::of_names(&POLICIES))
        .map(|(policy, style)| series(policy, style, policy, |server| &server.transcodes));
    let streams = series("all streams", Style::Reference, "lru", |server| &server.streams);
    let plot = Curves {
        x: Axis::new("time", "min"),
        y: Axis::new("running sessions", "mean"),
        series: transcodes.chain([streams]).flatten().collect(),
        is_stepped: false,
    };
    Panel::new("", plot)
}

fn figures(results: &[Results]) -> Vec<Captioned> {
    let of_mix = |(number, (results, caption)): (u8, (&Results, &'static str))| {
        let y = Axis::new("byte hit ratio", "%");
        let parts = [("exact hits", "local_hit_bytes"), ("transcodes", "local_transcode_bytes")]
            .map(|(name, key)| {
                Curve::of(results, "tec11", |run| of_all_bytes(run, key)).named(name)
            });
        let ratios = lines("", &Axis::new("storage", "GB"), y.clone(), &byte_hits(results));
        let part =
            |letter, title, panel| figure(PAPER.name, &format!("{number}{letter}"), title, [panel]);
        [
            (part('a', "Byte hit ratio", ratios), caption),
            (part('b', "The hits of tec11", stacks(y, &parts)), caption),
            (
                part('c', "Transcodes and streams", sessions(results)),
                "The first replication at 2 GB, averaged in steps.",
            ),
        ]
    };
    let captions = ["Versions are asked for evenly.", "One version is asked for most."];
    (2..).zip(results.iter().zip(captions)).flat_map(of_mix).collect()
}
