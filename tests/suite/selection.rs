//! The keys of `workload.trace` that choose files and rows. Most tests compare with a plain table
//! that holds what the key should leave.

use std::collections::BTreeMap;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use crate::support::{Sandbox, assert_mentions, oracle_general};

const NOON: u64 = 1_709_294_400;
const PLAYED: &str = "catalog: {duration: 40 s, bitrates: [1 Mbps, 2 Mbps, 3 Mbps]}\nplayback: {}";

/// Writes `s.yaml`.
fn scenario(sandbox: &Sandbox, trace: &str, network: &str, more: &str) {
    let text =
        format!("network: {network}\nworkload:\n  trace: {trace}\npolicies: [lru]\n{more}\n");
    sandbox.write("s.yaml", text);
}

fn checked(sandbox: &Sandbox, trace: &str, more: &str) -> Value {
    scenario(sandbox, trace, "{servers: 1, storage: unlimited}", more);
    sandbox.json(&["check", "s.yaml"])
}

fn profile(sandbox: &Sandbox, trace: &str) -> Value {
    checked(sandbox, trace, "")["summary"]["trace"].clone()
}

fn metrics(sandbox: &Sandbox, trace: &str, network: &str, more: &str) -> Value {
    scenario(sandbox, trace, network, more);
    sandbox.runs(&["s.yaml"])[0]["metrics"].clone()
}

#[track_caller]
fn assert_refused(sandbox: &Sandbox, trace: &str, parts: &[&str]) {
    scenario(sandbox, trace, "{servers: 1, storage: unlimited}", "");
    sandbox.assert_refused(&["check", "s.yaml"], parts);
}

fn log_line(client: u64, second: u64, request: &str, status: u32, size: &str) -> String {
    let time = format!("01/Mar/2024:12:{:02}:{:02} +0000", second / 60, second % 60);
    format!("192.0.2.{client} - - [{time}] \"{request} HTTP/1.1\" {status} {size}\n")
}

#[test]
fn a_log_keeps_what_was_served_unless_where_says_otherwise() {
    let sandbox = Sandbox::new();
    let rows = [
        ("GET /a?t=1", 304, "-"),
        ("GET /a?t=2", 206, "10"),
        ("GET /a?t=3", 200, "500"),
        ("HEAD /a", 200, "-"),
        ("GET /b", 404, "9"),
        ("GET /b", 500, "9"),
    ];
    let lines = rows.iter().zip(0..).map(|(row, at)| log_line(1, at, row.0, row.1, row.2));
    sandbox.write("a.log", lines.collect::<String>());
    let summary = &checked(&sandbox, "{file: a.log, query: drop}", "")["summary"];
    assert_eq!(summary["trace"]["left_out"], json!({"method": 1, "status": 2}));
    assert_eq!(summary["library_bytes"], 500);
    let first = checked(&sandbox, "{file: a.log, query: drop, sizes: first}", "");
    assert_eq!(first["summary"]["library_bytes"], 1);
    assert_eq!(profile(&sandbox, "a.log")["videos"], 3);
    assert_eq!(profile(&sandbox, "{file: a.log, where: {}}")["requests"], 6);
    let errors = profile(&sandbox, "{file: a.log, where: {status: [500, 404], method: GET}}");
    assert_eq!(errors["left_out"], json!({"where": 4}));
    assert_refused(&sandbox, "{file: a.log, where: {status: 7}}", &["no requests", "6 by `where`"]);
    assert_refused(&sandbox, "{file: a.log, where: {statis: 7}}", &["no column", "`status`"]);

    sandbox.write("a.csv", "time,video,method,status,status\n1,a,PUT,404,1\n2,a,GET,200,1\n");
    assert_eq!(profile(&sandbox, "a.csv")["requests"], 2);
    assert_eq!(profile(&sandbox, "{file: a.csv, columns: {status: 4}}")["requests"], 1);
}

