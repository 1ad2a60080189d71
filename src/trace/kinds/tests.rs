//! The scanner against serde, and what a row of the table gives a new kind.

use std::fmt::Debug;

use super::Kind;
use super::curator::{VALUE, VERDICT, ValueLine, VerdictLine};
use crate::trace::format::{Line, Object};
use crate::{Experiment, Scenario};

/// Between them, its runs and the samples have every kind of event and every field.
const SCENARIO: &str = "
catalog: {videos: 6, duration: 20..90 s, bitrates: [1 Mbps, 2 Mbps], genres: {names: [a, b], per_video: 1..2}}
network: {servers: 2, storage: 25%, transcoder: 2 Mbps, origin: {latency: 90 ms, capacity: 5 Mbps}}
workload: {rate: 6/min, requests: 100, warmup: 10, popularity: {zipf: 0.7, redraw: 3 min}}
policies:
  - {name: online, like: jccp, eviction: gdsf, keep: latest}
  - {name: planned, like: greedy, recommend: 0.1}";

fn recorded_lines() -> Vec<String> {
    let experiment = Experiment::new(&Scenario::from_yaml(SCENARIO).unwrap()).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("trace.jsonl");
    let lines = ["online", "planned"].map(|policy| {
        experiment.run_traced(policy, &path).unwrap();
        let trace = std::fs::read_to_string(&path).unwrap();
        trace.split_inclusive('\n').skip(1).map(str::to_owned).collect::<Vec<_>>()
    });
    let samples = [
        include_str!("../../../tests/samples/trace-optimal.jsonl"),
        include_str!("../../../tests/samples/trace-priced.jsonl"),
        include_str!("../../../tests/samples/trace-events.jsonl"),
        include_str!("../../../tests/samples/trace-events-playback.jsonl"),
    ];
    let saved = samples.iter().flat_map(|trace| trace.split_inclusive('\n').skip(1));
    lines.concat().into_iter().chain(saved.map(str::to_owned)).collect()
}

/// Whether the scanner reads the line. If it does, serde must read the same.
pub(super) fn check_scanner<'a, T: Object<'a, Raw: Debug + PartialEq>>(line: &Line<'a>) -> bool {
    let [scanned, deserialized] = line.read_both_ways::<T>();
    if scanned.is_some() {
        assert_eq!(scanned, deserialized);
    }
    scanned.is_some()
}

fn is_scanned(text: &str) -> bool {
    Line::open(text.as_bytes()).is_ok_and(|line| match &*line.name {
        VERDICT => check_scanner::<VerdictLine<'_>>(&line),
        VALUE => check_scanner::<ValueLine>(&line),
        name => Kind::named(name).is_some_and(|kind| kind.check_scanner(&line)),
    })
}

#[test]
fn the_scanner_reads_every_recorded_line_as_serde_does() {
    let lines = recorded_lines();
    let words = "genres declined offers played link period load drop rejected \
        redirect assigned prices_ms charge_ms verdict value \
        fail wipe cut restore interrupt resume links retries outage";
    for word in words.split(' ') {
        assert!(lines.iter().any(|line| line.contains(&format!("\"{word}\""))), "{word}");
    }
    for line in &lines {
        assert!(is_scanned(line), "{line}");
    }
}

#[test]
fn the_scanner_reads_an_edited_line_as_serde_does_or_not_at_all() {
    let edits = ["", "0", "-", ".", "e", "e999", ",", "\"", "\\", " ", "\t", "é", "99999999999"];
    let mut scanned = 0;
    for line in recorded_lines().iter().step_by(23) {
        for (at, edit) in (0..line.len()).flat_map(|at| edits.map(|edit| (at, edit))) {
            for rest in [at, at + 1] {
                scanned += usize::from(is_scanned(&[&line[..at], edit, &line[rest..]].concat()));
            }
        }
    }
    assert!(scanned > 1000, "{scanned}");
}

#[test]
fn the_docs_list_every_kind() {
    let page = include_str!("../../../docs/trace.md");
    let rows = page.lines().filter_map(|line| line.split('|').nth(1));
    let first_column: String = rows.collect();
    for kind in Kind::ALL {
        assert!(first_column.contains(&format!("`{}`", kind.name())), "{kind:?}");
    }
}

/// A table of its own, for an engine with one event.
#[allow(dead_code, reason = "no debugger uses this table")]
mod new_kind {
    use std::path::Path;

    use crate::error::Result;
    use crate::model::{ServerId, Time};
    use crate::trace::builder::Builder;
    use crate::trace::format::{Fault, Line, LineWriter, RequestId, Subject};
    use crate::trace::kinds::{Context, table};
    use crate::trace::{Entry, EventLog};

    #[derive(Clone, Copy, Debug, PartialEq)]
    pub(crate) enum OneEvent {
        Handover { id: u64, from: ServerId, to: ServerId, wait_s: Time },
    }

    type Event<'a> = OneEvent;

    table::kinds! {
        "handover" => Handover { id: RequestId, from: ServerId, to: ServerId, wait_s: Time }
            is (Event::Handover { id, from, to, wait_s });
    }

    impl Simple {
        fn add_to(self, _: &mut Builder, _: Kind) -> Result<Entry> {
            assert_eq!(self.event(), handover());
            let is_about = |wanted| self.find_subject(|it| (it == wanted).then_some(())).is_some();
            let servers = [0, 1, 2].map(|server| is_about(Subject::Server(ServerId::new(server))));
            assert_eq!(servers, [true, true, false]);
            Ok(Entry::End(self.request().unwrap()))
        }
    }

    fn handover() -> Event<'static> {
        Event::Handover { id: 7, from: ServerId::new(1), to: ServerId::new(0), wait_s: Time(5) }
    }

    #[test]
    fn one_row_writes_reads_and_checks_a_kind() {
        let sample = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples/trace.jsonl");
        let EventLog { header, world, .. } = EventLog::read(&sample).unwrap();
        let mut out = Vec::new();
        let writer = LineWriter { out: &mut out, time: Time::SECOND, world: &world };
        Kind::write(&handover(), &Context { world: &world, cause: None }, writer);
        let written =
            r#"{"t":1.0,"event":"handover","id":7,"from":"2","to":"1","wait_s":0.000000005}"#;
        assert_eq!(String::from_utf8(out).unwrap(), written);

        let mut builder = Builder::new(header).unwrap();
        let line = Line::open(written.as_bytes()).unwrap();
        let kind = Kind::named(&line.name).unwrap();
        assert!(matches!(kind.read(&line, &mut builder), Err(Fault::Impossible(_))));
        builder.names.requests = 7;
        assert!(matches!(kind.read(&line, &mut builder), Ok(Entry::End(7))));
    }
}
