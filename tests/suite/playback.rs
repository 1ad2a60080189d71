//! Playback against independent results, segment by segment.

mod bad_input;
mod others;
mod output;
mod parts;
mod plans;
pub mod properties;
mod sessions;
mod viewers;

use std::collections::BTreeMap;

use mecsim::{Event, Experiment, Outcome, Run, Scenario, Time, World};

use crate::cases::{Case, assert_metric};
use crate::support::{Sandbox, Within, assert_close, csv_rows, read};

/// One request of a player.
#[derive(Debug)]
pub struct Segment {
    pub version: usize,
    pub outcome: Outcome,
    pub asked: Time,
    pub arrived: Option<Time>,
}

/// The first run of `policy`, and its requests by session and segment, both from 1.
pub fn segments(experiment: &Experiment, policy: &str) -> (Run, BTreeMap<(u64, u32), Segment>) {
    let mut segments = BTreeMap::new();
    let mut observer = |time: Time, event: &Event<'_>, _: &World| match event {
        Event::Segment(asked) if !asked.is_prefetch => {
            let stream = asked.served.stream;
            let segment = Segment {
                version: stream.request.version.number(),
                outcome: stream.delivery.outcome,
                asked: time,
                arrived: None,
            };
            segments.insert((asked.session.id, asked.segment + 1), segment);
        }
        Event::Arrive(download) => {
            segments.get_mut(&(download.session.id, download.segment + 1)).unwrap().arrived =
                Some(time);
        }
        _ => {}
    };
    let run = experiment.run_observed(policy, &mut observer).unwrap();
    (run, segments)
}

fn assert_agrees(name: &str) {
    let case = Case::named(name);
    let experiment = Experiment::new(&Scenario::load(case.scenario()).unwrap()).unwrap();
    let runs = Sandbox::new().runs(&[&case.scenario()]);
    for (policy, figures) in &case.settings()[0].expected {
        let (_, segments) = segments(&experiment, policy);
        let mut rows = csv_rows(&read(&case.file(&format!("segments/{policy}.csv"))));
        // The first difference in time is the one that explains the others.
        rows.sort_by(|a, b| {
            a["asked_s"].parse::<f64>().unwrap().total_cmp(&b["asked_s"].parse().unwrap())
        });
        for row in &rows {
            let segment =
                segments.get(&(row["session"].parse().unwrap(), row["segment"].parse().unwrap()));
            let what = format!("{policy}: {segment:?} for {row:?}");
            let segment = segment.expect(&what);
            assert_eq!(segment.version.to_string(), row["version"], "{what}");
            assert_eq!(segment.outcome.name(), row["outcome"], "{what}");
            for (time, column) in [(Some(segment.asked), "asked_s"), (segment.arrived, "arrived_s")]
            {
                assert_eq!(time.is_some(), !row[column].is_empty(), "{what}");
                let expected = row[column].parse().unwrap_or(0.0);
                assert_close(
                    time.unwrap_or_default().seconds(),
                    expected,
                    Within::Absolute(1e-5),
                    &what,
                );
            }
        }
        assert_eq!(segments.len(), rows.len(), "{policy}");
        let run = runs.iter().find(|run| run["policy"] == policy.as_str()).unwrap();
        for (key, expected) in figures {
            assert_metric(run, key, expected.as_ref(), Within::Relative(1e-5));
        }
    }
}

#[test]
fn the_walkthrough_agrees_segment_by_segment() {
    assert_agrees("play-walkthrough");
}

#[test]
fn shared_links_agree_segment_by_segment() {
    assert_agrees("play-shared");
}

#[test]
fn live_agrees_segment_by_segment() {
    assert_agrees("play-live");
}