#[test]
fn files_are_merged_as_one_sorted_table_with_their_names_as_stations() {
    let sandbox = Sandbox::new();
    let mut generator = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut whole = Vec::new();
    for station in 1..=3 {
        let mut text = "time,video,size\n".to_owned();
        for row in 0..200 {
            let time = NOON + row + generator.random_range(0..9);
            let video = generator.random_range(1..40);
            text += &format!("{time},v{video},{video}\n");
            whole.push((time, format!("{time},v{video},{video},{station}\n")));
        }
        sandbox.write(&format!("edge-{station}.csv"), text);
    }
    sandbox.write("edge-4.csv", "");
    sandbox.write("edge-5.csv", "time,video,size\n");
    whole.sort_by_key(|&(time, _)| time);
    let rows: String = whole.into_iter().map(|(_, row)| row).collect();
    sandbox.write("whole.csv", format!("time,video,size,station\n{rows}"));
    let network = "{servers: 3, storage: 20%}";
    let expected = metrics(&sandbox, "whole.csv", network, "");
    for files in ["edge-*.csv", "[edge-1.csv, 'edge-[1-3].csv']"] {
        let trace = format!(r"{{file: {files}, station: 'edge-(\d)'}}");
        assert_eq!(metrics(&sandbox, &trace, network, ""), expected);
    }
    assert_refused(&sandbox, "{file: edge-*.csv, station: file}", &["edge-", "no station `edge-"]);
    assert_refused(&sandbox, "[edge-1.csv, whole.csv]", &["whole.csv", "has stations, unlike"]);
    assert_refused(&sandbox, "none-*.csv", &["no file matches"]);
}

#[test]
fn a_saved_folder_notices_a_change_in_any_file() {
    for trace in ["e-*.csv", "[e-1.csv, e-2.csv]"] {
        let sandbox = Sandbox::new();
        sandbox.write("e-1.csv", "time,video\n1,a\n");
        sandbox.write("e-2.csv", "time,video\n2,a\n");
        scenario(&sandbox, trace, "{servers: 1, storage: unlimited}", "");
        let run = ["run", "s.yaml", "--out", "out", "--set", "workload.trace.query=drop"];
        sandbox.stdout(&run);
        sandbox.stdout(&run);
        sandbox.write("e-2.csv", "time,video\n2,b\n");
        sandbox.assert_refused(&run, &["had other content"]);
    }
}

#[test]
fn a_span_is_a_date_unix_time_or_a_time_since_the_start() {
    let sandbox = Sandbox::new();
    let requests: Vec<_> = (0..10).map(|at| (NOON as u32 + 60 * at, u64::from(at), 5)).collect();
    sandbox.write("t.oracleGeneral", oracle_general(&requests));
    for span in [
        "from: 2 min, until: 5 min".to_owned(),
        "from: 2024-03-01 12:02, until: '2024-03-01T13:05:00+01:00'".to_owned(),
        format!("from: {}, until: 300", NOON + 120),
    ] {
        let found = profile(&sandbox, &format!("{{file: t.oracleGeneral, {span}}}"));
        assert_eq!((&found["videos"], &found["span_s"]), (&json!(3), &json!(120.0)), "{span}");
        assert_eq!(found["left_out"], json!({"span": 7}));
    }
    assert_refused(&sandbox, "{file: t.oracleGeneral, from: 1 day}", &["2024-03-01T12:00:00Z"]);
    assert_refused(&sandbox, "{file: t.oracleGeneral, from: 01/03/2024}", &["not a time"]);
    for key in ["where: {}", "query: drop", "pattern: a", "viewings: {}", "bad_rows: skip"] {
        assert_refused(&sandbox, &format!("{{file: t.oracleGeneral, {key}}}"), &["does not apply"]);
    }
}

