//! The same three requests in each format of log give the same trace.

use serde_json::{Value, json};

use crate::support::{Sandbox, assert_mentions};
use crate::tables::gzip;

pub const COMBINED: &str = r#"192.0.2.1 - - [01/Mar/2024:13:00:00 +0100] "GET /a HTTP/1.1" 200 100 "-" "A \"b\" \\" 0.003 "x y"
example.com:443 192.0.2.2 - ann lee [01/Mar/2024:12:00:05 +0000] "GET /b\" 200 7 HTTP/1.1" 200 20 "http://cut
192.0.2.1, 198.51.100.1 - - [01/Mar/2024:04:00:09 -0800] "GET /a" 200 100
"#;

pub const SQUID: &str = "\
1709294400.000     35 192.0.2.1 TCP_MISS/200 100 GET http://e/a - HIER_DIRECT/192.0.2.9 video/mp4
1709294405.000 123456 192.0.2.2 TCP_HIT/200 20 GET http://e/b - NONE/- -
1709294409.000      0 192.0.2.1 TCP_MEM_HIT/200 100 GET http://e/a
";

pub const W3C: &str = r#"#Software: Microsoft Internet Information Services 10.0
#Fields: date time cs(User-Agent) c-ip cs-method cs-uri-stem sc-status sc-bytes time-taken
2024-03-01 12:00:00 "A ""b"" c" 192.0.2.1 GET /a 200 100 15
2024-03-01 12:00:05 - 192.0.2.2 GET /b 200 20
#Fields: sc-bytes cs-uri-stem cs(Referer) sc-status cs-method c-ip date time
100	/a		200	GET	192.0.2.1	2024-03-01	12:00:09
"#;

pub const NGINX_JSON: &str = r#"{"time_local":"01/Mar/2024:12:00:00 +0000","remote_addr":"192.0.2.1","request":"GET /a HTTP/1.1","status":"200","body_bytes_sent":"100","request_time":"0.003"}
{"remote_addr":"192.0.2.2","time_local":"01/Mar/2024:12:00:05 +0000","request":"GET /b HTTP/2.0","status":"200","body_bytes_sent":"20","ua":"\ud83d","tls":{"v":[1,{}]}}
{"time_local":"01/Mar/2024:12:00:09 +0000","remote_addr":"192.0.2.1","request":"GET \/\u0061 HTTP/1.1","status":"200","body_bytes_sent":"100","request_time":null}
"#;

/// The second, video and size of each.
const REQUESTS: [(u64, u64, u64); 3] = [(0, 1, 100), (5, 2, 20), (9, 1, 100)];
const NOON: u64 = 1_709_294_400;

fn lines(line: impl Fn(u64, u64, u64) -> String) -> String {
    REQUESTS.map(|(second, video, size)| line(second, video, size) + "\n").concat()
}

/// As `lcs.h` of libCacheSim lays it out.
pub fn lcs(version: u64) -> Vec<u8> {
    let mut header = [0_u64; 1_024];
    header[..4].copy_from_slice(&[0x1234_5678_9abc_def0, version, 1, 3]);
    header[1_023] = header[0];
    let mut bytes: Vec<u8> = header.into_iter().flat_map(u64::to_le_bytes).collect();
    for (second, video, size) in REQUESTS {
        bytes.extend((second as u32).to_le_bytes());
        bytes.extend(video.to_le_bytes());
        bytes.extend(&size.to_le_bytes()[..if version < 3 { 4 } else { 8 }]);
        // The operation and tenant, the time to live, the next access, and features.
        let features = if version < 4 { 0 } else { 1 << (version - 4) };
        bytes.extend(vec![0xff; 4 * (version.min(3) as usize - 1) + 8 + 4 * features]);
    }
    bytes
}

fn sandbox(log: impl AsRef<[u8]>, keys: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("log", log);
    let network = "network: {servers: 1, storage: unlimited}\npolicies: [lru]";
    sandbox.write("s.yaml", format!("{network}\nworkload:\n  trace: {{file: log, {keys}}}\n"));
    sandbox
}

fn check(sandbox: &Sandbox, args: &[&str]) -> Value {
    sandbox.json(&[&["check", "s.yaml"], args].concat())
}

#[track_caller]
fn assert_reads(log: impl AsRef<[u8]>, keys: &str) {
    let sandbox = sandbox(log, keys);
    let checked = check(&sandbox, &[]);
    let figures =
        ["requests", "videos", "span_s"].map(|key| checked["summary"]["trace"][key].as_f64());
    assert_eq!(figures, [3.0, 2.0, 9.0].map(Some), "{checked}");
    assert_eq!(checked["warnings"], json!([]));
    assert_eq!(sandbox.runs(&["s.yaml"])[0]["metrics"]["origin_bytes"].as_f64(), Some(120.0));
}

#[track_caller]
fn assert_refuses(log: impl AsRef<[u8]>, keys: &str, parts: &[&str]) {
    sandbox(log, keys).assert_refused(&["check", "s.yaml"], parts);
}

