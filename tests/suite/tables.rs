//! Tables and traces as people save them give the same result as clean ones.

mod clocks;
mod dates;
mod defaults;
mod headers;
mod oracle;
mod profile;
mod rows;
mod versions;

use std::io::Write;

use serde_json::{Value, json};

use crate::support::{Sandbox, assert_mentions, metric, public_data};

const CLEAN: &str = "\
time,video,size
0,Amélie,1000
1.5,Zoë,2500
2.25,Amélie,1000
60,007,300
60,7,400
1200.5,Zoë,2500
";

/// One cache that replays the file `requests`, or whichever `keys` name.
fn replaying(contents: impl AsRef<[u8]>, keys: Value) -> Sandbox {
    let mut trace = json!({"file": "requests"});
    trace.as_object_mut().unwrap().extend(keys.as_object().unwrap().clone());
    let sandbox = Sandbox::new();
    sandbox.write(trace["file"].as_str().unwrap(), contents);
    let network = json!({"servers": 1, "storage": "4 kB"});
    let scenario = json!({"network": network, "workload": {"trace": trace}, "policies": ["lru"]});
    sandbox.write("s.yaml", scenario.to_string());
    sandbox
}

/// The requests as mecsim understood them.
#[track_caller]
fn requests(contents: impl AsRef<[u8]>, keys: Value) -> String {
    replaying(contents, keys).stdout(&["workload", "s.yaml"])
}

/// What `check` warns of in a trace that it accepts.
#[track_caller]
fn warnings(contents: impl AsRef<[u8]>, keys: Value) -> String {
    warnings_of(&replaying(contents, keys), &["s.yaml"])
}

#[track_caller]
pub fn warnings_of(sandbox: &Sandbox, args: &[&str]) -> String {
    let finished = sandbox.mecsim(&[&["check"], args].concat());
    assert_eq!(finished.status, Some(0), "{}", finished.stderr);
    finished.stderr
}

/// A header, and twelve rows made from their numbers.
fn table(header: &str, row: impl Fn(u64) -> String) -> String {
    (0..12).fold(format!("{header}\n"), |text, number| text + &row(number) + "\n")
}

