//! Joint collaborative caching and processing.

use super::{Captioned, Paper};
use crate::experiment::Results;
use crate::report::chart::{Axis, Panel};
use crate::reproduce::claim::{Claim, Says, Unit::Percent};
use crate::reproduce::curve::{Curve, metric, percent_more};
use crate::reproduce::draw::{figure, lines, map};

pub(super) const PAPER: Paper = Paper {
    name: "jccp",
    scenarios: &["jccp-fig3", "jccp-fig4", "jccp-fig5", "jccp-fig6"],
    takes_movielens: false,
    authors: "Tran, Pandey, Hajisami and Pompili (2017)",
    title: "Collaborative Multi-bitrate Video Caching and Processing in Mobile-Edge Computing \
            Networks",
    caveats: "The sweep points are ours, and so are the ranges that stand for “slightly” and \
              “equals”. Caches start empty and every request counts. Each replication draws its \
              own latencies, which widens the bands of delay but cancels between policies.",
    claims,
    figures,
};

const POLICIES: [&str; 4] = ["jccp", "jccp-optimal", "cachepro", "cocache"];

/// Each policy's hit ratio, delay and origin traffic, signed so that more is better.
fn merits(results: &Results) -> [[Curve; 4]; 3] {
    [("hit_ratio", 1.0), ("startup_delay_ms", -1.0), ("origin_bytes", -1.0)]
        .map(|(key, sign)| POLICIES.map(|policy| Curve::of(results, policy, metric(key, sign))))
}

fn leads(merits: &[[Curve; 4]]) -> impl Iterator<Item = bool> {
    merits
        .iter()
        .flat_map(|[jccp, _, baselines @ ..]| baselines.iter().flat_map(|other| jccp.above(other)))
}

fn hit_ratios(results: &Results) -> Vec<Curve> {
    Curve::family(results, metric("hit_ratio", 100.0))
}

fn utilisations(results: &Results) -> Vec<Curve> {
    Curve::family(results, metric("transcoder_utilisation", 100.0))
}

/// The same points as a curve for each arrival rate.
fn by_rate(rows: &[Curve]) -> Vec<Curve> {
    let column = |&(rate, _): &(f64, _)| Curve {
        name: format!("{rate}/min"),
        points: (0..).map(f64::from).zip(rows.iter().map(|row| row.at(rate))).collect(),
    };
    rows.iter().take(1).flat_map(|row| &row.points).map(column).collect()
}

fn claims(results: &[Results]) -> Vec<Claim> {
    let by_storage = merits(&results[0]);
    let by_transcoder = merits(&results[1]);
    let hits = hit_ratios(&results[2]);
    let busy = utilisations(&results[3]);
    let excess_delay = |[_, [jccp, optimal, ..], _]: &[[Curve; 4]; 3], x: f64| {
        percent_more(jccp.at(x).mean(), optimal.at(x).mean())
    };
    vec![
        Says("3", "jccp beats both baselines in hits, delay and traffic")
            .always(leads(&by_storage)),
        Says("3", "More storage never harms a policy")
            .never(by_storage.iter().flatten().flat_map(Curve::ever_falls)),
        Says("3b", "jccp's delay is slightly above the optimum's (20% storage)").within(
            0.0..=10.0,
            Percent,
            excess_delay(&by_storage, 20.0),
        ),
        Says("3b", "It equals the optimum's with ample storage (80%)").within(
            -2.0..=2.0,
            Percent,
            excess_delay(&by_storage, 80.0),
        ),
        Says("4", "jccp beats both baselines in hits, delay and traffic")
            .always(leads(&by_transcoder)),
        Says("4", "A larger transcoder never harms a policy")
            .never(by_transcoder.iter().flatten().flat_map(Curve::ever_falls)),
        Says("4b", "jccp's delay equals the optimum's at 50 Mbps").within(
            -2.0..=2.0,
            Percent,
            excess_delay(&by_transcoder, 50.0),
        ),
        Says("5", "Hit ratio falls from the lowest arrival rate to the highest")
            .always(hits.iter().map(|row| row.first().exceeds(&row.last()))),
        Says("5", "It rises from the smallest transcoder to the largest")
            .always(by_rate(&hits).iter().map(|column| column.last().exceeds(&column.first()))),
        Says("6", "Transcoder utilisation rises with the arrival rate")
            .always(busy.iter().flat_map(Curve::rises)),
        Says("6", "It peaks at moderate storage").always(by_rate(&busy).iter().map(Curve::peaks)),
    ]
}

fn panels(results: &Results, x: &Axis) -> [Panel; 3] {
    [
        ("(a)", "hit_ratio", 100.0, Axis::new("hit ratio", "%")),
        ("(b)", "startup_delay_ms", 1.0, Axis::new("startup delay", "ms")),
        ("(c)", "origin_bytes", 1e-12, Axis::new("origin traffic", "TB")),
    ]
    .map(|(title, key, scale, y)| {
        lines(title, x, y, &POLICIES.map(|policy| Curve::of(results, policy, metric(key, scale))))
    })
}

fn figures(results: &[Results]) -> Vec<Captioned> {
    const RATE: &str = "arrival rate per station (requests/min)";
    const STORAGE: &str = "storage per server";
    const TRANSCODER: &str = "transcoder per server";
    let by_storage = panels(&results[0], &Axis::new(STORAGE, "% of the library"));
    let by_transcoder = panels(&results[1], &Axis::new(TRANSCODER, "Mbps"));
    let hits = map(RATE, TRANSCODER, Axis::new("hit ratio", "%"), &hit_ratios(&results[2]));
    let busy =
        map(RATE, STORAGE, Axis::new("transcoder utilisation", "%"), &utilisations(&results[3]));
    vec![
        (
            figure(PAPER.name, "3", "Policies against storage", by_storage),
            "Transcoders of 10 Mbps, and 8 requests a minute at each station.",
        ),
        (
            figure(PAPER.name, "4", "Policies against transcoder capacity", by_transcoder),
            "Storage of 20%, and 8 requests a minute at each station.",
        ),
        (figure(PAPER.name, "5", "Hit ratio of jccp", [hits]), "Storage of 20%."),
        (figure(PAPER.name, "6", "Utilisation under jccp", [busy]), "Transcoders of 20 Mbps."),
    ]
}