#[test]
fn each_format_is_known_by_content_or_by_name_however_it_is_saved() {
    for (log, format) in
        [(COMBINED, "combined"), (SQUID, "squid"), (W3C, "w3c"), (NGINX_JSON, "jsonl")]
    {
        assert_reads(log, "");
        assert_reads(log, &format!("format: {format}"));
        let windows = format!("\u{feff}{}", log.trim_end().replace('\n', "\r\n\r\n"));
        assert_reads(gzip(windows.as_bytes()), "");
    }
}

#[test]
fn the_fields_of_cloudflare_and_fastly_are_known() {
    let cloudflare = |second, video, size| {
        json!({
            "ClientIP": "192.0.2.1", "ClientRequestBytes": 7, "ClientRequestMethod": "GET",
            "ClientRequestURI": format!("/{video}"), "EdgeResponseBytes": size,
            "EdgeResponseStatus": 200, "EdgeStartTimestamp": (NOON + second) * 1_000_000_000 + 1,
        })
    };
    assert_reads(lines(|second, video, size| cloudflare(second, video, size).to_string()), "");
    let fastly = |second, video, size| {
        json!({
            "timestamp": format!("2024-03-01T12:00:0{second}+0000"), "client_ip": "192.0.2.1",
            "url": format!("/{video}"), "request_method": "GET", "response_status": 200,
            "response_body_size": size,
        })
    };
    assert_reads(lines(|second, video, size| fastly(second, video, size).to_string()), "");
}

#[test]
fn columns_name_a_logs_fields() {
    let nested = lines(|second, video, size| {
        json!({"at": {"s": second}, "a": {"b": {"c": video}}, "n": size}).to_string()
    });
    assert_reads(&nested, "columns: {time: at.s, video: a.b.c, size: n}");
    assert_refuses(&nested, "columns: {time: at.s}", &["found no `video`", "`a.b.c`"]);
    assert_refuses(
        &nested,
        "columns: {time: at.s, video: a.b.d}",
        &["log:1", "`a.b.d`", "`a.b.c`"],
    );
    let by_client = check(&sandbox(COMBINED, "columns: {video: client, size: none}"), &[]);
    assert_eq!(by_client["summary"]["trace"]["videos"], 2);
}

#[test]
fn a_bad_line_is_named() {
    assert_refuses(format!("{COMBINED}upstream timed out\n"), "", &["log:4", "Combined"]);
    assert_refuses(format!("{SQUID}1709294409.000 0\n"), "", &["log:4", "Squid"]);
    assert_refuses(format!("{W3C}100 /a - 200\n"), "", &["log:7", "ends before"]);
    assert_refuses(format!("{NGINX_JSON}{{\"time_lo\n"), "", &["log:4", "cut off"]);
    assert_refuses(COMBINED, "format: w3c", &["#Fields:"]);
}

#[test]
fn reading_goes_on_below_a_bad_line() {
    let table = "time,video\n0,a\n1,\"b\n5,b\n9,a\n".to_owned();
    let with_bad_line = |log: &str| {
        log.replacen("\n192", "\n] \"\n192", 1)
            .replacen("\n170", "\n?\n170", 1)
            .replacen("\n2024", "\n1\n2024", 1)
            .replacen("\n{", "\n{\n{", 1)
    };
    for log in [COMBINED, SQUID, W3C, NGINX_JSON].map(with_bad_line).into_iter().chain([table]) {
        let checked = check(&sandbox(&log, "bad_rows: skip"), &[]);
        assert_eq!(checked["summary"]["trace"]["requests"], 3, "{log}");
        assert_mentions(&checked["warnings"].to_string(), &["skipped 1 unreadable row"]);
    }
}

#[test]
fn requests_that_are_not_http_are_left_out() {
    let line = |request| {
        format!("192.0.2.1 - - [01/Mar/2024:12:00:09 +0000] \"{request}\" 400 - \"-\" \"-\"\n")
    };
    let junk = ["", "-", "GET", r"\x16\x03 \x01\\", "GET /a\"b c"].map(line).concat();
    assert_reads(format!("{COMBINED}{junk}"), "");
}

#[test]
fn where_can_name_a_key_that_the_first_lines_lack() {
    let early = "{\"time\":0,\"url\":\"x\",\"bytes\":1}\n".repeat(500);
    let late = lines(|second, video, size| {
        json!({"time": second, "url": video, "bytes": size, "cache": {"tier": "edge"}}).to_string()
    });
    assert_reads(early + &late, "where: {cache.tier: edge}");
}

#[test]
fn json_past_the_limits_is_refused() {
    let deep = format!("{NGINX_JSON}{}1{}\n", "{\"a\":".repeat(10_000), "}".repeat(10_000));
    assert_refuses(deep, "", &["log:4", "nesting"]);
    let wide: serde_json::Map<_, _> = (0..1_001).map(|key| (key.to_string(), json!(1))).collect();
    assert_refuses(json!(wide).to_string(), "", &["too many different fields"]);
}

