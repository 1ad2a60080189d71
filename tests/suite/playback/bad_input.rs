//! What could not be played, or never to an end, is refused before anything runs.

use crate::support::{SMALL, Sandbox, assert_mentions};

#[rustfmt::skip]
const FILES: &[(&str, &str)] = &[
    ("zeros", "0 0\n1 0\n2 0\n"),
    ("first-only", "0 5\n1 0\n"),
    ("one-row", "3 5\n"),
    ("backwards", "0 1\n2 1\n1 1\n"),
    ("negative", "0 1\n2 -1\n"),
    ("trickle", "0 1\n2 0.0000001\n"),
    ("wide", "0 1 7\n2 1 7\n"),
    ("empty.json", "[]"),
    ("cut.json", "[{\"duration_ms\": 1000,\n"),
    ("logs/README.md", "No logs yet."),
    ("two.json", r#"{"segment_sizes_bits": [[8, 16]]}"#),
    ("ragged.json", r#"{"segment_sizes_bits": [[8, 16, 24], [8, 16]]}"#),
    ("nothing.json", r#"{"segment_sizes_bits": [[0, 16, 24]]}"#),
    ("none.json", r#"{"segment_sizes_bits": []}"#),
];

#[rustfmt::skip]
const FAULTS: &[(&str, &[&str])] = &[
    ("{buffer: 3 s}", &["playback.buffer", "no room for a segment of 4 s"]),
    ("{segment: 40 s}", &["playback.buffer", "no room for a segment of 40 s"]),
    ("{segment: 0}", &["playback.segment", "too short"]),
    ("{segment: 4}", &["playback.segment", "has no unit"]),
    ("{patience: 0}", &["playback.patience", "zero"]),
    ("{abr: bolla}", &["playback.abr", "did you mean `bola`?"]),
    ("{transcode_speed: 0}", &["playback.transcode_speed", "out of range"]),
    ("{live: true}", &["playback.live", "not a number"]),
    ("{watch: 3 min}", &["playback.watch", "{mean: 3 min}"]),
    ("{watch: {retention: [50%, 60%]}}", &["playback.watch.retention", "never rises"]),
    ("{watch: {retention: [100, 60]}}", &["playback.watch.retention", "100% or less"]),
    ("{watch: {retention: [100%]}}", &["playback.watch.retention", "one point"]),
    ("{bandwidth: 5 Mbps}", &["playback.bandwidth", "{mean: 5 Mbps"]),
    ("{bandwidth: {mean: 0}}", &["playback.bandwidth.mean", "too slow"]),
    ("{bandwidth: {mean: 5 Mbps, variation: 50}}", &["playback.bandwidth.variation", "too much"]),
    ("{bandwidth: {mean: 5 Mbps, step: 1 us}}", &["playback.bandwidth.step", "too short"]),
    ("{bandwidth: {mean: 5 Mbps, file: zeros}}", &["playback.bandwidth.mean", "cannot be used with `file`"]),
    ("{bandwidth: {file: zeros}, patience: unlimited}", &["zeros", "no rate above 0"]),
    ("{bandwidth: first-only}", &["first-only", "no rate above 0"]),
    ("{bandwidth: one-row}", &["one-row", "no length"]),
    ("{bandwidth: backwards}", &["backwards:3", "earlier than the row above"]),
    ("{bandwidth: negative}", &["negative:2", "negative"]),
    ("{bandwidth: trickle}", &["trickle", "below 1 kbps"]),
    ("{bandwidth: wide}", &["wide", "columns"]),
    ("{bandwidth: empty.json}", &["empty.json", "no length"]),
    ("{bandwidth: cut.json}", &["cut.json:2", "`duration_ms`"]),
    ("{bandwidth: logs}", &["logs", "no bandwidth logs"]),
    ("{bandwidth: missing}", &["missing", "cannot read"]),
    ("{bandwidth: {file: zeros, unit: MB}}", &["playback.bandwidth.unit", "not a unit of bitrate"]),
    ("{sizes: two.json}", &["two.json", "2 versions, and the catalog has 3"]),
    ("{sizes: ragged.json}", &["ragged.json", "segment 2 has 2 sizes"]),
    ("{sizes: nothing.json}", &["nothing.json", "0 bits"]),
    ("{sizes: none.json}", &["none.json", "empty"]),
    ("{sizes: zeros}", &["zeros:1", "not a movie file"]),
];

#[test]
fn each_fault_is_named_with_its_place() {
    let sandbox = Sandbox::new();
    FILES.iter().for_each(|(name, text)| sandbox.write(name, text));
    for (playback, parts) in FAULTS {
        sandbox.write("bad.yaml", format!("{SMALL}playback: {playback}\n"));
        sandbox.assert_refused(&["run", "bad.yaml"], &[parts, &["bad.yaml:21"][..]].concat());
    }
}

#[test]
fn what_assumes_fixed_requests_is_refused_with_that_reason() {
    for policy in ["jccp-optimal", "belady", "trc"] {
        let args = ["run", "small.yaml", "--set=playback={}", "--policy", policy];
        Sandbox::new()
            .assert_refused(&args, &[policy, "requests that do not depend on the policy"]);
    }
}

#[test]
fn videos_without_a_duration_and_too_many_segments_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("requests.csv", "time,video,size\n1,a,500\n");
    sandbox.write(
        "bare.yaml",
        "network: {servers: 1, storage: 1 kB}\nworkload: {trace: requests.csv}\nplayback: {}",
    );
    sandbox.assert_refused(&["check", "bare.yaml"], &["without a duration", "catalog.duration"]);
    let many = ["check", "streaming", "--set=catalog.videos=30000000"];
    sandbox.assert_refused(&many, &["too many segments"]);
    let long = ["check", "live", "--set=catalog.videos=10000", "--set=workload.duration=1 year"];
    sandbox.assert_refused(&long, &["too many segments"]);
}

#[test]
fn the_keys_of_playback_are_named_as_unused_without_it() {
    let finished =
        Sandbox::new().mecsim(&["check", "small.yaml", "--set=policies.jccp.prefetch=2"]);
    assert_mentions(&finished.stderr, &["prefetch", "no `playback`"]);
}

#[test]
fn shares_watched_do_not_pass_for_seconds() {
    let sandbox = Sandbox::new();
    let args = ["check", "streaming", "--set=network.servers=1", "--set=workload={trace: s.csv}"];
    sandbox.write("s.csv", "time,video,watched (%)\n1,1,30\n2,2,45\n");
    sandbox.assert_refused(&args, &["s.csv", "watched (%)", "is a share"]);
    for (header, last, warns) in
        [("watched", "1", true), ("watched", "8", false), ("watched (min)", "1", false)]
    {
        sandbox.write("s.csv", format!("time,video,{header}\n1,1,0.3\n2,2,{last}\n"));
        let checked = sandbox.mecsim(&args);
        assert_eq!(checked.status, Some(0), "{}", checked.stderr);
        assert_eq!(checked.stderr.contains("from 0 to 1"), warns, "{header}, {last}");
    }
}

#[test]
fn a_movie_of_another_ladder_is_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.write("movie.json", r#"{"segment_sizes_bits": [[3e6, 9e6], [5e6, 7e6]]}"#);
    let check = |ladder: &str| {
        let ladder = format!("--set=catalog.bitrates={ladder}");
        sandbox.mecsim(&["check", "streaming", "--set=playback.sizes=movie.json", &ladder]).stderr
    };
    assert_eq!(check("[1 Mbps, 2.5 Mbps]"), "");
    assert_mentions(&check("[1 Mbps, 8 Mbps]"), &["version 2", "averages 2 Mbps", "8 Mbps"]);
}

#[test]
fn the_built_in_scenarios_are_sound() {
    for name in ["streaming", "live"] {
        let checked = Sandbox::new().mecsim(&["check", name]);
        assert_eq!((checked.status, &*checked.stderr), (Some(0), ""), "{name}");
    }
}
