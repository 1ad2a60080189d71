//! How long the hit ratio took to recover from each wipe.

use super::clock::{self, Clock};
use super::listing::Listing;
use crate::experiment::{Group, Results, Run};
use crate::metrics::{Estimate, Happening, RECOVERED_SHARE, Recovery};

const MOST_WIPES: usize = 6;

fn wipes(run: &Run) -> impl Iterator<Item = (&Happening, Recovery)> {
    run.measured.events.iter().filter_map(|event| Some((event, event.recovery?)))
}

/// Over the replications that had the wipe.
fn verdict(all: &[Recovery]) -> String {
    let times: Vec<f64> = all.iter().filter_map(|it| it.recovery_s).collect();
    let Some(Estimate { mean, margin }) = Estimate::of(times.iter().copied()) else {
        return match all {
            _ if all.iter().all(|it| it.returned_s.is_none()) => "not recovered: still down",
            _ if all.iter().all(|it| it.hit_ratio_before.is_none()) => "too few requests before",
            _ => "not recovered",
        }
        .to_owned();
    };
    // Seconds would claim more than is known of a time of many minutes.
    let length = |seconds: f64| {
        clock::length(if seconds < 600.0 { seconds } else { (seconds / 60.0).round() * 60.0 })
    };
    let mean = length(mean);
    match (all.len() - times.len(), margin) {
        (0, Some(margin)) => format!("{mean} ± {}", length(margin)),
        (0, None) => mean,
        (others, _) => format!("{mean}; not recovered in {others} of {}", all.len()),
    }
}

fn rows(group: Group<'_>) -> Option<Vec<Vec<String>>> {
    // A replication that ends sooner has fewer of the same events.
    let longest = group.0.iter().max_by_key(|run| run.measured.events.len())?;
    let clock = Clock::of(&longest.measured.timeline);
    let row = |(position, (event, _)): (usize, (&Happening, Recovery))| {
        let all: Vec<Recovery> =
            group.0.iter().filter_map(|run| Some(wipes(run).nth(position)?.1)).collect();
        let before = Estimate::of(all.iter().filter_map(|it| it.hit_ratio_before));
        let before = before.map_or("-".to_owned(), |it| format!("{:.1}%", 100.0 * it.mean));
        vec![event.of.concat(), clock.moment(event.start_s), before, verdict(&all)]
    };
    let rows: Vec<_> = wipes(longest).take(MOST_WIPES).enumerate().map(row).collect();
    (!rows.is_empty()).then_some(rows)
}

/// `None` without a wipe.
pub(super) fn listing(results: &Results) -> Option<Listing<'_>> {
    let most = results.runs().iter().map(|run| wipes(run).count()).max().filter(|&it| it > 0)?;
    let extent = match most {
        ..=MOST_WIPES => String::new(),
        _ => format!(" These are the first {MOST_WIPES} of {most} wipes; the JSON has all."),
    };
    let is_open = |run: &Run| wipes(run).any(|(_, it)| it.recovery_s.is_none());
    let open = match results.runs().iter().any(is_open) {
        true => " A run that ends soon after cannot show a recovery.",
        false => "",
    };
    Some(Listing {
        title: format!(
            "Recovery from a wipe: the time from the server's return until the hit ratio of its \
             requests is back at {:.0}% of what it was before.{open}{extent}",
            100.0 * RECOVERED_SHARE
        ),
        headings: ["server", "wiped at", "hit ratio before", "recovery"].map(|it| (it, "")).into(),
        labels: 2,
        groups: results.groups().filter_map(|group| Some((group, rows(group)?))).collect(),
    })
}