#[test]
fn a_json_list_is_refused_however_it_is_laid_out() {
    let rows =
        json!([{"time": 0, "video": "a"}, {"time": 1, "video": "b"}, {"time": 2, "video": "a"}]);
    let one_a_line = format!("[\n{},\n{},\n{}\n]\n", rows[0], rows[1], rows[2]);
    for text in [format!("{rows}"), format!("{rows:#}"), one_a_line] {
        assert_refuses(text, "", &["one JSON document", "jq -c"]);
    }
}

#[test]
fn every_version_of_lcs_is_read() {
    (1..=8).for_each(|version| assert_reads(lcs(version), ""));
    assert_refuses(lcs(9), "", &["version 9"]);
    assert_refuses(&lcs(3)[..8_000], "", &["header", "cut off"]);
    assert_refuses(&lcs(3)[..8_192 + 40], "", &["log:2", "4 bytes of 36"]);
    assert_refuses(SQUID, "format: lcs", &["lcs"]);
    let short = check(&sandbox(&lcs(3)[..8_192 + 72], ""), &[]);
    assert_mentions(&short["warnings"].to_string(), &["counts 3 requests", "holds 2"]);
}

#[test]
fn padded_gzip_and_long_zstd_are_read() {
    let (first, rest) = SQUID.as_bytes().split_at(50);
    assert_reads([gzip(first), vec![0; 70_000], gzip(rest), vec![0; 3]].concat(), "");
    assert_refuses(
        [gzip(SQUID.as_bytes()), b"\0\0and other things".to_vec()].concat(),
        "",
        &["log"],
    );
    // A frame with one raw block, which asks for a window of 2³¹ or 2³² bytes (RFC 8878).
    let frame = |window_log: u8| {
        let mut bytes = vec![0x28, 0xb5, 0x2f, 0xfd, 0, (window_log - 10) << 3];
        bytes.extend(&(SQUID.len() << 3 | 1).to_le_bytes()[..3]);
        bytes.extend(SQUID.bytes());
        bytes
    };
    assert_reads(frame(31), "");
    assert_refuses(frame(32), "", &["too much memory"]);
}

#[test]
fn unix_times_show_their_unit() {
    for zeros in ["", "000", "000000", "000000000"] {
        let rows = lines(|second, video, size| format!("{}{zeros},{video},{size}", NOON + second));
        assert_reads(format!("time,video,size\n{rows}"), "");
    }
}

#[test]
fn double_colons_separate_cells_but_not_in_an_address() {
    let keys = "columns: {time: 1, video: 2, size: 3}";
    assert_reads(
        lines(|second, video, size| format!("{second}::\"Up: a, b {video}::{size}")),
        keys,
    );
    assert_reads(lines(|second, video, size| format!("{second} fe80::{video} {size} ::1")), keys);
}

#[test]
fn a_note_in_the_header_may_hold_the_separator() {
    let rows = lines(|second, video, size| format!("{second},1,{video},{size}"));
    assert_reads(format!("time,kind (a, b, c),video,size\n{rows}"), "");
}

#[test]
fn rows_without_times_come_at_the_rate() {
    let span = |checked: &Value| checked["summary"]["trace"]["span_s"].as_f64();
    for (log, keys) in [
        ("/a\n/b\n/a\n", ""),
        ("video,op,size\na,get,1\nb,get,1\na,get,1\n", ""),
        ("7 a\n3 b\n5 a\n", "columns: {video: 2, size: none}"),
        ("time,video\n0,a\n50,b\n90,a\n", "columns: {time: none, size: none}"),
    ] {
        let sandbox = sandbox(log, keys);
        let plain = check(&sandbox, &[]);
        assert_eq!(span(&plain), Some(2.0), "{log}");
        assert_mentions(&plain["warnings"].to_string(), &["one a second"]);
        let paced = check(&sandbox, &["--set=workload.rate=2/min"]);
        assert_eq!((span(&paced), &paced["warnings"]), (Some(60.0), &json!([])));
    }
    assert_refuses("when,video\n0,a\n5,b\n", "", &["found no `time`", "time: none"]);
    sandbox(SQUID, "")
        .assert_refused(&["check", "s.yaml", "--set=workload.rate=1/s"], &["has times"]);
}

#[test]
fn a_length_is_minutes_and_seconds_only_where_its_column_shows_it() {
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", "time,video\n0,a\n");
    sandbox.write("s.yaml", "catalog: {file: c.csv, bitrates: [8 Mbps]}\nnetwork: {servers: 1, storage: unlimited}\nworkload: {trace: t.csv}\npolicies: [lru]");
    for (header, other) in
        [("duration", "75:00"), ("duration", "1:02:03"), ("Length (mm:ss)", "2:00")]
    {
        sandbox.write("c.csv", format!("video,{header}\na,1:30\nb,{other}\n"));
        assert_eq!(sandbox.runs(&["s.yaml"])[0]["metrics"]["origin_bytes"].as_f64(), Some(90e6));
    }
    sandbox.write("c.csv", "video,duration\na,1:30\nb,2:00\n");
    sandbox.assert_refused(&["check", "s.yaml"], &["c.csv:2", "hours and minutes"]);
}