#[test]
fn bad_rows_are_skipped_without_a_trace_of_them() {
    let sandbox = Sandbox::new();
    let rows = "soon,a,1\n2024-03-01 12:00,a,1\n2024-03-01 12:01,,nowhere\n2024-03-01 12:02,b,1\n\
                2024-03-01 12:03,b,1,x\n2024-03-01 12:04,a,1\n2024-03-01 12:05,a,1\n";
    sandbox.write("t.csv", format!("time,video,station\n{rows}"));
    assert_refused(&sandbox, "t.csv", &["t.csv:2", "bad_rows: skip"]);
    let found = checked(&sandbox, "{file: t.csv, bad_rows: skip}", "");
    assert_eq!(found["summary"]["trace"]["requests"], 4);
    assert_mentions(
        &found["warnings"].to_string(),
        &["3 unreadable", "line 2", "line 4", "line 6"],
    );

    sandbox.write("t.csv", format!("time,video\n1,a\n{}", "x,a\n".repeat(500)));
    assert_refused(&sandbox, "{file: t.csv, bad_rows: skip}", &["t.csv:3", "too many"]);
    sandbox.write("t.csv", "time,video\n1,a\n2,a\n3,\"a\n4,a\n");
    assert_eq!(profile(&sandbox, "{file: t.csv, bad_rows: skip}")["requests"], 3);
    sandbox.write("t.csv", format!("time,video\n{}2,\0\n", "1,a\n".repeat(200_000)));
    assert_refused(&sandbox, "{file: t.csv, bad_rows: skip}", &["not a text file"]);
    let versions: String = (0..300).map(|at| format!("{at},a,{at}\n")).collect();
    sandbox.write("t.csv", format!("time,video,version\n{versions}"));
    assert_refused(&sandbox, "{file: t.csv, bad_rows: skip}", &["too many different"]);
}

#[test]
fn viewings_are_those_that_made_the_log() {
    let sandbox = Sandbox::new();
    let mut generator = Xoshiro256PlusPlus::seed_from_u64(2);
    let mut lines = Vec::new();
    let mut viewings = BTreeMap::new();
    for client in 0..12 {
        let mut now = generator.random_range(0..60);
        for _ in 0..5 {
            let video = generator.random_range(0..3);
            let version = generator.random_range(1..=3);
            let segments = generator.random_range(3..=10);
            viewings.insert((now, client), (video, version, 4 * segments));
            lines.push((now, log_line(client, now, "GET /master.m3u8", 200, "9")));
            for segment in 0..segments {
                let version = if segment == 0 { 1 } else { version };
                let request = format!("GET /vod/{video}/{version}/{segment}.ts");
                for _retry in 0..generator.random_range(1..=3) {
                    lines.push((now, log_line(client, now, &request, 200, "9")));
                }
                now += 4;
            }
            // That leaves a second more than the gap.
            now += 27;
        }
    }
    lines.sort_by_key(|&(time, _)| time);
    sandbox.write("all.log", lines.iter().map(|(_, line)| line.as_str()).collect::<String>());
    for (day, half) in lines.chunks(lines.len().div_ceil(2)).enumerate() {
        let text: String = half.iter().map(|(_, line)| line.as_str()).collect();
        sandbox.write(&format!("day{day}.log"), text);
    }
    let row = |((time, client), (video, version, watched)): (&(u64, u64), &(u32, u32, u32))| {
        format!("{},{client},{video},{version},{watched}\n", NOON + time)
    };
    let rows: String = viewings.iter().map(row).collect();
    sandbox.write("t.csv", format!("time,client,video,version,watched\n{rows}"));

    let pattern = r"pattern: '/vod/(?<video>\d)/(?<version>\d)/(?<segment>\d+)'";
    let network = "{servers: 2, storage: 30%, origin: {rate: 4 Mbps}}";
    for file in ["all.log", "day*.log"] {
        let trace = format!("{{file: {file}, {pattern}, viewings: {{gap: 30 s}}}}");
        for more in [PLAYED, PLAYED.lines().next().unwrap()] {
            let expected = metrics(&sandbox, "t.csv", network, more);
            assert_eq!(metrics(&sandbox, &trace, network, more), expected, "{file}");
        }
        let found = checked(&sandbox, &trace, PLAYED);
        assert_eq!(found["warnings"], json!([]));
        let found = &found["summary"]["trace"]["viewings"];
        let share = |test: &dyn Fn(&&(u32, u32, u32)) -> bool| {
            viewings.values().filter(test).count() as f64 / 60.0
        };
        let retention: Vec<f64> = (0..=10).map(|step| share(&|it| it.2 >= 4 * step)).collect();
        assert_eq!(found["retention"], json!(retention));
        assert_eq!(found["version_shares"], json!([1, 2, 3].map(|own| share(&|it| it.1 == own))));
    }
    let warnings = |keys: &str| {
        let trace = format!("{{file: all.log, {pattern}, {keys}}}");
        checked(&sandbox, &trace, &PLAYED.replace("{}", "{segment: 2 s}"))["warnings"].to_string()
    };
    assert_mentions(&warnings("query: drop"), &["log of segments", "`pattern`", "`viewings`"]);
    assert_mentions(&warnings("viewings: {}"), &["4 s apart", "viewings.segment"]);
    assert_refused(&sandbox, "{file: all.log, pattern: '(?<vidoe>a)'}", &["`video`"]);
    assert_refused(&sandbox, "{file: all.log, pattern: '(a'}", &["unclosed group"]);
    assert_refused(&sandbox, "{file: all.log, pattern: '(a{999}){999}'}", &["the limit"]);
    assert_refused(&sandbox, "{file: t.csv, viewings: {}, columns: {client: none}}", &["`client`"]);
}

