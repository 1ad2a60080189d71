//! The transcoding-based caching algorithm.

use super::{Captioned, Paper};
use crate::experiment::Results;
use crate::report::chart::Axis;
use crate::reproduce::claim::{Claim, Says, Unit::Percent};
use crate::reproduce::curve::{Curve, metric, percent_less};
use crate::reproduce::draw::{figure, lines};

pub(super) const PAPER: Paper = Paper {
    name: "tca",
    scenarios: &["tca-fig2", "tca-fig3", "tca-fig4"],
    takes_movielens: false,
    authors: "Zhao, Li, Zhao, Zhang and Li (2018)",
    title: "Transcoding Based Video Caching Systems: Model and Algorithm",
    caveats: "The paper computes averages. We load each plan and simulate requests on it; \
              “mecsim plan” gives the averages themselves.",
    claims,
    figures,
};

fn delays(results: &Results) -> [Curve; 3] {
    ["tca-c", "tca-i", "greedy"]
        .map(|policy| Curve::of(results, policy, metric("delivery_delay_s", 1.0)))
}

/// Whether `tca-c` has less delay than each other policy, at each point.
fn leads([tca_c, others @ ..]: &[Curve; 3]) -> impl Iterator<Item = bool> {
    others.iter().flat_map(|other| other.above(tca_c))
}

fn claims(results: &[Results]) -> Vec<Claim> {
    let [by_rate, by_storage, by_zipf] = [0, 1, 2].map(|index| delays(&results[index]));
    let cuts = |[tca_c, tca_i, greedy]: &[Curve; 3]| {
        [tca_i, greedy].map(|other| tca_c.greatest(other, percent_less))
    };
    let rate_cuts = cuts(&by_rate);
    let storage_cuts = cuts(&by_storage);
    vec![
        Says("2", "tca-c is never beaten in delay, at any peer rate")
            .never(by_rate[1..].iter().flat_map(|other| by_rate[0].ever_above(other))),
        Says("2", "It cuts tca-i's delay by up to 40%").stated(40.0, Percent, rate_cuts[0]),
        Says("2", "It cuts greedy's delay by up to 38%").stated(38.0, Percent, rate_cuts[1]),
        Says("3", "tca-c beats both at every storage").always(leads(&by_storage)),
        Says("3", "It cuts tca-i's delay by up to 50%").stated(50.0, Percent, storage_cuts[0]),
        Says("3", "It cuts greedy's delay by up to 53%").stated(53.0, Percent, storage_cuts[1]),
        Says("3", "Every policy's delay falls with storage")
            .always(by_storage.iter().flat_map(Curve::falls)),
        Says("4", "tca-c beats both at every Zipf exponent").always(leads(&by_zipf)),
        Says("4", "Every policy's delay falls with the exponent")
            .always(by_zipf.iter().flat_map(Curve::falls)),
    ]
}

fn figures(results: &[Results]) -> Vec<Captioned> {
    let sweeps = [
        ("2", Axis::new("peer rate", "Mbps"), "400 GB a server; Zipf exponent 0.8."),
        ("3", Axis::new("storage per server", "GB"), "Peer rate 5 Mbps; Zipf exponent 0.8."),
        ("4", Axis::new("Zipf exponent", ""), "400 GB a server; peer rate 5 Mbps."),
    ];
    let draw = |((number, x, caption), results): ((&str, Axis, &'static str), &Results)| {
        let panel = lines("", &x, Axis::new("delivery delay", "s"), &delays(results));
        (figure(PAPER.name, number, &format!("Delay against {}", x.name), [panel]), caption)
    };
    sweeps.into_iter().zip(results).map(draw).collect()
}
