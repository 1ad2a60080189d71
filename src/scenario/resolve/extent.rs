//! How many requests a workload is expected to have and for how long, within the limits.

use crate::error::{Error, Result};
use crate::limits;
use crate::model::Time;
use crate::spec::CatalogSpec;
use crate::workload::{Crowd, Generated};

/// About how many requests there are and when the last arrives.
pub(super) fn of_generated(
    generated: &Generated,
    requests: Option<u64>,
    until: Option<Time>,
    catalog: &CatalogSpec,
) -> Result<(u64, Time)> {
    let rate: f64 = generated.rates.iter().sum();
    let seconds = match (until, requests.unwrap_or_default() as f64) {
        (Some(until), _) => until.seconds(),
        (None, count) if generated.has_profile() => generated.time_for(count).seconds(),
        (None, count) => count / rate,
    };
    let count = requests.or(until.map(|until| generated.expected_by(until).round() as u64));
    let count = count.unwrap_or_default();
    limits::YEARS.check((seconds / Time::YEAR.seconds()).ceil() as u64)?;
    limits::REQUESTS.check(count)?;
    limits::OPEN_STREAMS.check(open_streams(generated, count, catalog))?;
    let periods =
        generated.popularity.redraw.map_or(0, |period| (seconds / period.seconds()) as u64);
    limits::PERIODS.check(periods)?;
    if generated.popularity.lifetime.is_some() {
        let rankings = if generated.popularity.shuffle { generated.rates.len() } else { 1 };
        let weights = catalog.listing.names.len() as u64 * rankings as u64;
        limits::AGEING_WEIGHTS.check(weights)?;
        limits::REDRAWN_WEIGHTS.check(weights * periods)?;
    }
    if count == 0 {
        return Err(Error::bad_input("no request is expected in so short a time")
            .help("lengthen it, or raise `workload.rate`"));
    }
    Ok((count, Time((seconds * 1e9) as u64)))
}

/// About the most that `count` requests have open at once.
pub(super) fn open_streams(generated: &Generated, count: u64, catalog: &CatalogSpec) -> u64 {
    let open = generated.cohorts.iter().map(|cohort| cohort.most_within(catalog.mean_duration()));
    count.min(open.sum::<f64>() as u64)
}

/// About how many arrive in `crowds`, beside `requests` others that last until `end` and have `open`
/// streams.
pub(super) fn of_crowds(
    crowds: &[Crowd],
    (requests, end): (u64, Time),
    mut open: u64,
    catalog: &CatalogSpec,
) -> Result<u64> {
    let count = crowds.iter().map(|crowd| crowd.expected_by(end)).sum::<f64>().round() as u64;
    limits::REQUESTS.check(requests.saturating_add(count))?;
    let duration = catalog.mean_duration();
    let mut changes = Vec::new();
    for crowd in crowds {
        let streams = crowd.expected_by(end.min(crowd.begins + duration)) as i64;
        changes.extend([(crowd.begins, streams), (crowd.ends + duration, -streams)]);
    }
    changes.sort_unstable();
    for (_, change) in changes {
        open = open.saturating_add_signed(change);
        limits::OPEN_STREAMS.check(open)?;
    }
    Ok(count)
}
