//! A bare number in a version column may be a position or a bitrate.

use super::warnings_of;
use crate::support::{Sandbox, assert_mentions};

const LADDER: &str = "--set=catalog.bitrates=[1 Mbps, 2 Mbps, 4 Mbps, 8 Mbps]";

fn trace(header: &str, cell: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", format!("time,station,video,{header}\n0,1,1,{cell}\n"));
    sandbox
}

#[test]
fn version_unit_says_what_a_number_in_a_trace_counts() {
    let set = |unit: &str| format!("--set=workload.trace={{file: t.csv, version_unit: {unit}}}");
    let requests =
        |cell, unit| trace("bitrate", cell).stdout(&["workload", "small.yaml", LADDER, &set(unit)]);
    assert_eq!(requests("4", "Mbps"), requests("3", "position"));
    assert_eq!(requests("4000", "kbps"), requests("3", "position"));
    assert_ne!(requests("4", "Mbps"), requests("4", "position"));
    assert_eq!(warnings_of(&trace("bitrate", "4"), &["small.yaml", LADDER, &set("position")]), "");
    for (unit, part) in [("Mbps", "no version `3`"), ("MB", "use position")] {
        trace("bitrate", "3").assert_refused(&["check", "small.yaml", LADDER, &set(unit)], &[part]);
    }
}

#[test]
fn a_position_under_a_header_of_bitrates_is_doubted_where_it_matters() {
    let args = ["small.yaml", LADDER, "--set=workload.trace=t.csv"];
    let warned = warnings_of(&trace("Bitrate", "4"), &args);
    assert_mentions(&warned, &["of 8 Mbps, and not as 4 Mbps", "`version_unit`"]);
    assert_eq!(warnings_of(&trace("bitrate", "2"), &args), "");
    assert_eq!(warnings_of(&trace("version", "4"), &args), "");
}

#[test]
fn a_plan_is_read_by_the_same_rule() {
    let sandbox = Sandbox::new();
    sandbox.write("rates.csv", "server,video,bitrate\n1,1,4\n");
    sandbox.write("numbers.csv", "edge,video,rendition\n1,1,3\n");
    let set = |keys: &str| format!("--set=policies=[{{name: p, placement: {{{keys}}}}}]");
    let warned = warnings_of(&sandbox, &["small.yaml", LADDER, &set("file: rates.csv")]);
    assert_mentions(&warned, &["rates.csv", "not as 4 Mbps"]);
    let runs = |keys| sandbox.runs(&["small.yaml", LADDER, &set(keys)]);
    assert_eq!(runs("file: rates.csv, version_unit: Mbps"), runs("file: numbers.csv"));
    assert_ne!(runs("file: rates.csv"), runs("file: numbers.csv"));
}
