//! A link that is too slow for every version is warned of.

use crate::support::{Sandbox, assert_mentions};
use crate::tables::warnings_of;

fn warnings(setting: &str) -> String {
    warnings_of(&Sandbox::new(), &["small.yaml", "--set", setting])
}

#[test]
fn a_rate_or_capacity_below_every_bitrate_is_named() {
    for kind in ["access", "peer", "origin"] {
        for key in ["rate", "capacity"] {
            let path = format!("network.{kind}.{key}");
            let parts = [&path, &format!("3 {kind} links"), "below every bitrate (from 1 Mbps)"];
            assert_mentions(&warnings(&format!("{path}=999 kbps")), &parts);
            assert_eq!(warnings(&format!("{path}=1 Mbps")), "");
        }
    }
}

#[test]
fn so_is_that_of_a_single_link() {
    let link = warnings("network.links=[{between: [1, 2], capacity: 5 kbps}, {between: [2, 3]}]");
    assert_mentions(&link, &["capacity of 1 peer link", "5 kbps"]);
    let station = warnings("network.stations=[{name: 1, access: {rate: 5 kbps}}, {name: 2}]");
    assert_mentions(&station, &["rate of 1 access link"]);
}

#[test]
fn without_a_ladder_the_bitrates_follow_from_the_sizes() {
    let sandbox = Sandbox::new();
    sandbox.write("videos.csv", "video,duration,size\na,8,2 MB\nb,8,3 MB\n");
    let warnings = |rate| {
        let settings = ["--set=catalog={file: videos.csv}", "--set=network.storage=9 MB", rate];
        warnings_of(&sandbox, &[&["small.yaml"], &settings[..]].concat())
    };
    assert_mentions(&warnings("--set=network.access.rate=1 Mbps"), &["from 2 Mbps"]);
    assert_eq!(warnings("--set=network.access.rate=2 Mbps"), "");
}
