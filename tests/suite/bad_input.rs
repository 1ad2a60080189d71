//! Bad input is refused before anything runs, with the place, the key and what is wrong.

use crate::support::{SMALL, Sandbox, assert_mentions};

/// A key of [`SMALL`], a bad value for it, the key to blame and what the message must say.
type Fault = (&'static str, &'static str, &'static str, &'static str);

#[rustfmt::skip]
const FAULTS: &[Fault] = &[
    // Misspelt.
    ("workload.popularity", "{zipff: 0.8}", "workload.popularity.zipff", "did you mean `zipf`?"),
    ("network.peer", "{latancy: 5 ms}", "network.peer.latancy", "did you mean `latency`?"),
    ("policies", "[jcpp]", "policies", "did you mean `jccp`?"),
    ("policies", "[{name: p, like: cocahce}]", "policies.p.like", "did you mean `cocache`?"),
    ("policies", "[{name: p, scheduler: cheapst}]", "policies.p.scheduler", "did you mean `cheapest`?"),
    ("policies", "[{name: p, keep: higest}]", "policies.p.keep", "did you mean `highest`?"),
    // No unit, or the wrong one.
    ("network.storage", "500", "network.storage", "has no unit"),
    ("network.storage", "500 Mb", "network.storage", "not in a unit of size"),
    ("network.transcoder", "10", "network.transcoder", "has no unit"),
    ("network.transcoder", "10 GB", "network.transcoder", "not a transcoder budget"),
    ("network.transcoder", "4 cores", "network.transcoder", "needs `catalog.cores`"),
    ("network.origin", "{latency: 100}", "network.origin.latency", "has no unit"),
    ("catalog.duration", "10 Mbps", "catalog.duration", "not in a unit of time"),
    ("catalog.bitrates", "[1, 2]", "catalog.bitrates", "has no unit"),
    ("catalog.bitrates", "[1 MBps]", "catalog.bitrates", "not in a unit of bitrate"),
    ("workload.rate", "8", "workload.rate", "has no unit"),
    ("workload.rate", "8/km", "workload.rate", "not per unit of time"),
    ("network.servers", "[{name: a, transcoder: 2 streams}, b]", "network.transcoder", "another unit"),
    // Negative.
    ("seed", "-1", "seed", "negative"),
    ("network.storage", "-5%", "network.storage", "negative"),
    ("network.transcoder", "-2 streams", "network.transcoder", "negative"),
    ("network.access", "{latency: -5 ms}", "network.access.latency", "negative"),
    ("workload.rate", "-8/min", "workload.rate", "negative"),
    ("workload.popularity", "{zipf: -1}", "workload.popularity.zipf", "negative"),
    // Zero.
    ("catalog.videos", "0", "catalog.videos", "zero"),
    ("catalog.duration", "0", "catalog.duration", "zero"),
    ("catalog.bitrates", "[0 Mbps]", "catalog.bitrates", "zero"),
    ("catalog.bitrates", "[]", "catalog.bitrates", "empty"),
    ("network.servers", "0", "network.servers", "zero"),
    ("network.peer", "{rate: 0 Mbps}", "network.peer.rate", "zero"),
    ("workload.rate", "0/min", "workload.rate", "zero"),
    ("workload.requests", "0", "workload.requests", "zero"),
    ("replications", "0", "replications", "zero"),
    // Not finite, or not a number of the right kind.
    ("workload.popularity", "{zipf: .nan}", "workload.popularity.zipf", "not a number"),
    ("workload.popularity", "{zipf: .inf}", "workload.popularity.zipf", "not a number"),
    ("workload.rate", "inf/s", "workload.rate", "not a number"),
    ("network.storage", "1e400 GB", "network.storage", "too large"),
    ("catalog.duration", "NaN s", "catalog.duration", "not a time"),
    ("catalog.videos", "2.5", "catalog.videos", "not a whole number"),
    ("catalog.videos", "[20]", "catalog.videos", "a whole number"),
    ("network.peer", "{latency: 40..15 ms}", "network.peer.latency", "not a range"),
    // Twice.
    ("catalog.bitrates", "[1 Mbps, 1000 kbps]", "catalog.bitrates", "listed twice"),
    ("network.servers", "[a, b, a]", "network.servers", "two servers named `a`"),
    ("network.stations", "['1', '1']", "network.stations", "two stations named `1`"),
    ("policies", "[lru, {name: lru, like: jccp}]", "policies", "two policies named `lru`"),
    ("network.links", "[{between: [1, 2]}, {between: [2, 1]}]", "network.links.2.between", "a link already"),
    // A network that does not hold together.
    ("network.links", "[{between: [1, 9]}]", "network.links.1.between", "unknown server `9`"),
    ("network.links", "[{between: [1, 1]}]", "network.links.1.between", "to itself"),
    ("network.stations", "[{name: s, server: 9}]", "network.stations.s.server", "unknown server `9`"),
    ("network.servers", "[{name: a, origin: none}]", "network.servers.a.origin", "cannot reach the origin"),
    // A warm-up that leaves nothing.
    ("workload.warmup", "300", "workload.warmup", "leaves nothing"),
    ("workload.warmup", "100%", "workload.warmup", "leaves nothing"),
    ("workload.warmup", "1 day", "workload.warmup", "leaves nothing"),
];

