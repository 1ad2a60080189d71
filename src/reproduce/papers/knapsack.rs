//! Placement as a grouped knapsack.

use super::{Captioned, Paper};
use crate::experiment::{Results, Run};
use crate::report::chart::{Axis, Bar, Bars, Panel, Style};
use crate::reproduce::claim::Unit::{Percent, Points};
use crate::reproduce::claim::{Claim, Says};
use crate::reproduce::curve::{Curve, Test, metric, percent_more};
use crate::reproduce::draw::{figure, lines};

pub(super) const PAPER: Paper = Paper {
    name: "knapsack",
    scenarios: &["knapsack-fig2"],
    takes_movielens: false,
    authors: "Chen, He, Xu, Hu, Li and Liu (2019)",
    title: "Hit Ratio Driven Mobile Edge Caching Scheme for Video on Demand Services",
    caveats: "The paper gives neither its videos' sizes nor a formula for WGDSF, so both are ours, \
              with a storage unit of 10 MB. Only orders and rough margins can be compared. The \
              gain is over the mean of the three baselines.",
    claims,
    figures,
};

const GENRES: [&str; 5] = ["sport", "news", "scene", "traffic", "person"];
/// The paper's 350 units.
const USUAL_MB: f64 = 3500.0;
/// The paper's 50 units, at which it finds no favour for sport.
const LEAST_MB: f64 = 500.0;

fn policies(results: &Results, value: impl Fn(&Run) -> Option<f64>) -> [Curve; 4] {
    ["knapsack", "tec-wgdsf", "tec-lfu", "tec-lru"].map(|policy| Curve::of(results, policy, &value))
}

fn genre_hits(genre: &str) -> impl Fn(&Run) -> Option<f64> {
    move |run| {
        let figures = run.measured.genres.iter().find(|figures| figures.genre == genre)?;
        Some(100.0 * figures.metrics.get("hit_ratio")?)
    }
}

fn genres(results: &Results) -> [Curve; 5] {
    GENRES.map(|genre| Curve::of(results, "knapsack", genre_hits(genre)).named(genre))
}

/// Whether each baseline beats `knapsack`, at each point.
fn defeats([knapsack, baselines @ ..]: &[Curve; 4]) -> impl Iterator<Item = Test> {
    baselines.iter().flat_map(|baseline| baseline.ever_above(knapsack))
}

fn claims(results: &[Results]) -> Vec<Claim> {
    let results = &results[0];
    let hits = policies(results, metric("hit_ratio", 100.0));
    let [knapsack, wgdsf, lfu, lru] = hits.each_ref().map(|curve| curve.at(USUAL_MB));
    let own = knapsack.mean();
    let baseline = (wgdsf.mean() + lfu.mean() + lru.mean()) / 3.0;
    let [sport, others @ ..] = genres(results).map(|curve| curve.only(|mb| mb > LEAST_MB));
    let costs = ["origin_bytes", "startup_delay_ms"]
        .map(|key| Curve::of(results, "knapsack", metric(key, 1.0)));
    vec![
        Says("2a", "knapsack gains about 10% in hit ratio: in points").about(
            10.0,
            Points,
            own - baseline,
        ),
        Says("2a", "knapsack gains about 10% in hit ratio: as a share").about(
            10.0,
            Percent,
            percent_more(own, baseline),
        ),
        Says("2a", "WGDSF beats LFU and LRU").always([wgdsf.exceeds(&lfu), wgdsf.exceeds(&lru)]),
        Says("2b", "knapsack is never beaten, at any storage").never(defeats(&hits)),
        Says("3", "Above 50 units, sport beats every other genre in hit ratio")
            .always(others.iter().flat_map(|other| sport.above(other))),
        Says("4", "knapsack is never beaten on sport")
            .never(defeats(&policies(results, genre_hits("sport")))),
        Says("5", "Its origin traffic and startup delay fall with storage")
            .always(costs.iter().flat_map(Curve::falls)),
    ]
}

fn figures(results: &[Results]) -> Vec<Captioned> {
    let results = &results[0];
    let x = Axis::new("storage", "MB");
    let hits = policies(results, metric("hit_ratio", 100.0));
    let y = || Axis::new("hit ratio", "%");
    let styles = Style::of_names(&hits.each_ref().map(|curve| &*curve.name));
    let bars = hits.iter().zip(styles).map(|(curve, style)| Bar {
        label: curve.name.clone(),
        style,
        value: curve.at(USUAL_MB).estimate(),
        marks: Vec::new(),
    });
    let bars = Bars { axis: y(), decimals: 1, bars: bars.collect(), marks: Vec::new() };
    let sport = policies(results, genre_hits("sport"));
    let misses = metric("origin_bytes", 1e-12);
    let loads = metric("placement_bytes", 1e-12);
    let costs = [
        (Axis::new("origin traffic", "TB"), policies(results, misses)),
        (
            Axis::new("origin traffic with plans", "TB"),
            policies(results, |run| Some(misses(run)? + loads(run)?)),
        ),
        (Axis::new("startup delay", "ms"), policies(results, metric("startup_delay_ms", 1.0))),
    ];
    let single = |number, title, panel| figure(PAPER.name, number, title, [panel]);
    vec![
        (single("2a", "Hit ratio", Panel::new("", bars)), "At 3,500 MB, the paper's 350 units."),
        (single("2b", "Hit ratio against storage", lines("", &x, y(), &hits)), ""),
        (
            single("3", "Hit ratio by genre", lines("", &x, y(), &genres(results))),
            "Under knapsack. Sport has the most fans.",
        ),
        (single("4", "Hit ratio of sport", lines("", &x, y(), &sport)), ""),
        (
            figure(
                PAPER.name,
                "5",
                "Backhaul load and startup delay",
                costs.map(|(y, curves)| lines("", &x, y, &curves)),
            ),
            "Over 30 days. The middle panel is ours: it adds what every plan loads, warm-up included.",
        ),
    ]
}
