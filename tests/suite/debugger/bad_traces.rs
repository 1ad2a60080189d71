//! Files that are cut off, damaged or no trace at all, and requests that a trace does not have.

use std::fs;

use super::walkthrough;
use crate::support::{Sandbox, assert_mentions};

/// With the walkthrough's trace in `run.jsonl`.
fn recorded() -> (Sandbox, String) {
    let sandbox = Sandbox::new();
    sandbox.record("run.jsonl", &[&walkthrough()]);
    let trace = sandbox.read("run.jsonl");
    (sandbox, trace)
}

#[track_caller]
fn assert_every_command_refuses(sandbox: &Sandbox, file: &str, parts: &[&str]) {
    let parts = [&[file], parts].concat();
    sandbox.assert_refused(&["explain", file, "--request=1"], &parts);
    sandbox.assert_refused(&["step", file], &parts);
    sandbox.assert_refused(&["diff", "run.jsonl", file], &parts);
}

#[test]
fn a_trace_cut_off_within_a_line_opens_up_to_there() {
    let (sandbox, trace) = recorded();
    let cut = &trace[..trace.find(r#""id":8,"#).unwrap()];
    sandbox.write("cut.jsonl", cut);
    let finished = sandbox.mecsim(&["explain", "cut.jsonl", "--request=7"]);
    assert_eq!(
        (finished.status, finished.stdout),
        (Some(0), sandbox.explain("run.jsonl", 7).0 + "  the trace is cut off here\n")
    );
    let warning = format!("warning: cut.jsonl:{}: the trace is cut off", cut.lines().count());
    assert_mentions(&finished.stderr, &[&warning]);
    sandbox.assert_refused(&["explain", "cut.jsonl", "--request=8"], &[&warning, "1 to 7"]);
}

#[test]
fn a_request_whose_results_are_cut_off_is_not_said_to_have_none() {
    let (sandbox, trace) = recorded();
    sandbox.write("cut.jsonl", trace.split_inclusive('\n').take(2).collect::<String>());
    let (text, json) = sandbox.explain("cut.jsonl", 1);
    assert!(text.ends_with("As a result\n  the trace is cut off here\n"), "{text}");
    assert_eq!(json["cut_off"], true);
}

#[test]
fn a_compressed_trace_that_is_cut_off_opens_too() {
    let sandbox = Sandbox::new();
    sandbox
        .record("run.jsonl.zst", &["small.yaml", "--policy=jccp", "--set=workload.requests=3000"]);
    let packed = fs::read(sandbox.path("run.jsonl.zst")).unwrap();
    sandbox.write("cut.jsonl.zst", &packed[..packed.len() / 2]);
    let finished = sandbox.mecsim(&["explain", "cut.jsonl.zst", "--request=1000"]);
    assert_eq!(finished.stdout, sandbox.explain("run.jsonl.zst", 1000).0);
    assert_mentions(&finished.stderr, &["warning: cut.jsonl.zst:", "cut off"]);
    sandbox.assert_refused(&["explain", "cut.jsonl.zst", "--request=2000"], &["no request 2,000"]);
}

#[test]
fn a_trace_without_requests_opens_but_has_none_to_explain() {
    let (sandbox, trace) = recorded();
    sandbox.write("head.jsonl", trace.lines().next().unwrap());
    sandbox.assert_refused(&["explain", "head.jsonl", "--request=1"], &["0 requests"]);
    let stepped = sandbox.mecsim_reading(&["step", "head.jsonl"], "events\nservers\nmetrics\n");
    assert_eq!(stepped.status, Some(0), "{}", stepped.stderr);
    assert_mentions(&stepped.stdout, &["storage 0 B of 100 MB"]);
}

#[test]
fn a_trace_as_an_editor_saves_it_reads_the_same() {
    let (sandbox, trace) = recorded();
    sandbox.write("saved.jsonl", format!("\u{feff}{}\r\n", trace.replace('\n', "\r\n")));
    sandbox.write("renamed.log", &trace);
    for file in ["saved.jsonl", "renamed.log"] {
        assert_eq!(sandbox.explain(file, 8), sandbox.explain("run.jsonl", 8), "{file}");
    }
}

#[test]
fn a_file_that_is_no_trace_is_refused() {
    let (sandbox, trace) = recorded();
    let headless = trace.split_once('\n').unwrap().1;
    for contents in [
        &b""[..],
        b"{\"my\": \"notes\"}\n",
        b"\x89PNG\r\n\0\xff",
        headless.as_bytes(),
        &trace.as_bytes()[..80],
    ] {
        sandbox.write("other.jsonl", contents);
        assert_every_command_refuses(&sandbox, "other.jsonl", &["not a mecsim trace", "--trace"]);
    }
    sandbox.write("results.json", sandbox.stdout(&["run", "small.yaml", "--format=json"]));
    assert_every_command_refuses(&sandbox, "results.json", &["trace"]);
    assert_every_command_refuses(&sandbox, "missing.jsonl", &[]);
    sandbox.runs(&["small.yaml", "--trace=traces"]);
    assert_every_command_refuses(&sandbox, "traces", &["folder"]);
}

#[test]
fn a_newer_schema_is_refused() {
    let (sandbox, trace) = recorded();
    sandbox.write("new.jsonl", trace.replacen(r#""schema":1"#, r#""schema":2"#, 1));
    assert_every_command_refuses(&sandbox, "new.jsonl", &["newer"]);
}

#[test]
fn a_damaged_line_is_named() {
    let (sandbox, trace) = recorded();
    sandbox.write("bad.jsonl", trace.replacen(r#""event":"store""#, "oops", 1));
    assert_every_command_refuses(&sandbox, "bad.jsonl", &["bad.jsonl:3:", "damaged"]);
}

#[test]
fn a_damaged_field_is_named() {
    let (sandbox, trace) = recorded();
    for (whole, damaged, message) in [
        (r#""bytes":"#, r#""size":"#, ":2: `bytes` is missing"),
        (r#""counted":true"#, r#""counted":null"#, ":2: `counted` is missing"),
        (r#""counted":true"#, r#""counted":1"#, "this is not an event: invalid type"),
        (r#""id":1,"#, r#""id":1,"id":1,"#, "duplicate field `id`"),
        (r#""id":1,"#, r#""t":0.0,"id":1,"#, "duplicate field `t`"),
        (r#","delay_ms":"#, r#","delay":"#, "missing field `delay_ms`"),
        (r#""options":"#, r#""options":null,"others":"#, "null, expected a sequence"),
        (r#""rule":"#, r#""declined":null,"rule":"#, "null, expected a sequence"),
        (r#""version":2"#, r#""version":9"#, "there is no such version"),
        (r#""store","id":1"#, r#""store","id":2"#, ":3: its request has not arrived yet"),
        (r#""event":"store""#, r#""event":"stow""#, ":3: unknown event"),
    ] {
        sandbox.write("bad.jsonl", trace.replacen(whole, damaged, 1));
        sandbox.assert_refused(&["explain", "bad.jsonl", "--request=1"], &[message]);
    }
}

#[test]
fn a_request_out_of_range_is_refused_with_the_range() {
    let (sandbox, _) = recorded();
    for subject in ["run.jsonl", &walkthrough()] {
        for request in ["0", "10", "4294967297"] {
            let args = ["explain", subject, "--request", request];
            sandbox.assert_refused(&args, &[subject, "there is no request", "from 1 to 9"]);
        }
    }
    for request in ["-1", "eight", "1.5", "99999999999999999999"] {
        sandbox
            .assert_refused(&["explain", "run.jsonl", "--request", request], &[request, "from 1"]);
    }
}

#[test]
fn a_trace_takes_no_changes() {
    let (sandbox, _) = recorded();
    sandbox.assert_refused(&["step", "run.jsonl", "--policy=lru"], &["finished run", "--policy"]);
}