/// [`SMALL`] with `value` under `key`, which is at the top or directly in a section.
pub fn small_with(key: &str, value: &str) -> String {
    let (section, start) = match key.split_once('.') {
        Some((section, name)) => (format!("{section}:"), format!("  {name}:")),
        None => (String::new(), format!("{key}:")),
    };
    let line = format!("{start} {value}");
    let mut lines: Vec<&str> = SMALL.lines().collect();
    match lines.iter().position(|line| line.starts_with(&start)) {
        Some(found) => lines[found] = &line,
        None => {
            let heading = lines.iter().position(|line| *line == section);
            lines.insert(heading.map_or(lines.len(), |heading| heading + 1), &line);
        }
    }
    lines.join("\n")
}

/// Where `bad.yaml`, which holds `yaml`, has `key` or the map or list around it.
fn place_of(key: &str, yaml: &str) -> String {
    let starts = |name: &str| yaml.lines().position(|line| line.starts_with(&format!("{name}:")));
    let mut names = key.split('.');
    let top = names.next().unwrap();
    let inner = names.next().unwrap_or_default();
    format!("bad.yaml:{}: ", starts(&format!("  {inner}")).or(starts(top)).unwrap() + 1)
}

#[test]
fn a_fault_in_the_file_is_placed_on_its_line() {
    let sandbox = Sandbox::new();
    for &(key, value, blamed, message) in FAULTS {
        let yaml = small_with(key, value);
        sandbox.write("bad.yaml", &yaml);
        let place = place_of(blamed, &yaml) + blamed;
        sandbox.assert_refused(&["run", "bad.yaml"], &[&place, message, "help: "]);
    }
}

#[test]
fn a_fault_from_set_is_placed_on_the_flag() {
    let sandbox = Sandbox::new();
    for &(key, value, blamed, message) in FAULTS {
        let setting = format!("{key}={value}");
        let place = match blamed.starts_with(key) {
            true => format!("--set {setting}: {blamed}"),
            false => blamed.to_owned(),
        };
        sandbox.assert_refused(&["run", "small.yaml", "--set", &setting], &[&place, message]);
    }
}

#[test]
fn a_fault_in_a_sweep_is_placed_on_its_value() {
    let sandbox = Sandbox::new();
    for &(key, value, blamed, message) in FAULTS.iter().filter(|fault| fault.2.starts_with(fault.0))
    {
        sandbox.write("bad.yaml", format!("{SMALL}sweep:\n  {key}:\n    - {value}\n"));
        let place = format!("bad.yaml:{}: {blamed}", SMALL.lines().count() + 3);
        sandbox.assert_refused(&["run", "bad.yaml"], &[&place, message, "at the sweep point"]);
    }
}

#[test]
fn a_bad_last_point_stops_the_sweep_before_anything_runs() {
    let sandbox = Sandbox::new();
    let sweeps = ["--sweep=workload.warmup=0,200", "--sweep=workload.requests=300,100"];
    sandbox.assert_refused(
        &[&["run", "small.yaml", "--trace", "traces"], &sweeps[..]].concat(),
        &["leaves nothing", "workload.warmup=200, workload.requests=100"],
    );
    assert_eq!(sandbox.list("."), ["small.yaml"]);
}

#[test]
fn every_command_refuses_a_file_that_is_not_a_scenario() {
    let files: [(String, &[&str]); 8] = [
        (SMALL.replace("storage", "stroage"), &["bad.yaml:9: ", "did you mean `storage`?"]),
        (SMALL.replace("  storage", "storage: 1 GB\nx:\n  y"), &["bad.yaml:9: ", "indentation"]),
        (SMALL.replace("  storage: 20%\n", ""), &["bad.yaml:7: network", "`storage` is missing"]),
        (format!("{SMALL}seed: 2\n"), &["bad.yaml:21: ", "`seed` is given twice"]),
        (SMALL.replace("  videos", "\tvideos"), &["bad.yaml:4: ", "not valid YAML"]),
        (small_with("version", "2\nnovelty: 1"), &["bad.yaml:1: version", "newer mecsim"]),
        ("time,video\n0,1\n".to_owned(), &["bad.yaml:1: ", "not a scenario"]),
        (String::new(), &["bad.yaml", "not a scenario"]),
    ];
    let sandbox = Sandbox::new();
    for (yaml, parts) in files {
        sandbox.write("bad.yaml", yaml);
        for command in ["run", "check", "workload"] {
            sandbox.assert_refused(&[command, "bad.yaml"], parts);
        }
    }
}

