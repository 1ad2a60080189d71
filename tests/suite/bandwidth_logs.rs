//! The formats and units of viewers' bandwidth.

use crate::support::{SMALL, Sandbox, assert_mentions};

/// The length in seconds, the mean in Mbit/s and the warnings of the folder `radio` with these logs.
fn checked(logs: &[&str], keys: &str) -> (f64, f64, String) {
    let check = sandbox(logs, keys).json(&["check", "s.yaml"]);
    let summary = &check["summary"]["playback"]["bandwidth_logs"];
    assert_eq!(summary["count"], logs.len());
    let figure = |key: &str| summary[key].as_f64().unwrap();
    let warnings = check["warnings"].as_array().unwrap().iter().map(|text| text.as_str().unwrap());
    (
        figure("length_s"),
        figure("mean_bps") / 1e6,
        warnings.filter(|text| text.contains("radio")).collect(),
    )
}

fn sandbox(logs: &[&str], keys: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    (0..).zip(logs).for_each(|(name, log)| sandbox.write(&format!("radio/{name}"), log));
    sandbox.write("s.yaml", format!("{SMALL}playback: {{bandwidth: {{file: radio, {keys}}}}}\n"));
    sandbox
}

#[test]
fn each_line_of_mahimahi_is_1500_bytes() {
    assert_eq!(checked(&["1\n"], ""), (0.001, 12.0, String::new()));
    assert_eq!(checked(&["# LTE\r\n0\r\n0\r\n3\r\n3\r\n\r\n10"], ""), (0.01, 6.0, String::new()));
    for (log, parts) in [
        ("1\n5\n4\n", ["0:3", "Mahimahi"]),
        ("0\n0\n", ["0:2", "no length"]),
        ("1\n2\n3\nx\n", ["0:4", "`x`"]),
    ] {
        sandbox(&[log], "").assert_refused(&["check", "s.yaml"], &parts);
    }
}

#[test]
fn units_come_from_the_header_or_the_scenario() {
    for (log, keys) in [
        ("Time (ms),Throughput (kbit/s)\n0,0\n2000,4000\n", ""),
        ("time,rate (kB/s)\n0,0\n2,500\n", ""),
        ("time,bytes_per_sec\n0,0\n2,500000\n", ""),
        ("time,rate\n0,0 kbps\n2,4000 kbps\n", ""),
        ("0 0\n2000 500000\n", "unit: B/s, time_unit: ms"),
        ("rsrp,at_ms,down_MBps\n-90,0,0\n-91,2000,0.5\n", "columns: {time: at_ms, rate: 3}"),
    ] {
        assert_eq!(checked(&[log], keys), (2.0, 4.0, String::new()), "{log}");
    }
}

#[test]
fn unlikely_units_get_one_warning_for_a_folder() {
    let log: String = (0..9).map(|row| format!("{} 2600\n", row * 1000)).collect();
    let (_, _, warnings) = checked(&[&log, &log, &log], "");
    assert_mentions(&warnings, &["`unit`", "2,600 Mbps", "`time_unit`", "2 more logs"]);
    assert_eq!(warnings.matches("`unit`").count(), 1);
    assert_eq!(checked(&[&log], "unit: Mbps, time_unit: s"), (8000.0, 2600.0, String::new()));

    let (length, _, warnings) = checked(&["1709302055000 1\n1709302057000 1\n"], "");
    assert_eq!(length, 2.0);
    assert_mentions(&warnings, &["Unix time in ms", "`time_unit`"]);
    sandbox(&["0 1500000\n1 1500000\n"], "").assert_refused(&["check", "s.yaml"], &["`unit`"]);
}
