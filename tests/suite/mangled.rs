//! Truncated and mangled input is read or refused, and never makes a parser panic.

use mecsim::{Error, ErrorKind, Experiment, Scenario};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::TestRunner;

use crate::arbitrary::seeded;
use crate::log_formats::{COMBINED, NGINX_JSON, SQUID, W3C, lcs};
use crate::support::{SMALL, Sandbox, oracle_general};
use crate::tables::gzip;

/// What parsers give a meaning to, and numbers at the edges of their types.
#[rustfmt::skip]
const SPLINTERS: &[&str] = &[
    "\"", "\\", "'", ",", ";", "\t", " ", "\n", "\r", "#", "|", ".", "..", ":", "/", "-", "+", "%", "[", "]",
    "{", "}", "&a", "*a", "T", "Z", "PM", "\0", "é", "−", "\u{feff}", "\u{a0}", "0", "13", "e99",
    "e-2147483648", "4294967296", "18446744073709551615", "NaN", "null",
];

fn mangled(clean: &[u8]) -> impl Strategy<Value = Vec<u8>> {
    let edit = (0..8, any::<Index>(), any::<u8>(), select(SPLINTERS));
    prop::collection::vec(edit, 1..4).prop_map(|edits| {
        let mut bytes = clean.to_vec();
        for (kind, at, byte, splinter) in edits {
            let start = at.index(bytes.len() + 1);
            let end = bytes.len().min(start + 1 + usize::from(byte % 8));
            match kind {
                0 => bytes.truncate(start),
                1 => drop(bytes.drain(start..end)),
                2 => bytes[start..end].fill(byte),
                3 => bytes.insert(start, byte),
                4 => drop(bytes.splice(start..end, splinter.bytes())),
                _ => drop(bytes.splice(start..start, splinter.bytes())),
            }
        }
        bytes
    })
}

/// `read` must take `clean`, refuse some manglings of it, and blame only the input.
fn survives(clean: impl AsRef<[u8]>, read: impl Fn(&[u8]) -> mecsim::Result<()>) {
    read(clean.as_ref()).unwrap();
    let refused = std::cell::Cell::new(0);
    let test = |bytes: Vec<u8>| {
        if let Err(error) = read(&bytes) {
            prop_assert_eq!(error.kind(), ErrorKind::BadInput, "{}", error);
            refused.set(refused.get() + 1);
        }
        Ok(())
    };
    TestRunner::new(seeded(300)).run(&mangled(clean.as_ref()), test).unwrap();
    assert!(refused.get() > 0);
}

/// Runs a scenario in which `key` is `value`, where `FILE` stands for the mangled file.
fn survives_as_file(clean: impl AsRef<[u8]>, key: &str, value: &str) {
    let sandbox = Sandbox::new();
    let path = serde_json::to_string(&sandbox.path("file")).unwrap();
    let scenario = "
        catalog: {duration: 1 min, bitrates: [1 Mbps, 2 Mbps], videos: 3}
        network: {servers: 1, storage: 100%}
        workload: {rate: 1/s, requests: 5, popularity: {zipf: 1}}
        policies: [lru]";
    let mut scenario = Scenario::from_yaml(scenario).unwrap();
    if key == "workload.trace" {
        scenario = scenario.set("catalog.videos", "null").unwrap();
    }
    let scenario = scenario.set(key, &value.replace("FILE", &path)).unwrap();
    survives(clean, |bytes| {
        sandbox.write("file", bytes);
        Experiment::new(&scenario)?.run().map(drop)
    });
}

#[test]
fn traces() {
    let numbers =
        "Title\ntime;video;client;version;size\n0,5;\"a;b\";é;1;1.000\n# c\n2;b;y;2 Mbps;3 kB\n";
    for clean in [
        numbers.into(),
        gzip(numbers.as_bytes()),
        numbers.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        "time,video\n2024-03-01T12:00:05.25+01:00,a\n\"Sat, 2 Mar 2024 1:00 PM GMT\",b\n".into(),
        "date,time,video\n01/03/2024,12:00:05,a\n13/03/2024,1:00 PM,b\n".into(),
    ] {
        survives_as_file(clean, "workload.trace", "FILE");
    }
    let log = "x - - [01/Mar/2024:12:00:05 +0100] \"GET /a\" 200 1\n".repeat(2);
    survives_as_file(log, "workload.trace", "{file: FILE, columns: {time: 4, video: 5, size: 7}}");
}

#[test]
fn logs() {
    for clean in [
        COMBINED,
        SQUID,
        W3C,
        NGINX_JSON,
        "a\nb\na\n",
        "time::video::k [a::b]\n1709294400000::a::1\n",
    ] {
        survives_as_file(clean, "workload.trace", "FILE");
    }
}