#[test]
fn bad_arguments_are_refused() {
    let flags: [(&str, &[&str]); 13] = [
        ("--policy=lru,lru", &["--policy lru,lru", "`lru` is listed twice"]),
        ("--set=workload.duration=1 ms", &["workload.duration", "no request is expected"]),
        ("--set=network.stroage=1 GB", &["--set network.stroage", "did you mean `storage`?"]),
        ("--set=policies.jcpp.keep=all", &["did you mean `jccp`?"]),
        ("--set=network.storage", &["network.storage", "="]),
        ("--set=version=2", &["--set version=2", "newer mecsim"]),
        ("--set=network.peer={rate: 1 Mbps, rate: 2 Mbps}", &["`rate` is given twice"]),
        ("--sweep=network.stroage=1%,2%", &["--sweep network.stroage", "did you mean `storage`?"]),
        ("--sweep=network.storage=1%,1%", &["--sweep network.storage", "listed twice"]),
        ("--policy=cocahce", &["--policy cocahce", "did you mean `cocache`?"]),
        ("--replications=0", &["--replications"]),
        ("--jobs=0", &["--jobs"]),
        ("--format=xml", &["--format", "csv"]),
    ];
    let sandbox = Sandbox::new();
    for (flag, parts) in flags {
        sandbox.assert_refused(&["run", "small.yaml", flag], parts);
    }
    sandbox.assert_refused(&["run", "jcpp"], &["did you mean `jccp`?"]);
    sandbox.assert_refused(&["run", "absent.yaml"], &["absent.yaml", "cannot read"]);
    sandbox.assert_refused(&["run", "small.yaml", "--set=policies=[]"], &["policies"]);
}

#[test]
fn a_fault_in_a_table_is_placed_on_its_line() {
    let traces: [(&str, &[&str]); 7] = [
        ("0,1,1,1\n1,9,1,1\n", &["requests.csv:3: station", "`9`"]),
        ("0,1,1,1\n1,1,99,1\n", &["requests.csv:3: video", "`99`"]),
        ("0,1,1,1\n1,1,1,4\n", &["requests.csv:3: version", "`4`"]),
        ("0,1,1,1\nsoon,1,1,1\n", &["requests.csv:3: time", "`soon`"]),
        ("0,1,1,1\nNaN,1,1,1\n", &["requests.csv:3: time", "`NaN`"]),
        ("0,1,1,1\n1,1\n", &["requests.csv:3: "]),
        ("", &["requests.csv"]),
    ];
    let sandbox = Sandbox::new();
    for (rows, parts) in traces {
        sandbox.write("requests.csv", format!("time,station,video,version\n{rows}"));
        sandbox.assert_refused(&["run", "small.yaml", "--set=workload.trace=requests.csv"], parts);
    }
    let catalogs: [(&str, &[&str]); 3] = [
        ("a,60\na,90\n", &["catalog.csv:3: video", "`a`"]),
        ("a,60\nb,-1\n", &["catalog.csv:3: duration"]),
        ("a,60\nb,0\n", &["catalog.csv:3: duration"]),
    ];
    for (rows, parts) in catalogs {
        sandbox.write("catalog.csv", format!("video,duration\n{rows}"));
        sandbox.assert_refused(&["run", "small.yaml", "--set=catalog.file=catalog.csv"], parts);
    }
}

#[test]
fn a_useless_setting_runs_with_one_warning() {
    let sandbox = Sandbox::new();
    for (key, value, message) in [
        ("network.storage", "1 MB", "no version fits"),
        ("network.transcoder", "0.5 Mbps", "no transcode fits"),
    ] {
        let yaml = small_with(key, value);
        sandbox.write("bad.yaml", &yaml);
        for command in ["run", "check"] {
            let finished = sandbox.mecsim(&[command, "bad.yaml", "--set=sweep.seed=[1, 2]"]);
            assert_eq!(finished.status, Some(0), "{finished:?}");
            assert_mentions(&finished.stderr, &["warning", &place_of(key, &yaml), key]);
            assert_eq!(finished.stderr.matches(message).count(), 1, "{}", finished.stderr);
            assert!(!finished.stdout.contains(message));
        }
    }
}

#[test]
fn a_second_document_is_named() {
    let sandbox = Sandbox::new();
    sandbox.write("two.yaml", "name: a\n---\nname: b\n");
    sandbox.assert_refused(&["check", "two.yaml"], &["two.yaml:3", "second YAML document"]);
}

#[test]
fn versions_of_one_byte_fit_a_share_of_the_library() {
    let finished = Sandbox::new().mecsim(&["run", "small.yaml", "--set=catalog.duration=1 ns"]);
    assert!(!finished.stderr.contains("no version fits"), "{finished:?}");
    assert_eq!(finished.status, Some(0));
}
