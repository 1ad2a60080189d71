//! Where a scenario departs from what the bound assumes.

use crate::model::{Bitrate, Time};
use crate::policy::Policy;
use crate::scenario::Point;
use crate::workload::{Source, Warmup};

// `passed` knows the caveats of a saved bound by their words, so rewording one hides it there.
pub(super) const TRACE: &str = "the bound takes a trace's counted requests as independent and steady; a \
                     policy that gains from their order can pass it";
pub(super) const REDRAW: &str = "the bound is for the first period's popularity, and `redraw` changes that; \
                      it need not hold for the whole run";
pub(super) const CHANGING: &str = "the bound takes the mean of a demand that changes over time; a policy that \
                        follows the changes can pass it";
pub(super) const CROWDS: &str =
    "the bound leaves out the requests of crowds; it need not hold for a run with them";
pub(super) const OUTAGES: &str = "the bound is for the network with nothing failed or cut";
const CAPACITY: &str = "the bound ignores link capacities; that on delay and on backhaul holds \
                        only while no request is rejected";
const COLD: &str = "the bound is a long-run mean, which caches that start empty stay short of; \
                    `workload.warmup` leaves their filling out of a run";
const STOPPED: &str = "the search for the bound stopped at its limit; the bound holds, but a \
                       tighter one may exist";
const RECOMMENDS: &str = "a policy that recommends can pass the bound: ";
const LOOKS_AHEAD: &str = "a policy that looks ahead can pass the bound: ";

pub(super) fn of(point: &Point, is_converged: bool) -> Vec<String> {
    let workload = &point.workload;
    let network = &point.network;
    let mut links = network.links.iter().map(|(_, link)| link).chain(&network.mesh);
    let starts_cold = point.policies.iter().any(|policy| policy.placement.is_none())
        && matches!(
            workload.warmup,
            Warmup::Requests(0) | Warmup::Share(0) | Warmup::Time(Time::ZERO)
        );
    let general = [
        (matches!(workload.source, Source::Recorded(_)), TRACE),
        (workload.period().is_some(), REDRAW),
        (workload.has_profile() || workload.has_lifetimes(), CHANGING),
        (!workload.crowds.is_empty(), CROWDS),
        (workload.has_outages(), OUTAGES),
        (links.any(|link| link.capacity != Bitrate::UNLIMITED), CAPACITY),
        (starts_cold, COLD),
        (!is_converged, STOPPED),
    ];
    let exempt = |caveat: &str, which: fn(&Policy) -> bool| {
        let names: Vec<&str> =
            point.policies.iter().filter(|policy| which(policy)).map(Policy::name).collect();
        (!names.is_empty()).then(|| format!("{caveat}{}", names.join(", ")))
    };
    (general.into_iter().filter(|&(applies, _)| applies).map(|(_, caveat)| caveat.to_owned()))
        .chain(exempt(RECOMMENDS, |policy| policy.settings.recommend.is_some()))
        .chain(exempt(LOOKS_AHEAD, Policy::looks_ahead))
        .collect()
}

/// Whether `caveats` name `policy` as one that looks ahead.
pub(super) fn says_looks_ahead(caveats: &[String], policy: &str) -> bool {
    let mut lists = caveats.iter().filter_map(|caveat| caveat.strip_prefix(LOOKS_AHEAD));
    lists.any(|names| format!(", {names}, ").contains(&format!(", {policy}, ")))
}