#[track_caller]
fn assert_refused(contents: impl AsRef<[u8]>, keys: Value, parts: &[&str]) {
    replaying(contents, keys).assert_refused(&["run", "s.yaml"], parts);
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn zstd(bytes: &[u8]) -> Vec<u8> {
    zstd::encode_all(bytes, 1).unwrap()
}

/// Every way to save `clean`, which has no spaces in its cells and commas only between them.
fn ways_to_save(clean: &str) -> Vec<(&'static str, Vec<u8>)> {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let (header, rows) = clean.split_once('\n').unwrap();
    let marked = format!("\u{feff}{clean}");
    let semicolons = clean.replace(',', ";");
    let quoted = clean.lines().map(|line| format!("\"{}\"\n", line.replace(',', "\",\"")));
    let (front, back) = clean.as_bytes().split_at(header.len() + 3);
    vec![
        ("semicolons", semicolons.clone().into()),
        ("decimal commas", semicolons.replace('.', ",").into()),
        ("tabs", clean.replace(',', "\t").into()),
        ("spaces", clean.replace(',', "   ").into()),
        (
            "Markdown",
            format!("{header}\n--,:--:,--\n{rows}")
                .lines()
                .map(|line| format!("|{}|\n", line.replace(',', "|")))
                .collect::<String>()
                .into(),
        ),
        ("psql", format!("{header}\n---+---+---\n{rows}(6 rows)\n").replace(',', " | ").into()),
        ("padding", clean.replace(',', " , ").into()),
        ("quotes", quoted.collect::<String>().into()),
        ("capitals", format!("{}\n{rows}", header.to_uppercase()).into()),
        ("common names", clean.replace("time", "Timestamp").replace("video", "video_id").into()),
        ("other names", clean.replace("video", "obj_id").replace("size", "bytes").into()),
        ("a title", format!("Export of 1 March, all sites\n\n{clean}").into()),
        ("comments", format!("# a\n{header}\n# b, c\n{rows}# d\n").into()),
        ("a fence", format!("```csv\n{clean}```\n").into()),
        ("empty rows", clean.replace('\n', "\n\n,,\n").into()),
        ("CRLF", clean.replace('\n', "\r\n").into()),
        ("CR", clean.replace('\n', "\r").into()),
        ("no last line end", clean.trim_end().into()),
        ("a mark", marked.clone().into()),
        ("UTF-16LE", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16 without a mark", utf16(clean, u16::to_le_bytes)),
        ("Windows-1252", encoding_rs::WINDOWS_1252.encode(clean).0.into()),
        ("a stray byte", [clean.as_bytes(), b"# caf\xe9\n"].concat()),
        ("gzip", gzip(clean.as_bytes())),
        ("gzip in parts", [gzip(front), gzip(back)].concat()),
        ("zstd", zstd(clean.as_bytes())),
    ]
}

#[test]
fn a_trace_reads_the_same_however_it_is_saved() {
    let expected = requests(CLEAN, json!({}));
    assert_mentions(&expected, &["2.25,1,Amélie,1,1000\n", ",007,1,300\n", ",7,1,400\n"]);
    for (way, bytes) in ways_to_save(CLEAN) {
        assert_eq!(requests(bytes, json!({})), expected, "{way}");
    }
    let rows = CLEAN.split_once('\n').unwrap().1;
    assert_eq!(requests(rows, json!({"columns": {"time": 1, "video": 2, "size": 3}})), expected);
    assert_eq!(
        requests(CLEAN.replace("video", "Film"), json!({"columns": {"video": "film"}})),
        expected
    );
}

#[test]
fn a_catalog_and_a_plan_read_the_same_however_they_are_saved() {
    let catalog = "video,duration,weight\nAmélie,60.5,3\nZoë,90,1.5\n007,30,2\n";
    let plan = "server,video,version\n1,Amélie,1\n2,Zoë,2\n";
    let sandbox = Sandbox::new();
    let run = |catalog: &[u8], plan: &[u8]| {
        sandbox.write("catalog", catalog);
        sandbox.write("plan", plan);
        let policies = "--set=policies=[{name: saved, placement: {file: plan}}]";
        sandbox.runs(&["small.yaml", "--set=catalog.file=catalog", policies])
    };
    let expected = run(catalog.as_bytes(), plan.as_bytes());
    assert!(metric(&expected[0], "local_hit") > 0.0);
    for ((way, catalog), (_, plan)) in ways_to_save(catalog).into_iter().zip(ways_to_save(plan)) {
        assert_eq!(run(&catalog, &plan), expected, "{way}");
    }
}

#[test]
fn unix_time_counts_from_the_first_request() {
    let expected = requests("time,video\n0,a\n1.5,b\n", json!({}));
    assert_eq!(requests("time,video\n1709294400,a\n1709294401.5,b\n", json!({})), expected);
    let millis = "time,video\n1709294400000,a\n1709294401500,b\n";
    assert_eq!(requests(millis, json!({"time_unit": "ms"})), expected);
    assert_eq!(requests(millis, json!({})), expected);
    assert_refused("time,video\n50000000000,a\n", json!({}), &["requests:2: time", "time_unit"]);
}

#[test]
fn a_count_of_bytes_has_thousands_but_no_fraction() {
    let expected = requests("time,video,size\n0,a,123457\n", json!({}));
    for rows in ["time;video;size\n0;a;123.457\n", "time,video,size\n0,a,\"123,457\"\n"] {
        assert_eq!(requests(rows, json!({})), expected);
    }
    assert_refused(
        "time,video,size\n0.5,a,123.457\n",
        json!({}),
        &["requests:2: size", "thousands"],
    );
}

#[test]
fn the_day_numbers_of_a_spreadsheet_are_doubted_until_their_unit_is_given() {
    let days = "time,video\n45352.5,a\n45352.75,b\n";
    assert_mentions(
        &replaying(days, json!({})).mecsim(&["run", "s.yaml"]).stderr,
        &["`time_unit: day`"],
    );
    assert_eq!(
        requests(days, json!({"time_unit": "day"})),
        requests("time,video\n0,a\n21600,b\n", json!({}))
    );
}

#[test]
fn late_rows_are_sorted_stably_and_second_sizes_counted() {
    let untidy =
        replaying("time,video,size\n5,b,2\n1,c,3\n5,a,1\n1,b,2\n7,a,8\n8,a,9\n", json!({}));
    let finished = untidy.mecsim(&["workload", "s.yaml"]);
    let tidy = "time,video,size\n1,c,3\n1,b,2\n5,b,2\n5,a,1\n7,a,1\n8,a,1\n";
    assert_eq!(finished.stdout, requests(tidy, json!({})));
    let warnings = ["requests:3: 2 rows out of time order", "requests:6: 2 rows with another size"];
    assert_mentions(&finished.stderr, &warnings);
}

#[test]
fn what_a_spreadsheet_leaves_is_neither_dropped_nor_taken_for_data() {
    for error in ["#N/A", "#DIV/0!", "#REF!"] {
        assert_refused(
            format!("time,video\n0,a\n{error},b\n"),
            json!({}),
            &["requests:3: time", error],
        );
    }
    let sandbox = Sandbox::new();
    sandbox.write("catalog", "video,weight\na,1\nb,2\nTotal,3\n");
    sandbox.assert_refused(
        &["run", "small.yaml", "--set=catalog.file=catalog"],
        &["catalog:4", "`Total`"],
    );
}

#[test]
fn a_no_break_space_in_a_scenario_is_named() {
    let sandbox = Sandbox::new();
    sandbox.write("s.yaml", "seed:\u{a0}1\nnetwork:\n  servers: 1\n");
    sandbox.assert_refused(&["run", "s.yaml"], &["line 1 has a no-break space"]);
}

#[test]
fn an_event_trace_with_a_mark_is_known_under_any_name() {
    let sandbox = Sandbox::new();
    let events = include_str!("../samples/trace.jsonl");
    sandbox.write("plain", events);
    sandbox.write("marked", format!("\u{feff}{events}"));
    let explain = |file| sandbox.json(&["explain", file, "--request=1"]);
    assert_eq!(explain("marked"), explain("plain"));
}

#[test]
fn json_escapes_what_would_command_a_terminal() {
    let sandbox = Sandbox::new();
    let name = "a\u{9b}2J\u{7f}\u{202e}b";
    let policies = r#"--set=policies=[{name: "a\u009b2J\u007f\u202eb", placement: popular}]"#;
    for command in ["run", "plan", "check"] {
        let text = sandbox.stdout(&[command, "small.yaml", policies, "--format=json"]);
        assert!(text.is_ascii() && !text.contains('\u{7f}'), "{command}");
        assert_mentions(&serde_json::from_str::<Value>(&text).unwrap().to_string(), &[name]);
    }
}

#[test]
fn the_yaml_of_check_escapes_what_reorders_text_and_still_runs() {
    let sandbox = Sandbox::new();
    let policies = r#"--set=policies=[{name: "a\u202eb \\ 'c'", like: jccp}]"#;
    let text = sandbox.stdout(&["check", "small.yaml", policies]);
    assert!(!text.contains('\u{202e}'), "{text}");
    sandbox.write("checked.yaml", text);
    let runs = sandbox.runs(&["checked.yaml"]);
    assert_eq!(runs[0]["policy"], "a\u{202e}b \\ 'c'");
    assert_eq!(runs[0]["metrics"], sandbox.runs(&["small.yaml", policies])[0]["metrics"]);
}

#[test]
#[ignore = "needs traces/delayed-hits.csv in MECSIM_DATA"]
fn the_delayed_hits_trace_misses_once_for_each_id_when_all_fit() {
    let text = crate::support::read(public_data("traces/delayed-hits.csv").as_ref());
    let ids: Vec<&str> = text.lines().map(|line| line.split_once(';').unwrap().1).collect();
    let sandbox = replaying(&text, json!({"columns": {"time": 1, "video": 2}}));
    let run = &sandbox.runs(&["s.yaml", "--set=network.storage=unlimited"])[0];
    assert_eq!(run["metrics"]["requests"], ids.len());
    assert_eq!(
        run["metrics"]["origin"],
        ids.iter().collect::<std::collections::HashSet<_>>().len()
    );
}
