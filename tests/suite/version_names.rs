//! A trace or a plan may call a version what its manifest does.

use crate::support::{Sandbox, assert_mentions, events_of};
use crate::tables::warnings_of;

const HLS: &str = r#"# From the packager

#EXTM3U
#EXT-X-STREAM-INF:BANDWIDTH=5500000,AVERAGE-BANDWIDTH=5000000,RESOLUTION=1920x1080,FRAME-RATE=59.94
high/index.m3u8?token=1
#EXT-X-STREAM-INF:BANDWIDTH=800000,RESOLUTION=360x640,STABLE-VARIANT-ID="small"
360_800.m3u8
#EXT-X-STREAM-INF:BANDWIDTH=3000000,RESOLUTION=1920x1080,FRAME-RATE=30
mid/index.m3u8
"#;

const DASH: &str = r#"<MPD><Period><AdaptationSet mimeType="video/mp4">
<Representation id="0" bandwidth="5000000" width="1920" height="1080"/>
<Representation id="1" bandwidth="3000000" height="720"><BaseURL>v/mid.mp4</BaseURL></Representation>
<Representation id="2" bandwidth="800000" width="640" height="360"/>
</AdaptationSet></Period></MPD>"#;

fn with_cells(manifest: &str, cells: &[&str], keys: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("manifest", manifest);
    let rows: String = (0..).zip(cells).map(|(time, cell)| format!("{time},a,{cell}\n")).collect();
    sandbox.write("log.csv", format!("time,video,version\n{rows}"));
    sandbox.write("s.yaml", format!(
        "catalog: {{duration: 1 min, bitrates: manifest}}\nnetwork: {{servers: 1, storage: unlimited}}\n\
         workload: {{trace: {{file: log.csv, {keys}}}}}\npolicies: [lru]\n"));
    sandbox
}

fn versions(manifest: &str, cells: &[&str], keys: &str) -> Vec<u64> {
    let (_, events) = with_cells(manifest, cells, keys).traced(&["s.yaml"]);
    events_of(&events, "request").map(|event| event["version"].as_u64().unwrap()).collect()
}

#[test]
fn every_kind_of_name_finds_its_version() {
    assert_eq!(
        versions(HLS, &["360P", "360x640", "small", "360_800.m3u8", "360_800", "1"], ""),
        [1; 6]
    );
    let url = "https://cdn.example/a/high/index.m3u8?token=2";
    assert_eq!(
        versions(HLS, &["1080p60", "5500000", "5.5 Mbps", "5 Mbps", "high", url], ""),
        [3; 6]
    );
    assert_eq!(versions(DASH, &["720p", "v/mid.mp4", "1920x1080", "0"], ""), [2, 2, 3, 3]);
}

#[test]
fn a_name_with_two_meanings_is_refused() {
    let refused = |manifest, cells: &[&str], parts: &[&str]| {
        with_cells(manifest, cells, "").assert_refused(&["check", "s.yaml"], parts)
    };
    refused(HLS, &["small", "1080p"], &["log.csv:3", "2 versions", "`3 Mbps` or `5 Mbps`"]);
    refused(HLS, &["4k"], &["no version `4k`", "such as `1080p`"]);
    refused(DASH, &["0", "1"], &["log.csv:3", "`version_unit`"]);
    assert_eq!(versions(DASH, &["0", "1", "2"], "version_unit: name"), [3, 2, 1]);
}

#[test]
fn a_column_of_positions_stays_one() {
    assert_eq!(versions(DASH, &["1", "2"], ""), [1, 2]);
    assert_mentions(
        &warnings_of(&with_cells(DASH, &["1", "2"], ""), &["s.yaml"]),
        &["`version_unit`"],
    );
    assert_eq!(
        warnings_of(&with_cells(DASH, &["1", "2"], "version_unit: position"), &["s.yaml"]),
        ""
    );
}

#[test]
fn a_plan_takes_names() {
    let sandbox = with_cells(DASH, &["720p"], "");
    sandbox.write("plan.csv", "server,video,version\n1,a,720p\n");
    let runs =
        sandbox.runs(&["s.yaml", "--set=policies=[{name: mine, placement: {file: plan.csv}}]"]);
    assert_eq!(runs[0]["metrics"]["origin"], 0);
}