#[test]
fn a_sample_keeps_whole_videos_and_as_much_of_the_storage() {
    let sandbox = Sandbox::new();
    // Each of 4,000 videos is asked for twice, in two rounds, so LRU hits only if all fit.
    let requests: Vec<_> = (0..8_000).map(|at| (at, u64::from(at % 4_000) + 1, 1_000)).collect();
    sandbox.write("t.oracleGeneral", oracle_general(&requests));
    let rows: String =
        requests.iter().map(|(at, id, size)| format!("{at},{id},{size}\n")).collect();
    sandbox.write("t.csv", format!("time,video,size\n{rows}"));
    let found = profile(&sandbox, "{file: t.csv, sample: 10%}");
    let videos = found["videos"].as_u64().unwrap();
    // Three standard deviations of the binomial.
    assert!(videos.abs_diff(400) < 57, "{videos}");
    assert_eq!(found["requests"], 2 * videos);
    assert_eq!(found["left_out"]["sample"], 8_000 - 2 * videos);
    for file in ["t.csv", "t.oracleGeneral"] {
        let fetched = |storage: &str, more: &str| {
            let network = format!("{{servers: 1, storage: {storage}}}");
            metrics(&sandbox, &format!("{{file: {file}, sample: 10%}}"), &network, more)["origin"]
                .clone()
        };
        assert_eq!(fetched(&format!("{} kB", 10 * videos), ""), videos);
        assert_eq!(fetched(&format!("{} kB", 10 * videos - 1), ""), 2 * videos);
        assert_eq!(fetched("100%", ""), videos);
        assert_eq!(
            fetched("50%", "catalog: {videos: 4000, duration: 1 s, bitrates: [8 kbps]}"),
            2 * videos
        );
    }
    scenario(
        &sandbox,
        "{file: t.csv, sample: 10%}",
        "{servers: 1, storage: 1 MB, origin: {capacity: 1 Gbps}}",
        "",
    );
    assert_mentions(&sandbox.mecsim(&["check", "s.yaml"]).stderr, &["link capacities do not"]);
    assert_refused(&sandbox, "{file: t.csv, sample: 5}", &["not a share"]);
}
