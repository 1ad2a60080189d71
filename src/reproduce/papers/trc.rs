//! Caching with transcoding and recommendation.

use super::{Captioned, Paper};
use crate::experiment::Results;
use crate::report::chart::Axis;
use crate::reproduce::claim::{Claim, Says, Unit::Percent};
use crate::reproduce::curve::{Curve, metric, percent_more};
use crate::reproduce::draw::{figure, lines, stacks};

pub(super) const PAPER: Paper = Paper {
    name: "trc",
    scenarios: &["trc-fig4-2", "trc-fig4-3", "trc-fig4-3-rca"],
    takes_movielens: true,
    authors: "Zhao (2020)",
    title: "Video Transcoding and Video Recommending based Caching Design",
    caveats: "The thesis takes popularity and genres from the MovieLens set of 24 million ratings, \
              and its percentages depend on them. It only cites RCA, so rca is our reading.",
    claims,
    figures,
};

/// The storage at which the thesis gives its percentages.
const QUOTED_GB: f64 = 100.0;

fn saved(results: &Results, policy: &str) -> Curve {
    Curve::of(results, policy, metric("delay_saved_s", 1.0))
}

fn by_storage(results: &[Results]) -> [Curve; 4] {
    ["trc", "rca", "tca-i", "pbc"].map(|policy| saved(&results[0], policy))
}

fn by_threshold(results: &[Results]) -> [Curve; 4] {
    [(1, "trc"), (2, "rca"), (1, "tca-i"), (1, "pbc")]
        .map(|(index, policy)| saved(&results[index], policy))
}

fn parts(results: &[Results]) -> [Curve; 4] {
    ["direct", "transcoded", "recommended", "both"].map(|part| {
        Curve::of(&results[0], "trc", metric(&format!("delay_saved_{part}_s"), 1.0)).named(part)
    })
}

/// Whether `trc` saves more than each other policy, at each point.
fn leads([trc, others @ ..]: &[Curve; 4]) -> impl Iterator<Item = bool> {
    others.iter().flat_map(|other| trc.above(other))
}

fn claims(results: &[Results]) -> Vec<Claim> {
    let by_storage = by_storage(results);
    let by_threshold = by_threshold(results);
    let [trc, rca, tca, pbc] = &by_storage;
    let parts = parts(results);
    let gain = |other: &Curve| percent_more(trc.at(QUOTED_GB).mean(), other.at(QUOTED_GB).mean());
    let loss = |curve: &Curve| curve.first().minus(&curve.last());
    vec![
        Says("4-2", "trc beats the other three in delay saved").always(leads(&by_storage)),
        Says("4-2", "At 100 GB it saves 740% more than pbc").stated(740.0, Percent, gain(pbc)),
        Says("4-2", "At 100 GB it saves 400% more than tca-i").stated(400.0, Percent, gain(tca)),
        Says("4-2", "At 100 GB it saves 15% more than rca").stated(15.0, Percent, gain(rca)),
        Says("4-2", "Its lead over rca falls from 100 to 600 GB")
            .always([trc.first().minus(&rca.first()).exceeds(&trc.last().minus(&rca.last()))]),
        Says("4-2", "Every policy's saving rises with storage")
            .always(by_storage.iter().flat_map(Curve::rises)),
        Says("4-3", "trc beats the other three at every threshold").always(leads(&by_threshold)),
        Says("4-3", "A higher threshold never helps trc or rca")
            .never(by_threshold[..2].iter().flat_map(Curve::ever_rises)),
        Says("4-3", "From 0.3 to 0.9, rca's saving falls more than trc's")
            .always([loss(&by_threshold[1]).exceeds(&loss(&by_threshold[0]))]),
        Says("4-4", "Direct and transcoded savings rise with storage")
            .always(parts[..2].iter().flat_map(Curve::rises)),
        Says("4-4", "The two that come from offers rise, then fall")
            .always(parts[2..].iter().map(Curve::peaks)),
    ]
}

fn figures(results: &[Results]) -> Vec<Captioned> {
    let y = || Axis::new("delay saved per request", "s");
    let storage = lines("", &Axis::new("storage", "GB"), y(), &by_storage(results));
    let threshold = lines("", &Axis::new("similarity threshold", ""), y(), &by_threshold(results));
    let single = |number, title, panel| figure(PAPER.name, number, title, [panel]);
    vec![
        (single("4-2", "Delay saved against storage", storage), "Similarity threshold 0.8."),
        (single("4-3", "Delay saved against the threshold", threshold), "Storage of 100 GB."),
        (
            single("4-4", "The parts of trc's saving", stacks(y(), &parts(results))),
            "“Both” is an offer that is transcoded.",
        ),
    ]
}