#[test]
fn lcs_traces() {
    // Most of the header is not read, so the records are mangled on their own as well.
    let clean = lcs(4);
    survives_as_file(&clean, "workload.trace", "FILE");
    let (header, records) = clean.split_at(8_192);
    let sandbox = Sandbox::new();
    sandbox.write(
        "s.yaml",
        "network: {servers: 1, storage: 50%}\nworkload: {trace: t}\npolicies: [lru]",
    );
    survives(records, |bytes| {
        sandbox.write("t", [header, bytes].concat());
        Experiment::new(&Scenario::load(sandbox.path("s.yaml"))?)?.run().map(drop)
    });
}

#[test]
fn binary_traces() {
    let clean = oracle_general(&[(0, 1, 10), (5, u64::MAX, 20), (9, 1, 10)]);
    survives_as_file(&clean, "workload.trace", "FILE");
    survives_as_file(&clean, "workload.trace", "{file: FILE, format: oracleGeneral}");
}

#[test]
fn catalogs() {
    let clean = "video,duration,genres,weight,sizes\na,1.5 min,x|y,2,3 MB|8 MB\nb,60,,1e3,1|2\n";
    survives_as_file(clean, "catalog.file", "FILE");
}

#[test]
fn plans() {
    let json = r#"{"schema":1,"plans":[{"placement":[{"server":"1","video":2,"version":1}]}]}"#;
    for clean in [json, "server,video,version\n1,1,1\n1,2,2 Mbps\n"] {
        survives_as_file(clean, "policies", "[{name: saved, placement: {file: FILE}}]");
    }
}

#[test]
fn networks() {
    for clean in [
        "graph [ # c\nnode [ id 0 label \"&#252;\" lat 1 lon 2 ] node [ id 1 lat 2 lon 3 g [ x 1 ] ]\nedge [ source 0 target 1 ] ]",
        r#"{"nodes":[{"id":"a\"","lat":NaN},{"id":"b"}],"links":[{"source":0,"target":"b","delay":1}]}"#,
        r#"{"features":[{"properties":{"name":"é"},"geometry":{"type":"Point","coordinates":[1,2]}}]}"#,
        "source;target;latency (s);capacity_mbps\na;b;0,5;10\nb;c;3 ms;\n",
        "a b {'delay': 1.5, 'x': ('é', \"\\\"\")}\nb c {}\n",
    ] {
        let has_links = !clean.contains("features");
        survives_as_file(
            clean,
            "network.topology",
            &format!("{{file: FILE, capacities: {has_links}}}"),
        );
    }
}

#[test]
fn bandwidth_logs() {
    let sandbox = Sandbox::new();
    sandbox.write("s.yaml", format!("{SMALL}playback: {{bandwidth: radio}}\n"));
    for clean in ["0\n1\n1\n4\n9\n", "time_ms,rate (kB/s)\n0,1\n500,250.5\n900,0\n"] {
        survives(clean, |bytes| {
            sandbox.write("radio", bytes);
            Experiment::new(&Scenario::load(sandbox.path("s.yaml"))?).map(drop)
        });
    }
}

#[test]
fn event_traces() {
    let sandbox = Sandbox::new();
    survives(include_str!("../samples/trace.jsonl"), |bytes| {
        sandbox.write("events.jsonl", bytes);
        let finished = sandbox.mecsim(&["explain", "events.jsonl", "--request=3"]);
        match finished.status {
            Some(0) => Ok(()),
            Some(2) => Err(Error::bad_input(finished.stderr)),
            _ => Err(Error::failed(finished.stderr)),
        }
    });
}

#[test]
fn scenarios() {
    let sandbox = Sandbox::new();
    survives(format!("{SMALL}sweep:\n  network.storage: [5%, 1 GB]\n"), |bytes| {
        sandbox.write("s.yaml", bytes);
        Experiment::new(&Scenario::load(sandbox.path("s.yaml"))?).map(drop)
    });
}

#[test]
fn quantities() {
    let scenario = Scenario::from_yaml(SMALL).unwrap();
    for (key, clean) in [
        ("network.storage", "1.5e3 MiB"),
        ("network.storage", "12.5%"),
        ("network.transcoder", "2.5 Mbps"),
        ("network.peer.latency", "0.5..10 ms"),
        ("workload.rate", "1/7.2 s"),
        ("workload.warmup", "1.5 min"),
    ] {
        survives(clean, |bytes| {
            let text = serde_json::to_string(&String::from_utf8_lossy(bytes)).unwrap();
            Experiment::new(&scenario.clone().set(key, &text)?).map(drop)
        });
    }
}
