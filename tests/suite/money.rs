//! Costs against figures worked out by hand, and ranges in sweeps.

use serde_json::{Value, json};

use crate::support::{Sandbox, Within, assert_close, assert_mentions, metric};

/// A video is 300 s at 8 Mbps, so 300 MB. `c` only forwards.
const PRICED: &str = "\
catalog: {videos: 100, duration: 300 s, bitrates: [8 Mbps]}
network:
  servers:
    - {name: a, storage: 50 GB, transcoder: 3 streams}
    - {name: b, storage: 10%, transcoder: none, origin: none}
    - {name: c, storage: 0, transcoder: none, origin: none}
  peer: {capacity: 100 Mbps}
  origin: {capacity: 1 Gbps, latency: 50 ms}
workload: {trace: requests.csv}
prices:
  currency: EUR
  server: 150
  storage: 0.04/GB
  transcoder: 12/stream
  origin: {traffic: 20/TB, capacity: 0.3/Mbps, p95: 0.5/Mbps}
  peer: {traffic: 0.001/GB, capacity: 100/Gbps, p95: 1/Mbps}
policies: [cocache]
";

/// Forty billed intervals. The origin's link carries 5, 4, 3 and 2 streams in the first four and one
/// in each other. In three more, `b` takes a copy from `a`.
fn priced() -> Sandbox {
    let mut rows = String::from("time,station,video\n");
    let mut video = 0;
    for interval in 0..40 {
        for _ in 0..(5 - interval).max(1) {
            video += 1;
            rows += &format!("{},a,{video}\n", 300 * interval);
        }
        if (10..13).contains(&interval) {
            rows += &format!("{},b,{}\n", 300 * interval, interval);
        }
    }
    let sandbox = Sandbox::new();
    sandbox.write("s.yaml", PRICED);
    sandbox.write("requests.csv", rows + "12000,a,1\n");
    sandbox
}

#[test]
fn each_cost_is_as_worked_out_by_hand() {
    let run = &priced().runs(&["s.yaml"])[0];
    // The window of 12,000 s fits 216 times in a month. Two intervals of forty are free.
    let traffic = 216.0 * (50.0 * 0.3 * 0.02 + 3.0 * 0.3 * 0.001);
    let links = traffic + 1000.0 * 0.3 + 3.0 * 10.0 + 24.0 * 0.5 + 8.0 * 1.0;
    let parts =
        [("cost_servers", 300.0), ("cost_storage", 53.0 * 0.04), ("cost_transcoders", 36.0)];
    let total = parts.iter().map(|part| part.1).sum::<f64>() + links;
    for (key, cost) in parts.into_iter().chain([("cost_links", links), ("cost_per_month", total)]) {
        assert_close(metric(run, key), cost, Within::Relative(1e-9), key);
    }
    assert_eq!(run["currency"], "EUR");
}

#[test]
fn playback_is_billed_for_what_it_moves() {
    let prices = "--set=prices={origin: {traffic: 0.02/GB, p95: 1/Mbps}}";
    let run =
        &priced().runs(&["s.yaml", prices, "--set=playback={segment: 300 s, buffer: 300 s}"])[0];
    // Each video is one segment, which crosses within the interval of its request.
    let cost = 216.0 * 50.0 * 0.3 * 0.02 + 24.0;
    assert_close(metric(run, "cost_per_month"), cost, Within::Relative(1e-6), "the cost");
}

#[test]
fn the_table_shows_costs_only_with_prices() {
    let sandbox = priced();
    assert_mentions(&sandbox.stdout(&["run", "s.yaml"]), &["(a month)", "753.11", "in EUR"]);
    assert!(!sandbox.stdout(&["run", "s.yaml", "--set=prices=null"]).contains("month"));
}

#[test]
fn a_bad_price_is_refused() {
    for (setting, parts) in [
        ("network.servers.a.storage=unlimited", &["s.yaml:13", "unlimited"][..]),
        ("network.servers.b.transcoder=unlimited", &["prices.transcoder", "`b` is unlimited"]),
        ("network.peer.capacity=unlimited", &["prices.peer.capacity", "unlimited"]),
        ("prices.transcoder=3/core", &["counted in streams"]),
        ("prices.storage=0.04", &["0.04/GB"]),
        ("prices.storage=0.04/Mbps", &["not a unit"]),
        ("prices.storage=$4/GB", &["`currency`"]),
        ("workload.trace={file: requests.csv, sample: 50%}", &["`sample`"]),
        ("prices.server=-1", &["negative"]),
    ] {
        priced().assert_refused(&["run", "s.yaml", "--set", setting], parts);
    }
}

#[test]
fn a_folder_from_before_its_prices_is_done_again_with_them() {
    let sandbox = priced();
    sandbox.stdout(&["run", "s.yaml", "--set=prices=null", "--out=saved"]);
    assert_eq!(sandbox.runs(&["s.yaml", "--out=saved"]), sandbox.runs(&["s.yaml"]));
    sandbox.assert_refused(
        &["run", "s.yaml", "--set=prices.server=1", "--out=saved"],
        &["prices.server"],
    );
}

#[test]
fn a_range_is_spelt_out() {
    let sandbox = Sandbox::new();
    for (key, range, values) in [
        ("network.storage", "10GB..160GB:x2", json!(["10GB", "20GB", "40GB", "80GB", "160GB"])),
        ("network.storage", "0,500 GB..1.6 TB:0.5TB", json!([0, "500 GB", "1000 GB", "1500 GB"])),
        ("network.storage", "0.1%..0.3%:0.1%", json!(["0.1%", "0.2%", "0.3%"])),
        ("network.transcoder", "0..2streams:1stream", json!(["0streams", "1streams", "2streams"])),
        ("workload.rate", "30/min..1/s:30/min", json!(["30/min", "60/min"])),
        ("workload.popularity.zipf", "0.6..0.8:0.1", json!([0.6, 0.7, 0.8])),
        ("catalog.videos", "2..7:x1.5", json!([2, 3, 5, 7])),
        ("network.peer.latency", "5..10ms,1ms..2ms:1ms", json!(["5..10ms", "1ms", "2ms"])),
    ] {
        let swept = |checked: Value| checked["scenario"]["sweep"][key].clone();
        let flagged = sandbox.json(&["check", "small.yaml", &format!("--sweep={key}={range}")]);
        assert_eq!(swept(flagged), values, "{range}");
    }
    sandbox.write("s.yaml", sandbox.read("small.yaml") + "sweep:\n  seed: 1..3:1\n");
    assert_eq!(sandbox.runs(&["s.yaml"]), sandbox.runs(&["small.yaml", "--sweep=seed=1,2,3"]));
}

#[test]
fn a_bad_range_is_refused() {
    for (range, part) in [
        ("1GB..2GB:0GB", "step is zero"),
        ("1GB..2GB:x1", "above 1"),
        ("0GB..2GB:x2", "away from zero"),
        ("2GB..1GB:1GB", "below its start"),
        ("1GB..20%:1GB", "one unit"),
        ("1B..1PB:1B", "too many"),
        ("1GB..2GB:", "not a number"),
    ] {
        let sweep = format!("--sweep=network.storage='{range}'");
        Sandbox::new().assert_refused(&["run", "small.yaml", &sweep], &[part]);
    }
}
